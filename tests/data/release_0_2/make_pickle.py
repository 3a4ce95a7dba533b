"""How python.pickle was made, with the package of version 0.2.0. Never make it again."""

import pickle
from pathlib import Path

import numpy as np

import ilr

rows = np.random.default_rng(1).normal(size=(60, 2))
rows[:30] += 8
model = ilr.Regressor.load("without_physics.ilr")
kept = {"regressor": model, "predictor": model.predictor(), "rows": rows.tolist(),
        "mixture": ilr.GaussianMixture(4).fit(rows)}
kept["scores"] = kept["mixture"].score_samples(rows).tolist()
Path("python.pickle").write_bytes(pickle.dumps(kept))
