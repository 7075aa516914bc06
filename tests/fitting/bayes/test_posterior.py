"""Bayes estimates and intervals, against conjugate posteriors and against quadrature."""

import numpy as np
import pytest
from scipy import optimize, special, stats

import ssrel
from ssrel.core.io.errors import InputError
from ssrel.fitting.bayes import Posterior, read_loss
from ssrel.fitting.terms import Term

GAMMA = "gamma(shape=2, rate=1)"
EXPONENTIAL = ssrel.Model("1-exp(-a*x)", "1-exp(-b*x)")
MIDPOINTS = (np.arange(20_000) + 0.5) / 20_000
ESTIMATES = {
    "squared": lambda v, w=None: np.average(v, weights=w),
    "linex=2": lambda v, w=None: -np.log(np.average(np.exp(-2 * v), weights=w)) / 2,
    "linex=-1": lambda v, w=None: np.log(np.average(np.exp(v), weights=w)),
    "entropy=1": lambda v, w=None: 1 / np.average(1 / v, weights=w),
    "entropy=-2": lambda v, w=None: np.sqrt(np.average(v**2, weights=w)),
}


def posterior(model, samples, priors, known=None):
    data = [[] if x is None else [Term("density", np.asarray(x, float))] for x in samples]
    if isinstance(priors, str):
        priors = {name: priors for name in model.parameters if name not in (known or {})}
    return Posterior(model.distributions, model.system, data, known, priors)


def exponentials(n, replications=4):
    rng = np.random.default_rng(n)
    return rng.exponential(1, (replications, n)), rng.exponential(1 / 2, (replications, n))


def quantiles_of_r(a_shape, a_rate, b_shape, b_rate):
    """R = b / (a + b) for gamma variables, by way of a beta variable."""
    share = stats.beta(b_shape, a_shape).ppf(MIDPOINTS)
    return share / (share + (1 - share) * b_rate / a_rate)


def shortest(quantiles, level=0.95):
    inside = round(level * len(quantiles))
    first = (quantiles[inside:] - quantiles[:-inside]).argmin()
    return quantiles[[first, first + inside]]


def on_grid(values, weights):
    """The mean and the standard deviation."""
    values, weights = np.broadcast_arrays(values, weights)
    mean = np.average(values, weights=weights)
    return mean, np.sqrt(np.average((values - mean) ** 2, weights=weights))


@pytest.mark.parametrize("n", [3, 30])
@pytest.mark.parametrize(
    ("prior", "shape", "rate"), [(GAMMA, 2, 1), ("1/x", 0, 0), ("uniform", 1, 0)]
)
def test_every_answer_for_exponentials_is_the_conjugate_one(n, prior, shape, rate):
    x, y = exponentials(n, replications=2)
    found = posterior(EXPONENTIAL, [x, y], prior)
    for row in range(len(x)):
        a = stats.gamma(n + shape, scale=1 / (rate + x[row].sum()))
        r = quantiles_of_r(n + shape, rate + x[row].sum(), n + shape, rate + y[row].sum())
        for name, exact in ((None, r), ("a", a.ppf(MIDPOINTS))):
            for text, estimate in ESTIMATES.items():
                if name and text == "linex=-1" and n == 3:
                    continue  # it barely exists, and the midpoints miss its tail
                loss = read_loss(text)
                ours = found.parameter(name, loss) if name else found.chances(loss).works
                assert ours[row] == pytest.approx(estimate(exact), abs=0.015 * exact.std())
            equal_tails = np.array(found.interval(0.9, name))[:, row]
            assert equal_tails == pytest.approx(exact[[1000, 19000]], abs=0.1 * exact.std())
            hpd = np.array(found.interval(0.95, name, shortest=True))[:, row]
            assert hpd == pytest.approx(shortest(exact), abs=0.1 * exact.std())


def test_one_data_set_gives_numbers_and_a_small_failure_probability_keeps_its_digits():
    x, y = (sample[0] for sample in exponentials(10))
    found = posterior(EXPONENTIAL, [1e20 * x, y], "1/x")
    failure = stats.betaprime(10, 10, scale=y.sum() / x.sum() / 1e20)
    for loss in ("squared", "linex=2", "entropy=1"):
        assert found.chances(read_loss(loss)).fails == pytest.approx(failure.mean(), 1e-3, 0)
    assert found.failure_interval(0.9) == pytest.approx(failure.interval(0.9), 5e-3, 0)
    assert np.shape(found.interval(0.9)) == (2,)


def test_the_posterior_with_a_shape_matches_a_grid():
    rng = np.random.default_rng(1)
    x, y = 2 * rng.weibull(2, (1, 8)), 1.5 * rng.weibull(2, (1, 8))
    found = posterior(ssrel.Model("weibull", "weibull"), [x, y], "exponential(mean=2)")
    one, shape, two = np.meshgrid(*[np.geomspace(0.3, 12, 70)] * 3, sparse=True)
    weights = one * shape * two * np.exp(-(one + shape + two) / 2)
    for scale, sample in ((one, x[0]), (two, y[0])):
        densities = stats.weibull_min.pdf(sample, shape[..., None], scale=scale[..., None])
        weights = weights * densities.prod(-1)
    mean, sd = on_grid(1 / (1 + (two / one) ** shape), weights)
    assert found.chances().works == pytest.approx([mean], abs=0.01 * sd)


@pytest.mark.parametrize(
    ("prior", "low", "high", "density"),
    [
        ("uniform(low=0, high=5)", 0, 5, np.ones_like),
        ("uniform(low=0, high=0.2)", 0, 0.2, np.ones_like),  # the mode is on the upper edge
        ("uniform(low=4, high=1e6)", 4, 30, np.ones_like),  # and on the lower
        ("uniform(low=-3, high=1)", 0, 1, np.ones_like),  # cut at 0 by the range
        ("x^2/0.25 for 0 < x < 0.5", 0, 0.5, lambda a: a),
        ("1-(2/x)^3 for x > 2", 2, 30, lambda a: a**-4),
        ("1/x for 1.5 < x < 5", 1.5, 5, lambda a: 1 / a),
        ("1/x^2", 0, 30, lambda a: a**-2),
        ("uniform for x > 3", 3, 30, np.ones_like),
        (f"{GAMMA} for x < 0.8", 0, 0.8, stats.gamma(2).pdf),
        ("normal(mean=0, sigma=1)", 0, 30, stats.norm.pdf),
    ],
)
def test_a_prior_acts_on_the_part_of_its_support_in_the_range(prior, low, high, density):
    x, y = exponentials(8)
    found = posterior(EXPONENTIAL, [x, y], {"a": prior}, known={"b": 2})
    a = low + (high - low) * MIDPOINTS
    for row, total in enumerate(x.sum(axis=1)):
        weights = density(a) * a**8 * np.exp(-a * total)
        for ours, values in ((found.parameter("a"), a), (found.chances().works, 2 / (a + 2))):
            mean, sd = on_grid(values, weights)
            assert ours[row] == pytest.approx(mean, abs=0.01 * sd)
    least, greatest = found.interval(0.95, "a", shortest=True)
    assert (low <= least).all() and (greatest <= high).all()


def test_the_shortest_interval_reaches_an_edge_at_which_the_density_is_greatest():
    x, y = exponentials(8)
    found = posterior(EXPONENTIAL, [x, y], {"a": "uniform(low=0, high=0.2)"}, known={"b": 2})
    a = stats.gamma(9, scale=1 / x.sum(axis=1))
    low, high = found.interval(0.95, "a", shortest=True)
    assert high == pytest.approx(0.2, abs=1e-4)
    assert low == pytest.approx(a.ppf(0.05 * a.cdf(0.2)), abs=1e-3)


def test_a_formula_with_no_support_may_be_one_on_the_parameters_range():
    x = np.random.default_rng(0).normal(-1, 1, (3, 5))
    model = ssrel.Model("normal(mean=m, sigma=1)", 0)
    found = posterior(model, [x, None], "Phi(x)")
    assert found.parameter("m") == pytest.approx(x.sum(axis=1) / 6, abs=0.004)

    # A prior on positive values confines a mean that the data put below 0.
    found = posterior(model, [x, None], "1-exp(-x)")
    centre, sd = x.mean(axis=1) - 1 / 5, 5**-0.5
    exact = stats.truncnorm(-centre / sd, np.inf, centre, sd)
    assert (abs(found.parameter("m") - exact.mean()) < 0.01 * exact.std()).all()


@pytest.mark.parametrize(("prior", "high"), [("uniform(low=0, high=0.9)", 0.9), ("uniform", 9)])
def test_a_threshold_lies_below_both_the_data_and_the_end_of_its_prior(prior, high):
    x = 1 + np.random.default_rng(0).pareto(2, (3, 6))
    model = ssrel.Model("1-(k/x)^2 for x > k", 3)
    end = np.minimum(x.min(axis=1), high)
    # The density is in proportion to k^12 up to that end.
    assert posterior(model, [x, None], prior).parameter("k") == pytest.approx(end * 13 / 14, 1e-3)


def test_data_that_contradict_a_prior_give_no_number():
    x = np.array([[1.0, 2, 3], [2.5, 3, 4]])
    found = posterior(ssrel.Model("1-(k/x)^2 for x > k", 3), [x, None], "uniform(low=2, high=5)")
    k = found.parameter("k")
    assert np.isnan(k[0]) and "rule out every value" in found.failure_cause()
    assert k[1] == pytest.approx(7 / 8 * (2.5**8 - 2**8) / (2.5**7 - 2**7), abs=2e-3)


def test_bounded_priors_at_an_engineering_scale_match_a_grid():
    x = 500 * np.random.default_rng(2).weibull(12, (1, 15))
    priors = {"scale": "uniform(low=0, high=10000)", "shape": "uniform(low=1, high=10)"}
    found = posterior(ssrel.Model("weibull", 400), [x, None], priors)
    scale, shape = np.meshgrid(np.linspace(350, 750, 300), 1 + 9 * MIDPOINTS[25::50], sparse=True)
    weights = stats.weibull_min.pdf(x[0], shape[..., None], scale=scale[..., None]).prod(-1)
    mean, sd = on_grid(np.exp(-((400 / scale) ** shape)), weights)
    assert found.chances().works == pytest.approx([mean], abs=0.01 * sd)


def test_flat_and_one_over_x_give_a_normal_sample_students_interval():
    x = np.random.default_rng(3).normal(500, 20, 6)
    found = posterior(ssrel.Model("normal", 450), [x, None], {"mean": "uniform", "sigma": "1/x"})
    student = stats.t(5, x.mean(), stats.sem(x))
    assert found.interval(0.95, "mean") == pytest.approx(student.interval(0.95), abs=0.2)
    predicted = stats.t(5, x.mean(), x.std(ddof=1) * np.sqrt(7 / 6))
    assert found.chances().works == pytest.approx(predicted.sf(450), abs=2e-4)
    # Student's t has no exponential moments.
    assert np.isnan(found.parameter("mean", read_loss("linex=0.001")))


def test_a_posterior_with_a_peak_and_an_endless_ridge_is_improper():
    """The Lomax tends to the exponential as both parameters grow, and the likelihood levels off."""
    x = np.random.default_rng(4).pareto(1, (4, 60))
    model = ssrel.Model("1-(1+x/s)^(-a)", 1)
    found = posterior(model, [x, None], "1/x")
    assert np.isnan([found.chances().works, *found.interval(0.9)]).all()
    assert "improper:" in found.failure_cause()
    assert np.isfinite(posterior(model, [x, None], {"s": "1/x", "a": GAMMA}).chances().works).all()


def test_a_posterior_that_spans_many_powers_of_ten_is_not_taken_for_improper():
    """Under 1/x the unit of the data does not matter, though the rate is then about 1e-14."""
    x = np.random.default_rng(6).weibull(5, (10, 15))
    small, large = (
        posterior(ssrel.Model("1-exp(-a*x^c)", 0.7 * unit), [unit * x, None], "1/x").chances().works
        for unit in (1, 600)
    )
    assert large == pytest.approx(small, abs=1e-3)


def test_a_mean_that_rests_on_a_far_tail_is_right_or_is_not_given():
    """Given the shape c, the rate has the mean n / sum(x^c), which spans many powers of ten."""
    x = 600 * np.random.default_rng(7).weibull(5, (12, 15))
    found = posterior(ssrel.Model("1-exp(-a*x^c)", 400), [x, None], "1/x").parameter("a")
    c = 20 * MIDPOINTS[5::10, None]
    log_sums = special.logsumexp(c[..., None] * np.log(x), axis=2)
    weights = special.softmax(14 * np.log(c) + c * np.log(x).sum(axis=1) - 15 * log_sums, axis=0)
    exact = (weights * 15 * np.exp(-log_sums)).sum(axis=0)
    given = np.isfinite(found)
    assert given.any() and found[given] == pytest.approx(exact[given], rel=0.06, abs=0)


def test_a_sample_with_no_failure_leaves_one_over_x_improper():
    data = [[Term("right-censored", np.ones(5))], [Term("density", np.arange(1.0, 5))]]
    found = Posterior(
        EXPONENTIAL.distributions, EXPONENTIAL.system, data, {}, {"a": "1/x", "b": "1/x"}
    )
    assert np.isnan(found.chances().works) and "improper" in found.failure_cause()


def test_an_expectation_that_does_not_exist_gives_no_number():
    x, y = exponentials(3, replications=8)
    found = posterior(EXPONENTIAL, [x, y], GAMMA)  # a and b are gamma variables of shape 5
    for q in (5, 6):
        loss = read_loss({"entropy": q})
        assert np.isnan([found.chances(loss).works, found.parameter("a", loss)]).all()
        assert "R has no estimate under entropy loss" in found.failure_cause(loss=loss)

    rates = 1 + x.sum(axis=1)
    c = np.median(rates)
    estimates = found.parameter("a", read_loss({"linex": -c}))
    assert np.isnan(estimates[rates <= c]).all()
    given = np.isfinite(estimates)
    assert estimates[given] == pytest.approx(-5 * np.log1p(-c / rates[given]) / c, rel=0.02)


def test_a_weibull_scale_has_an_interval_but_no_mean_under_one_over_x():
    """Where the shape is near 0 the scale may be huge, and its tail falls only as a logarithm."""
    x = np.random.default_rng(5).weibull(2, (2, 30))
    found = posterior(ssrel.Model("weibull", 0.5), [x, None], "1/x")
    assert np.isnan(found.parameter("scale")).all()
    assert "scale has no estimate" in found.failure_cause("scale")
    assert np.isfinite([found.chances().works, *found.interval(0.9, "scale")]).all()

    # With the scale integrated out, the shape c has the density c^(n-2) prod(x^c) / sum(x^c)^n.
    c = 6 * MIDPOINTS[:, None]
    logs = c * np.log(x[0])
    log_weights = 28 * np.log(c[:, 0]) + logs.sum(axis=1) - 30 * special.logsumexp(logs, axis=1)
    mean, sd = on_grid(c[:, 0], np.exp(log_weights))
    assert found.parameter("shape")[0] == pytest.approx(mean, abs=0.01 * sd)


def test_the_shortest_interval_is_not_too_short_on_average():
    x, y = exponentials(8, replications=60)
    low, high = posterior(EXPONENTIAL, [x, y], GAMMA).interval(0.95, "a", shortest=True)
    a = stats.gamma(10)
    least = optimize.minimize_scalar(lambda p: a.ppf(p + 0.95) - a.ppf(p), bounds=(0, 0.05)).fun
    assert np.mean((high - low) * (1 + x.sum(axis=1))) == pytest.approx(least, rel=0.003)


@pytest.mark.parametrize(
    ("priors", "message"),
    [
        ({"a": GAMMA}, "needs a prior for b"),
        ({"a": "exponential", "b": 1}, "a number for each parameter"),
        ({"a": ["uniform"]}, "a number for each parameter"),
        ({"z": GAMMA}, "one of a, b"),
        ({"a": "uniform(low=-2, high=-1)"}, "no probability to the range of a"),
        ({"a": "uniform for x < 0"}, "no probability to the range of a"),
        ({"a": "x/4 for 0 < x < 5"}, "not a distribution function"),
        ({"a": "x^2"}, "not a distribution function"),
        ({"a": "F(x) = 1/x"}, "not a distribution function"),
        ({"a": "1/a"}, "written in x"),
        ({"a": f"{GAMMA} for x < b"}, "given by numbers"),
        ({"a": "-1/x"}, "not a distribution function"),
    ],
)
def test_bad_priors_are_refused_by_name(priors, message):
    with pytest.raises(InputError, match=message):
        posterior(EXPONENTIAL, exponentials(3), priors)


def test_what_needs_a_positive_parameter_is_refused_for_one_of_either_sign():
    model, samples = ssrel.Model("normal(mean=m, sigma=1)", 0), [[1, 2, 3], None]
    with pytest.raises(InputError, match="'1/x for x > 0', or uniform"):
        posterior(model, samples, "1/x")
    with pytest.raises(InputError, match="m may be negative"):
        posterior(model, samples, "uniform").parameter("m", read_loss("entropy=1"))
    # The likelihood is not 0 at m = 0, where 1/x has no integral.
    assert np.isnan(posterior(model, samples, "1/x for x > 0").chances().works)


@pytest.mark.parametrize(
    "loss",
    ["linex", {"linex": 0}, {"linex": "two"}, {"squared": 2}, {"absolute": 1}, None, "entropy=inf"],
)
def test_bad_losses_are_refused(loss):
    with pytest.raises(InputError, match="the loss"):
        read_loss(loss)
