"""The time of 10,000 predictions in Python, against C++. Usage: python_batch.py ILR_BATCH DATA"""

import json
import subprocess
import sys
import tempfile
import timeit
from collections import defaultdict
from pathlib import Path

import peers  # It must come before NumPy.

import ilr
import numpy as np
import pandas as pd

ROUNDS = 7


def report(program: str, data: Path, task: str, folder: str) -> None:
    """The two sides take turns on one thread, and each gets the least of its times."""
    train, test = peers.load_task(data, task)
    names = [f"x{j}" for j in range(21)]
    model = ilr.Regressor().fit(pd.DataFrame(train[:, :21], columns=names), train[:, 21:])
    model.set_params(threads=1).save(f"{folder}/model")
    queries = test[np.random.default_rng(1).integers(len(test), size=10_000), :21].copy()
    np.savetxt(f"{folder}/queries.csv", queries, "%.17g", ",")
    tables = {"array": queries, "frame": pd.DataFrame(np.asfortranarray(queries), columns=names)}
    times: dict[tuple[str, str], list[float]] = defaultdict(list)
    for _ in range(ROUNDS):
        output = subprocess.check_output(
            [program, "--benchmark_format=json", f"{folder}/model", f"{folder}/queries.csv"])
        for run in json.loads(output)["benchmarks"]:
            if run["run_type"] == "iteration":
                times[run["name"].split("/")[0], "C++"].append(1e-9 * run["real_time"])
        for want in ("mean", "stddev"):
            for kind, table in tables.items():
                timer = timeit.Timer(lambda: model.predict(table, return_std=want == "stddev"))
                times[want, kind] += [seconds / 3 for seconds in timer.repeat(3, number=3)]
    for want in ("mean", "stddev"):
        own = min(times[want, "C++"])
        ratios = " | ".join(f"{min(times[want, kind]) / own:.2f}" for kind in tables)
        print(f"| {task}, {want} | {1e3 * own:.3g} ms | {ratios} |", flush=True)


def main() -> None:
    print("| 10,000 rows | C++ | Python / C++, from an array | From a frame |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for task in ("panda-recordings", "sarcos-blocks"):
            report(sys.argv[1], Path(sys.argv[2]), task, folder)


if __name__ == "__main__":
    main()
