"""Time and peak memory on an hour at 1 kHz, and on a tenth of it. Usage: long_logs.py ILR"""

import os
import subprocess
import sys
import tempfile
import time

import numpy as np

JOINTS = 7
RATE = 1000


def write_log(path: str, seconds: int) -> None:
    """Sines with noise, stamped up to 0.3 ms late. Each torque is that of a pendulum."""
    random = np.random.default_rng(1)
    rates, phases = random.uniform(0.3, 3, (2, 3, JOINTS))
    names = [f"{kind}{j}" for kind in ("q", "tau") for j in range(JOINTS)]
    with open(path, "w") as file:
        file.write(",".join(["time"] + names) + "\n")
        for second in range(seconds):
            t = second + np.arange(RATE) / RATE
            waves = 0.4 * np.sin(t[:, None, None] * rates + phases)
            q = waves.sum(1)
            torque = 5 * np.sin(q) - (waves * rates**2).sum(1) + random.normal(0, 0.1, q.shape)
            stamps = t + random.uniform(0, 3e-4, RATE)
            rows = np.c_[stamps, q + random.normal(0, 1e-5, q.shape), torque]
            np.savetxt(file, rows, "%.6f", ",")


def measure(command: list[str]) -> tuple[float, float]:
    """Seconds, and megabytes."""
    start = time.perf_counter()
    child = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    if status != 0:
        sys.exit(f"{' '.join(command)} failed")
    return time.perf_counter() - start, usage.ru_maxrss / 1000


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        for seconds in (360, 3600):
            write_log(f"{folder}/log.csv", seconds)
            for action in ("prepare", "learn"):
                command = [sys.argv[1], action, f"{folder}/log.csv", "-o", f"{folder}/out"]
                command += ["--report", f"{folder}/report.html"] if action == "learn" else []
                took, peak = measure(command)
                print(f"{action:8} {seconds:5} s of log: {took:6.1f} s, {peak:5.0f} MB", flush=True)
            print(f"its report has {os.path.getsize(f'{folder}/report.html') / 1e6:.2f} MB")


if __name__ == "__main__":
    main()
