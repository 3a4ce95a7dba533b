"""Arrays of any layout, and frames."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import ilr


def in_a_packed_record(x):
    records = np.zeros(len(x), [("flag", "u1"), ("values", "f8", x.shape[1:])])
    records["values"] = x
    return records["values"]


LAYOUTS = {
    "by columns": np.asfortranarray,
    "backwards": lambda x: np.flip(np.flip(x).copy()),
    "every other": lambda x: np.repeat(x, 2, axis=0)[::2],
    "unaligned": in_a_packed_record,
    "big-endian": lambda x: x.astype(">f8"),
    "float32": lambda x: x.astype("f4"),
    "int16": lambda x: x.astype("i2"),
    "objects": lambda x: x.astype(object),
    "read-only": lambda x: np.broadcast_to(x, x.shape),
    "lists": lambda x: x.tolist(),
    "frame": pd.DataFrame,
    "nullable": lambda x: pd.DataFrame(x).astype("Int64"),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_layout_does_not_matter(curve, layout):
    x, y = (np.round(1000 * part) for part in (curve[0], np.c_[curve[1], curve[0][:, 0]]))
    convert = LAYOUTS[layout]
    assert_array_equal(ilr.Regressor().fit(convert(x), convert(y)).predict(convert(x)),
                       ilr.Regressor().fit(x, y).predict(x))


def test_a_broadcast_row_counts_as_many(arm_model, arm_rows):
    row = arm_rows[0][:1]
    assert_array_equal(arm_model.predict(np.broadcast_to(row, (3, 6))),
                       arm_model.predict(row).repeat(3, axis=0))


@pytest.mark.parametrize("rows, message", [
    (np.ma.masked_equal([[1.0] * 5 + [2.0]], 2.0), "NaN"),
    (pd.DataFrame([[1] * 5 + [None]], dtype="Int64"), "NaN"),
    ([["a"] * 6], "could not convert"),
    (np.zeros((1, 6), "M8[s]"), "dates"),
    (np.zeros((1, 5)), "X has 5 features, but Regressor is expecting 6"),
    (np.zeros((1, 1, 6)), "dim 3"),
    (np.zeros(6), "Reshape your data"),
    (np.zeros((0, 6)), "0 sample"),
    (np.full((1, 6), 1e300), "too large"),
])
def test_what_is_no_table_of_numbers_is_refused(arm_model, rows, message):
    with pytest.raises(ValueError, match=message):
        arm_model.predict(rows)


@pytest.fixture
def named(arm_rows):
    inputs = pd.DataFrame(arm_rows[0][:500], columns=["q1", "q2", "v1", "v2", "a1", "ä2"])
    torques = pd.DataFrame(arm_rows[1][:500], columns=["τ1", "τ2"])
    return ilr.Regressor().fit(inputs, torques), inputs, torques


def test_names_are_kept_in_the_model_and_its_files(named, tmp_path):
    model, inputs, torques = named
    model.save(tmp_path / "whole")
    model.predictor().save(tmp_path / "small")
    loaded = ilr.Regressor.load(tmp_path / "whole"), ilr.load_predictor(tmp_path / "small")
    for one in model, *loaded:
        assert list(one.feature_names_in_) == list(inputs)
        assert list(one.target_names_) == list(torques)
    model.fit(inputs.to_numpy(), torques.to_numpy())
    assert not hasattr(model, "feature_names_in_") and not hasattr(model, "target_names_")


def test_frames_are_matched_by_name_and_arrays_by_order(named):
    model, inputs, torques = named
    mixed = pd.concat([inputs.rename(columns={"q1": "Q1"}), torques], axis=1).iloc[:, ::-1]
    mixed["note"] = "text"
    assert_array_equal(model.predict(mixed), model.predict(inputs.to_numpy()))
    assert_array_equal(model.gravity(mixed), model.gravity(inputs.to_numpy()[:, :2]))
    assert_array_equal(model.gravity(mixed.iloc[3]), model.gravity(mixed)[3])
    assert model.score(mixed, mixed) == model.score(inputs, torques.to_numpy()) > 0.999
    assert model.partial_fit(mixed[:50], mixed[:50]).n_left_out_ == 0
    with pytest.raises(ValueError, match="there is no column named 'v1'"):
        model.predict(inputs.rename(columns={"v1": "speed"}))
    with pytest.raises(ValueError, match="more than one column named 'q1'"):
        model.predict(pd.concat([inputs, inputs], axis=1))


def test_a_series_names_the_target_and_an_array_gets_a_number(curve, tmp_path):
    x = pd.DataFrame(curve[0], columns=["a", "b"])
    for y, name in (pd.Series(curve[1], name="height"), "height"), (curve[1], "y1"):
        ilr.Regressor().fit(x, y).save(tmp_path / "model")
        assert list(ilr.Regressor.load(tmp_path / "model").target_names_) == [name]
