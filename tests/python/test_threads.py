import os
import signal
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import ilr


def threads():
    return set(os.listdir("/proc/self/task"))


def work_of_interrupted(fit):
    """The processor time of a fit, until its last thread has ended.

    Another Python thread sends Ctrl-C once the fit's own thread runs, so the GIL must be free.
    """
    idle, start = threads(), time.process_time()

    def interrupt():
        while len(threads() - idle) < 2:
            time.sleep(0.001)
        os.kill(os.getpid(), signal.SIGINT)

    # A shell's background jobs ignore the signal.
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Thread(target=interrupt, daemon=True).start()
    with pytest.raises(KeyboardInterrupt):
        fit()
    signal.signal(signal.SIGINT, previous)
    while threads() - idle:
        time.sleep(0.01)
    return time.process_time() - start


def test_ctrl_c_stops_a_fit_and_keeps_the_old_model(curve):
    x = np.random.default_rng(1).normal(size=(15_000, 8))
    y = np.sin(x).sum(1)
    start = time.process_time()
    ilr.Regressor(threads=1).fit(x, y)
    whole = time.process_time() - start
    model = ilr.Regressor(threads=1).fit(*curve)
    before = model.predict(curve[0])
    assert work_of_interrupted(lambda: model.fit(x, y)) < whole / 2
    assert_array_equal(model.predict(curve[0]), before)


def test_ctrl_c_stops_a_mixture_that_would_never_end(curve):
    mixture = ilr.GaussianMixture(tolerance=0, max_iterations=2**31 - 1, threads=1)
    work_of_interrupted(lambda: mixture.fit(curve[0]))
    assert not hasattr(mixture, "means_")


def test_threads_may_share_a_model_while_it_learns(curve):
    x, y = curve
    model = ilr.Regressor().fit(x[:300], y[:300])

    def work(first):
        return model.partial_fit(x[first:first + 10], y[first:first + 10]).score(x, y)

    with ThreadPoolExecutor(4) as pool:
        assert min(pool.map(work, range(300, 600, 10))) > 0.95
    assert model.partial_fit(x[:1], y[:1]).n_rows_ == 601
