import operator
from dataclasses import dataclass, field, replace
from functools import reduce

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from ssrel import ExponentiatedWeibull, InverseChen, InverseRayleigh
from ssrel.core.engine import sampling
from ssrel.core.engine.job import Job
from ssrel.core.engine.power_design import BLOCK_VALUES, PowerDesign
from ssrel.core.engine.running_moments import RunningMoments
from ssrel.core.estimators.base import Estimator
from ssrel.core.estimators.classical import ESTIMATORS, MLE, LeastSquares, Unbiased
from ssrel.core.estimators.shrinkage import Shrinkage
from ssrel.core.study.run import measure
from ssrel.core.systems import Between, Like, Unlike

SINGLE = PowerDesign(InverseChen(1, beta=2.5), Like(), (2, 3), (10, 15))
BETWEEN = PowerDesign(ExponentiatedWeibull(1, theta=3), Between(), (2, 1, 4), (30, 40, 20))


@dataclass(frozen=True)
class Recorded(Estimator):
    """Keeps every estimate, so that the measures can be taken the plain way."""

    inner: Estimator
    seen: list = field(default_factory=list)

    def reliability(self, samples, system):
        self.seen.append(self.inner.reliability(samples, system))
        return self.seen[-1]


@given(st.lists(st.integers(1, 40), min_size=2, max_size=6), st.sampled_from([0, 1e6]))
def test_running_moments_match_scipy_on_the_whole(lengths, offset):
    blocks = [np.random.default_rng(j).gamma(2, size=(1, n)) for j, n in enumerate(lengths)]
    merged = reduce(operator.add, (RunningMoments.of(block + offset) for block in blocks))
    whole = np.concatenate(blocks, axis=1)[0]
    sums = np.array([merged.sum2, merged.sum3, merged.sum4])[:, 0] / len(whole)
    np.testing.assert_allclose(sums, stats.moment(whole, [2, 3, 4]), rtol=1e-7, atol=1e-8)


@pytest.mark.parametrize("replications", [100, 20_000])  # both ways of summing the gaps
@pytest.mark.parametrize(
    ("short_cut", "names"),
    [
        (sampling.totals, ["mle"]),
        (sampling.ordered, ["mle", "least-squares", "moments"]),
        (sampling.values, ["mle", "least-squares", "moments"]),
    ],
)
def test_short_cut_has_the_law_of_the_inverse_cdf_procedure(short_cut, names, replications):
    rng, source = np.random.default_rng(1), InverseChen(2, beta=2.5)
    quick, literal = (d(rng, source, 6, 0, replications) for d in (short_cut, sampling.inverse_cdf))
    for name in names:
        estimator = ESTIMATORS[name]
        assert stats.ks_2samp(estimator.power(quick), estimator.power(literal)).pvalue > 1e-4


def test_whole_run_agrees_with_the_inverse_cdf_procedure():
    quick = measure(BETWEEN, ESTIMATORS, 30_000, 1)
    literal = measure(replace(BETWEEN, sampler=sampling.inverse_cdf), ESTIMATORS, 30_000, 2)
    for name in ("mean", "mse", "empirical_se", "coverage"):
        se = np.hypot(quick[f"{name}_se"], literal[f"{name}_se"])
        assert (abs(quick[name] - literal[name]) < 4 * se).all()


def test_measures_match_numpy_and_failures_are_counted():
    design = PowerDesign(InverseRayleigh(1), Like(), (2, 3), (4, 4))
    mle, risky = Recorded(MLE()), Recorded(Shrinkage("sin(n)/n", 1.0))
    row = measure(design, {"mle": mle, "risky": risky}, 40_000, 1).iloc[1]
    plain, errors = (np.concatenate(each.seen) - 0.4 for each in (mle, risky))
    works = np.isfinite(errors)
    assert len(errors) == 40_000 and row.failed == (~works).sum() > 1000
    errors, gaps = errors[works], (errors**2 - plain**2)[works]
    expected = {
        "bias": errors.mean(),
        "mean_se": stats.sem(errors),
        "empirical_se": errors.std(ddof=1),
        "mse": (errors**2).mean(),
        "mse_se": stats.sem(errors**2),
        "efficiency": (plain[works] ** 2).mean() / (errors**2).mean(),
        "mse_minus_mle": gaps.mean(),
        "mse_minus_mle_se": stats.sem(gaps),
    }
    assert row[list(expected)].to_dict() == pytest.approx(expected, rel=1e-9)


def test_standard_errors_match_the_scatter_between_seeds():
    runs = pd.concat(measure(SINGLE, {"ls": LeastSquares()}, 1000, seed) for seed in range(300))
    for name in ("mean", "mse", "empirical_se", "efficiency", "coverage", "mse_minus_mle"):
        assert runs[f"{name}_se"].mean() == pytest.approx(runs[name].std(), rel=0.15), name


def test_f_interval_covers_exactly_and_the_delta_method_nearly():
    exact = measure(
        PowerDesign(InverseRayleigh(1), Like(2, 4), (2, 3), (3, 8)), {"mle": MLE()}, 10**6, 1
    )
    assert abs(exact.coverage[0] - 0.95) < 4 * exact.coverage_se[0]
    series = PowerDesign(InverseRayleigh(1), Unlike(2, 2, 2), (3, 4, 1, 2), (40,) * 4)
    for design in (BETWEEN, series):
        assert measure(design, {"mle": MLE()}, 10**5, 1).coverage[0] == pytest.approx(
            0.95, abs=0.01
        )


def test_best_needs_a_decisive_paired_difference():
    assert list(measure(SINGLE, {"mle": MLE(), "ls": LeastSquares()}, 20_000, 1).best) == [1, 0]
    equal_sizes = PowerDesign(InverseRayleigh(1), Between(), (2, 3, 4), (20, 20, 20))
    assert not measure(equal_sizes, {"mle": MLE(), "ub": Unbiased()}, 10**6, 1).best.any()


def test_an_estimator_that_always_fails_has_no_measures():
    results = measure(SINGLE, {"mle": MLE(), "never": Shrinkage(0, -1.0)}, 100, 1)
    assert results.failed[1] == 100 and results.loc[1, ["mean", "mse"]].isna().all()
    assert not results.best.any()


def test_a_large_sample_shrinks_the_block():
    large = PowerDesign(InverseRayleigh(1), Like(), (2, 3), (100_000, 100_000))
    recorded = Recorded(LeastSquares())
    job = Job(replace(large, sampler=sampling.ordered), {"ls": recorded}, 5, 1)
    job.run_piece(0)
    assert max(map(len, recorded.seen)) * 200_000 <= BLOCK_VALUES
