import copy
import pickle
from pathlib import Path

import numpy as np
import pytest
from arm import motion
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.model_selection import GridSearchCV
from sklearn.utils.estimator_checks import check_estimator

import ilr

*STATE, TORQUES = motion(np.linspace(100, 130, 700))
NEW = np.hstack(STATE)


def test_it_passes_every_check_of_scikit_learn():
    check_estimator(ilr.Regressor())


def test_it_says_which_stretch_it_left_out():
    *state, torques = motion(np.arange(2000) / 100)
    torques += np.random.default_rng(1).normal(0, 0.05, torques.shape)
    assert ilr.Regressor().fit(np.hstack(state), torques).findings_ == ilr.LogFindings()
    torques[500:800, 1] = torques[500, 1]
    model = pickle.loads(pickle.dumps(ilr.Regressor().fit(np.hstack(state), torques)))
    first, *_, last = 2 * model.findings_.left_out
    assert first.first_row == pytest.approx(500, abs=15)
    assert last.first_row + last.rows == pytest.approx(800, abs=15)
    assert (first.joints, first.cause) == ([1], "a frozen signal")
    assert np.mean((model.predict(NEW) - TORQUES) ** 2) < 0.001


def test_partial_fit_refuses_a_dead_sensor():
    *state, torques = motion(np.arange(3500) / 100)
    x = np.hstack(state)
    torques += np.random.default_rng(1).normal(0, 0.05, torques.shape)
    model = ilr.Regressor(memory=200).fit(x[:2000], torques[:2000])
    assert model.refused_joints_ == []
    torques[:, 1] = 0
    model.partial_fit(x[2000:], torques[2000:])
    assert model.refused_joints_ == [1] and model.n_left_out_ > 1400
    assert np.mean((model.predict(NEW) - TORQUES) ** 2) < 0.001


def test_steps_follow_one_motion_from_call_to_call():
    data = Path(__file__).parents[1] / "data"
    recorded = np.loadtxt(data / "format_6_motion.csv", delimiter=",")
    x, mean, stddev = recorded[:, :6], recorded[:, 6:8], recorded[:, 8:]
    for model in (ilr.load_predictor(data / "format_6.ilr"),
                  ilr.Regressor.load(data / "format_6.ilr")):
        first = model.step(x[:40])
        assert np.abs(model.predict(x) - mean).max() > 0.1
        with pytest.raises(ValueError):
            model.step(np.vstack([x[:5], np.full(6, np.nan)]))
        assert_allclose(np.vstack([first, model.step(x[40:])]), mean, atol=1e-4)
        going_on = model.step(x[-1:])
        model.restart()
        assert np.abs(model.step(x[-1:]) - going_on).max() > 0.01
        model.restart()
        assert_allclose(model.step(x, return_std=True)[1], stddev, rtol=1e-3)
    assert_array_equal(copy.deepcopy(model).step(x[:40]), first)


def test_it_learns_an_arm_with_error_bars_that_hold(arm_model):
    assert (arm_model.structure_, arm_model.n_rows_, arm_model.n_outputs_) == ("arm", 3000, 2)
    mean, stddev = arm_model.predict(NEW, return_std=True)
    assert_array_equal(mean, arm_model.predict(NEW))
    assert_allclose(mean, TORQUES, atol=0.03)
    assert 0.04 < np.median(stddev) < 0.08
    assert arm_model.score(NEW, TORQUES) > 0.9999


def test_the_jacobian_holds_the_inertia_matrix(arm_model):
    slopes = arm_model.jacobian(NEW)
    assert slopes.shape == (700, 2, 6)
    coupling = 0.4 + 0.5 * np.cos(NEW[:, 1])
    inertia = np.c_[1.6 + 2 * coupling, coupling, coupling, np.full(700, 0.4)]
    assert_allclose(slopes[:, :, 4:].reshape(700, 4), inertia, atol=0.03)


def test_gravity_is_the_torque_that_holds_a_pose(arm_model):
    q = NEW[:, :2]
    outer = 4 * np.sin(q.sum(1))
    assert_allclose(arm_model.gravity(q), np.c_[12 * np.sin(q[:, 0]) + outer, outer], atol=0.03)
    mean, stddev = arm_model.gravity(list(q[5]), return_std=True)
    assert_array_equal(mean, arm_model.gravity(q)[5])
    assert stddev.shape == (2,) and stddev.min() > 0.04
    with pytest.raises(ValueError, match="expected 2, got 3"):
        arm_model.gravity([0, 0, 0])


def test_trust_and_familiarity_fall_far_from_the_log(arm_model):
    assert_array_equal(arm_model.trust(NEW), np.ones(700))
    assert 0.2 < np.median(arm_model.familiarity(NEW)) < 1
    assert arm_model.trust(1e4 * NEW[:5]).max() == 0
    assert arm_model.familiarity(1e4 * NEW[:5]).max() < 1e-4


def test_results_have_the_shape_of_the_target(curve):
    x, y = curve
    flat, column = ilr.Regressor().fit(x, y), ilr.Regressor().fit(x, y[:, None])
    for model, shape in (flat, (600,)), (column, (600, 1)), (column.predictor(), (600, 1)):
        assert [part.shape for part in model.predict(x, return_std=True)] == [shape, shape]
        assert model.jacobian(x).shape == (*shape, 2)
    with pytest.raises(ValueError, match="three inputs for each output"):
        flat.gravity([0.0])


def test_partial_fit_learns_on_and_leaves_snapshots_alone(curve):
    x, y = curve
    model = ilr.Regressor().partial_fit(x, y)
    before, snapshot = model.predict(x + 5), model.predictor()
    left_out = sum(model.partial_fit(x + 5, y).n_left_out_ for _ in range(3))
    assert model.n_rows_ + left_out == 2400
    assert model.score(x + 5, y) > 0.9 and model.score(x, y) > 0.9
    assert_array_equal(snapshot.predict(x + 5), before)


def test_it_counts_the_rows_that_it_leaves_out(curve):
    x, y = curve
    y[300] = 1e9
    model = ilr.Regressor().fit(x, y)
    assert (model.n_rows_, model.n_left_out_) == (599, 1)


def test_copies_predict_the_same_and_learn_apart(arm_model, arm_rows):
    expected = arm_model.predict(NEW, return_std=True)
    snapshot = pickle.loads(pickle.dumps(arm_model.predictor()))
    assert_array_equal(snapshot.predict(NEW, return_std=True), expected)
    twins = [pickle.loads(pickle.dumps(arm_model, protocol)) for protocol in (0, 2, 5)]
    for twin in [*twins, copy.deepcopy(arm_model)]:
        assert_array_equal(twin.predict(NEW, return_std=True), expected)
        assert twin.partial_fit(arm_rows[0][:10], arm_rows[1][:10]).n_rows_ == 3010
    assert_array_equal(arm_model.predict(NEW, return_std=True), expected)


def test_every_parameter_reaches_the_file(curve, tmp_path):
    model = ilr.Regressor(structure="none", preset="single", max_components=7, degree=2,
                          fallback="zero", memory=50, seed=2**63).fit(*curve)
    model.save(tmp_path / "model")
    assert ilr.Regressor.load(tmp_path / "model").get_params() == clone(model).get_params()
    assert model.n_components_ <= 7


def test_the_seed_decides_the_model_and_the_threads_do_not(curve):
    first, second, other = (ilr.Regressor(seed=seed, threads=threads).fit(*curve).predict(curve[0])
                            for seed, threads in [(1, 1), (1, 3), (2, 1)])
    assert_array_equal(first, second)
    assert not np.array_equal(first, other)


def test_a_grid_search_finds_that_one_component_is_too_few(curve):
    search = GridSearchCV(ilr.Regressor(), {"max_components": np.array([1, 200])}, cv=2)
    assert search.fit(*curve).best_params_ == {"max_components": 200}


@pytest.mark.parametrize("parameters, message", [
    ({"degree": 9}, "^degree must be between 1 and 5$"),
    ({"degree": 1.5}, "degree must be a whole number"),
    ({"max_components": 2**40}, "max_components is out of range"),
    ({"seed": -1}, "seed is out of range"),
    ({"memory": "long"}, "memory must be a number"),
    ({"structure": "leg"}, "structure must be one of auto, arm, none"),
    ({"structure": "arm", "preset": "paper"}, "^an arm needs the standard preset$"),
])
def test_a_bad_parameter_is_named(curve, parameters, message):
    with pytest.raises(ValueError, match=message):
        ilr.Regressor(**parameters).fit(*curve)


@pytest.mark.parametrize("method", ["fit", "partial_fit"])
def test_a_failed_call_has_the_librarys_message_and_changes_nothing(curve, method):
    x, y = curve
    bad = x.copy()
    bad[7, 1] = np.nan
    message = r"^inputs: the value at row 7, column 1 \(counting from 0\) is NaN or infinite$"
    model = ilr.Regressor()
    with pytest.raises(ValueError, match=message):
        getattr(model, method)(bad, y)
    with pytest.raises(NotFittedError):
        model.predict(x)
    before = pickle.dumps(model.fit(x, y))
    model.set_params(memory=100)
    with pytest.raises(ValueError, match=message):
        getattr(model, method)(bad, y)
    with pytest.raises(ValueError, match="^number of target rows: expected 600, got 599$"):
        getattr(model, method)(x, y[1:])
    with pytest.raises(ValueError, match="^row 7 .*: the input holds NaN or infinity$"):
        model.predict(bad)
    assert pickle.dumps(model.set_params(memory=0.0)) == before
