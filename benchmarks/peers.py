"""The evaluation tasks, and scikit-learn's models for them."""

import os
import warnings
from pathlib import Path
from typing import Any, Callable

# These pin OpenBLAS to a slower kernel on some machines. The peers get its own choice, and the
# AVX-512 one where it knows too little of the processor to choose.
os.environ.pop("OPENBLAS_L2_SIZE", None)
os.environ.pop("OPENBLAS_CORETYPE", None)
if "avx512vl" in Path("/proc/cpuinfo").read_text():
    os.environ["OPENBLAS_CORETYPE"] = "SkylakeX"

import numpy as np  # noqa: E402
from numpy.typing import NDArray  # noqa: E402
from scipy.linalg import cho_factor, cho_solve  # noqa: E402
from scipy.optimize import minimize  # noqa: E402
from sklearn.ensemble import HistGradientBoostingRegressor  # noqa: E402
from sklearn.exceptions import ConvergenceWarning  # noqa: E402
from sklearn.gaussian_process import GaussianProcessRegressor, kernels  # noqa: E402
from sklearn.linear_model import LinearRegression  # noqa: E402
from sklearn.metrics.pairwise import rbf_kernel  # noqa: E402
from sklearn.multioutput import MultiOutputRegressor  # noqa: E402
from sklearn.neural_network import MLPRegressor  # noqa: E402

warnings.simplefilter("ignore", ConvergenceWarning)

Table = NDArray[np.float64]
Peer = Callable[[Table, Table], Any]  # Gives a fitted estimator; scikit-learn has no types.

TASKS = [
    "panda-recordings", "lwr4-recordings", "tx40-recordings", "dvrk-recordings", "ur10e-recordings",
    "kr300-recordings", "kuka-recordings", "barrett-future", "ur10-future", "sarcos-future",
    "sarcos-blocks", "sarcos-interleaved", "barrett-published", "sarcos-published",
]


def load_task(folder: Path, name: str) -> tuple[Table, Table]:
    """The training rows and the test rows. The last quarter of the columns are the targets."""
    arm, split = name.split("-")
    files = {"sarcos": ["sarcos_inv", "sarcos_inv_test"], "ur10": ["log"]}
    paths = [folder / arm / f"{stem}.csv" for stem in files.get(arm, ["train", "test"])]
    log = np.loadtxt(paths[0], delimiter=",")
    if split in ("published", "recordings"):
        return log, np.loadtxt(paths[1], delimiter=",")
    row = np.arange(len(log))
    held_out = {
        "interleaved": row % 10 == 0,
        "blocks": row // 500 % 5 == 2,
        "future": row >= len(log) * 4 // 5,
    }[split]
    return log[~held_out], log[held_out]


def kernel_cost(logs: Table, x: Table, y: Table) -> tuple[float, Table]:
    """Less the log evidence, and its gradient, by the logs of signal, length scales and noise.

    scikit-learn's own takes ten minutes a task, as it forms each parameter's kernel derivative.
    """
    z = x / np.exp(logs[1:-1])
    signal = np.exp(logs[0]) * rbf_kernel(z, gamma=0.5)
    factor = cho_factor(signal + np.exp(logs[-1]) * np.eye(len(x)))
    inverse = cho_solve(factor, np.eye(len(x)))
    weights = inverse @ y
    slopes = (y.shape[1] * inverse - weights @ weights.T) / 2
    shares = slopes * signal
    by_length = 2 * (shares.sum(axis=0) @ z**2 - np.sum(z * (shares @ z), axis=0))
    cost = np.sum(y * weights) / 2 + y.shape[1] * np.log(np.diag(factor[0])).sum()
    return cost, np.hstack([shares.sum(), by_length, np.exp(logs[-1]) * np.trace(slopes)])


def gaussian_process(x: Table, y: Table) -> Any:
    """Exact on 14,000 random rows, with length scales fitted on 1,500."""
    order = np.random.default_rng(0).permutation(len(x))
    start = np.log([1.0, *[4.0] * x.shape[1], 0.01])
    found = np.exp(minimize(kernel_cost, start, (x[order[:1500]], y[order[:1500]]), jac=True,
                            bounds=[(-11.5, 11.5)] * len(start), options={"maxiter": 60}).x)
    kernel = found[0] * kernels.RBF(found[1:-1]) + kernels.WhiteKernel(found[-1])
    exact = GaussianProcessRegressor(kernel, optimizer=None)
    return exact.fit(x[order[:14000]], y[order[:14000]])


PEERS: dict[str, Peer] = {
    "linear": lambda x, y: LinearRegression().fit(x, y),
    "gp": gaussian_process,
    "mlp": lambda x, y: MLPRegressor(
        (256, 256), max_iter=60, n_iter_no_change=60, random_state=0).fit(x, y),
    "trees": lambda x, y: MultiOutputRegressor(HistGradientBoostingRegressor(
        max_iter=300, early_stopping=False, random_state=0)).fit(x, y),
}


def peer_mse(name: str, train: Table, test: Table) -> float:
    """Fits a peer to standardised rows, and gives its test MSE in the log's units."""
    inputs = train.shape[1] * 3 // 4
    mean, spread = train.mean(axis=0), train.std(axis=0)
    train, test = (train - mean) / spread, (test - mean) / spread
    predict = PEERS[name](train[:, :inputs], train[:, inputs:]).predict
    return float(np.mean(((predict(test[:, :inputs]) - test[:, inputs:]) * spread[inputs:]) ** 2))
