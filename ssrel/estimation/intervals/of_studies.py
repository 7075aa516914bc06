"""The intervals that a study offers, applied to measured samples by the same code.

Each gives two ends. Its one-sided bound at the level L is the lower end at the level 2 L - 1.
"""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from ssrel.core.chances import Chances
from ssrel.core.io.errors import ConvergenceError, InputError, input_error
from ssrel.core.types import Array
from ssrel.estimation.intervals.limits import ConfidenceBounds
from ssrel.estimation.known_roles import LoadedSystem
from ssrel.estimation.models.as_experiment import LoadedReliability, as_observed, known_baseline
from ssrel.estimation.models.fitted_model import FittedModel
from ssrel.fitting import methods
from ssrel.fitting.bayes import Posterior
from ssrel.fitting.inference.bootstrap import BOOTSTRAP_INTERVALS, Bootstrap
from ssrel.fitting.likelihood import Likelihood
from ssrel.fitting.newton import Fit, fit
from ssrel.fitting.studies.intervals import BOOTSTRAP_VALUES
from ssrel.fitting.studies.scheme_base import Variates

# An end of a 95% interval is then the 100th from the end, and its tail is right to about a tenth.
RESAMPLES = 3999
_HIGHEST_BOOTSTRAP_LEVEL = 0.995  # Beyond it, an end would rest on fewer than ten resamples.

_LEAST_LEVEL = 0.02  # An interval at the level 0 is one point, which no search can find.

EndsAtLevel = Callable[[float], tuple[Array, Array]]


def named_bounds(
    name: str, model: FittedModel, loaded: LoadedSystem, level: float, rng: np.random.Generator
) -> ConfidenceBounds:
    """The limits by one of the methods that start from the maximum likelihood fit."""
    # They are found for the smaller of R and 1 - R, which has the more digits.
    works, fails = model.estimate(loaded)
    quantity = LoadedReliability(loaded.system, loaded, complement=bool(fails < works))
    if model.fit.on_boundary and np.isnan(quantity.standard_error(model.fit)):
        raise InputError(
            f"the interval {name} does not hold when R depends on a threshold that is fitted at "
            "the nearest value; leave out --interval for the default, which allows for that"
        )
    ends: EndsAtLevel
    if name in BOOTSTRAP_INTERVALS:
        if level > _HIGHEST_BOOTSTRAP_LEVEL:
            accepted = f"at most {_HIGHEST_BOOTSTRAP_LEVEL} for {RESAMPLES:,} resamples"
            raise input_error("confidence_level", accepted, level)
        refits = _refits(model, name, rng)
        bootstrap = Bootstrap(model.fit, [quantity], refits, studentised=name == "bootstrap-t")
        ends = partial(bootstrap.interval, name, quantity)
    elif name == "exact":
        baseline = known_baseline(model, loaded, "the interval exact")
        try:
            baseline.check_exact_interval()
        except InputError as reason:
            raise InputError(f"the interval exact does not suit this system: {reason}") from None
        ends = partial(baseline.exact_interval, model.fit, quantity=quantity)
    else:
        ends = partial(methods.confidence_interval, name, model.fit, quantity)

    low, high = _as_chances(ends(level), quantity.complement)
    one_sided, _ = _as_chances(ends(max(2 * level - 1, _LEAST_LEVEL)), quantity.complement)
    if np.isnan(np.array([low, high, one_sided])).any():
        raise ConvergenceError(
            f"the interval {name} was not found here; leave out --interval for the default"
        )
    return ConfidenceBounds(low, high, one_sided)


def _as_chances(ends: tuple[Array, Array], of_failure: bool) -> tuple[Chances, Chances]:
    """The lower and the upper limit for R, from two ends for R or else for 1 - R."""
    low, high = map(float, ends)
    if of_failure:
        return Chances(1 - high, high), Chances(1 - low, low)
    return Chances(low, 1 - low), Chances(high, 1 - high)


def _refits(model: FittedModel, name: str, rng: np.random.Generator) -> Iterator[Fit]:
    """Fits to samples that are drawn from the fit, by the data's own schemes, a batch at a time."""
    schemes = [as_observed(sample, f"the interval {name}").scheme for sample in model.samples]
    sizes = [sample.n for sample in model.samples]
    batch_size = max(1, BOOTSTRAP_VALUES // sum(sizes))
    for start in range(0, RESAMPLES, batch_size):
        count = min(batch_size, RESAMPLES - start)
        variates = Variates(rng, count, range(count))
        data = [
            scheme.terms(scheme.draw(variates, fitted, n), n)
            for scheme, fitted, n in zip(schemes, model.frozen(), sizes, strict=True)
        ]
        yield fit(Likelihood(model.families.distributions, data, model.families.known))


def credible_bounds(posterior: Posterior, level: float, shortest: bool) -> ConfidenceBounds:
    """The interval with equal tails, or the `shortest`. Either way the bound is a percentile."""

    def limits(level: float, shortest: bool) -> tuple[Chances, Chances]:
        low, high = posterior.interval(level, shortest=shortest)
        least_failure, most_failure = posterior.failure_interval(level, shortest)
        return Chances(low, most_failure), Chances(high, least_failure)

    low, high = limits(level, shortest)
    one_sided, _ = limits(max(2 * level - 1, _LEAST_LEVEL), shortest=False)
    if np.isnan(np.array([low, high, one_sided])).any():
        raise ConvergenceError(posterior.failure_cause())
    return ConfidenceBounds(low, high, one_sided)
