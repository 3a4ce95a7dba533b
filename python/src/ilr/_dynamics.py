"""A physically possible arm."""

from typing import Any, Callable, Sequence

from numpy.typing import ArrayLike

from ilr import _core
from ilr._arguments import Array, side_by_side


class Dynamics:
    """A physically possible arm, from a model's `dynamics()`:

        torque = M(q) @ qdd + C(q, qd) @ qd + gravity(q) + friction(qd)

    Positions and their rates are in the log's units and joint order. The logged torque is `gains()`
    times this one. Each argument is one state, of shape (joints,), or several, of shape
    (rows, joints). The results then have an axis for the rows too. A frame of positions is matched
    by name, and the other arguments go by order.
    """

    def __init__(self, frozen: _core.Predictor, position_names: Sequence[str]) -> None:
        self._frozen = frozen
        self._names = list(position_names)
        self._dynamics = _core.Dynamics(frozen)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._frozen, self._names)

    def gains(self) -> Array:
        """The logged torque for each unit of these: 1 or -1, unless the joints' units differ."""
        return self._dynamics.gains()

    def mass_matrix(self, q: ArrayLike) -> Array:
        """M, with the rotors. It is symmetric and positive definite at every pose."""
        return self._apply(self._dynamics.mass_matrix, 2, q)

    def coriolis_matrix(self, q: ArrayLike, qd: ArrayLike) -> Array:
        """C, for which dM/dt - 2 C is skew-symmetric."""
        return self._apply(self._dynamics.coriolis_matrix, 2, q, qd)

    def gravity(self, q: ArrayLike) -> Array:
        """The torque that holds a pose. It is the slope of a potential."""
        return self._apply(self._dynamics.gravity, 1, q)

    def inverse(self, q: ArrayLike, qd: ArrayLike, qdd: ArrayLike) -> Array:
        """The torque that a motion takes, with friction."""
        return self._apply(self._dynamics.inverse, 1, q, qd, qdd)

    def forward(self, q: ArrayLike, qd: ArrayLike, torque: ArrayLike) -> Array:
        """The acceleration that a torque causes, with friction."""
        return self._apply(self._dynamics.forward, 1, q, qd, torque)

    def _apply(self, call: Callable[[Array], Array], axes: int, q: ArrayLike,
               *others: ArrayLike) -> Array:
        joints = self._frozen.outputs()
        rows = side_by_side(joints, self._names, q, *others)
        results = call(rows.reshape(-1, rows.shape[-1]))
        return results.reshape(rows.shape[:-1] + (joints,) * axes)
