"""Reading the entries of a study of `parameters`, and adding a sampling scheme."""

from dataclasses import dataclass

import numpy as np
import pytest
from scipy import stats

import ssrel
from ssrel._simulate import read_study
from ssrel.core.io.checks import check_int
from ssrel.core.io.errors import InputError
from ssrel.core.study.power_study import ESTIMATORS_NEEDING_PARAMETERS, POWER_ESTIMATORS
from ssrel.core.study.saved_text import saved_text
from ssrel.fitting.studies import sampling_schemes
from ssrel.fitting.studies.estimator_entries import PARAMETER_ESTIMATORS
from ssrel.fitting.studies.scheme_base import SamplingScheme, weighted_terms
from ssrel.fitting.terms import Term

STUDY = {
    "strength": "1-exp(-a*x)",
    "stress": "1-exp(-b*x)",
    "parameters": {"a": 1, "b": 3},
    "sizes": 12,
    "estimators": ["mle"],
    "replications": 4000,
    "seed": 1,
}


@dataclass(frozen=True)
class FirstFailures(SamplingScheme):
    """Only the first failure in each group of units is seen."""

    group_size: int

    name = "first-failures"
    keys = {"first-failures": "k"}

    @classmethod
    def read(cls, key, entry):
        return cls(check_int(f"{key}.first-failures", entry["first-failures"]))

    def draw(self, variates, distribution, n):
        return distribution.from_hazard(variates.exponentials(n) / self.group_size)

    def terms(self, x, n):
        survivors = np.full(n, self.group_size - 1)
        return [Term("density", x), *weighted_terms("right-censored", x, survivors)]


@pytest.fixture
def with_first_failures():
    sampling_schemes.SCHEMES.append(FirstFailures)
    yield
    sampling_schemes.SCHEMES.remove(FirstFailures)


def test_a_new_scheme_is_one_class_listed_once(with_first_failures):
    row = ssrel.simulate(STUDY, sampling={"strength": {"first-failures": 4}}).iloc[0]
    mse = stats.f(24, 24, scale=3).expect(lambda odds: (odds / (1 + odds) - 0.75) ** 2)
    assert row.strength_sampling == "first-failures 4" and abs(row.mse - mse) < 4 * row.mse_se
    with pytest.raises(InputError, match="{first-failures: k}"):
        ssrel.simulate(STUDY, sampling="first-failures")
    with pytest.raises(InputError, match="needs the sampling complete or ranked-sets"):
        ssrel.simulate(STUDY, sampling={"first-failures": 4}, estimators="empirical")


def test_the_core_knows_which_estimators_need_parameters():
    assert set(ESTIMATORS_NEEDING_PARAMETERS) == PARAMETER_ESTIMATORS.keys() - POWER_ESTIMATORS


def test_estimators_keep_the_text_by_which_saved_results_are_found():
    priors = {"b": "gamma(shape=2, scale=1)", "a": "exponential(mean=1)"}
    shrunk = {"weight": {"thompson": 0.5}, "prior": {"a": 2}, "refit": True}
    (job,) = read_study(STUDY, estimators=["spacings", {"priors": priors}, shrunk])
    assert [saved_text(estimator) for estimator in job.estimators.values()] == [
        "Fitted(method='spacings')",
        "Bayes(priors=(('a', 'exponential(mean=1)'), ('b', 'gamma(shape=2, scale=1)')))",
        "ShrunkFit(weight=Thompson(factor=0.5), prior=(('a', 2.0),), base='mle', refit=True)",
    ]
