"""Tests that call a fit directly need the silence about overflow that `ssrel.estimate` keeps."""

import numpy as np
import pytest


@pytest.fixture(autouse=True)
def quiet_overflow():
    with np.errstate(all="ignore"):
        yield
