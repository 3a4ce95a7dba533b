"""Prints the tasks as a Markdown table: ilr's median of three seeds, beside the peers."""

import argparse
import json
import subprocess
import tempfile
from pathlib import Path
from statistics import median
from typing import Any

import peers
from identified import identified_mse


def write_table(path: Path, rows: peers.Table) -> None:
    path.write_text("".join(",".join(map(repr, row)) + "\n" for row in rows.tolist()))


def ilr_score(program: str, folder: Path, options: list[str]) -> dict[str, Any]:
    def run(*arguments: str) -> str:
        return subprocess.check_output(
            [program, *arguments], cwd=folder, text=True, stderr=subprocess.DEVNULL)

    run("fit", "train.csv", "--output", "model", *options)
    scores: dict[str, Any] = json.loads(run("score", "model", "test.csv", "--json"))
    return scores


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path)
    parser.add_argument("data", type=Path)
    parser.add_argument("--peers", nargs="*", choices=peers.PEERS, default=list(peers.PEERS))
    parser.add_argument("--tasks", nargs="+", choices=peers.TASKS, default=peers.TASKS)
    arguments = parser.parse_args()
    program = str(arguments.program.resolve())

    header = ["Task", "Structure", "ilr", "Worst seed", "95% coverage", "No physics",
              "paper preset", "Identified", *arguments.peers, "Duplicates"]
    print("|", " | ".join(header), "|\n" + "|---" * len(header) + "|")
    for task in arguments.tasks:
        train, test = peers.load_task(arguments.data, task)
        inputs = ["--inputs", str(train.shape[1] * 3 // 4)]
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            write_table(folder / "train.csv", train)
            write_table(folder / "test.csv", test)
            runs = [ilr_score(program, folder, [*inputs, "--seed", seed]) for seed in "123"]
            others = [ilr_score(program, folder, [*inputs, *options])["mse"]
                      for options in (["--structure", "none"], ["--preset", "paper"])]
        errors = [run["mse"] for run in runs]
        figures = [median(errors), max(errors), median(run["coverage"] for run in runs), *others,
                   identified_mse(arguments.data, task.split("-")[0], train, test)]
        figures += [peers.peer_mse(peer, train, test) for peer in arguments.peers]
        known = {row.tobytes() for row in train}
        duplicates = sum(row.tobytes() in known for row in test) / len(test)
        cells = [task, ", ".join(sorted({run["structure"] for run in runs})),
                 *("" if figure is None else f"{figure:.3g}" for figure in figures),
                 f"{duplicates:.0%}"]
        print("|", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main()
