"""The likelihood, the fitter and the batched methods, replication by replication against SciPy."""

import numpy as np
import pytest
from scipy import optimize, special, stats

from ssrel import Model
from ssrel.core.io.errors import InputError
from ssrel.fitting import methods
from ssrel.fitting.likelihood import Likelihood
from ssrel.fitting.newton import fit
from ssrel.fitting.terms import Term
from ssrel.formulas.named_families import NAMED_FAMILIES

LINDLEY = "1-(1+{0}*x^c/(1+{0}))*exp(-{0}*x^c)"
BURR = Model("1-(1+x^c)^(-a)", "1-(1+x^c)^(-b)")
EXPONENTIAL = Model("1-exp(-a*x)", "1-exp(-b*x)")
# The likelihood of a uniform is greatest on an edge, where Newton's method does not apply.
SMOOTH_FAMILIES = [name for name in NAMED_FAMILIES if name != "uniform"]
MODELS = {name: Model(name, name) for name in SMOOTH_FAMILIES} | {
    "burr": BURR,
    "lindley": Model(LINDLEY.format("a"), LINDLEY.format("b")),
    "kumaraswamy": Model("1-(1-x^c)^a", "1-(1-x^c)^b", support=[0, 1]),
    "linear hazard": Model("1-exp(-a*x-c*x^2)", "1-exp(-b*x-c*x^2)"),
    "mixed": Model("weibull(shape=c)", "gamma(shape=c)"),
}


def truth(model):
    return dict(zip(model.parameters, [1.5, 2, 3, 2.5], strict=False))


def drawn(model, replications=3, n=30):
    frozen = [each.at(truth(model)) for each in model.distributions]
    return [np.sort(role.rvs((replications, n), seed)) for seed, role in enumerate(frozen)]


def complete(samples):
    return [[Term("density", x)] for x in samples]


def best(function, start):
    """SciPy's maximum, over the logarithms of the parameters."""
    found = optimize.minimize(
        lambda logs: -function(*np.exp(logs)), np.log(start), jac="3-point", tol=1e-8
    )
    return np.exp(found.x)


def row(found, i):
    return [found.parameters[name][i] for name in found.likelihood.free]


def burr(a, c, b):
    return stats.burr12(c, a), stats.burr12(c, b)


@pytest.mark.parametrize("name", MODELS)
def test_every_family_is_fitted_as_scipy_fits_it(name):
    model = MODELS[name]
    samples = drawn(model, 2, 200)
    found = methods.fit_parameters("mle", model, complete(samples))
    for i in range(2):

        def likelihood(*values, i=i):
            frozen = [
                d.at(dict(zip(model.parameters, values, strict=True))) for d in model.distributions
            ]
            return max(
                sum(role.logpdf(x[i]).sum() for role, x in zip(frozen, samples, strict=True)), -1e9
            )

        expected = best(likelihood, [*truth(model).values()])
        assert row(found, i) == pytest.approx(expected, rel=3e-4)
        assert found.log_likelihood[i] == pytest.approx(likelihood(*expected), abs=1e-7)
        values = dict(zip(model.parameters, expected, strict=True))
        assert found.chances(model.system)[0][i] == pytest.approx(
            model.reliability(values), abs=1e-5
        )


@pytest.mark.parametrize("name", MODELS)
def test_derivatives_of_every_kind_of_term_match_differences(name):
    model = MODELS[name]
    x, y = (sample[0] for sample in drawn(model))
    terms = [
        Term("density", x),
        Term("right-censored", x[5:9], 2.0),
        Term("left-censored", x[:3], np.arange(3.0)),
    ]
    likelihood = Likelihood(
        model.distributions, [terms, [Term("interval-censored", y[:9], upper=y[9:18])]]
    )
    theta = likelihood.start() + 0.1
    _, gradient, hessian = likelihood.derivatives(theta)
    for move, slope, bends in zip(1e-5 * np.eye(theta.size), gradient, hessian, strict=True):
        ahead, behind = (likelihood.derivatives(theta + each) for each in (move, -move))
        assert (ahead[0] - behind[0]) / 2e-5 == pytest.approx(slope, rel=1e-6, abs=1e-5)
        assert (ahead[1] - behind[1]) / 2e-5 == pytest.approx(bends, rel=1e-4, abs=1e-3)


@pytest.mark.parametrize("tail", ["right-censored", "left-censored"])
def test_weighted_terms_match_scipy_whether_or_not_the_power_is_profiled_out(tail):
    x, y = drawn(BURR)
    seen, weights = x < 1, np.array([3.0, -1, 2])
    data = [
        [Term("density", x, seen), Term(tail, x, ~seen)],
        [Term("density", y), Term(tail, y[:, :3], weights)],
    ]
    found = methods.fit_parameters("mle", BURR, data)
    assert len(found.likelihood.objective.profiled) == (2 if tail == "right-censored" else 0)
    for i in range(3):

        def likelihood(*values, i=i):
            one, two = burr(*values)
            rest = [role.logsf if tail == "right-censored" else role.logcdf for role in (one, two)]
            first = np.where(seen[i], one.logpdf(x[i]), rest[0](x[i])).sum()
            return first + two.logpdf(y[i]).sum() + weights @ rest[1](y[i, :3])

        assert row(found, i) == pytest.approx(best(likelihood, row(found, i)), rel=1e-4)


@pytest.mark.parametrize("name", methods.ESTIMATORS[1:])
def test_other_estimators_match_scipy(name):
    samples, ranks = drawn(BURR, 2, 12), np.arange(1, 13)
    found = methods.fit_parameters(name, BURR, complete(samples))
    weights = 1 / (ranks * (13 - ranks)) if name.startswith("weighted") else np.ones(12)

    def merit(cdf):
        if name == "spacings":
            return np.log(np.diff(cdf, prepend=0, append=1)).sum()
        return -weights @ (cdf - ranks / 13) ** 2 / weights.mean()

    for i in range(2):
        expected = best(
            lambda *v, i=i: sum(
                merit(role.cdf(x[i])) for role, x in zip(burr(*v), samples, strict=True)
            ),
            [1, 1, 1],
        )
        assert row(found, i) == pytest.approx(expected, rel=3e-4)


def test_least_squares_knows_the_ranks_of_a_progressive_sample():
    removed, rng = np.array([4.0, 0, 2, 3]), np.random.default_rng(0)
    x = (rng.standard_exponential((100_000, 4)) / [13, 8, 7, 4]).cumsum(axis=1)
    terms = [Term("density", x[:1]), Term("right-censored", x[:1], removed)]
    found = methods.fit_parameters("weighted-least-squares", Model("1-exp(-a*x)", 1), [terms, []])
    mean, variance = np.exp(-x).mean(axis=0), np.exp(-x).var(axis=0)
    expected = best(lambda a: -((np.exp(-a * x[0]) - mean) ** 2 / variance).sum(), [1])
    assert row(found, 0) == pytest.approx(expected, rel=0.01)
    with pytest.raises(InputError, match="needs complete, type II or progressive"):
        methods.fit_parameters(
            "spacings", EXPONENTIAL, [[terms[0], Term("right-censored", x[:1], -1)]] * 2
        )


@pytest.mark.parametrize("name", [name for name in SMOOTH_FAMILIES if name != "inverse-chen"])
def test_a_fit_does_not_depend_on_the_unit(name):
    model = MODELS[name]
    samples = [x * np.array([[1e-6], [1], [1e9]]) for x in drawn(model, 1, 200)]
    works = methods.fit_parameters("mle", model, complete(samples)).chances(model.system)[0]
    assert works == pytest.approx([works[1]] * 3, rel=1e-6)


def test_a_power_beyond_any_float_gives_the_gumbel_limit():
    samples = [mean + np.random.default_rng(mean).gumbel(size=(2, 20)) for mean in (5001, 5000)]
    huge, limit = (
        methods.fit_parameters("mle", MODELS[name], complete(samples))
        for name in ("generalized-exponential", "gumbel-max")
    )
    assert np.isinf(huge.parameters["power1"]).all()
    assert huge.chances(BURR.system)[0] == pytest.approx(limit.chances(BURR.system)[0], abs=1e-5)


def test_known_parameters_give_the_closed_form():
    x, y = drawn(BURR)
    found = methods.fit_parameters("mle", BURR, complete([x, y]), {"c": 2, "b": 3})
    assert found.parameters["a"] == pytest.approx(1 / np.log1p(x**2).mean(axis=1), rel=1e-12)


def test_an_endless_rise_or_a_flat_likelihood_is_a_failure_of_its_own_row_only():
    light, heavy = np.linspace(1, 2, 20), stats.lomax(1).ppf(np.arange(1, 21) / 21)
    data = [[Term("density", np.array([light, heavy, 0 * heavy]))], []]
    lomax = methods.fit_parameters("mle", Model("1-(1+b*x)^(-a)", 1), data)
    assert lomax.converged.tolist() == [False, True, False]
    assert np.isnan(lomax.chances(BURR.system)[0]).tolist() == [True, False, True]
    assert not methods.fit_parameters("mle", Model("1-exp(-a*b*x)", 1), data).converged.any()
    narrow = Model("1-exp(-a*x)", 1, ranges={"a": [0.5, 1]})
    rates = methods.fit_parameters("mle", narrow, data).parameters["a"]
    np.testing.assert_allclose(rates[:2], [1 / light.mean(), 0.5], rtol=1e-4)


def test_a_ridge_that_rounding_bends_is_no_maximum():
    model = Model("exponentiated-weibull", 1)
    # The likelihood of such heavy tails rises for ever towards the Frechet limit.
    samples = 1 + np.random.default_rng(0).pareto(3, (150, 200))
    assert not fit(
        Likelihood(model.distributions, [[Term("density", samples)], []])
    ).converged.any()


def test_intervals_for_exponentials_match_their_closed_forms():
    x, y = drawn(EXPONENTIAL, 4, 6)
    found, z = methods.fit_parameters("mle", EXPONENTIAL, complete([x, y])), stats.norm.ppf(0.95)
    odds = x.mean(axis=1) / y.mean(axis=1)
    works, reach = odds / (1 + odds), np.array([[-z], [z]]) * np.sqrt(2 / 6)
    root = optimize.brentq(lambda d: 12 * np.log(np.cosh(d / 2)) - z**2 / 2, 0, 9)
    expected = {
        "wald": works + reach * works * (1 - works),
        "logit": special.expit(np.log(odds) + reach),
        "profile": special.expit(np.log(odds) + [[-root], [root]]),
    }
    for name, ends in expected.items():
        np.testing.assert_allclose(
            methods.confidence_interval(name, found, EXPONENTIAL.system, 0.9), ends, atol=1e-5
        )


def test_profile_limits_with_a_shape_are_where_scipys_profile_drops_by_the_right_amount():
    x, y = drawn(BURR, 2, 10)
    found = methods.fit_parameters("mle", BURR, complete([x, y]))
    for ends in methods.confidence_interval("profile", found, BURR.system, 0.95):
        for i, end in enumerate(ends):

            def likelihood(a, c, i=i, end=end):
                one, two = burr(a, c, a * end / (1 - end))
                return one.logpdf(x[i]).sum() + two.logpdf(y[i]).sum()

            drop = found.log_likelihood[i] - likelihood(*best(likelihood, [1, 1]))
            assert 2 * drop == pytest.approx(stats.chi2.ppf(0.95, 1), abs=1e-3)
