"""Prints the tasks as Markdown tables: ilr's median of three seeds, and then the peers."""

import argparse
import json
import subprocess
import tempfile
from pathlib import Path
from typing import Optional, Sequence

import peers  # Before NumPy, since it chooses the BLAS kernel.
import numpy as np
from identified import identified_mse
from scipy import stats

# The program's own other models.
VARIANTS = {"none": ["--structure", "none"], "paper": ["--preset", "paper"]}


class Program:
    """The ilr program, run in a folder."""

    def __init__(self, path: Path, folder: Path) -> None:
        self.path, self.folder = path.resolve(), folder

    def run(self, *arguments: str) -> str:
        return subprocess.check_output([str(self.path), *arguments], cwd=self.folder, text=True,
                                       stderr=subprocess.DEVNULL)

    def table(self, *arguments: str) -> peers.Table:
        return np.loadtxt(self.run(*arguments).splitlines(), delimiter=",", skiprows=1)

    def write(self, name: str, rows: peers.Table) -> None:
        np.savetxt(self.folder / name, rows, fmt="%.17g", delimiter=",")

    def figures(self, test: peers.Table, options: list[str]) -> peers.Table:
        """The MSE as a motion and without history; then of the motion, its error bars' figures."""
        n = test.shape[1] // 4
        self.run("fit", "train.csv", "--inputs", str(3 * n), "--output", "model", *options)
        motion = self.table("predict", "model", "test.csv", "--motion")
        alone = self.table("predict", "model", "test.csv")
        errors, stddev = motion[:, :n] - test[:, -n:], motion[:, n:]
        figures: peers.Table = np.mean([
            errors**2, (alone[:, :n] - test[:, -n:]) ** 2,
            np.abs(errors) <= 1.96 * stddev, np.abs(errors) > 6 * stddev,
            stats.t.logpdf(errors, 5, scale=stddev * np.sqrt(3 / 5))], axis=(1, 2))
        return figures

    def dynamics(self, test: peers.Table) -> list[float]:
        """Of the last model: its possible arm's MSE, and the least eigenvalue of its mass matrix
        over the largest, at the test rows and at random poses. Both are NaN if it has none."""
        mse = json.loads(self.run("score", "model", "test.csv", "--json"))["dynamics_mse"]
        if mse is None:
            return [np.nan, np.nan]
        n = test.shape[1] // 4
        anywhere = np.random.default_rng(1).normal(0, 3, test.shape)
        self.write("poses.csv", np.vstack([test, anywhere]))
        masses = self.table("predict", "model", "poses.csv", "--mass-matrix")[:, 2 * n:]
        masses = masses.reshape(-1, n, n)
        if not np.array_equal(masses, masses.transpose(0, 2, 1)):
            raise ValueError("a mass matrix is not symmetric")
        eigenvalues = np.linalg.eigvalsh(masses)
        return [mse, np.min(eigenvalues[:, 0] / eigenvalues[:, -1])]


def show(cells: Sequence[object]) -> None:
    print("|", " | ".join("" if cell is None else f"{cell:.3g}" if isinstance(cell, float)
                          else str(cell) for cell in cells), "|", flush=True)


def show_header(*names: str) -> None:
    print()
    show(names)
    print("|---" * len(names) + "|")


def factory_ratios(ilr: Program, raw: Path) -> list[float]:
    """On each free run of the UR10e, ilr's MSE over that of the factory's model."""
    columns = ["--time", "1", "--positions", "2-7", "--velocities", "8-13", "--torques"]
    ilr.run("learn", *map(str, sorted(raw.glob("train_*"))), *columns, "14-19", "--output", "model")
    ratios = []
    for run in sorted(raw.glob("free_*")):
        for name, currents in (("measured.csv", "14-19"), ("factory.csv", "20-25")):
            ilr.run("prepare", str(run), *columns, currents, "--cutoff", "5", "--output", name)
        measured, factory = (np.loadtxt(ilr.folder / name, delimiter=",", skiprows=1)[:, -6:]
                             for name in ("measured.csv", "factory.csv"))
        own = ilr.table("predict", "model", "measured.csv", "--motion")[:, :6]
        # In one run the factory's model falls silent before the end, and those rows are dropped.
        rows = len(factory)
        ratios.append(np.sum((own - measured)[:rows] ** 2)
                      / np.sum((factory - measured[:rows]) ** 2))
    return ratios


def report(ilr: Program, data: Path, tasks: list[str], rivals: list[str], seeds: int) -> None:
    show_header("Task", "`step`", "Best seed", "Worst seed", "`predict`", "95% coverage",
                "Beyond 6 deviations", "Log density", "Possible arm", "Least eigenvalue")
    compared = []
    for task in tasks:
        train, test = peers.load_task(data, task)
        ilr.write("train.csv", train)
        ilr.write("test.csv", test)
        runs = np.array([[*ilr.figures(test, ["--seed", str(1 + k)]), *ilr.dynamics(test)]
                         for k in range(seeds)])
        usual = np.median(runs, axis=0)
        show([task, usual[0], runs[:, 0].min(), runs[:, 0].max(), *usual[1:-1], runs[:, -1].min()])

        def mse_of(rival: str) -> Optional[float]:
            if rival == "identified":
                return identified_mse(data, task.split("-")[0], train, test)
            if rival in VARIANTS:
                return float(ilr.figures(test, VARIANTS[rival])[0])
            return peers.peer_mse(rival, train, test)

        compared.append([task, usual[0], *map(mse_of, rivals)])
    if rivals:
        show_header("Task", "`ilr`", *rivals)
        for row in compared:
            show(row)
    if "ur10e-recordings" in tasks:
        ratios = factory_ratios(ilr, data / "ur10e" / "raw")
        show_header("UR10e: MSE over the factory's model", "Geometric mean")
        show([", ".join(f"{ratio:.3g}" for ratio in ratios), stats.gmean(ratios)])


def main() -> None:
    rivals = [*VARIANTS, "identified", *peers.PEERS]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path)
    parser.add_argument("data", type=Path)
    parser.add_argument("--peers", nargs="*", choices=rivals, default=rivals)
    parser.add_argument("--tasks", nargs="+", choices=peers.TASKS, default=peers.TASKS)
    parser.add_argument("--seeds", type=int, default=3)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        report(Program(arguments.program, Path(folder)), arguments.data.resolve(), arguments.tasks,
               arguments.peers, arguments.seeds)


if __name__ == "__main__":
    main()
