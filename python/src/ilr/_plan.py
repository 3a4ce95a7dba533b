"""Planning a motion to record."""

from dataclasses import dataclass
from typing import Optional, Sequence

from ilr import _core
from ilr._arguments import Array, real_number, with_numbers
from ilr._chain import Chain, chain_numbers
from ilr._predictor import Queries


@dataclass(frozen=True)
class JointLimits:
    """What one joint may do, in the units of your logs and in seconds.

    Attributes
    ----------
    low, high : float
        The range of its position.
    speed, acceleration : float
        In either direction.
    start : float
        The position at which the motion begins and ends.
    torque : float, optional
        In either direction. It needs a model, or a chain with masses.
    name : str
        For error messages.
    """

    low: float
    high: float
    speed: float
    acceleration: float
    start: float
    torque: Optional[float] = None
    name: str = ""


@dataclass(frozen=True, eq=False)
class PlannedMotion:
    """What `plan_motion` gives.

    Attributes
    ----------
    time : array of shape (rows,)
        In seconds from 0.
    states : array of shape (rows, 3 * joints)
        Positions, velocities and accelerations, as a model takes them.
    doubt_before, doubt_after : arrays of shape (joints,)
        The doubt over typical motion within the limits, as a share of the standard deviation of
        the joint's torque there. The second is an estimate for when the motion has been learned.
    torque_share : array of shape (joints,)
        The largest share of each torque limit that the motion may take, or 0 without one.
    """

    time: Array
    states: Array
    doubt_before: Array
    doubt_after: Array
    torque_share: Array


def _row_of(joint: object) -> tuple[list[float], Optional[float], str]:
    if not isinstance(joint, JointLimits):
        raise ValueError(f"limits must hold an ilr.JointLimits for each joint, not {joint!r}")
    needed = [real_number(name, getattr(joint, name))
              for name in ("low", "high", "speed", "acceleration", "start")]
    torque = None if joint.torque is None else real_number("torque", joint.torque)
    return needed, torque, str(joint.name)


def plan_motion(limits: Sequence[JointLimits], seconds: float, *, model: Optional[Queries] = None,
                chain: Optional[Chain] = None, rate: float = 500, seed: int = 1,
                threads: int = 0) -> PlannedMotion:
    """Plans a motion to record, which begins and ends at rest and keeps within the limits.

    It knows nothing of collisions. Check the motion for them, and run it slowly first.

    Parameters
    ----------
    limits : sequence of JointLimits
        From the base to the tip, in the order of the model's joints.
    seconds : float
        From 2 to 600.
    model : Regressor or Predictor, optional
        The motion is then for what it does not know yet. Its torque, plus three standard
        deviations, keeps within any torque limits.
    chain : Chain, optional
        A description, in place of a model. With neither, the motion suits any arm.
    rate : float
        Rows a second, from 20 to 10,000.
    seed, threads : int
        The same seed gives the same motion, on any number of threads. 0 is one for each core.
    """
    if model is not None and (chain is not None or not isinstance(model, Queries)):
        raise ValueError("give either a Regressor or Predictor as the model, or a chain")
    options = with_numbers(_core.PlanOptions(), rate=rate, seed=seed, threads=threads)
    return PlannedMotion(**_core.plan_motion(
        [_row_of(joint) for joint in limits], real_number("seconds", seconds), options,
        None if model is None else model._frozen(),
        None if chain is None else chain_numbers(chain)))
