"""The same files, and the same numbers, as in C++."""

import io
import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import ilr


def assert_predicts_as_the_program(model, program, path, queries):
    np.savetxt("queries.csv", queries, "%.17g", ",")
    printed = program("predict", path, "queries.csv", "--familiarity", "--trust").stdout
    answers = np.column_stack([*model.predict(queries, return_std=True),
                               model.familiarity(queries), model.trust(queries)])
    assert_allclose(answers, np.loadtxt(io.StringIO(printed), delimiter=",", skiprows=1),
                    rtol=1e-12)


def test_the_program_reads_a_model_from_python(arm_model, arm_rows, program):
    arm_model.save("whole.ilr")
    arm_model.predictor().save("small.ilr")
    for path in "whole.ilr", "small.ilr":
        assert_predicts_as_the_program(arm_model, program, path, 1.2 * arm_rows[0])
    program("export", "whole.ilr", "--output", "exported.ilr")
    assert open("exported.ilr", "rb").read() == open("small.ilr", "rb").read()


@pytest.mark.parametrize("joints", [1, 4, 6, 7])
def test_python_reads_a_model_from_the_program(program, joints):
    x = np.random.default_rng(joints).normal(size=(300, 3 * joints))
    np.savetxt("log.csv", np.c_[x, np.sin(x[:, :joints])], delimiter=",")
    program("fit", "log.csv", "--inputs", 3 * joints, "--structure", "none", "--output", "m.ilr")
    for model in ilr.Regressor.load("m.ilr"), ilr.load_predictor("m.ilr"):
        assert_predicts_as_the_program(model, program, "m.ilr", 1.2 * x)


def test_a_fit_in_python_is_the_programs_fit(arm_rows, program):
    log = pd.DataFrame(np.hstack(arm_rows), columns=[*"abcdef", "tau1", "tau2"])
    log.to_csv("log.csv", index=False)
    program("fit", "log.csv", "--inputs", 6, "--output", "program.ilr")
    ilr.Regressor().fit(log.iloc[:, :6], log.iloc[:, 6:]).save("python.ilr")
    assert open("python.ilr", "rb").read() == open("program.ilr", "rb").read()


def test_both_learn_the_real_panda_equally_well(real_logs, program):
    train, test = (real_logs / "panda" / name for name in ("train.csv", "test.csv"))
    program("fit", train, "--inputs", 21, "--output", "m.ilr")
    expected = json.loads(program("score", "m.ilr", test, "--json").stdout)["mse"]
    model = ilr.Regressor().fit(*np.hsplit(np.loadtxt(train, delimiter=","), [21]))
    x, y = np.hsplit(np.loadtxt(test, delimiter=","), [21])
    assert np.mean((model.step(x) - y) ** 2) == pytest.approx(expected, rel=0.01)
    model.save("m.ilr")
    assert_predicts_as_the_program(model, program, "m.ilr", x)


@pytest.mark.parametrize("version", range(1, 6))
def test_every_format_opens_and_predicts_as_it_did(source, version):
    model = ilr.Regressor.load(source / f"tests/data/format_{version}.ilr")
    recorded = np.genfromtxt(source / f"tests/data/format_{version}.csv", delimiter=",")
    recorded = recorded[~np.isnan(recorded[:, 0])]  # One has a header.
    x, rest = np.hsplit(recorded, [model.n_features_in_])
    assert_allclose(model.predict(x), rest[:, :model.n_outputs_], atol=1e-4)


def test_a_robot_description_outlasts_partial_fit(arm_rows, program):
    links = "".join(f'<link name="{k}"/>' for k in range(3))
    joints = "".join(f'<joint name="j{k}" type="continuous"><parent link="{k}"/>'
                     f'<child link="{k + 1}"/><origin xyz="0 0 {-k}"/><axis xyz="0 1 0"/></joint>'
                     for k in range(2))
    open("arm.urdf", "w").write(f'<robot name="arm">{links}{joints}</robot>')
    np.savetxt("log.csv", np.hstack(arm_rows)[:500], delimiter=",")
    program("fit", "log.csv", "--inputs", 6, "--urdf", "arm.urdf", "--output", "m.ilr")
    model = ilr.Regressor.load("m.ilr").partial_fit(arm_rows[0][500:510], arm_rows[1][500:510])
    with pytest.raises(ValueError, match="a chain contradicts the structure none"):
        model.set_params(structure="none").partial_fit(*arm_rows)


def test_a_bad_file_gets_the_programs_message(arm_model, program):
    arm_model.save("whole.ilr")
    open("cut.ilr", "wb").write(open("whole.ilr", "rb").read()[:-1])
    for path in "cut.ilr", "missing.ilr", b"missing\xff.ilr":
        for load in ilr.Regressor.load, ilr.load_predictor:
            with pytest.raises(ValueError, match="cannot load") as raised:
                load(path)
            if isinstance(path, str):
                assert str(raised.value) in program("info", path, status=1).stderr
    arm_model.predictor().save("small.ilr")
    with pytest.raises(ValueError, match="it holds only a predictor"):
        ilr.Regressor.load("small.ilr")
    with pytest.raises(ValueError, match="No such file"):
        arm_model.save("no/folder.ilr")
    with pytest.raises(ValueError, match="null character"):
        arm_model.save("small.ilr\0.backup")
    assert_array_equal(ilr.load_predictor("small.ilr").gravity([0, 0]), arm_model.gravity([0, 0]))
