"""Planning a motion."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import ilr

LIMITS = [ilr.JointLimits(-1, 2, 1.5, 6, 0.5, torque=60), ilr.JointLimits(-2, 1, 2, 4, -1)]
FREE = [ilr.JointLimits(-1, 2, 1.5, 6, 0.5), LIMITS[1]]


def test_it_gives_what_the_program_does(arm_model, program):
    arm_model.save("m.ilr")
    with open("limits.csv", "w") as limits:
        limits.write("joint,low,high,speed,acceleration,start,torque\n"
                     "q1,-1,2,1.5,6,0.5,60\nq2,-2,1,2,4,-1,\n")
    program("plan", "--limits", "limits.csv", "--model", "m.ilr", "--seconds", 3, "--rate", 50,
            "--seed", 4, "--output", "motion.csv")
    motion = ilr.plan_motion(LIMITS, 3, model=ilr.load_predictor("m.ilr"), rate=50, seed=4)
    assert_array_equal(np.c_[motion.time, motion.states],
                       np.loadtxt("motion.csv", delimiter=",", skiprows=1))
    assert np.all(motion.doubt_after < motion.doubt_before)
    assert 0 < motion.torque_share[0] < 1 and motion.torque_share[1] == 0


def test_a_chain_gives_the_torque_and_another_motion():
    links = [ilr.Link(axis=(0, 1, 0), mass=1, centre_of_mass=(0.3, 0, 0), origin=(0.5 * k, 0, 0))
             for k in range(2)]
    described = ilr.plan_motion(LIMITS, 2, chain=ilr.Chain(links))
    assert described.states.shape == (1001, 6) and described.torque_share[0] > 0.1
    assert not np.allclose(described.states, ilr.plan_motion(FREE, 2).states)


@pytest.mark.parametrize("limits, options, says", [
    (LIMITS, {}, "torque limits need a model"),
    ([ilr.JointLimits(0, 1, 1, 1, 2, name="elbow")], {}, "'elbow': start must be between"),
    ([ilr.JointLimits(0, 1, None, 1, 0)], {}, "speed must be a number"),
    ([(0, 1, 1, 1, 0)], {}, "an ilr.JointLimits for each joint"),
    (FREE, {"model": "arm.ilr"}, "give either a Regressor"),
    (FREE, {"model": ilr.Regressor()}, "not fitted"),
    (FREE, {"rate": 1}, "the rate must be from 20")])
def test_bad_arguments_are_value_errors(limits, options, says):
    with pytest.raises(ValueError, match=says):
        ilr.plan_motion(limits, 2, **options)
