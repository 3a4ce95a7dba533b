"""NumPy 2 moved the size of an item within its types, so pybind11 before 2.12 reads it as 0. This
builds the bindings' conversion against a copy of pybind11 that does so under any NumPy."""

import os
import re
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pybind11

PROBE = """
#include "arrays.hpp"

PYBIND11_MODULE(probe, module) {
  module.def("vector", [] { return bindings::array_from(Eigen::VectorXd{{1, 2, 3}}); });
  module.def("matrix", [] { return bindings::array_from(ilr::RowMatrix{{1, 2, 3}, {4, 5, 6}}); });
}
"""


def test_arrays_do_not_depend_on_what_pybind11_reads_of_a_type(source, tmp_path):
    shutil.copytree(Path(pybind11.get_include(), "pybind11"), tmp_path / "pybind11")
    header = tmp_path / "pybind11/numpy.h"
    misreading, count = re.subn(r"return detail::array_descriptor.*->elsize;", "return 0;",
                                header.read_text())
    assert count > 0
    header.write_text(misreading)
    (tmp_path / "probe.cpp").write_text(PROBE)
    folders = [tmp_path, source / "python/bindings", source / "include", os.environ["ILR_EIGEN"],
               sysconfig.get_path("include")]
    subprocess.run([os.environ["CXX"], "-std=c++17", "-shared", "-fPIC", "-fvisibility=hidden",
                    *(f"-I{folder}" for folder in folders), "probe.cpp", "-o", "probe.so"],
                   cwd=tmp_path, check=True)
    script = "import probe; print(probe.vector().tolist(), probe.matrix().tolist())"
    assert (subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, text=True)
            == "[1.0, 2.0, 3.0] [[1.0, 2.0, 3.0], [4.0, 5.0, 6.0]]\n")
