"""Prints how long users' files take to compile, as a Markdown table."""

import resource
import subprocess
import tempfile
from pathlib import Path

EIGEN = """#include <Eigen/Dense>
Eigen::MatrixXd invert(const Eigen::MatrixXd& m) { return m.inverse(); }"""

FIT = """#include <ilr/ilr.hpp>
void learn(const Eigen::MatrixXd& x, const Eigen::MatrixXd& y) {
  ilr::Regressor<12, 4> model;
  model.fit(x, y);
  model.save("arm.ilr");
}"""

PREDICT = """#include <ilr/predict.hpp>
double torque(const Eigen::Matrix<double, 12, 1>& x) {
  const auto arm = ilr::load_predictor<12, 4>("arm.ilr");
  auto out = arm.make_output();
  return arm.predict(x, out) == ilr::Status::ok ? out.mean[0] : 0;
}"""

FILES = {"only includes ilr.hpp": "#include <ilr/ilr.hpp>",
         "loads a Predictor<12, 4> and predicts": PREDICT,
         "fits and saves a Regressor<12, 4>": FIT}


def processor_time(code: str, flags: list[str]) -> float:
    def spent() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    include = Path(__file__).parent.parent / "include"
    before = spent()
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["g++", "-std=c++17", "-O2", "-DNDEBUG", *flags, f"-I{include}",
                        "-I/usr/include/eigen3", "-xc++", "-c", "-", "-o", f"{folder}/out.o"],
                       input=code, text=True, check=True)
    return spent() - before


def main() -> None:
    """Each time is the least of three rounds over all files."""
    modes: list[list[str]] = [[], ["-DILR_COMPILED"]]
    jobs = [(EIGEN, modes[0])] + [(code, flags) for code in FILES.values() for flags in modes]
    rounds = [[processor_time(*job) for job in jobs] for _ in range(3)]
    eigen, *times = [min(one[k] for one in rounds) for k in range(len(jobs))]
    print(f"Compile time, against the {eigen:.2f} s of a file that inverts an Eigen::MatrixXd:\n")
    print("| A file that | Headers alone | With ilr::compiled |\n|---|---|---|")
    for name, alone, compiled in zip(FILES, times[::2], times[1::2]):
        print(f"| {name} | {alone / eigen:.1f}× | {compiled / eigen:.1f}× |")


if __name__ == "__main__":
    main()
