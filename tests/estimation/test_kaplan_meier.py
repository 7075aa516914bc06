"""Distribution functions with no family, against SciPy."""

import pytest
from scipy import stats

from ssrel.estimation.kaplan_meier import masses
from ssrel.fitting.censored_sample import CensoredSample
from tests.estimation.examples import LOADS


def test_turnbulls_estimate_is_the_mirrored_kaplan_meier_one():
    low = LOADS % 3 == 0
    _, ends, mass = masses(CensoredSample.checked("y", LOADS, left_censored=low))
    mirrored = stats.ecdf(stats.CensoredData.right_censored(-LOADS, low)).sf
    assert mass.cumsum() == pytest.approx(mirrored.evaluate(-ends - 0.5), abs=1e-6)
