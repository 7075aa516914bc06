"""The UMVUE from data."""

import numpy as np
import pytest
from scipy import stats

import ssrel
from ssrel.core.systems import Between, Like, Unlike
from ssrel.estimation.estimators.of_studies import umvue
from ssrel.estimation.known_roles import LoadedSystem
from tests.estimation.examples import SCIPY, fit, measured


@pytest.mark.parametrize(
    "family, law",
    [("exponential", SCIPY["exponential"]), ("inverse-rayleigh", ssrel.InverseRayleigh)],
)
@pytest.mark.parametrize("system", [Like(3, 4), Between(), Unlike(2, 2, 1)], ids=str)
def test_the_umvue_from_data_is_unbiased(family, law, system):
    laws = [law(a) for a in (4, 1, 12)][: len(system.roles)]
    if isinstance(system, Between):
        truth = ssrel.reliability(laws[0], laws[1], upper=laws[2])
    else:
        truth = ssrel.reliability(
            laws[:-1] if laws[2:] else laws[0], laws[-1], s=system.s, k=system.k
        )
    drawn = zip(
        *(
            each.rvs((300, 5), np.random.default_rng(i))
            if family != "exponential"
            else each.rvs((300, 5), random_state=i)
            for i, each in enumerate(laws)
        ),
        strict=True,
    )
    estimates = [
        umvue(fit(family, measured(*each)), LoadedSystem(system, {})).chances.works
        for each in drawn
    ]
    assert abs(stats.ttest_1samp(estimates, truth).statistic) < 3.5
