"""Writes the rows, the start and the result that the mixture's scikit-learn test compares with."""

from pathlib import Path

import numpy as np
from sklearn.mixture import BayesianGaussianMixture

STEPS = 15


def main() -> None:
    random = np.random.default_rng(0)
    rows = np.round(random.normal(size=(120, 2)) + 2.0 * random.integers(0, 2, size=(120, 2)), 3)
    labels = (rows[:, 0] > 1) + 2 * (rows[:, 1] > 0.5)
    results = []
    for weights in ("dirichlet_process", "dirichlet_distribution"):
        mixture = BayesianGaussianMixture(
            n_components=4,
            weight_concentration_prior_type=weights,
            weight_concentration_prior=1.5,
            mean_prior=np.zeros(2),
            mean_precision_prior=0.01,
            covariance_prior=np.eye(2) / 10,
            degrees_of_freedom_prior=3,
            reg_covar=0,
        )
        # The public interface cannot start from given labels.
        mixture._check_parameters(rows)
        mixture._initialize(rows, np.eye(4)[labels])
        for _ in range(STEPS):
            mixture._m_step(rows, mixture._e_step(rows)[1])
        precisions = mixture.precisions_cholesky_ @ mixture.precisions_cholesky_.transpose(0, 2, 1)
        results.append(np.c_[mixture.mean_precision_, mixture.means_, precisions.reshape(4, 4)])
    folder = Path(__file__).parent
    np.savetxt(folder / "sklearn_rows.csv", np.c_[rows, labels], "%g", ",")
    np.savetxt(folder / "sklearn_result.csv", np.vstack(results), "%.12g", ",")


if __name__ == "__main__":
    main()
