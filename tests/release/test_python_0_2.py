"""A user's code, written against the Python package of version 0.2.0. It uses every public name,
argument and attribute of that release. Never edit it: it must keep passing."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from ilr import (GaussianMixture, Predictor, PreparedLog, Regressor, Repair, __version__,
                 load_predictor, prepare_log)


@pytest.fixture(scope="module")
def saved(source):
    return source / "tests/data/release_0_2"


def ask_everything(model, x, y):
    mean, stddev = model.predict(X=x, return_std=True)
    assert np.mean((mean - y.to_numpy()) ** 2) < 0.01 and stddev.shape == y.shape
    assert model.jacobian(X=x).shape == (len(x), 2, 6)
    assert model.trust(X=x).mean() > 0.9 and model.familiarity(X=x).mean() > 0.1
    assert [part.shape for part in model.gravity(q=[0, 0], return_std=True)] == [(2,), (2,)]
    assert (model.structure_, model.n_features_in_, model.n_outputs_) == ("arm", 6, 2)
    assert model.n_components_ > 0 and model.threads == 1
    assert list(model.feature_names_in_) == list(x) and list(model.target_names_) == list(y)


def test_regressor_and_predictor(saved, tmp_path):
    log = pd.read_csv(saved / "updated_later.csv", names=list("abcdefgh"))
    x, y = log.iloc[:, :6], log.iloc[:, 6:]
    options = dict(structure="arm", preset="standard", max_components=20, degree=1,
                   fallback="linear", memory=100.0, seed=2, threads=1)
    model = Regressor(**options).fit(X=x[:500], y=y[:500]).partial_fit(X=x[500:], y=y[500:])
    assert options.items() <= model.get_params().items()
    assert (model.n_rows_, model.n_left_out_) == (600, 0)
    assert model.score(X=x, y=y, sample_weight=None) > 0.99
    ask_everything(model, x, y)
    model.save(path=tmp_path / "whole.ilr")
    assert Regressor.load(path=tmp_path / "whole.ilr").n_rows_ == 600
    model.predictor().save(path=tmp_path / "small.ilr")
    predictor = load_predictor(path=tmp_path / "small.ilr", threads=1)
    assert isinstance(predictor, Predictor)
    ask_everything(predictor, x, y)
    for words in [("auto", "paper", "mean"), ("none", "single", "zero")]:
        other = Regressor(**dict(zip(["structure", "preset", "fallback"], words)))
        assert other.fit(x, y).structure_ == "none"


def test_gaussian_mixture():
    rows = np.random.default_rng(1).normal(size=(200, 2)) + np.repeat([[0], [9]], 100, axis=0)
    mixture = GaussianMixture(5, concentration=2.0, max_iterations=100, tolerance=1e-3,
                              restarts=2, seed=2, threads=1).set_params(max_components=4)
    labels = mixture.fit_predict(X=rows, y=None)
    assert (mixture.fit(X=rows, y=None).predict(X=rows) == labels).all()
    assert mixture.n_components_ == 2 and mixture.converged_ and mixture.n_features_in_ == 2
    assert_allclose(mixture.weights_, 0.5, atol=0.05)
    assert mixture.means_.shape == (2, 2) and mixture.covariances_.shape == (2, 2, 2)
    assert mixture.predict_proba(X=rows).shape == (200, 2)
    assert mixture.score(X=rows, y=None) == pytest.approx(mixture.score_samples(X=rows).mean())


def test_prepare_log():
    time = np.arange(500) / 50
    torques = np.where(np.arange(500) == 250, np.nan, np.sin(time))
    log = prepare_log(time=1000 * time, positions=np.sin(time), torques=torques,
                      velocities=np.cos(time), cutoff=5, gap=0, keep_every=2, time_unit=1e-3,
                      rate=0, repair=True)
    assert isinstance(log, PreparedLog) and isinstance(log.repairs[0], Repair)
    assert_allclose(log.inputs[:, 0], np.sin(log.time / 1000), atol=1e-3)
    assert len(log.targets) == len(log.inputs) and len(log.measured_velocity) == 1
    assert (log.segments, log.cutoff, round(log.rate)) == (1, 5, 50)
    assert (log.repairs[0].count, log.repairs[0].first_row) == (1, 250)
    assert log.repairs[0].description and __version__


@pytest.mark.filterwarnings("ignore:Trying to unpickle")
def test_its_pickles_open(saved):
    kept = pickle.loads((saved / "python.pickle").read_bytes())
    recorded = np.loadtxt(saved / "without_physics.csv", delimiter=",")
    for name in "regressor", "predictor":
        assert_allclose(kept[name].predict(recorded[:, :6]), recorded[:, 8:10], 1e-4, 1e-4)
    assert kept["regressor"].partial_fit(recorded[:8, :6], recorded[:8, 6:8]).n_rows_ == 808
    assert_allclose(kept["mixture"].score_samples(kept["rows"]), kept["scores"])
