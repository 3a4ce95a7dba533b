"""The scikit-learn estimator."""

from typing import Optional

from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, MultiOutputMixin, RegressorMixin
from sklearn.utils.validation import check_is_fitted

from ilr import _core
from ilr._arguments import (Array, FilePath, as_columns, by_name, choice, inputs_for, names_of,
                            numbers, path_bytes, set_names, with_numbers)
from ilr._chain import Chain, chain_numbers
from ilr._findings import BadStretch, DescriptionFindings, LogFindings
from ilr._predictor import Predictor, Queries


def _targets(y: Optional[ArrayLike]) -> Array:
    if y is None:
        raise ValueError("Regressor requires y to be passed, but the target y is None")
    return numbers(y, vector_too=True)


class Regressor(Queries, MultiOutputMixin, RegressorMixin, BaseEstimator):  # type: ignore[misc]
    """Learns an arm's inverse dynamics, or any other map, and predicts with error bars.

    Give the rows in time order. For an arm, X holds all positions, then all velocities, then all
    accelerations, each from the base to the tip, and y holds the torques. A call that raises
    leaves the model as it was.

    Parameters
    ----------
    structure : "auto", "arm" or "none"
        Whether the model has an arm's physics. "auto" keeps it if it helps on held-out motion.
    preset : "standard", "paper" or "single"
        "paper" repeats the paper, and "single" finds the pieces of a function with one mixture.
    max_components : int
        A ceiling on the number of local models, which bounds time and memory. 0 is 6,000,
        and beside an arm of over three joints it is fewer: 2,000 for seven.
    degree : int
        Of the local polynomials, from 1 to 5.
    fallback : None, "linear", "mean" or "zero"
        What is predicted far from the data. None is the arm's physics, or else "linear".
    memory : float
        For `partial_fit`. With 50 to 1,000 it follows an arm that changes, and 0 never forgets.
    seed : int
        The same data and seed give the same model.
    threads : int
        0 is one for each core. The results do not depend on it.
    chain : Chain or None
        The arm's description. Where the log disagrees, it wins, and `findings_` says how.

    Attributes
    ----------
    structure_ : str
        "arm" if the model has physics, or else "none".
    n_features_in_, n_outputs_, n_components_, n_rows_ : int
        The numbers of inputs, outputs, local models and rows learned.
    n_left_out_ : int
        The rows that the last `fit` or `partial_fit` left out, as spikes or glitches, or for
        errors that no arm could have caused.
    refused_joints_ : list of int
        The joints, from 0, whose latest torques `partial_fit` refuses, as for a failed sensor.
    findings_ : LogFindings
        After `fit`: the bad stretches that it left out too, and what else is odd about the log.
    feature_names_in_, target_names_ : array of str
        The columns' names, if they had any. Later frames are matched by name.
    """

    chain: Optional[Chain] = None  # A pickle from version 0.2.0 lacks it.

    def __init__(self, *, structure: str = "auto", preset: str = "standard",
                 max_components: int = 0, degree: int = 1, fallback: Optional[str] = None,
                 memory: float = 0.0, seed: int = 1, threads: int = 0,
                 chain: Optional[Chain] = None) -> None:
        self.structure = structure
        self.preset = preset
        self.max_components = max_components
        self.degree = degree
        self.fallback = fallback
        self.memory = memory
        self.seed = seed
        self.threads = threads
        self.chain = chain

    def fit(self, X: ArrayLike, y: ArrayLike) -> "Regressor":
        """Forgets everything, and learns from X and y. Ctrl-C stops it."""
        inputs, targets = numbers(X), _targets(y)
        learner, left_out, found = _core.Learner.fit(inputs, as_columns(targets), self._options())
        found["left_out"] = [BadStretch(*stretch) for stretch in found["left_out"]]
        found["description"] = DescriptionFindings(**found["description"])
        self.findings_ = LogFindings(**found)
        self._start(learner, inputs, targets, names_of(X), names_of(y))
        self._count(left_out)
        return self

    def partial_fit(self, X: ArrayLike, y: ArrayLike) -> "Regressor":
        """Learns from more rows, as few as one. It needs no `fit` first, but does better after one.

        Now and then it identifies the arm again, which takes seconds. Ctrl-C waits for its end.
        """
        if hasattr(self, "_learner"):
            inputs, targets = inputs_for(self, X), self._known_targets(y)
            left_out = self._learner.update(inputs, as_columns(targets), self._options())
        else:
            inputs, targets, learner = numbers(X), _targets(y), _core.Learner()
            left_out = learner.update(inputs, as_columns(targets), self._options())
            self._start(learner, inputs, targets, names_of(X), names_of(y))
        self._count(left_out)
        return self

    @property
    def refused_joints_(self) -> list[int]:
        check_is_fitted(self)
        return self._learner.refused_joints()

    def score(self, X: ArrayLike, y: ArrayLike, sample_weight: Optional[ArrayLike] = None) -> float:
        """The coefficient of determination R², averaged over the outputs."""
        return float(super().score(X, self._known_targets(y), sample_weight))

    def predictor(self) -> Predictor:
        """A snapshot, which later learning does not change. Its `save` writes a small file."""
        snapshot = Predictor(self._frozen(), self.threads)
        snapshot._flat = self._flat
        return snapshot

    def save(self, path: FilePath) -> None:
        """Writes a file for C++, the ilr program or `load`. If it fails, an old one stays whole."""
        check_is_fitted(self)
        self._learner.save(path_bytes(path))

    @classmethod
    def load(cls, path: FilePath) -> "Regressor":
        """Opens a file from `save`, C++ or the ilr program, to predict or to go on learning."""
        learner = _core.Learner.load(path_bytes(path))
        options = learner.options()
        model = cls(structure=options.structure.name, preset=options.preset.name,
                    max_components=options.max_components, degree=options.degree,
                    fallback=None if options.fallback is None else options.fallback.name,
                    memory=options.memory, seed=options.seed)
        model._learner = learner
        model._describe(learner.predictor())
        model._count(0)
        return model

    def _options(self) -> _core.Options:
        options = with_numbers(_core.Options(), max_components=self.max_components,
                               degree=self.degree, memory=self.memory, seed=self.seed,
                               threads=self.threads)
        options.structure = choice("structure", self.structure, _core.Structure)
        options.preset = choice("preset", self.preset, _core.Preset)
        if self.fallback is not None:
            options.fallback = choice("fallback", self.fallback, _core.Fallback)
        if self.chain is not None:
            options.set_chain(*chain_numbers(self.chain))
        return options

    def _start(self, learner: _core.Learner, inputs: Array, targets: Array,
               input_names: list[str], target_names: list[str]) -> None:
        outputs = as_columns(targets).shape[1]
        if input_names:
            # A file has a name for each column, or for none.
            numbered = [f"y{j + 1}" for j in range(outputs)]
            learner.set_names([name.encode(errors="replace") for name in input_names],
                              [name.encode(errors="replace") for name in target_names or numbered])
        self._learner = learner
        self.restart()
        self._flat = targets.ndim == 1
        self.n_features_in_ = inputs.shape[1]
        self.n_outputs_ = outputs
        set_names(self, "feature_names_in_", input_names)
        set_names(self, "target_names_", target_names)

    def _count(self, left_out: int) -> None:
        self.structure_ = self._learner.structure().name
        self.n_components_ = self._learner.components()
        self.n_rows_ = round(self._learner.rows())
        self.n_left_out_ = left_out

    def _known_targets(self, y: ArrayLike) -> Array:
        return _targets(by_name(y, list(getattr(self, "target_names_", []))))

    def _frozen(self) -> _core.Predictor:
        if not hasattr(self, "_learner"):
            check_is_fitted(self)
        return self._learner.predictor()
