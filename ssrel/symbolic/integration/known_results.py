"""Known results for P(Y < X), for families whose integral no substitution makes elementary.

A family is recognised from its density f, however its function is written. For each family some
expression in f is linear in t, and the intercept and slope of that line give the parameters. None
of this needs the density's constant factor.

The variable t may be any substitution, so the normal result also serves lognormal pairs, and the
gamma result serves inverse gamma, Nakagami and Maxwell pairs. In each formula below, 1 marks the
parameters of X, and 2 those of Y.
"""

from collections.abc import Callable
from typing import NamedTuple

import sympy as sp

from ssrel.symbolic.integration.algebra import (
    LinearForm,
    as_linear,
    coefficients_by_kernel,
    split_powers,
)
from ssrel.symbolic.printing import as_text
from ssrel.symbolic.reliability_integral import Cdfs, Ends

TwoParameters = tuple[sp.Expr, sp.Expr]


class QuotedResult(NamedTuple):
    """What the strength and the stress are on the scale t, and each one's chance to be larger."""

    description: str
    strength_larger: sp.Expr
    stress_larger: sp.Expr


class _QuotableFamily(NamedTuple):
    name: str
    support: Ends
    parameter_names: tuple[str, str]
    parameters_of: Callable[[sp.Expr, sp.Symbol], TwoParameters | None]  # a density in t
    reliability: Callable[[sp.Expr, sp.Expr, sp.Expr, sp.Expr], sp.Expr]

    def describe(self, parameters: TwoParameters) -> str:
        first_name, second_name = self.parameter_names
        first, second = map(as_text, parameters)
        return f"{self.name} with {first_name} {first} and {second_name} {second}"


def _normal_parameters(f: sp.Expr, t: sp.Symbol) -> TwoParameters | None:
    """f'/f = (mean - t) / variance."""
    line = _reduced_to_line(f.diff(t) / f, t)
    if line is None:
        return None
    return -line.intercept / line.slope, -1 / line.slope


def _normal_reliability(
    mean1: sp.Expr, variance1: sp.Expr, mean2: sp.Expr, variance2: sp.Expr
) -> sp.Expr:
    """X - Y is normal, so R = Phi((mean1 - mean2) / sqrt(variance1 + variance2))."""
    return (1 + sp.erf((mean1 - mean2) / sp.sqrt(2) / sp.sqrt(variance1 + variance2))) / 2


def _gamma_parameters(f: sp.Expr, t: sp.Symbol) -> TwoParameters | None:
    """t f'/f = (shape - 1) - rate t."""
    line = _reduced_to_line(t * f.diff(t) / f, t)
    if line is None:
        return None
    return line.intercept + 1, -line.slope


def _gamma_reliability(shape1: sp.Expr, rate1: sp.Expr, shape2: sp.Expr, rate2: sp.Expr) -> sp.Expr:
    """R = I_z(shape2, shape1), the incomplete beta ratio at z = rate2 / (rate1 + rate2).

    That is because rate2 Y / (rate1 X + rate2 Y) has a beta distribution, and is below z if Y < X.
    """
    return sp.betainc_regularized(shape2, shape1, 0, sp.factor(rate2 / (rate1 + rate2)))


def _beta_parameters(f: sp.Expr, t: sp.Symbol) -> TwoParameters | None:
    """t (1 - t) f'/f = (p - 1) + (2 - p - q) t, for the shapes p and q."""
    line = _reduced_to_line(t * (1 - t) * f.diff(t) / f, t)
    if line is None:
        return None
    return line.intercept + 1, 1 - line.intercept - line.slope


def _beta_reliability(p1: sp.Expr, q1: sp.Expr, p2: sp.Expr, q2: sp.Expr) -> sp.Expr:
    """R = B(p1+p2, q1) 3F2(p2, 1-q2, p1+p2; p2+1, p1+p2+q1; 1) / (p2 B(p1, q1) B(p2, q2)).

    It comes from integrating the power series of F_Y, term by term, against the density of X.
    """
    series = sp.hyper((p2, 1 - q2, p1 + p2), (p2 + 1, p1 + p2 + q1), 1)
    return sp.beta(p1 + p2, q1) * series / (p2 * sp.beta(p1, q1) * sp.beta(p2, q2))


def _cauchy_parameters(f: sp.Expr, t: sp.Symbol) -> TwoParameters | None:
    """(1/f)' = 2 (t - median) / (scale^2 f(median))."""
    line = _reduced_to_line((1 / f).diff(t), t)
    if line is None:
        return None
    median = -line.intercept / line.slope
    peak = f.xreplace({t: median})
    return median, sp.sqrt(sp.expand(2 / (line.slope * peak)))


def _cauchy_reliability(
    median1: sp.Expr, scale1: sp.Expr, median2: sp.Expr, scale2: sp.Expr
) -> sp.Expr:
    """X - Y is Cauchy, so R = 1/2 + arctan((median1 - median2) / (scale1 + scale2)) / pi."""
    return sp.S.Half + sp.atan((median1 - median2) / (scale1 + scale2)) / sp.pi


_REAL_LINE = (-sp.oo, sp.oo)
_HALF_LINE = (sp.S.Zero, sp.oo)
_UNIT_INTERVAL = (sp.S.Zero, sp.S.One)

_FAMILIES = (
    _QuotableFamily(
        "normal", _REAL_LINE, ("mean", "variance"), _normal_parameters, _normal_reliability
    ),
    _QuotableFamily("gamma", _HALF_LINE, ("shape", "rate"), _gamma_parameters, _gamma_reliability),
    _QuotableFamily(
        "beta", _UNIT_INTERVAL, ("first shape", "second shape"), _beta_parameters, _beta_reliability
    ),
    _QuotableFamily(
        "Cauchy", _REAL_LINE, ("median", "scale"), _cauchy_parameters, _cauchy_reliability
    ),
)


def quote(cdfs: Cdfs, t: sp.Symbol, support: Ends) -> QuotedResult | None:
    """The known result, if the strength and the stress are of one of the families above."""
    strength_cdf, stress_cdf = cdfs
    for family in _FAMILIES:
        if support != family.support:
            continue
        strength = _recognise(family, strength_cdf, t)
        if strength is None:
            continue
        stress = _recognise(family, stress_cdf, t)
        if stress is None:
            continue
        return QuotedResult(
            f"the strength is {family.describe(strength)}, "
            f"and the stress is {family.describe(stress)}",
            strength_larger=family.reliability(*strength, *stress),
            stress_larger=family.reliability(*stress, *strength),
        )
    return None


def _recognise(family: _QuotableFamily, cdf: sp.Expr, t: sp.Symbol) -> TwoParameters | None:
    """The distribution's parameters, if it belongs to the family."""
    kernels = list(coefficients_by_kernel(split_powers(cdf.diff(t), t), t))
    if len(kernels) != 1:
        return None
    parameters = family.parameters_of(kernels[0], t)
    if parameters is None:
        return None
    first, second = parameters
    return sp.expand(first), sp.expand(second)


def _reduced_to_line(expression: sp.Expr, t: sp.Symbol) -> LinearForm | None:
    """The intercept and slope, if the expression is linear once its powers have cancelled."""
    coefficients = coefficients_by_kernel(expression, t)
    terms = [coefficient * kernel for kernel, coefficient in coefficients.items()]
    return as_linear(sp.cancel(sp.Add(*terms)), t)
