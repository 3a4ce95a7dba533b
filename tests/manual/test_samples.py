"""Runs the manual's samples of a control tick as they stand, on values that a robot may give."""

import os
import re
import subprocess
from pathlib import Path

import numpy as np
import pytest

PAGES = ["README.md", "docs/control.md", "docs/online.md"]

# Each line of input is a sample's number, the desired acceleration and the measured torque. Each
# line of output is the torque after that tick, and the rows that arm.ilr then holds.
PROGRAM = """
#include <ilr/ilr.hpp>
#include <iostream>

int main() {
  const auto model = ilr::Regressor<12, 4>::load("first.ilr");
  const auto predictor = model.predictor();
  const Eigen::Vector4d most_torque(10, 20, 30, 40), most_rate = 1000 * most_torque;
  const Eigen::Vector4d q = Eigen::Vector4d::Zero(), qd = q, feedback(1, 2, 3, 4);
  const double period = 0.002;
  for (std::string sample, desired, measured; std::cin >> sample >> desired >> measured;) {
    model.save("arm.ilr");
    const Eigen::VectorXd measured_x = Eigen::VectorXd::Zero(12);
    const Eigen::Vector4d qdd = Eigen::Vector4d::Constant(std::stod(desired));
    const Eigen::Vector4d measured_torque = Eigen::Vector4d::Constant(std::stod(measured));
    Eigen::Vector4d torque = Eigen::Vector4d::Constant(NAN);
    SAMPLES
    std::cout << torque.transpose() << ' ' << ilr::Regressor<>::load("arm.ilr").rows() << '\\n';
  }
}
"""


def tick_of(page):
    blocks = re.findall(r"^```cpp\n(.*?)^```$", page.read_text(), re.M | re.S)
    (tick,) = [block for block in blocks if "In each tick" in block]
    return re.sub(r"#include.*", "", tick)


def test_each_keeps_its_limits_and_learns_only_what_was_measured(source, program):
    x = np.random.default_rng(1).normal(size=(500, 12))
    np.savetxt("log.csv", np.c_[x, 100 * x[:, 8:] + np.sin(9 * x[:, :4])], delimiter=",")
    program("fit", "log.csv", "--inputs", 12, "--structure", "none", "--output", "first.ilr")
    samples = [f'if (sample == "{k}") {{\n{tick_of(source / page)}}}'
               for k, page in enumerate(PAGES)]
    Path("ticks.cpp").write_text(PROGRAM.replace("SAMPLES", "\n".join(samples)))
    library = Path(os.environ["ILR_LIBRARY"])
    subprocess.run([os.environ["CXX"], "-std=c++17", "-DILR_COMPILED", f"-I{source}/include",
                    f"-I{os.environ['ILR_EIGEN']}", "ticks.cpp", library, "-pthread",
                    f"-Wl,-rpath,{library.parent}", "-o", "ticks"], check=True)

    def tick(sample, desired, measured):
        line = f"{sample} {desired} {measured}"
        return list(map(float, subprocess.check_output("./ticks", input=line, text=True).split()))

    for sample in range(len(PAGES)):
        assert tick(sample, 1, "nan") == [10, 20, 30, 40, 500]
        assert tick(sample, -1, "nan") == [-9, -18, -27, -36, 500]
        for bad in "nan", "inf", 1e200, 1000:
            # The feedback, and the torque that holds the pose, which is about zero.
            assert tick(sample, bad, "nan") == pytest.approx([1, 2, 3, 4, 500], abs=0.5)
    assert tick(PAGES.index("docs/online.md"), "nan", 0)[-1] == 501
