"""What a fit found wrong with its log."""

from dataclasses import dataclass, field
from typing import NamedTuple, Optional


class BadStretch(NamedTuple):
    """Rows whose torques no arm could have needed, and which a fit left out.

    Rows and joints count from 0. If several joints were wrong, all torques were left out.
    """

    first_row: int
    rows: int
    joints: list[int]
    cause: str


@dataclass(frozen=True)
class DescriptionFindings:
    """Where a log disagrees with a `Chain`. The model follows the log.

    Attributes
    ----------
    gravity : tuple of three floats, or None
        In the base's frame, if it is not as described.
    zeros : list of float
        The logged position at each joint's described zero. It is empty if all are 0.
    reversed_joints : list of int
        Those that count the other way.
    wrong_inertias : bool
        Or else the torques are not in N m.
    wrong_geometry : bool
        The axes or the lengths are wrong in some other way, so nothing of the chain was used.
    """

    gravity: Optional[tuple[float, float, float]] = None
    zeros: list[float] = field(default_factory=list)
    reversed_joints: list[int] = field(default_factory=list)
    wrong_inertias: bool = False
    wrong_geometry: bool = False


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
    description : DescriptionFindings
        If a chain was given.
    """

    left_out: list[BadStretch] = field(default_factory=list)
    torque_delay: float = 0.0
    position_units: list[float] = field(default_factory=list)
    lacks_gravity: bool = False
    reversed_joints: list[int] = field(default_factory=list)
    friction_drift: float = 0.0
    description: DescriptionFindings = field(default_factory=DescriptionFindings)
