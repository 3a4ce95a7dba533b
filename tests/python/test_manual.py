import re

import numpy as np
from arm import logged

import ilr


def test_the_manuals_samples_run(source, program):
    time = np.arange(3000) / 100
    q, _, torques = logged(time)
    np.savetxt("log.csv", np.c_[time, q, torques], delimiter=",", header="time,q1,q2,tau1,tau2",
               comments="")
    names = {}
    for sample in re.findall(r"^```python\n(.*?)^```$", (source / "docs/python.md").read_text(),
                             re.M | re.S):
        exec(sample, names)
    assert names["inertia"].shape[1:] == (2, 2) and names["score"] > 0.999
    assert ilr.load_predictor("small.ilr").structure_ == "arm"
