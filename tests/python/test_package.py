"""What pip installed."""

import ast
import inspect
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

import pytest

import ilr

FOLDER = Path(ilr.__file__).parent


@pytest.mark.parametrize("environment", ["from_wheel", "from_git"])
def test_it_runs_outside_the_checkout(environment, tmp_path):
    prefix = Path(sys.prefix).parent / environment
    script = ("import ilr; print(ilr.__file__); x = [[i] for i in range(50)]\n"
              "print(ilr.Regressor().fit(x, range(0, 100, 2)).predict([[7.5]])[0])")
    path, value = subprocess.check_output([prefix / "bin/python", "-I", "-c", script], text=True,
                                          cwd=tmp_path).splitlines()
    assert prefix in Path(path).parents
    assert float(value) == pytest.approx(15, abs=1e-3)


def test_its_version_is_the_programs(program):
    assert version("ilr") == ilr.__version__ == program("--version").stdout.split()[-1]


def public(thing):
    return {name for name in vars(thing) if not name.startswith("_")}


def test_the_stub_lists_what_the_extension_has():
    assert (FOLDER / "py.typed").exists()
    stub = {node.name: node for node in ast.parse((FOLDER / "_core.pyi").read_text()).body
            if isinstance(node, (ast.ClassDef, ast.FunctionDef)) and node.name[0] != "_"}
    assert set(stub) == public(ilr._core)
    for name, node in stub.items():
        if isinstance(node, ast.ClassDef) and not node.bases:
            members = {getattr(member, "name", None) or member.target.id for member in node.body
                       if not isinstance(member, ast.Expr)}
            assert members - {"__init__"} == public(getattr(ilr._core, name))


def test_all_that_is_public_has_a_docstring():
    for thing in map(vars(ilr).get, ilr.__all__):
        methods = [method for name, method in inspect.getmembers(thing, inspect.isroutine)
                   if not name.startswith("_")]
        assert [one for one in [thing, *methods] if not one.__doc__] == []
