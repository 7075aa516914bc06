"""A study's estimators and intervals on one data set, against formulas and SciPy."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

from ssrel.core.io.errors import InputError
from tests.estimation.examples import BOLTS, LOADS, X, Y, estimate

x, y = np.sort(X[:10]), np.sort(Y[:8])
RATES = ["1 - exp(-a*x)", "1 - exp(-b*x)"]
PRIORS = {"a": "gamma(shape=2, rate=1)", "b": "gamma(shape=3, rate=2)"}
TYPE_II = {"censored": {"strength": x > x[5]}, "family": "exponential"}
Z = stats.norm.ppf(0.975)


def weibull_by(loss, values):
    def of_logs(logs):
        return loss(stats.weibull_min(np.exp(logs[0]), scale=np.exp(logs[1])), np.sort(values))

    best = optimize.minimize(of_logs, [2.5, 6.2], method="Nelder-Mead", tol=1e-10)
    shape, scale = np.exp(best.x)
    return {"scale": scale, "shape": shape}


def spacings(weibull, values):
    gaps = np.diff([0, *weibull.cdf(values), 1])
    return -np.log(np.where(gaps > 0, gaps, weibull.pdf([*values, 0]))).sum()


def squares(weibull, values, weighted=False):
    rank, n = np.arange(1, values.size + 1), values.size
    weights = 1 / (rank * (n - rank + 1)) if weighted else 1
    return np.sum(weights * (weibull.cdf(values) - rank / (n + 1)) ** 2)


@pytest.mark.parametrize(
    "name, loss",
    [
        ("spacings", spacings),
        ("least-squares", squares),
        ("weighted-least-squares", lambda *fit: squares(*fit, weighted=True)),
    ],
)
def test_estimators_by_rank_match_scipy_on_tied_values(name, loss):
    values = BOLTS.round(-1)
    expected = weibull_by(loss, values)
    result = estimate(values, 450, family="weibull", estimator=name)
    assert result.parameters["strength"] == pytest.approx(expected, rel=1e-4)
    survival = np.exp(-((450 / expected["scale"]) ** expected["shape"]))
    assert result.reliability == pytest.approx(survival, rel=1e-4)


def test_the_papers_estimators_match_their_formulas():
    def percentile(values):
        t, n = values**-2.0, values.size
        return -np.log(np.arange(1, n + 1) / (n + 1)) @ t / (t @ t)

    powers = {
        "unbiased": lambda values: (values.size - 1) / np.sum(values**-2.0),
        "moments": lambda values: values.mean() ** 2 / np.pi,
        "percentile": percentile,
    }
    for name, power in powers.items():
        result = estimate(x, y, family="inverse-rayleigh", estimator=name)
        assert result.reliability == pytest.approx(power(x) / (power(x) + power(y)))


def test_bayes_matches_the_conjugate_posterior():
    # b / a is a multiple of an F variate, and R = b / (a + b).
    scale = (3 + y.size) / (2 + y.sum()) * (1 + x.sum()) / (2 + x.size)
    ratio = stats.f(2 * (3 + y.size), 2 * (2 + x.size), scale=scale)
    options = {"family": RATES, "estimator": "bayes", "parameter_prior": PRIORS}

    result = estimate(x, y, interval="credible", **options)
    assert result.reliability == pytest.approx(ratio.expect(lambda v: v / (1 + v)), abs=2e-4)
    ends = ratio.ppf([0.025, 0.975, 0.05])
    assert [*result.interval, result.lower_bound] == pytest.approx(ends / (1 + ends), abs=1e-3)
    assert result.parameters["strength"]["a"] == pytest.approx(12 / (1 + x.sum()), rel=1e-3)

    linex = estimate(x, y, interval="hpd", loss={"linex": 2}, **options)
    expected = -np.log(ratio.expect(lambda v: np.exp(-2 * v / (1 + v)))) / 2
    assert linex.reliability == pytest.approx(expected, abs=2e-4)
    low, high = linex.interval
    assert ratio.cdf(high / (1 - high)) - ratio.cdf(low / (1 - low)) == pytest.approx(
        0.95, abs=2e-3
    )
    assert high - low < result.interval[1] - result.interval[0]


def test_the_command_gives_one_sample_a_prior_to_itself(cli, tmp_path):
    pd.DataFrame({"x": x[:8], "y": y}).to_csv(tmp_path / "data.csv", index=False)
    words = "--strength x --stress y --family exponential --estimator BAYES --loss entropy=1"
    priors = ["--parameter-prior=stress.mean=1/x^2", "--parameter-prior=mean=1/x"]
    _, out, _ = cli("estimate", tmp_path / "data.csv", *words.split(), *priors, "--format=json")
    found = json.loads(out)["parameters"]
    # A mean's posterior is inverse gamma, and entropy loss gives 1 / E[1 / mean].
    assert found["strength"]["mean"] == pytest.approx(x[:8].sum() / 8, rel=1e-3)
    assert found["stress"]["mean"] == pytest.approx(y.sum() / 9, rel=1e-3)


def test_wald_and_logit_match_the_delta_method():
    log_odds, error = np.log(x.mean() / y.mean()), np.sqrt(1 / 10 + 1 / 8)
    r = stats.logistic.cdf(log_odds)
    wald, logit = (estimate(x, y, family="exponential", interval=n) for n in ("wald", "logit"))
    assert wald.interval == pytest.approx(r + np.array([-Z, Z]) * error * r * (1 - r))
    assert logit.lower_bound == pytest.approx(stats.logistic.cdf(log_odds - 1.644854 * error))


def test_type_ii_data_have_an_exact_interval_a_umvue_and_a_bootstrap():
    stopped = x.clip(max=x[5])
    odds = stopped.sum() / 6 / y.mean()
    exact = odds / stats.f.ppf([0.975, 0.025], 12, 16)
    result = estimate(stopped, y, interval="exact", **TYPE_II)
    assert result.interval == pytest.approx(exact / (1 + exact), rel=1e-5)
    assert "type II" in " ".join(result.notes)
    resampled = odds * stats.f.ppf([0.025, 0.975], 12, 16)
    bootstrap = estimate(stopped, y, interval="bootstrap", **TYPE_II)
    assert bootstrap.interval == pytest.approx(resampled / (1 + resampled), abs=0.015)
    umvue = estimate(stopped, 1, estimator="umvue", **TYPE_II)
    assert umvue.reliability == pytest.approx((1 - 1 / stopped.sum()) ** 5)


def test_bootstrap_t_matches_a_simulation_of_its_pivot():
    r = x.mean() / (x.mean() + y.mean())
    odds = r / (1 - r) * stats.f.rvs(20, 16, size=200_000, random_state=0)
    t = (odds / (1 + odds) - r) / (odds / (1 + odds) ** 2)
    expected = r - np.quantile(t, [0.975, 0.025]) * r * (1 - r)
    found = estimate(x, y, family="exponential", interval="bootstrap-t")
    assert found.interval == pytest.approx(expected, abs=0.025)


def test_a_named_interval_keeps_its_digits_and_warns_if_it_flatters():
    result = estimate(BOLTS, 200, family="normal", interval="profile")
    assert 0 < result.failure_probability < result.failure_upper_bound < 1e-10
    assert "leave out --interval" in result.warnings[0]


def test_a_family_as_printed_is_shown_as_it_was_read():
    result = estimate(x, 1, family=r"1 - e^{-\lambda x}")
    assert "is read as F(x) = 1 - " in result.notes[0]


@pytest.mark.parametrize(
    "options, message",
    [
        ({"family": None, "estimator": "spacings"}, "needs a fitted family"),
        ({"family": "empirical", "interval": "wald"}, "needs a fitted family"),
        ({"interval": "walds"}, "did you mean 'wald'"),
        ({"interval": "exact"}, "needs shape to be known"),
        ({"estimator": "moments"}, "one of the families"),
        ({"interval": "hpd"}, "a prior for scale and shape"),
        ({"estimator": "bayes", "parameter_prior": {"stress.shape": "1/x"}}, "must be one of"),
        ({"interval": "bootstrap", "confidence_level": 0.9999}, "at most 0.995"),
        ({"loss": "linex=2"}, "is for the estimator bayes"),
        ({"parameter_prior": {"shape": "1/x"}}, "ask for one of those too"),
        ({"interval": "wald", "allowable": "B", "stress": None}, "leave out the interval"),
        ({"interval": "bootstrap", "censored": {"strength": BOLTS < 480}}, "follows none"),
        ({"interval": "wald", "batch": [1, 2] * 6, "stress": 400, "family": None}, "name neither"),
        ({"interval": "bootstrap", "family": "1 - (k/x)^a for x > k", "stress": 470}, "threshold"),
    ],
)
def test_a_method_that_does_not_apply_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        estimate(BOLTS, **{"stress": LOADS, "family": "weibull"} | options)
