"""The contest as the notebooks of the first release import it.

A prior's `error` is one factor. Every prior power is off by that factor, each in the direction
that raises R, so an error above 1 flatters the system and one below 1 understates it.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy import optimize, special

from ssrel.core.engine.power_design import PowerDesign
from ssrel.core.estimators.base import Estimator, PlugIn
from ssrel.core.estimators.classical import MLE
from ssrel.core.estimators.sample import Sample
from ssrel.core.estimators.shrinkage import Shrinkage, Thompson
from ssrel.core.exact_risk import exact_risk
from ssrel.core.io.errors import InputError
from ssrel.core.types import Array

Entrant = Callable[[tuple[float, ...]], Estimator]  # from the prior powers

WIDEST_ERROR = 100


@dataclass(frozen=True)
class Bayes(PlugIn):
    """The posterior mean of each power, under a gamma prior with mean `prior` and this shape."""

    shape: float
    prior: tuple[float, ...]

    def saved_form(self) -> tuple[str, dict[str, object]]:
        return "Bayes", {"shape": self.shape, "prior": self.prior}

    def power(self, sample: Sample) -> Array:
        return (sample.n + self.shape) / (sample.total + self.shape / self.prior[sample.position])


@dataclass(frozen=True)
class Pretest(PlugIn):
    """Each prior power unless an exact two-sided test at `level` rejects it, and then the MLE."""

    level: float
    prior: tuple[float, ...]

    def saved_form(self) -> tuple[str, dict[str, object]]:
        return "Pretest", {"level": self.level, "prior": self.prior}

    def power(self, sample: Sample) -> Array:
        prior = self.prior[sample.position]
        low, high = special.gammaincinv(sample.n, [self.level / 2, 1 - self.level / 2]) / prior
        return np.where((low <= sample.total) & (sample.total <= high), prior, MLE().power(sample))


def wrong_prior(design: PowerDesign, error: float) -> tuple[float, ...]:
    """The prior powers that have this error.

    >>> from ssrel import InverseRayleigh
    >>> from ssrel.core.systems import Like
    >>> wrong_prior(PowerDesign(InverseRayleigh(1), Like(), (3, 1), (10, 10)), 2)
    (6.0, 0.5)
    """
    slopes = design.system.elasticities(design.powers)
    return tuple(
        power * error if float(slope) >= 0 else power / error
        for power, slope in zip(design.powers, slopes, strict=True)
    )


def mse_at(design: PowerDesign, entrant: Entrant, error: float) -> float:
    """The exact MSE when the prior has this error; NaN if the entrant can fail there."""
    try:
        return exact_risk(design, entrant(wrong_prior(design, error))).mse
    except InputError:
        return np.nan


def break_even(design: PowerDesign, entrant: Entrant) -> tuple[float, float]:
    """The errors on either side of 1 at which the entrant first stops beating the MLE.

    They are NaN if it loses with a perfect prior, and 0 or inf if it still wins at `WIDEST_ERROR`.
    An entrant that can fail counts as beaten.
    """
    benchmark = exact_risk(design, MLE()).mse

    def excess(log_error: float) -> float:
        return np.nan_to_num(mse_at(design, entrant, np.exp(log_error)) / benchmark - 1, nan=1)

    def crossing(side: int) -> float:
        """Step outwards in the log of the error, up or down, until the entrant is beaten."""
        inner, outer = 0.0, 0.5 / np.sqrt(max(design.sizes))
        while excess(side * outer) < 0:
            if outer == np.log(WIDEST_ERROR):
                return np.inf if side > 0 else 0.0
            inner, outer = outer, min(1.15 * outer, np.log(WIDEST_ERROR))
        return float(np.exp(optimize.brentq(excess, side * inner, side * outer, xtol=1e-4)))

    if excess(0) < 0:
        return crossing(-1), crossing(1)
    return np.nan, np.nan


def minimax_regret_weight(design: PowerDesign, prior_range: float) -> float:
    """The constant weight with the least worst regret, for errors up to `prior_range` either way.

    Regret is the MSE less that of the best constant weight for the same error. It peaks at a
    perfect prior and at the ends of the range, so a few errors stand for all.
    """
    minimise = partial(optimize.minimize_scalar, bounds=(0, 1), options={"xatol": 2e-4})

    def mse(weight: float, error: float) -> float:
        return mse_at(design, partial(Shrinkage, weight), error)

    errors = prior_range ** np.linspace(-1, 1, 5)
    least = {error: minimise(mse, args=(error,)).fun for error in errors}
    return float(minimise(lambda weight: max(mse(weight, e) - least[e] for e in errors)).x)


def entrants(design: PowerDesign, prior_range: float) -> dict[str, dict[str, Entrant]]:
    """Every estimator that takes a stated prior, by method and label. None reads the truth."""
    vanishing = "|sin(n)/n|^(1/3)", "exp(-n)/n", "exp(-n)", "sin(n)/n"
    at_equal_powers = replace(design, powers=(1,) * len(design.powers))
    minimax = minimax_regret_weight(at_equal_powers, prior_range)
    # The gamma prior has about the spread of a log error that is uniform over the range.
    shape = 3 / np.log(prior_range) ** 2
    return {
        "constant weight": {f"w = {w}": partial(Shrinkage, w) for w in (0.3, 0.1, 0.03)},
        "vanishing weight": {f"w = {w}": partial(Shrinkage, w) for w in vanishing},
        "beta weight": {
            "w = n/(n+1)": partial(Shrinkage, "B(n+1,1)/B(n,1)"),
            "w = 1/n": partial(Shrinkage, "B(1,n)", base=MLE()),  # as its paper has it
        },
        "thompson": {
            f"Thompson × {factor}": partial(Shrinkage, Thompson(factor))
            for factor in (1, 0.03, 0.01, 0.001)
        },
        "bayes": {"Bayes": partial(Bayes, shape)},
        "pretest": {"pretest": partial(Pretest, 0.05)},
        "minimax regret": {"minimax regret": partial(Shrinkage, minimax)},
    }
