import re
from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, special, stats

import ssrel
from ssrel import InverseRayleigh
from ssrel._compat.contest import (
    Bayes,
    Pretest,
    break_even,
    entrants,
    minimax_regret_weight,
    mse_at,
    wrong_prior,
)
from ssrel.core.engine.power_design import PowerDesign
from ssrel.core.estimators.classical import MLE
from ssrel.core.estimators.sample import Sample
from ssrel.core.estimators.shrinkage import Shrinkage
from ssrel.core.exact_risk import exact_risk
from ssrel.core.io.errors import InputError
from ssrel.core.systems import Between, Like

FAMILY = InverseRayleigh(1)


def design(system, n, powers=(3, 1, 6)):
    count = len(system.roles)
    return PowerDesign(FAMILY, system, powers[:count], (n,) * count)


def test_bayes_matches_the_integrated_posterior():
    def posterior(power):
        return stats.gamma.pdf(power, 4, scale=2.5 / 4) * stats.gamma.pdf(1.7, 6, scale=1 / power)

    top, bottom = (integrate.quad(lambda a, j=j: a**j * posterior(a), 0, 60)[0] for j in (1, 0))
    sample = Sample(FAMILY, 6, 1, total=np.array([1.7]))
    assert Bayes(4, (9, 2.5)).power(sample) == pytest.approx(top / bottom)


def pretest_rule(power, prior, n):
    """An atom at the prior, and Gauss-Legendre on each side of the chi-squared test's bounds."""
    low, high = stats.chi2.ppf([0.025, 0.975], 2 * n) / (2 * prior)
    total = stats.gamma(n, scale=1 / power)
    values, chances = [[prior]], [[total.cdf(high) - total.cdf(low)]]
    nodes, weights = special.roots_legendre(70)
    for start, end in (total.ppf(1e-14), low), (high, total.isf(1e-14)):
        half = max(np.log(end / start) / 2, 0)
        t = start * np.exp(half * (nodes + 1))
        values.append(n / t)
        chances.append(half * weights * t * total.pdf(t))
    return np.concatenate(values), np.concatenate(chances)


@pytest.mark.parametrize("system", [Like(), Like(2, 4), Between()])
@pytest.mark.parametrize(("n", "error"), [(3, 1), (3, 4), (20, 0.7), (20, 1), (10_000, 1.02)])
def test_pretest_risk_matches_quadrature_split_at_the_jumps(system, n, error):
    tried = design(system, n)
    prior = wrong_prior(tried, error)
    rules = [pretest_rule(*pair, n) for pair in zip(tried.powers, prior, strict=True)]
    squares = (
        system.reliability(np.ix_(*(values for values, _ in rules))) - tried.reliability
    ) ** 2
    for _, chances in reversed(rules):
        squares = squares @ chances
    assert exact_risk(tried, Pretest(0.05, prior)).mse == pytest.approx(squares, rel=1e-6, abs=0)


@pytest.mark.parametrize("system", [Like(), Like(2, 4), Between()])
@pytest.mark.parametrize("powers", [(3, 1, 6), (1, 9, 2), (1000, 0.01, 0.01)])
def test_an_error_above_one_flatters_the_system(system, powers):
    tried = design(system, 10, powers)
    low, high = (system.reliability(wrong_prior(tried, error)) for error in (0.9, 1.1))
    assert low < tried.reliability < high


def test_break_even_of_the_prior_alone_matches_its_closed_form():
    tried = design(Like(), 20)
    ends = 0.75 + np.array([-1, 1]) * exact_risk(tried, MLE()).mse ** 0.5
    expected = np.sqrt(ends / (1 - ends) / 3)
    assert break_even(tried, partial(Shrinkage, 0.0)) == pytest.approx(expected, rel=2e-4)


def test_break_even_marks_an_entrant_that_never_or_always_wins():
    tried = design(Like(), 20)
    assert np.isnan(break_even(tried, lambda prior: Shrinkage(0.0, (1, 3)))).all()
    assert break_even(tried, lambda prior: Shrinkage(0.0, tried.powers)) == (0, np.inf)


def test_an_entrant_that_can_fail_has_no_mse():
    assert np.isnan(mse_at(design(Like(), 4), partial(Shrinkage, "sin(n)/n"), 1))


@pytest.mark.parametrize(("system", "n", "prior_range"), [(Like(), 10, 1.5), (Between(), 5, 3)])
def test_minimax_regret_weight_matches_a_grid_search(system, n, prior_range):
    tried, weights = design(system, n), np.linspace(0, 1, 51)
    errors = prior_range ** np.linspace(-1, 1, 13)
    mse = np.array([[mse_at(tried, partial(Shrinkage, w), e) for e in errors] for w in weights])
    best = weights[(mse - mse.min(axis=0)).max(axis=1).argmin()]
    assert minimax_regret_weight(tried, prior_range) == pytest.approx(best, abs=0.02)


def test_entrants_do_not_depend_on_the_true_powers():
    first, second = (
        [each((2, 2)) for group in entrants(tried, 1.5).values() for each in group.values()]
        for tried in (design(Like(), 10, (3, 1)), design(Like(), 10, (1, 7)))
    )
    assert first == second


ONE_DESIGN = {
    "family": "inverse-rayleigh",
    "system": "single",
    "powers": {"strength": 3, "stress": 1},
    "sizes": 8,
}


def test_exact_mse_matches_an_integral_over_the_f_distribution():
    expected = stats.f(16, 16).expect(lambda ratio: (3 / (3 + ratio) - 0.75) ** 2)
    own = ssrel.estimator(lambda sample: sample.n / sample.total)
    assert [ssrel.exact_mse(ONE_DESIGN, each) for each in ("mle", own)] == pytest.approx(
        [expected] * 2, rel=1e-6
    )


def test_exact_mse_is_nan_for_an_estimator_that_needs_the_whole_sample():
    assert np.isnan(ssrel.exact_mse(ONE_DESIGN, "least-squares"))


@pytest.mark.parametrize(
    ("given", "message"),
    [(ONE_DESIGN | {"sizes": [8, 9]}, "one design"), ("study.yml", "a mapping")],
)
def test_exact_mse_refuses_what_is_not_one_design(given, message):
    with pytest.raises(InputError, match=message):
        ssrel.exact_mse(given, "mle")


@pytest.mark.slow
def test_chapter_prefers_a_better_estimator_that_needs_no_prior(cli, tmp_path):
    values = {"a": 0.05, "b": 4, "c": 0.5, "sizes": 4, "prior_range": 4}
    options = [word for item in values.items() for word in ("-p", *item)]
    assert cli("run", "contest", *options, "--out", tmp_path)[0] == 0
    text = re.sub("<[^>]+>", "", (tmp_path / "contest.html").read_text("utf-8"))
    advice = text.rpartition("surely within a factor of 4:")[2].partition("A weight that")[0]
    assert "use the estimator UMVUE" in " ".join(advice.split()) and "regret" not in advice

    # The chapter's entrants against the release's, which were written apart from them.
    tried = design(Between(), 4, (0.05, 4, 0.5))
    rows = pd.read_csv(tmp_path / "contest.csv").query("system == 'between' and error == 4")
    ours = rows.set_index("estimator").mse
    for method, group in entrants(tried, 4).items():
        for label, entrant in group.items():
            if method != "minimax regret":  # whose weight the chapter rounds
                assert ours[label] == pytest.approx(mse_at(tried, entrant, 4), nan_ok=True)
