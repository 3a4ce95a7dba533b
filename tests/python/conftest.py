import numpy as np
import pytest

import ilr


@pytest.fixture(scope="session")
def arm_model(arm_rows):
    """Shared, so no test may change it."""
    return ilr.Regressor().fit(*arm_rows)


@pytest.fixture
def curve():
    """600 rows of a smooth function of two inputs, with a noise of 0.02."""
    random = np.random.default_rng(1)
    x = random.uniform(-2, 2, (600, 2))
    return x, np.sin(x[:, 0]) * x[:, 1] + random.normal(0, 0.02, 600)
