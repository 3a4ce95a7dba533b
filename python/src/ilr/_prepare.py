"""From a raw log to rows to learn from."""

from dataclasses import dataclass
from typing import Any, Optional

import numpy as np
from numpy.typing import ArrayLike

from ilr import _core
from ilr._arguments import Array, as_columns, names_of, numbers, with_numbers


@dataclass(frozen=True)
class Repair:
    """One kind of fault in a log: what was done, how often, and the first row, from 0."""

    description: str
    count: int
    first_row: int


@dataclass(frozen=True, eq=False)
class PreparedLog:
    """What `prepare_log` gives.

    Attributes
    ----------
    inputs : array or frame
        Positions, velocities and accelerations. If the positions had names, it is a frame with
        those, and with "_velocity" and "_acceleration" after them.
    targets : array or frame
        The torques, with their names if they had any.
    time : array
        Each row's time, in the unit of the stamps. Dates become seconds since 1970.
    segments : int
        The number of stretches between gaps that were long enough to use.
    cutoff, rate : float
        The filter's cutoff, and the true sampling rate of the positions, in Hz.
    repairs : list of Repair
    measured_velocity : list of bool
        For each joint, whether its measured velocity was used. Empty if none were given.
    """

    inputs: Any
    targets: Any
    time: Array
    segments: int
    cutoff: float
    rate: float
    repairs: list[Repair]
    measured_velocity: list[bool]


def _signals(values: Optional[ArrayLike], columns_if_none: int = 0) -> Array:
    if values is None:
        return np.empty((0, columns_if_none))
    return as_columns(numbers(values, vector_too=True))


def _seconds_if_dates(time: Any) -> Optional[Array]:
    kind = getattr(getattr(time, "dtype", None), "kind", "")
    if kind not in ("m", "M"):
        return None
    seconds: Array = np.asarray(time, dtype=f"{kind}8[ns]").view("m8[ns]") / np.timedelta64(1, "s")
    return seconds


def _named(values: Array, like: object, suffixes: list[str]) -> Any:
    """`values` as a frame, if `like` is one of pandas' with names."""
    names = [name + suffix for suffix in suffixes for name in names_of(like)]
    if not names or not hasattr(like, "iloc"):
        return values
    import pandas  # Only its users need it.
    return pandas.DataFrame(values, columns=names)


def prepare_log(time: Optional[ArrayLike], positions: ArrayLike, torques: ArrayLike, *,
                velocities: Optional[ArrayLike] = None, cutoff: float = 0, gap: float = 0,
                keep_every: int = 1, time_unit: float = 0, rate: float = 0,
                repair: bool = True) -> PreparedLog:
    """Repairs a raw log and its clock, filters it without lag, and differentiates the positions.

    Parameters
    ----------
    time : array of shape (rows,), or None if `rate` is given
        Numbers, dates or durations. The steps need not be even.
    positions, torques : arrays or frames of shape (rows, joints)
    velocities : the same, optional
        Measured ones. Each is used only if it is better than the slope of its position.
    cutoff : float
        Of the low-pass filter, in Hz. 0 lets the log's own signal and noise decide.
    gap : float
        Nothing is filtered across a longer step in time. 0 is five steps.
    keep_every : int
        Keeps one row in this many. 0 keeps about eight in each period of the cutoff.
    time_unit : float
        The seconds in one unit of the stamps, such as 1e-3. 0 is seconds, unless the stamps
        plainly count milli-, micro- or nanoseconds since 1970.
    rate : float
        Rows a second, for a log without a usable clock. `time` is then ignored.
    repair : bool
        Whether to find and mend garbage rows, spikes, wrapped angles, jitter and the like.
    """
    if time is None and not rate:
        raise ValueError("give the time of each row, or else the rate")
    seconds = _seconds_if_dates(time)
    options = with_numbers(_core.PrepareOptions(), cutoff=cutoff, gap=gap, keep_every=keep_every,
                           time_unit=time_unit if seconds is None else 1, rate=rate)
    options.repair = bool(repair)
    stamps = _signals(time if seconds is None else seconds, columns_if_none=1)
    fields = _core.prepare_log(stamps, _signals(positions), _signals(velocities), _signals(torques),
                               options)
    fields["inputs"] = _named(fields["inputs"], positions, ["", "_velocity", "_acceleration"])
    fields["targets"] = _named(fields["targets"], torques, [""])
    fields["repairs"] = [Repair(*found) for found in fields["repairs"]]
    return PreparedLog(**fields)
