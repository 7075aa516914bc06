"""Loss functions. The Bayes estimate d of a quantity v makes the posterior's mean loss least.

    loss       what an error costs                the estimate
    squared    (d - v)^2                          E[v]
    linex      exp(c (d - v)) - c (d - v) - 1     -ln E[exp(-c v)] / c
    entropy    (d / v)^q - q ln(d / v) - 1        E[v^-q]^(-1/q)

With a positive c or q, an estimate that is too high costs more than one that is too low. Entropy
loss is LINEX loss on ln v, and is computed as such.

References
----------
Zellner, A. (1986). Bayesian estimation and prediction using asymmetric loss functions. Journal of
the American Statistical Association 81, 446-451.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ssrel.core.io.checks import check_choice, check_finite
from ssrel.core.io.errors import input_error
from ssrel.core.io.number_text import is_number_text
from ssrel.core.types import Array
from ssrel.fitting.bayes.sampling import WeightedPoints
from ssrel.fitting.bayes.summaries import exponential_mean, mean

_LOSSES = ("squared", "linex", "entropy")
_NEGLIGIBLE_EXPONENT = -40  # exp(-40) is 4e-18
_NAME_AND_CONSTANT = re.compile(r"\{?\s*([A-Za-z]+)\s*[=:( ]\s*([^\s)}]+)\s*[)}]?")


@dataclass(frozen=True)
class Loss:
    """One of the losses in the table above, with its c or q."""

    name: str
    constant: float = 0.0

    def __str__(self) -> str:
        if self.name == "linex":
            return f"LINEX loss with c = {self.constant:g}"
        if self.name == "entropy":
            return f"entropy loss with q = {self.constant:g}"
        return "squared loss"

    def estimate(self, values: Array, weights: Array) -> Array:
        """The estimate of a quantity, or NaN where its error is too large."""
        if self.name == "linex":
            return exponential_mean(values, weights, self.constant)
        if self.name == "entropy":
            return np.exp(exponential_mean(np.log(values), weights, self.constant))
        return mean(values, weights, is_bounded=False)

    def chances(self, points: WeightedPoints) -> Array:
        """The estimate of R, above 1 minus that estimate. Each has its own digits."""
        if self.name == "entropy":
            works, fails = points.chances
            log_works = points.tidied(np.where(fails < works, np.log1p(-fails), np.log(works)))
            if self.constant < 0:  # then R = 0 does no harm, but its logarithm would
                log_works = np.maximum(log_works, _NEGLIGIBLE_EXPONENT / -self.constant)
            log_estimate = exponential_mean(log_works, points.weights, self.constant)
            return np.array([np.exp(log_estimate), -np.expm1(log_estimate)])

        values, is_failure = points.smaller_chance
        if self.name == "linex":  # too much of R is too little of 1 - R, so c changes its sign
            c = np.where(is_failure, -self.constant, self.constant)
            smaller = exponential_mean(values, points.weights, c)
        else:
            smaller = points.mean_of_smaller_chance
        return np.where(is_failure, [1 - smaller, smaller], [smaller, 1 - smaller])

    def log_integrand(self, values: Array) -> Array:
        """ln |g(v)|, where the estimate needs the posterior mean of g(v)."""
        if self.name == "linex":
            return -self.constant * values
        if self.name == "entropy":
            return -self.constant * np.log(values)
        return np.log(abs(values))


SQUARED = Loss("squared")


def read_loss(written: object, label: str = "the loss") -> Loss:
    """The loss that a study or a command names.

    >>> print(read_loss({"linex": 2}), read_loss("entropy=1"), read_loss("squared"), sep="; ")
    LINEX loss with c = 2; entropy loss with q = 1; squared loss
    """
    if isinstance(written, Loss):
        return written
    if isinstance(written, str) and written.strip().lower() == "squared":
        return SQUARED
    accepts = "squared, or linex or entropy with its constant, as in {linex: 2} or entropy=1"
    if isinstance(written, Mapping) and len(written) == 1:
        ((name, constant),) = written.items()
    elif isinstance(written, str) and (parts := _NAME_AND_CONSTANT.fullmatch(written.strip())):
        name, constant = parts.groups()
    else:
        raise input_error(label, accepts, written)

    name = check_choice(label, str(name).lower(), _LOSSES)
    if name == "squared":
        raise input_error(label, accepts, written)
    if isinstance(constant, str) and is_number_text(constant):
        constant = float(constant)
    subject = f"the constant of {name} in {label}"
    if check_finite(subject, constant) == 0:
        raise input_error(subject, "a number other than 0, at which no error costs anything", 0)
    return Loss(name, float(constant))
