"""Runs the benchmarks and their peers, and prints the ratios as a Markdown table."""

import argparse
import json
import os
import subprocess
import time
from pathlib import Path
from typing import Callable

import compile_time
import peers
from sklearn.mixture import BayesianGaussianMixture
from threadpoolctl import threadpool_info, threadpool_limits

Results = dict[str, dict[str, float]]


def run_benchmarks(program: Path, pattern: str) -> Results:
    """The fastest of five interleaved repetitions of each, since noise only ever adds time."""
    output = subprocess.check_output([
        program, f"--benchmark_filter={pattern}", "--benchmark_format=json",
        "--benchmark_repetitions=5", "--benchmark_enable_random_interleaving"])
    results: Results = {}
    for run in json.loads(output or "{}").get("benchmarks", []):
        name = "/".join(p for p in run["run_name"].split("/") if ":" not in p and "_time" != p[-5:])
        run["seconds"] = run["real_time"] * {"ns": 1e-9, "us": 1e-6}[run["time_unit"]]
        if run["run_type"] == "iteration":
            results[name] = min(results.get(name, run), run, key=lambda r: r["seconds"])
    return results


def timed(action: Callable[[], object]) -> float:
    start = time.perf_counter()
    action()
    return time.perf_counter() - start


def show(measure: str, ratio: float, detail: str) -> None:
    print(f"| {measure} | {ratio:.3g} | {detail} |", flush=True)


def compare(measure: str, first: float, second: float) -> None:
    scale, unit = (1e6, "µs") if max(first, second) < 0.01 else (1, "s")
    show(measure, first / second, f"{first * scale:.3g} {unit}, {second * scale:.3g} {unit}")


def report_prediction(results: Results, arm: str) -> None:
    prefix = f"predict/{arm}/"
    own = {name[len(prefix):]: run for name, run in results.items() if name.startswith(prefix)}
    for measure, first, second in [
        ("plain loop / mean", "plain", "mean"),
        ("with stddev / mean", "stddev", "mean"),
        ("with Jacobian / mean", "jacobian", "mean"),
        *((f"with an arm / without: {name}", f"arm/{name}", name)
          for name in ("mean", "stddev", "jacobian")),
        ("plain loop / slowest query", "plain", "slowest"),
        ("single calls / batch", "mean", "batch"),
        ("plain loop / mean, paper preset", "paper/plain", "paper/mean"),
        *((f"{name} / mean", name, "mean") for name in sorted(own) if name[0] in "kc"),
    ]:
        compare(f"{arm}: {measure}", own[first]["seconds"], own[second]["seconds"])
    changed = results[f"publish/{arm}/changed"]
    compare(f"{arm}: publishing a round / a whole freeze", changed["seconds"],
            results[f"publish/{arm}/whole"]["seconds"])
    compare(f"{arm}: learning and publishing a round / its period",
            changed["learning"] + changed["seconds"], 0.05)
    online = results[f"online/{arm}"]["seconds"]
    show(f"{arm}: online rows a second / the arm's 500", 1 / online / 500, f"{1 / online:.0f}")


def report_against_libraries(results: Results, pinocchio: Results) -> None:
    """Each figure is that of the worst seed. `pinocchio` is empty if that is not installed."""
    measures: dict[tuple[str, ...], list[dict[str, float]]] = {}
    for name, run in sorted(results.items()):
        if name.startswith("real/"):
            _, task, _, *measure = name.split("/")
            measures.setdefault((task, *measure), []).append(run)
    print("| Measure | Over KDL | Over Pinocchio | From |\n|---|---|---|---|")
    for (task, what, *cold), runs in measures.items():
        if what.startswith("kdl"):
            continue
        own = max(run["seconds"] for run in runs)
        is_torque = what != "mass_matrix"
        peers_runs = [measures[(task, "kdl" if is_torque else "kdl_mass_matrix", *cold)][0],
                      pinocchio.get(f"pinocchio_torque/{'cold' if cold else 'warm'}")
                      if is_torque else None]
        ratios = " | ".join(f"{own / run['seconds']:.3g}" if run else "" for run in peers_runs)
        times = ", ".join(f"{run['seconds'] * 1e6:.3g} µs" for run in peers_runs if run)
        print(f"| {task}: {' '.join(cold + [what])} | {ratios} | {own * 1e6:.3g} µs, {times} |")
        if what == "mean" and not cold:
            largest = max(runs, key=lambda run: run["megabytes"])
            print(f"| {task}: the exported file | | | {largest['megabytes']:.3g} MB, "
                  f"{largest['components']:.0f} components |")
    print()


def report_fitting(results: Results, data: Path) -> None:
    fit = results["fit/one_thread"]
    compare("fit: one thread / two", fit["seconds"], results["fit/two_threads"]["seconds"])
    compare("fit: with an arm / without", results["fit/sarcos-blocks"]["seconds"], fit["seconds"])
    for source in ("model", "limits"):
        compare(f"planning 20 s for the Panda from its {source} / fitting its log",
                results[f"plan/{source}"]["seconds"], results["fit/panda-recordings"]["seconds"])
    compare("fit: ten times the rows / once", results["fit/ten_times"]["seconds"], fit["seconds"])
    rows = peers.load_task(data, "sarcos-published")[0]
    rows = (rows - rows.mean(axis=0)) / rows.std(axis=0)
    with threadpool_limits(1):
        mixture = BayesianGaussianMixture(n_components=256, max_iter=1, init_params="k-means++",
                                          random_state=0).fit(rows)
        iteration = timed(lambda: mixture._m_step(rows, mixture._e_step(rows)[1]))
    compare("VBEM iteration: scikit-learn / ilr", iteration,
            results["fit/vbem_iteration"]["seconds"])


def report_against_mlp(results: Results, data: Path, task: str) -> None:
    """The network gets the least of its times too, though of fewer, since it takes so long."""
    fit = results[f"fit/{task}"]
    train, test = peers.load_task(data, task)
    errors: list[float] = []
    with threadpool_limits(1):
        network = min(timed(lambda: errors.append(peers.peer_mse("mlp", train, test)))
                      for _ in range(3))
    compare(f"{task}: fit of scikit-learn's MLP / ilr", network, fit["seconds"])
    blas = {pool.get("architecture") for pool in threadpool_info()} - {None}
    show(f"{task}: test MSE of the MLP / ilr", errors[0] / fit["mse"],
         f"BLAS kernel {', '.join(blas)}")


def report_memory(folder: Path, with_data: bool) -> None:
    def peak(what: str, size: int) -> float:
        return float(subprocess.check_output([folder / "ilr_memory", what, str(size)]))

    many, few = peak("stream", 5_000_000), peak("stream", 500_000)
    show("memory: streaming 5,000,000 rows / 500,000", many / few, f"{many:.0f} MB, {few:.0f} MB")
    if with_data:
        for threads in (1, 2):
            show(f"memory: ten times the rows, beyond the data, threads = {threads}",
                 peak("fit", threads), "MB")
        show("memory: paper preset, 1,700 components", peak("paper", 1700), "MB")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("programs", type=Path, help="the folder of the built benchmarks")
    folder = parser.parse_args().programs
    data = os.environ.get("ILR_DATA_DIR")
    print("Measuring takes several minutes." + ("" if data else " Set ILR_DATA_DIR for SARCOS."))
    results = run_benchmarks(folder / "ilr_benchmarks", ".")
    if data:
        report_against_libraries(results, run_benchmarks(folder / "ilr_benchmarks_pinocchio", "."))
    print("| Measure | Ratio | From |\n|---|---|---|")
    if "online/wam" in results:
        report_prediction(results, "wam")
    if data:
        report_prediction(results, "sarcos")
        names = ["predict/sarcos/mean", "fit/one_thread"]
        native = run_benchmarks(folder / "ilr_benchmarks_native", "|".join(names))
        for name in names:
            compare(f"{name}: -O2 / native", results[name]["seconds"], native[name]["seconds"])
        report_fitting(results, Path(data))
        for task in ("sarcos-blocks", "panda-recordings"):
            report_against_mlp(results, Path(data), task)
    for kernel, peak, unit in [("gate_bytes", "peak_bytes", "GB/s"),
                               ("score_flops", "peak_flops", "GFLOPS")]:
        own, best = (results[f"machine/{name}"]["billions_per_second"] for name in (kernel, peak))
        show(f"{kernel} / the core's peak", own / best, f"{own:.0f}, {best:.0f} {unit}")
    report_memory(folder, bool(data))
    print()
    compile_time.main()


if __name__ == "__main__":
    main()
