"""Fixtures for the tests that pytest runs. CTest sets the environment (tests/pytest.cmake)."""

import os
import subprocess
from pathlib import Path

import numpy as np
import pytest


@pytest.fixture
def program(tmp_path, monkeypatch):
    """Runs the ilr program in the test's own folder, and checks its exit status."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments, status=0):
        done = subprocess.run([os.environ["ILR_PROGRAM"], *map(str, arguments)],
                              capture_output=True, text=True, errors="replace")
        assert done.returncode == status, done.stderr
        return done

    return run


@pytest.fixture(scope="session")
def source():
    return Path(__file__).resolve().parent.parent


@pytest.fixture(scope="session")
def real_logs():
    if not os.environ.get("ILR_DATA_DIR"):
        pytest.skip("ILR_DATA_DIR is not set")
    return Path(os.environ["ILR_DATA_DIR"]).resolve()


@pytest.fixture(scope="session")
def arm_rows():
    """A minute of the two-link arm: (q, qd, qdd), and torques with a noise of 0.05."""
    from arm import motion
    q, qd, qdd, torques = motion(np.arange(3000) / 50)
    return np.c_[q, qd, qdd], torques + np.random.default_rng(1).normal(0, 0.05, torques.shape)
