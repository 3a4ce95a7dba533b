"""Finding contacts without a force sensor."""

from typing import Optional

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ilr import _core
from ilr._arguments import Array, real_number, side_by_side
from ilr._predictor import Queries


class ContactObserver:
    """Finds contacts as torque that a model does not expect. It is no certified safety function.

    Parameters
    ----------
    model : Regressor or Predictor
        It must have `dynamics()`. Its later learning changes nothing here.
    period : float
        The seconds between rows.
    threshold : float
        The score at which a contact begins.
    response_time : float
        In seconds, of each of the filter's two stages. A shorter one is quicker and noisier.
    """

    def __init__(self, model: Queries, period: float, *, threshold: float = 6.0,
                 response_time: float = 0.03) -> None:
        self._observer = _core.ContactObserver(
            model._frozen(), real_number("period", period), real_number("threshold", threshold),
            real_number("response_time", response_time))
        self._joints = model.n_outputs_
        self._names = model._position_names()
        self._results: Optional[Array] = None

    def update(self, q: ArrayLike, qd: ArrayLike, measured_torque: ArrayLike) -> "ContactObserver":
        """Takes the next row of a motion, of shape (joints,), or several, of shape (rows, joints).

        The three results below are then those of these rows. If it raises, it has taken none.
        """
        self._results = None
        rows = side_by_side(self._joints, self._names, q, qd, measured_torque)
        results = self._observer.update(rows.reshape(-1, rows.shape[-1]))
        self._results = results.reshape(rows.shape[:-1] + (self._joints + 2,))
        return self

    def external_torque(self) -> Array:
        """What the surroundings put on each joint, with the sign and the units of its torque."""
        return self._latest()[..., :-2]

    def score(self) -> Array:
        """The largest external torque, in its standard deviations."""
        return self._latest()[..., -2]

    def in_contact(self) -> NDArray[np.bool_]:
        """Whether the score has passed the threshold, and not yet fallen back for a while."""
        return np.asarray(self._latest()[..., -1] > 0)

    def tare(self) -> None:
        """Takes the external torque of about the last half second as the sensors' offset."""
        self._observer.tare()

    def restart(self) -> None:
        """Forgets the motion so far, as after a pause. The tare stays."""
        self._observer.restart()

    def _latest(self) -> Array:
        if self._results is None:
            raise ValueError("there is no result, since the last update failed or there was none")
        return self._results
