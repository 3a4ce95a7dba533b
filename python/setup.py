"""Builds the extension module. `include` and `compiled` are links to the library's source."""

import os
import sys
from pathlib import Path

from pybind11.setup_helpers import ParallelCompile, Pybind11Extension
from setuptools import setup


def flags_for(header: str, variable: str, package: str) -> list[str]:
    """Finds a library's headers, in the folder that `variable` names or in the usual ones."""
    roots = [Path(prefix, "include") for prefix in (sys.prefix, "/usr/local", "/usr")]
    folders = [folder for root in roots for folder in (root / "eigen3", root)]
    for folder in [Path(os.environ[variable])] if variable in os.environ else folders:
        if (folder / header).exists():
            # Naming the compiler's own folder again would upset the order of its headers.
            return [] if folder == Path("/usr/include") else ["-isystem", str(folder)]
    raise SystemExit(f"ilr needs {header}. Install {package}, or set {variable} to its folder.")


ParallelCompile(default=2).install()
setup(ext_modules=[Pybind11Extension(
    "ilr._core",
    sources=["compiled/ilr.cpp", "bindings/module.cpp"],
    depends=sorted(map(str, [*Path("bindings").glob("*.hpp"), *Path("include").rglob("*.hpp")])),
    include_dirs=["include"],
    # The compiled library becomes a part of the module, which exports none of it.
    define_macros=[("ILR_COMPILED", None), ("ILR_EXPORT", "")],
    cxx_std=17,
    # These undo Python's own flags, so that the code is the same as in a C++ program.
    extra_compile_args=["-O2", "-DNDEBUG", "-fno-wrapv", "-pthread",
                        *flags_for("Eigen/Core", "EIGEN3_INCLUDE_DIR", "libeigen3-dev"),
                        *flags_for("boost/version.hpp", "BOOST_INCLUDE_DIR", "libboost-dev")],
    extra_link_args=["-pthread"])])
