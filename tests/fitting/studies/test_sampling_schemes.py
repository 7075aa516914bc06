"""One check that every sampling scheme must pass, so that a new scheme gets it for free."""

import numpy as np
import pytest
from scipy import stats

from ssrel._simulate import read_study
from ssrel.fitting.studies.sampling_schemes import SCHEMES
from ssrel.fitting.studies.scheme_base import Variates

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
