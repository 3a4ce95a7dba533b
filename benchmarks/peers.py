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
    "kr300-recordings", "kuka-recordings", "krang-recordings", "youbot-recordings",
    "xl330-recordings", "barrett-future", "sarcos-future", "pendulum-recordings", "ur10-future",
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


def dahl_states(positions: Table) -> Table:
    """[row][joint][width], of standardised positions. A jump clears them."""
    widths = 0.1 / 3.0 ** np.arange(8)
    states = np.zeros((*positions.shape, len(widths)))
    for row, move in enumerate(np.diff(positions, axis=0)[:, :, None], 1):
        if np.abs(move).max() < 0.5:
            sign = np.sign(move)
            states[row] = sign + (states[row - 1] - sign) * np.exp(-np.abs(move) / widths)
    return states


class TreesWithHistory:
    """Boosted trees that also see each joint's travel. The last fifth chooses the rounds."""

    def __init__(self, x: Table, y: Table) -> None:
        self.joints = y.shape[1]
        self.models = []
        early = len(x) * 4 // 5
        for inputs, torque in zip(self.inputs(x), y.T):
            trees = HistGradientBoostingRegressor(max_iter=300, early_stopping=False)
            trees.fit(inputs[:early], torque[:early])
            errors = [np.mean((stage - torque[early:]) ** 2)
                      for stage in trees.staged_predict(inputs[early:])]
            trees.set_params(max_iter=int(np.argmin(errors)) + 1)
            self.models.append(trees.fit(inputs, torque))

    def inputs(self, x: Table) -> list[Table]:
        return [np.hstack([x, own]) for own in dahl_states(x[:, :self.joints]).swapaxes(0, 1)]

    def predict(self, x: Table) -> Table:
        return np.column_stack([trees.predict(inputs)
                                for trees, inputs in zip(self.models, self.inputs(x))])


PEERS: dict[str, Peer] = {
    "linear": lambda x, y: LinearRegression().fit(x, y),
    "gp": gaussian_process,
    "mlp": lambda x, y: MLPRegressor(
        (256, 256), max_iter=60, n_iter_no_change=60, random_state=0).fit(x, y),
    "trees": lambda x, y: MultiOutputRegressor(HistGradientBoostingRegressor(
        max_iter=300, early_stopping=False, random_state=0)).fit(x, y),
    "history": TreesWithHistory,
}


def peer_mse(name: str, train: Table, test: Table) -> float:
    """Fits a peer to standardised rows, and gives its test MSE in the log's units."""
    inputs = train.shape[1] * 3 // 4
    mean, spread = train.mean(axis=0), train.std(axis=0)
    train, test = (train - mean) / spread, (test - mean) / spread
    predict = PEERS[name](train[:, :inputs], train[:, inputs:]).predict
    errors = predict(test[:, :inputs]).reshape(len(test), -1) - test[:, inputs:]
    return float(np.mean((errors * spread[inputs:]) ** 2))
