import io

import numpy as np
import pandas as pd
import pytest
from arm import NANOSECONDS, QD, TAU, Q, T, motion
from numpy.testing import assert_allclose, assert_array_equal

import ilr


def test_it_finds_the_true_derivatives_and_lists_its_repairs():
    q = Q.copy()
    q[400, 1] = np.nan
    log = ilr.prepare_log(T, q, TAU)
    *state, torques = motion(log.time)
    assert_allclose(log.inputs, np.hstack(state), atol=0.1)
    assert_allclose(log.targets, torques, atol=0.03)
    assert log.repairs == [ilr.Repair("garbage rows left out", count=1, first_row=400)]
    assert (log.segments, log.rate, log.measured_velocity) == (1, pytest.approx(100), [])


def test_frames_give_the_programs_rows_and_names(program):
    raw = pd.DataFrame(np.c_[T, Q, TAU], columns=["time", "q1", "q2", "tau1", "tau2"])
    raw.to_csv("raw.csv", index=False)
    expected = pd.read_csv(io.StringIO(program("prepare", "raw.csv").stdout))
    log = ilr.prepare_log(raw.time, raw[["q1", "q2"]], raw[["tau1", "tau2"]])
    pd.testing.assert_frame_equal(pd.concat([log.inputs, log.targets], axis=1), expected, atol=1e-9)


@pytest.mark.parametrize("time, options", [
    (None, {"rate": 100}),
    (1000 * T, {"time_unit": 1e-3}),
    (NANOSECONDS, {}),
    (NANOSECONDS.astype("M8[ns]"), {}),
    (pd.Series(pd.to_datetime(NANOSECONDS, utc=True)).dt.tz_convert("Asia/Tokyo"), {}),
    (pd.to_timedelta(T, "s"), {}),
])
def test_any_clock_gives_the_same_rows(time, options):
    assert_allclose(ilr.prepare_log(time, Q, TAU, **options).inputs,
                    ilr.prepare_log(T, Q, TAU).inputs, atol=0.01)


def test_the_options_reach_the_filter():
    every = ilr.prepare_log(T, Q[:, 0], TAU[:, 0], cutoff=5)
    assert every.cutoff == 5 and every.inputs.shape[1] == 3
    assert_array_equal(ilr.prepare_log(T, Q[:, 0], TAU[:, 0], cutoff=5, keep_every=3).time[:300],
                       every.time[::3][:300])
    assert ilr.prepare_log(T, Q.round(3), TAU, velocities=QD).measured_velocity == [True, True]
    kept = (T < 5) | (T > 5.1)
    for gap, segments in (0, 2), (1, 1):
        assert ilr.prepare_log(T[kept], Q[kept], TAU[kept], gap=gap).segments == segments


def test_errors_have_the_librarys_message():
    with pytest.raises(ValueError, match="^number of torque rows: expected 1000, got 999$"):
        ilr.prepare_log(T, Q, TAU[1:])
    with pytest.raises(ValueError, match="^positions: the value at row 0, column 0 .* is NaN"):
        ilr.prepare_log(T, np.nan * Q, TAU, repair=False)
    with pytest.raises(ValueError, match="or else the rate"):
        ilr.prepare_log(None, Q, TAU)
