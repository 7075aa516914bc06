"""The parameters that give a family a stated mean and standard deviation, by a search.

These are the families for which no formula does it; named_families.py has the formulas of the rest.
In a family with a scale, the coefficient of variation, CV = sd/mean, depends on the shape alone. So
the shape is the root of one equation, and the mean then sets the scale.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy import integrate, optimize, special

# The logarithms of the mean and of the standard deviation must both be met as closely as this.
_TOLERANCE = 1e-8

# Beyond this shape, which is a CV of about 1e-4, rounding would spoil the CV's eighth digit.
_LARGEST_SHAPE = 1e4
_LARGEST_EXPONENT = 690  # exp(690) is near the largest float


class NoSuchMember(Exception):
    """No member of the family was found with these moments."""


def _shape_with(cv: float, cv_at: Callable[[float], float], least: float, most: float) -> float:
    """The shape at which the CV, which falls as the shape rises, has the given value."""
    if not cv_at(most) <= cv <= cv_at(least):
        raise NoSuchMember(f"sd/mean must be from {cv_at(most):.2g} to {cv_at(least):.2g}")

    def excess(log_shape: float) -> float:
        return math.log(cv_at(math.exp(log_shape)) / cv)

    return math.exp(optimize.brentq(excess, math.log(least), math.log(most), xtol=1e-14))


def _weibull(mean: float, sd: float) -> dict[str, float]:
    """E[X^r] = scale^r Gamma(1 + r/shape)."""

    def cv_at(shape: float) -> float:
        return math.sqrt(
            math.expm1(special.gammaln(1 + 2 / shape) - 2 * special.gammaln(1 + 1 / shape))
        )

    shape = _shape_with(sd / mean, cv_at, least=0.05, most=_LARGEST_SHAPE)
    return {"scale": mean / math.gamma(1 + 1 / shape), "shape": shape}


def _loglogistic(mean: float, sd: float) -> dict[str, float]:
    """E[X^r] = scale^r r b / sin(r b), with b = pi/shape. The variance needs a shape above 2."""

    def cv_at(shape: float) -> float:
        b = math.pi / shape
        return math.sqrt(math.tan(b) / b - 1)

    shape = _shape_with(sd / mean, cv_at, least=2 + 1e-6, most=_LARGEST_SHAPE)
    b = math.pi / shape
    return {"scale": mean * math.sin(b) / b, "shape": shape}


def _generalized_exponential(mean: float, sd: float) -> dict[str, float]:
    """At rate 1, the mean is psi(power + 1) - psi(1), the variance psi'(1) - psi'(power + 1)."""

    def mean_at(power: float) -> float:
        return float(special.digamma(power + 1) - special.digamma(1))

    def cv_at(power: float) -> float:
        variance = special.polygamma(1, 1) - special.polygamma(1, power + 1)
        return math.sqrt(variance) / mean_at(power)

    power = _shape_with(sd / mean, cv_at, least=1e-6, most=1e99)
    return {"power": power, "rate": mean_at(power) / mean}


def _inverse_chen_moment(order: int, log_power: float, beta: float) -> float:
    """E[X^order], from X = ln(1 + e^t/power)^(-1/beta), where e^t is a standard exponential."""

    def integrand(t: float) -> float:
        z = t - log_power
        # For z below -40, ln(1 + e^z) is e^z to the last digit.
        log_log = z if z < -40 else np.log(np.logaddexp(0, z))
        return float(np.exp(t - np.exp(t) - order * log_log / beta))

    bend = min(log_power, 0)
    pieces = [(-math.inf, bend), (bend, 0), (0, 6)]  # exp(-e^6) leaves nothing beyond
    return sum(
        integrate.quad(integrand, start, end, epsabs=0, epsrel=1e-13, full_output=True)[0]
        for start, end in pieces
    )


@np.errstate(all="ignore")
def _inverse_chen(mean: float, sd: float) -> dict[str, float]:
    """It has no scale, so both parameters are searched for. The variance needs beta above 2."""

    def misfit(point: list[float]) -> list[float]:
        log_power, beta = point[0], 2 + np.exp(point[1])
        first, second = (_inverse_chen_moment(order, log_power, beta) for order in (1, 2))
        return [np.log(first / mean), np.log((second - first**2) / sd**2) / 2]

    # For a large power it is near a Frechet, whose beta is near 2 + 1/CV.
    start = [(2 + mean / sd) * math.log(max(mean, 1)), math.log(mean / sd)]
    found = optimize.root(misfit, start, method="lm")
    log_power, log_excess = found.x
    if not (abs(found.fun).max() < _TOLERANCE and abs(log_power) < _LARGEST_EXPONENT):
        raise NoSuchMember("the search for its parameters failed")
    return {"power": math.exp(log_power), "beta": 2 + math.exp(log_excess)}


# For each family, its parameters from a positive mean and standard deviation.
FROM_MOMENTS: dict[str, Callable[[float, float], dict[str, float]]] = {
    "weibull": _weibull,
    "loglogistic": _loglogistic,
    "generalized-exponential": _generalized_exponential,
    "inverse-chen": _inverse_chen,
}
