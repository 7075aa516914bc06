"""Bayes estimators in a study, against values from 400,000 conjugate posteriors."""

import pytest

import ssrel
from ssrel.core.io.errors import InputError
from ssrel.core.study.saved_text import saved_text
from ssrel.fitting.studies.bayes_estimator import read_bayes

PRIORS = dict.fromkeys("ab", "gamma(shape=2, rate=1)")
LOSSES = {"squared": "squared", "linex": {"linex": 2}, "entropy": {"entropy": 1}}
MODEL = ssrel.Model("1-exp(-a*x)", "1-exp(-b*x)")
STUDY = {
    "strength": "1-exp(-a*x)",
    "stress": "1-exp(-b*x)",
    "parameters": {"a": 1, "b": 2},
    "sizes": 8,
    "estimators": [{"name": name, "priors": PRIORS, "loss": loss} for name, loss in LOSSES.items()],
    "intervals": ["credible", "hpd"],
    "seed": 1,
}


@pytest.mark.parametrize("replications", [1000, pytest.param(12_000, marks=pytest.mark.slow)])
def test_three_losses_and_two_intervals_give_the_reference_values(replications):
    table = ssrel.simulate(STUDY | {"replications": replications})
    unit = 4 / replications**0.5  # four standard errors, for a standard deviation of 1
    assert list(table.failed) == [0, 0, 0]
    assert list(table["mean"]) == pytest.approx([0.6296, 0.6196, 0.6113], abs=0.1 * unit)
    assert list(table.mse) == pytest.approx([0.00981, 0.01094, 0.01256], abs=0.016 * unit)
    # On the same samples, differences are known far better. The references have four decimals.
    shifts = list(table["mean"][1:] - table["mean"][0])
    assert shifts == pytest.approx([-0.0100, -0.0183], abs=1e-4 + 0.007 * unit)

    row = table.iloc[0]
    assert row.coverage_hpd == pytest.approx(0.949, abs=0.22 * unit)
    assert row.width_hpd == pytest.approx(0.380, abs=5e-4 + 0.04 * unit)
    # The ends of this one, from 1,024 points, are good to about 0.03 posterior sds of 0.1.
    assert row.width_credible == pytest.approx(0.383, abs=0.002 + 0.04 * unit)
    assert row.width_hpd < row.width_credible


def test_a_parameter_is_estimated_under_the_loss_and_has_both_intervals():
    """Under 1/x the posterior of a is Gamma(n, total), so its entropy estimate is unbiased."""
    estimator = {"priors": dict.fromkeys("ab", "1/x"), "loss": {"entropy": 1}}
    study = STUDY | {"estimators": ["mle", estimator], "targets": ["a"], "replications": 200}
    mle, bayes = (row for _, row in ssrel.simulate(study).iterrows())
    assert bayes["mean"] == pytest.approx(mle["mean"] * 7 / 8, rel=0.002)
    assert bayes.width_hpd < bayes.width_credible
    assert bayes.coverage_credible == pytest.approx(0.95, abs=0.05)


def test_a_replication_with_an_improper_posterior_is_counted_as_failed():
    """With no failure in a sample, the MLE does not exist either."""
    estimators = ["mle", {"priors": dict.fromkeys("ab", "1/x")}]
    study = STUDY | {"estimators": estimators, "sampling": {"time": 0.2}, "replications": 50}
    table = ssrel.simulate(study)
    assert 0 < table.failed[0] == table.failed[1] == table.failed_hpd[1]


def test_only_another_loss_changes_the_name_of_a_saved_design():
    plain, squared, linex = (
        saved_text(read_bayes({"priors": {"a": "1/x"}} | loss, MODEL))
        for loss in ({}, {"loss": "squared"}, {"loss": {"linex": 2}})
    )
    assert plain == squared == "Bayes(priors=(('a', '1/x'),))"
    assert linex == "Bayes(priors=(('a', '1/x'),), loss=('linex', 2.0))"


def test_rate_and_scale_are_swapped_only_where_a_prior_has_one():
    priors = {"a": "gamma(shape=2, scale=4)", "b": "uniform"}
    estimator = read_bayes({"priors": priors, "loss": {"linex": 2}}, MODEL)
    swapped = estimator.with_rate_and_scale_swapped()
    assert dict(swapped.priors) == {"a": "gamma(shape=2, rate=4)", "b": "uniform"}
    assert swapped.loss == estimator.loss
    assert estimator.with_rate_and_scale_swapped(["b"]) is None


def test_a_prior_outside_the_range_is_refused_before_anything_runs():
    with pytest.raises(InputError, match="no probability to the range of a"):
        read_bayes({"priors": {"a": "uniform(low=-2, high=0)"}}, MODEL)
