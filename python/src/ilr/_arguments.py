"""Turns what users pass into what the extension module takes."""

import inspect
import operator
import os
from typing import Any, Optional, Sequence, TypeVar, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.utils import check_array

Array = NDArray[np.float64]
FilePath = Union[str, bytes, "os.PathLike[str]"]
Options = TypeVar("Options")

# The library checks the values itself. scikit-learn 1.6 renamed this argument.
_RENAMED = "ensure_all_finite" in inspect.signature(check_array).parameters
_ANY_VALUES = {"ensure_all_finite" if _RENAMED else "force_all_finite": False}


def numbers(values: ArrayLike, vector_too: bool = False) -> Array:
    """A table of doubles, or with `vector_too` also a vector. Doubles are not copied."""
    if isinstance(values, np.ma.MaskedArray):
        values = np.where(values.mask, np.nan, values.data)
    array = np.asarray(values)
    if array.dtype.kind in "mM":
        raise ValueError("dates and durations are no numbers to learn from")
    shaped = array.ndim == 2 or (vector_too and array.ndim == 1)
    # On a frame, check_array takes as long as a thousand predictions.
    if array.dtype.kind not in "fiub" or not shaped or array.size == 0:
        array = check_array(values if hasattr(values, "shape") else array, dtype=np.float64,
                            ensure_2d=not vector_too or array.ndim == 0, **_ANY_VALUES)
    return array.astype(np.float64, copy=False)


def as_columns(array: Array) -> Array:
    """A vector becomes one column."""
    return array[:, np.newaxis] if array.ndim == 1 else array


def names_of(values: object) -> list[str]:
    """The names of a frame's columns or of a series. Plain numbers are none."""
    labels = list(getattr(values, "columns", [getattr(values, "name", None)]))
    return [str(label) for label in labels] if any(isinstance(x, str) for x in labels) else []


def by_name(values: Any, wanted: Sequence[str]) -> Any:
    """The `wanted` columns of a frame. As in the ilr program, a name may differ in case."""
    names = names_of(values)
    if not wanted or not hasattr(values, "columns") or names in ([], list(wanted)):
        return values
    chosen = []
    for name in wanted:
        found = ([j for j, other in enumerate(names) if other == name]
                 or [j for j, other in enumerate(names) if other.lower() == name.lower()])
        if len(found) != 1:
            raise ValueError(f"there is {'more than one' if found else 'no'} column named "
                             f"'{name}', which the model needs")
        chosen.append(values.columns[found[0]])
    return values[chosen]


def inputs_for(model: Any, values: ArrayLike) -> Array:
    """The table that a fitted model needs."""
    table = numbers(by_name(values, list(getattr(model, "feature_names_in_", []))))
    if table.shape[1] != model.n_features_in_:
        raise ValueError(f"X has {table.shape[1]} features, but {type(model).__name__} is "
                         f"expecting {model.n_features_in_} features as input.")
    return table


def joint_rows(values: Any, joints: int, names: Sequence[str]) -> Array:
    """A value for each joint, or rows of them. A frame or one of its rows goes by the `names`."""
    row = values.to_frame().T if hasattr(values, "to_frame") else None
    array = numbers(by_name(values if row is None else row, names), vector_too=True)
    if array.shape[-1] != joints:
        raise ValueError(f"number of positions: expected {joints}, got {array.shape[-1]}")
    return array if row is None else array.reshape(-1)


def side_by_side(joints: int, names: Sequence[str], q: ArrayLike, *others: ArrayLike) -> Array:
    """Several `joint_rows` of one shape, joined. Only the positions go by the `names`."""
    parts = [joint_rows(q, joints, names), *(joint_rows(x, joints, []) for x in others)]
    if any(part.shape != parts[0].shape for part in parts):
        raise ValueError(f"the arguments differ in shape: {[part.shape for part in parts]}")
    return np.hstack(parts)


def set_names(model: object, attribute: str, names: Sequence[str]) -> None:
    """As in scikit-learn, the attribute exists only if there are names."""
    if names:
        setattr(model, attribute, np.array(names, dtype=object))
    else:
        vars(model).pop(attribute, None)


def path_bytes(path: FilePath) -> bytes:
    encoded = os.fsencode(path)
    if b"\0" in encoded:
        raise ValueError("the path holds a null character")
    return encoded


def whole_number(name: str, value: Any, bits: int = 31) -> int:
    """Only what the C++ type cannot hold is refused here. The library judges the rest."""
    lowest = 0 if bits == 64 else -2**bits
    try:
        number = operator.index(value)
    except TypeError:
        raise ValueError(f"{name} must be a whole number, not {value!r}") from None
    if not lowest <= number < 2**bits:
        raise ValueError(f"{name} is out of range: {number}")
    return number


def real_number(name: str, value: Any) -> float:
    if isinstance(value, (int, float, np.integer, np.floating)):
        return float(value)
    raise ValueError(f"{name} must be a number, not {value!r}")


def choice(name: str, value: Optional[str], kind: Any) -> Any:
    if not isinstance(value, str) or value not in kind.__members__:
        raise ValueError(f"{name} must be one of {', '.join(kind.__members__)}, not {value!r}")
    return kind.__members__[value]


def with_numbers(options: Options, **values: object) -> Options:
    """Sets numbers in a struct of options, each in the type that it has there."""
    for name, value in values.items():
        if isinstance(getattr(options, name), float):
            setattr(options, name, real_number(name, value))
        else:
            setattr(options, name, whole_number(name, value, 64 if name == "seed" else 31))
    return options
