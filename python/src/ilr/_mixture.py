"""The Dirichlet-process mixture of Gaussians."""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator, DensityMixin
from sklearn.utils.validation import check_is_fitted

from ilr import _core
from ilr._arguments import (Array, inputs_for, names_of, numbers, real_number, set_names,
                            whole_number, with_numbers)


class GaussianMixture(DensityMixin, BaseEstimator):  # type: ignore[misc]
    """A Dirichlet-process mixture of Gaussians, which finds its own number of components.

    The prior is weak, and follows each column's mean and spread, so units do not matter.

    Parameters
    ----------
    max_components : int
        It starts from this many, and merges and deletes them while that explains the data better.
    concentration : float
        Of the Dirichlet process. A larger one favours more components.
    max_iterations : int
        Of variational Bayes.
    tolerance : float
        It stops when an iteration raises the lower bound by less than this for each row.
    restarts : int
        It fits this many times, and keeps the fit with the highest bound.
    seed : int
        The same data and seed give the same model.
    threads : int
        0 is one for each core. The results do not depend on it.

    Attributes
    ----------
    n_components_ : int
        The number that are left.
    weights_ : array of shape (components,)
        They sum to just under 1. The rest is for a component that has not been seen yet.
    means_ : array of shape (components, features)
    covariances_ : array of shape (components, features, features)
    converged_ : bool
    n_iter_ : int
    lower_bound_ : float
        On the log evidence of all the rows together.
    n_features_in_ : int
    feature_names_in_ : array of str
        The columns' names, if they had any. Later frames are matched by name.
    """

    def __init__(self, max_components: int = 50, *, concentration: float = 1.0,
                 max_iterations: int = 200, tolerance: float = 1e-4, restarts: int = 1,
                 seed: int = 1, threads: int = 0) -> None:
        self.max_components = max_components
        self.concentration = concentration
        self.max_iterations = max_iterations
        self.tolerance = tolerance
        self.restarts = restarts
        self.seed = seed
        self.threads = threads

    def fit(self, X: ArrayLike, y: object = None) -> "GaussianMixture":
        """Forgets everything, and learns from the rows of X. `y` is ignored. Ctrl-C stops it."""
        rows = numbers(X)
        _core.check_values(rows)
        options = with_numbers(_core.MixtureOptions(), max_iterations=self.max_iterations,
                               tolerance=self.tolerance, restarts=self.restarts, seed=self.seed,
                               threads=self.threads)
        origin, spread = rows.mean(axis=0), rows.std(axis=0)
        # The spread of a constant column is only rounding.
        unit = np.where((np.ptp(rows, axis=0) > 0) & (spread > 0), spread, 1.0)
        mixture, report = _core.Mixture.fit(
            (rows - origin) / unit, whole_number("max_components", self.max_components),
            real_number("concentration", self.concentration), options)
        self._mixture, self._origin, self._unit = mixture, origin, unit
        means, covariances = map(np.array, zip(*mixture.gaussians()))
        self.n_components_: int = len(means)
        self.weights_: Array = mixture.weights()
        self.means_: Array = origin + unit * means
        self.covariances_: Array = np.outer(unit, unit) * covariances
        self.converged_: bool = report.converged
        self.n_iter_: int = report.iterations
        self.lower_bound_: float = report.bound - len(rows) * np.log(unit).sum()
        self.n_features_in_: int = rows.shape[1]
        set_names(self, "feature_names_in_", names_of(X))
        return self

    def fit_predict(self, X: ArrayLike, y: object = None) -> NDArray[np.intp]:
        """Fits, and gives each row's most probable component."""
        return self.fit(X).predict(X)

    def predict(self, X: ArrayLike) -> NDArray[np.intp]:
        """Each row's most probable component."""
        labels: NDArray[np.intp] = self._log_terms(X)[:, :-1].argmax(axis=1)
        return labels

    def predict_proba(self, X: ArrayLike) -> Array:
        """For each row, the probability of each component: (rows, components)."""
        terms = self._log_terms(X)[:, :-1]
        shares: Array = np.exp(terms - np.logaddexp.reduce(terms, axis=1, keepdims=True))
        return shares

    def score_samples(self, X: ArrayLike) -> Array:
        """The log density of each row, with the uncertainty of the parameters."""
        densities: Array = np.logaddexp.reduce(self._log_terms(X), axis=1)
        return densities

    def score(self, X: ArrayLike, y: object = None) -> float:
        """The mean log density of the rows."""
        return float(self.score_samples(X).mean())

    def _log_terms(self, X: ArrayLike) -> Array:
        check_is_fitted(self)
        rows = inputs_for(self, X)
        _core.check_values(rows)
        terms: Array = self._mixture.log_terms((rows - self._origin) / self._unit)
        terms -= np.log(self._unit).sum()
        return terms
