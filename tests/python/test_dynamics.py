"""The possible arm, robot descriptions and contacts."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.base import clone

import ilr


def test_it_gives_what_the_program_does_and_its_parts_add_up(arm_model, arm_rows, program):
    x, y = arm_rows[0][:200], arm_rows[1][:200]
    q, qd, qdd = np.hsplit(x, 3)
    body = pickle.loads(pickle.dumps(arm_model.dynamics()))
    arm_model.save("m.ilr")
    np.savetxt("x.csv", x, delimiter=",")
    lines = program("predict", "m.ilr", "x.csv", "--mass-matrix").stdout.splitlines()
    assert_allclose(body.mass_matrix(q).reshape(-1, 4),
                    np.loadtxt(lines, delimiter=",", skiprows=1)[:, -4:], rtol=1e-12)
    torque = body.inverse(q, qd, qdd)
    assert np.std(body.gains() * torque - y) < 0.07
    assert_allclose(body.forward(q, qd, torque), qdd, atol=1e-9)
    # Friction is the only part that changes its sign with the velocity.
    rigid = (body.mass_matrix(q) @ qdd[..., None] + body.coriolis_matrix(q, qd) @ qd[..., None])
    assert_allclose(rigid[..., 0] + body.gravity(q), (torque + body.inverse(q, -qd, qdd)) / 2,
                    atol=1e-9)
    assert_array_equal(body.coriolis_matrix(q[7], qd[7]), body.coriolis_matrix(q, qd)[7])


def test_bad_arguments_and_a_model_without_dynamics_are_errors(arm_model, source):
    body = arm_model.dynamics()
    for call, message in [(lambda: body.gravity([0, 0, 0]), "expected 2, got 3"),
                          (lambda: body.gravity([[0, 0], [0, np.nan]]), "row 1 .* NaN"),
                          (lambda: body.forward([0, 0], [[0, 0]], [0, 0]), "differ in shape"),
                          (ilr.load_predictor(source / "tests/data/format_2.ilr").dynamics,
                           "fit its log again")]:
        with pytest.raises(ValueError, match=message):
            call()


def test_a_chain_is_a_prior_that_the_log_overrules():
    q, qd, qdd = np.random.default_rng(1).normal(size=(3, 400))
    x = pd.DataFrame({"q": q, "qd": qd, "qdd": qdd})
    # Two kilograms hang half a metre below the axis.
    y = 0.5 * qdd + 9.81 * np.sin(q) + np.random.default_rng(2).normal(0, 0.01, 400)

    def fitted(gravity, **changes):
        link = ilr.Link(**{"axis": (0, 1, 0), "mass": 2, "centre_of_mass": (0, 0, -0.5), **changes})
        return clone(ilr.Regressor(chain=ilr.Chain([link], gravity))).fit(x, y)

    true = fitted((0, 0, -9.81))
    assert true.findings_.description == ilr.DescriptionFindings()
    assert_allclose(true.dynamics().mass_matrix(x), 0.5, rtol=0.01)
    assert fitted((0, 0, -9.81), mass=2000).findings_.description.wrong_inertias
    assert_allclose(fitted((9.81, 0, 0)).findings_.description.gravity[0], 0, atol=0.1)
    for changes, message in [({"axis": (0, 0, 0)}, "its axis is zero"), ({"origin": 1}, "shape"),
                             ({"type": "fixed"}, "revolute or prismatic")]:
        with pytest.raises(ValueError, match=message):
            fitted((0, 0, -9.81), **changes)


def test_a_push_is_a_contact_and_a_failed_update_gives_no_result(arm_model, arm_rows):
    q, qd, _ = np.hsplit(arm_rows[0][:400], 3)
    torque = arm_rows[1][:400].copy()
    torque[200:300, 0] -= 2
    observer = ilr.ContactObserver(arm_model, 0.02).update(q[:290], qd[:290], torque[:290])
    assert not observer.in_contact()[:200].any() and observer.in_contact()[210:].all()
    assert_allclose(observer.external_torque()[220:].mean(axis=0), [2, 0], atol=0.1)
    with pytest.raises(ValueError, match="NaN"):
        observer.update(q[290], qd[290], [0, np.nan])
    with pytest.raises(ValueError, match="no result"):
        observer.in_contact()
    assert observer.update(q[290], qd[290], torque[290]).score() > 6
