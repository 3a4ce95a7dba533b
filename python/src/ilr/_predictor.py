"""What can be asked of a learned model."""

from typing import Literal, Optional, Union, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ilr import _core
from ilr._arguments import (Array, FilePath, inputs_for, joint_rows, path_bytes, set_names,
                            whole_number)
from ilr._dynamics import Dynamics

Prediction = Union[Array, tuple[Array, Array]]


class Queries:
    """The methods that `Regressor` and `Predictor` share."""

    threads: int
    n_features_in_: int
    n_outputs_: int
    n_components_: int
    structure_: str
    feature_names_in_: NDArray[np.object_]
    target_names_: NDArray[np.object_]
    _flat: bool  # Whether the results have no axis for the outputs.
    _travel: Optional[_core.Travel] = None  # The motion that `step` goes on from.

    def _frozen(self) -> _core.Predictor:
        raise NotImplementedError

    def _describe(self, frozen: _core.Predictor) -> None:
        self.n_features_in_ = frozen.inputs()
        self.n_outputs_ = frozen.outputs()
        self.n_components_ = frozen.components()
        self.structure_ = "arm" if frozen.has_arm() else "none"
        self._flat = self.n_outputs_ == 1
        set_names(self, "feature_names_in_", frozen.input_names())
        set_names(self, "target_names_", frozen.output_names())

    def _ask(self, X: ArrayLike, stddev: bool = False, jacobian: bool = False) -> dict[str, Array]:
        frozen = self._frozen()
        threads = whole_number("threads", self.threads)
        return frozen.predict(inputs_for(self, X), stddev, jacobian, threads, None)

    def _position_names(self) -> list[str]:
        return list(getattr(self, "feature_names_in_", []))[:self.n_outputs_]

    def _shaped(self, values: Array) -> Array:
        return values[:, 0] if self._flat else values

    def _prediction(self, answers: dict[str, Array], with_std: bool) -> Prediction:
        mean = self._shaped(answers["mean"])
        return (mean, self._shaped(answers["stddev"])) if with_std else mean

    @overload
    def predict(self, X: ArrayLike, return_std: Literal[False] = ...) -> Array: ...

    @overload
    def predict(self, X: ArrayLike, return_std: Literal[True]) -> tuple[Array, Array]: ...

    @overload
    def predict(self, X: ArrayLike, return_std: bool) -> Prediction: ...

    def predict(self, X: ArrayLike, return_std: bool = False) -> Prediction:
        """The mean for each row of X, and with `return_std` also its standard deviation.

        Each has the shape (rows, outputs), or (rows,) if the target was a vector. The standard
        deviation is that of a measurement, so it includes the noise. No row depends on another:
        for a motion, `step` is more accurate.
        """
        return self._prediction(self._ask(X, stddev=bool(return_std)), return_std)

    @overload
    def step(self, X: ArrayLike, return_std: Literal[False] = ...) -> Array: ...

    @overload
    def step(self, X: ArrayLike, return_std: Literal[True]) -> tuple[Array, Array]: ...

    def step(self, X: ArrayLike, return_std: bool = False) -> Prediction:
        """As `predict`, for the next rows of one motion, whose travel an arm's friction remembers.

        The motion goes on from call to call, until `restart` or a jump in the positions. A call
        that raises leaves it as it was. A copy or a pickle of the model does not keep it.
        """
        answers = self._frozen().predict(inputs_for(self, X), bool(return_std), False,
                                         whole_number("threads", self.threads),
                                         self._travel or _core.Travel())
        self._travel = answers["travel"]
        return self._prediction(answers, return_std)

    def restart(self) -> None:
        """Forgets the motion so far, so that the next `step` begins a new one."""
        self._travel = None

    def jacobian(self, X: ArrayLike) -> Array:
        """The slopes of the mean: (rows, outputs, inputs), or (rows, inputs) for a vector target.

        For an arm of n joints, the last n are the slopes by acceleration. They need not be
        symmetric or positive definite: for a mass matrix, use `dynamics`.
        """
        slopes = self._ask(X, jacobian=True)["jacobian"]
        return self._shaped(slopes.reshape(len(slopes), -1, self.n_outputs_).transpose(0, 2, 1))

    def trust(self, X: ArrayLike) -> Array:
        """For each row, how much of the mean a controller should apply, from 0 to 1."""
        return self._ask(X)["trust"]

    def familiarity(self, X: ArrayLike) -> Array:
        """For each row, how much it is like the log, from 0 to 1. Under 0.001 is unlike any."""
        return self._ask(X)["familiarity"]

    @overload
    def gravity(self, q: ArrayLike, return_std: Literal[False] = ...) -> Array: ...

    @overload
    def gravity(self, q: ArrayLike, return_std: Literal[True]) -> tuple[Array, Array]: ...

    def gravity(self, q: ArrayLike, return_std: bool = False) -> Prediction:
        """The torque that holds a pose: the prediction at zero velocity and acceleration.

        `q` is one pose, of shape (joints,), or several, of shape (rows, joints). The results have
        the same shape.
        """
        joints = self._frozen().outputs()
        if self.n_features_in_ != 3 * joints:
            raise ValueError("gravity needs a model with three inputs for each output")
        poses = joint_rows(q, joints, self._position_names())
        at_rest = np.pad(poses.reshape(-1, joints), [(0, 0), (0, 2 * joints)])
        answers = self._ask(at_rest, stddev=bool(return_std))
        mean = answers["mean"].reshape(poses.shape)
        return (mean, answers["stddev"].reshape(poses.shape)) if return_std else mean

    def dynamics(self) -> Dynamics:
        """The physically possible arm, with its mass matrix. Later learning does not change it.

        Raises ValueError if the model has no physics, or a version up to 0.2.0 saved it.
        """
        return Dynamics(self._frozen(), self._position_names())


class Predictor(Queries):
    """A model that predicts and cannot learn, from `load_predictor` or `Regressor.predictor`.

    It has a `Regressor`'s attributes, but for `n_rows_` and `n_left_out_`. `threads` may be set.
    """

    def __init__(self, frozen: _core.Predictor, threads: int = 0) -> None:
        self._predictor = frozen
        self.threads = threads
        self._describe(frozen)

    def _frozen(self) -> _core.Predictor:
        return self._predictor

    def save(self, path: FilePath) -> None:
        """Writes a small file for a controller, as `ilr export` does."""
        self._predictor.save(path_bytes(path))


def load_predictor(path: FilePath, threads: int = 0) -> Predictor:
    """Opens any model file, even an exported one, without the part that only learning needs.

    `threads` is for large batches, and 0 is one for each core.
    """
    return Predictor(_core.Predictor.load(path_bytes(path)), threads)
