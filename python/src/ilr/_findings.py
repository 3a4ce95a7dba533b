"""What a fit found wrong with its log."""

from dataclasses import dataclass, field
from typing import NamedTuple


class BadStretch(NamedTuple):
    """Rows whose torques no arm could have needed, and which a fit left out.

    Rows and joints count from 0. If several joints were wrong, all torques were left out.
    """

    first_row: int
    rows: int
    joints: list[int]
    cause: str


@dataclass(frozen=True)
class LogFindings:
    """What fitting an arm showed of its log. A sound log leaves all at its default.

    Attributes
    ----------
    left_out : list of BadStretch
        In time order.
    torque_delay : float
        By how many rows the torques came after their motion. The fit has undone it.
    position_units : list of float
        The radians in a unit of each position, if they are neither radians nor degrees.
    lacks_gravity : bool
        The torques do not depend on the pose, as when the driver has subtracted gravity.
    reversed_joints : list of int
        Their torque opposes their motion. Commanding a reaction torque would double gravity.
    friction_drift : float
        By what share friction was higher at the start of the log than at its end.
    """

    left_out: list[BadStretch] = field(default_factory=list)
    torque_delay: float = 0.0
    position_units: list[float] = field(default_factory=list)
    lacks_gravity: bool = False
    reversed_joints: list[int] = field(default_factory=list)
    friction_drift: float = 0.0
