"""One check that every sampling scheme must pass, so that a new scheme gets it for free."""

import numpy as np
import pytest
from scipy import stats

from ssrel._simulate import read_study
from ssrel.fitting.studies.sampling_entries import read_scheme
from ssrel.fitting.studies.sampling_schemes import SCHEMES
from ssrel.fitting.studies.scheme_base import Variates
from ssrel.formulas.reading import read_distribution

SIZE = 6
REPLICATIONS = 20_000
RATE = 1.5

# By a scheme's name, how a study writes it for a sample of SIZE.
EXAMPLES = {
    "complete": "complete",
    "upper-records": "upper-records",
    "lower-records": "lower-records",
    "failures": {"failures": 4},
    "time": {"time": 0.6},
    "progressive": {"progressive": [1, 0, 2]},
    "ranked-sets": {"ranked-sets": 3},
    "hybrid": {"failures": 4, "time": 0.6, "stop": "last"},
    "progressive-hybrid": {"progressive": [1, 0, 2], "time": 0.4, "stop": "first"},
    "adaptive": {"progressive": [1, 2, 0], "time": 0.2, "stop": "adaptive"},
}


def log_likelihood(terms, rate):
    exponential = stats.expon(scale=1 / rate)
    logs = {
        "density": exponential.logpdf,
        "right-censored": exponential.logsf,
        "left-censored": exponential.logcdf,
    }
    return sum((term.weight * logs[term.kind](term.x)).sum(axis=-1) for term in terms)


@pytest.mark.parametrize("kind", SCHEMES, ids=lambda kind: kind.name)
def test_the_terms_are_the_likelihood_of_what_is_drawn(kind):
    """At the true parameter, the score of a right likelihood has the mean 0."""
    (job,) = read_study(
        {
            "strength": "1-exp(-a*x)",
            "stress": "1-exp(-b*x)",
            "parameters": {"a": RATE, "b": RATE},
            "sizes": SIZE,
            "sampling": EXAMPLES[kind.name],
            "estimators": ["mle"],
            "replications": REPLICATIONS,
            "seed": 1,
        }
    )
    scheme = job.design.schemes[0]
    assert isinstance(scheme, kind)
    truth = job.design.model.distributions[0].frozen({"a": RATE})
    variates = Variates(np.random.default_rng(1), REPLICATIONS, range(REPLICATIONS))
    terms = scheme.terms(scheme.draw(variates, truth, SIZE), SIZE)
    score = log_likelihood(terms, RATE * 1.0001) - log_likelihood(terms, RATE * 0.9999)
    assert abs(score.mean()) < 4 * stats.sem(score)


def run_unit_by_unit(lifetimes, plan, time, stop):
    """The failures of one test, and the times at which its other units left."""
    on_test, failures, left = list(lifetimes), [], []
    while on_test:
        now = min(on_test)
        plan_is_done = len(failures) >= len(plan)
        ended = plan_is_done
        if stop != "adaptive":
            ended = (any if stop == "first" else all)([plan_is_done, now > time])
        if ended:
            end = failures[-1] if plan_is_done else time
            return failures, left + [max(end, time) if stop == "last" else end] * len(on_test)
        on_test.remove(now)
        failures.append(now)
        if not plan_is_done and (stop != "adaptive" or now < time):
            for _ in range(plan[len(failures) - 1]):
                on_test.pop()  # the units are in a random order
                left.append(now)
    return failures, left


@pytest.mark.parametrize(
    "entry",
    [
        {"failures": 4, "time": 0.9, "stop": "first"},
        {"failures": 4, "time": 0.9, "stop": "last"},
        {"progressive": [2, 0, 1, 1], "time": 0.9, "stop": "first"},
        {"progressive": [2, 0, 2, 0], "time": 0.4, "stop": "adaptive"},
    ],
    ids=str,
)
def test_hybrid_draws_match_a_test_that_is_run_unit_by_unit(entry):
    count, n, rng = 4000, 8, np.random.default_rng(2)
    scheme = read_scheme("sampling", entry)
    truth = read_distribution("weibull(shape=2, scale=1)").frozen({})
    seen, censored = scheme.terms(scheme.draw(Variates(rng, count, range(count)), truth, n), n)
    failed = np.broadcast_to(seen.weight, seen.x.shape)
    assert ((failed + censored.weight).sum(axis=1) == n).all()
    ours = [failed, failed * seen.x, censored.weight * censored.x]

    plan = entry.get("progressive", [0] * 4)
    tests = [
        run_unit_by_unit(lifetimes, plan, entry["time"], entry["stop"])
        for lifetimes in rng.weibull(2, (count, n))
    ]
    plain = np.array([[len(failures), sum(failures), sum(left)] for failures, left in tests])
    for terms, expected in zip(ours, plain.T, strict=True):
        assert stats.ks_2samp(terms.sum(axis=1).round(9), expected.round(9)).pvalue > 1e-3
