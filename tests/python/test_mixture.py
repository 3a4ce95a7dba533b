import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import multivariate_normal
from sklearn.utils.estimator_checks import check_estimator

import ilr

WEIGHTS = [0.5, 0.3, 0.2]
MEANS = np.array([[0.0, 0], [6, 1], [1, 7]])
COVARIANCES = np.array([[[1, 0.6], [0.6, 1]], [[0.5, 0], [0, 1.5]], [[1, -0.5], [-0.5, 0.8]]])
LABELS = np.repeat([0, 1, 2], [2500, 1500, 1000])
ROWS = MEANS[LABELS] + np.einsum("nij,nj->ni", np.linalg.cholesky(COVARIANCES)[LABELS],
                                 np.random.default_rng(1).normal(size=(5000, 2)))


@pytest.fixture(scope="module")
def mixture():
    return ilr.GaussianMixture().fit(ROWS)


def test_it_passes_every_check_of_scikit_learn():
    check_estimator(ilr.GaussianMixture())


def test_it_finds_the_gaussians_that_made_the_rows(mixture):
    assert mixture.converged_ and mixture.n_components_ == 3
    order = np.argsort(-mixture.weights_)
    assert_allclose(mixture.weights_[order], WEIGHTS, atol=0.005)
    assert_allclose(mixture.means_[order], MEANS, atol=0.1)
    assert_allclose(mixture.covariances_[order], COVARIANCES, atol=0.15)
    assert np.mean(mixture.predict(ROWS) == order[LABELS]) > 0.995


def test_densities_and_probabilities_are_near_the_true_ones(mixture):
    terms = np.transpose([weight * multivariate_normal(mean, covariance).pdf(ROWS)
                          for weight, mean, covariance in zip(WEIGHTS, MEANS, COVARIANCES)])
    truth = np.log(terms.sum(1))
    assert np.abs(mixture.score_samples(ROWS) - truth).mean() < 0.05
    assert truth.mean() - 0.03 < mixture.lower_bound_ / 5000 < mixture.score(ROWS)
    shares = mixture.predict_proba(ROWS)[:, np.argsort(-mixture.weights_)]
    assert np.abs(shares - terms / terms.sum(1, keepdims=True)).mean() < 1e-3


def test_units_and_constant_columns_do_not_matter(mixture):
    scaled = ROWS * [1e6, 1e-3] + [3e8, 0]
    other = ilr.GaussianMixture().fit(scaled)
    assert_array_equal(other.predict(scaled), mixture.predict(ROWS))
    assert other.score(scaled) == pytest.approx(mixture.score(ROWS) - np.log(1e3))
    assert len(set(ilr.GaussianMixture().fit_predict(np.c_[ROWS, np.full(5000, 0.1)]))) == 3


def test_a_pickle_keeps_it_and_its_names():
    frame = pd.DataFrame(ROWS[::5], columns=["a", "b"])
    mixture = ilr.GaussianMixture().fit(frame)
    for protocol in 0, 5:
        twin = pickle.loads(pickle.dumps(mixture, protocol))
        assert_allclose(twin.score_samples(frame[["b", "a"]]), mixture.score_samples(ROWS[::5]),
                        rtol=1e-12)


def test_errors_have_the_librarys_message():
    with pytest.raises(ValueError, match="^the concentration must be positive$"):
        ilr.GaussianMixture(concentration=0).fit(ROWS)
    with pytest.raises(ValueError, match="^rows: the value at row 1, column 0 .* is NaN"):
        ilr.GaussianMixture().fit([[0.0], [np.inf]])
