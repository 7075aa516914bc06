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


def test_names_may_have_capitals():
    def jobs(spell):
        shrunk = {"weight": 0.5, "prior": spell("spacings"), "base": spell("mle")}
        common = {"sizes": 9, "replications": 5, "seed": 1}
        fitted = read_study(
            common,
            family=spell("weibull"),
            parameters={"scale1": 2, "scale2": 1, "shape": 2},
            sampling=spell("complete"),
            estimators=[spell("mle"), {"name": spell("least-squares")}, shrunk],
            intervals=[spell("wald")],
        )
        of_powers = read_study(
            common,
            family=spell("inverse-rayleigh"),
            system="single",
            powers={"strength": 2, "stress": 1},
            estimators=[spell("umvue"), shrunk | {"prior": spell("moments")}],
        )
        return fitted + of_powers

    assert jobs(str.upper) == jobs(str.title) == jobs(str.lower)


def test_a_label_keeps_its_capitals():
    (job,) = read_study(STUDY, estimators={"MPS": "Spacings"})
    assert list(job.estimators) == ["MPS"]


@pytest.mark.parametrize(
    ("formula", "scipys"),
    [
        ("1-({k}/x)^{a} for x > {k}", lambda a, k: stats.pareto(a, scale=k)),
        ("1-exp(-{a}*(x-{k})) for x > {k}", lambda a, k: stats.expon(k, 1 / a)),
        ("(x/{k})^{a} for 0 < x < {k}", lambda a, k: stats.powerlaw(a, scale=k)),
    ],
)
def test_each_sample_is_drawn_and_fitted_on_its_own_support(formula, scipys):
    (job,) = read_study(
        STUDY,
        strength=formula.format(a="a", k="k1"),
        stress=formula.format(a="b", k="k2"),
        parameters={"a": 2, "b": 3},
        known={"k1": 1.2, "k2": 1},
    )
    data = next(job.design.blocks(job.plan, 0, 200))
    truths = scipys(2, 1.2), scipys(3, 1)
    assert job.design.reliability == pytest.approx(truths[1].expect(truths[0].sf), abs=1e-6)
    for sample, truth, name, k in zip(data, truths, "ab", (1.2, 1), strict=True):
        assert stats.kstest(sample.x.ravel(), truth.cdf).pvalue > 1e-3
        unit = scipys(1, k)
        logs = unit.logcdf(sample.x) if np.isfinite(unit.support()[1]) else unit.logsf(sample.x)
        np.testing.assert_allclose(data.fit().parameters[name], -1 / logs.mean(axis=0), rtol=1e-4)
