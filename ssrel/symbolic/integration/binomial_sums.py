"""R for s of k like components as a sum with an index, which is how papers print a long one.

If each component holds with the chance p, inclusion and exclusion give

    P(at least s of k hold) = sum for j = s to k of (-1)^(j-s) C(j-1, s-1) C(k, j) p^j.

The same counts the components that fail. Here p is 1 - F or F. The binomial theorem expands p^j,
with j left as a symbol, and one look-up in the table of integrals then serves every term.
"""

from collections.abc import Iterator
from typing import NamedTuple

import sympy as sp

from ssrel.symbolic.integration import integral_table
from ssrel.symbolic.integration.algebra import coefficients_by_kernel, split_powers
from ssrel.symbolic.integration.change_of_variable import ChangeOfVariable, WorkedIntegral
from ssrel.symbolic.printing import Step, StepEquation, step_for_r

_INDEX_NAMES = "jilmnrqvz"

Limits = tuple[sp.Symbol, sp.Expr, sp.Expr]  # an index, and its first and last values


class _GeneralTerm(NamedTuple):
    """The sum of `constant` times `function` over the `limits`, of which the innermost is first."""

    constant: sp.Expr
    function: sp.Expr  # of the variable of integration
    limits: list[Limits]


def as_binomial_sum(change: ChangeOfVariable, count_failures: bool) -> WorkedIntegral | None:
    """R from the components that hold, or from those that fail. None if the table lacks a term."""
    problem, t = change.problem, change.t
    strength, stress = change.cdfs
    s, k = problem.counts["s"], problem.counts["k"]
    fewest = k - s + 1 if count_failures else s
    indices = (
        sp.Symbol(name, integer=True, nonnegative=True)
        for name in _INDEX_NAMES
        if name not in problem.symbols
    )
    j = next(indices)
    weight = (-1) ** (j - fewest) * sp.binomial(j - 1, fewest - 1) * sp.binomial(k, j)
    power = _expanded_power(strength if count_failures else 1 - strength, j, t, indices)

    density = split_powers(stress.diff(t) * (1 if change.is_increasing else -1), t)
    integrals = []
    for kernel, coefficient in coefficients_by_kernel(power.function * density, t).items():
        integral = integral_table.look_up(kernel, t, change.low, change.high)
        if integral is None:
            return None
        integrals.append(sp.factor(coefficient) * integral)
    summand = sp.powsimp(weight * power.constant * _short(sp.Add(*integrals)), combine="exp")

    def r_from(term: sp.Expr, *inner_limits: Limits) -> sp.Expr:
        total = sp.Sum(term, *inner_limits, (j, fewest, k))
        return 1 - total if count_failures else total

    strength_name, stress_name = problem.cdf_names
    chance = strength_name if count_failures else 1 - strength_name
    mean = sp.Integral(chance**j * stress_name.diff(problem.x), (problem.x, *problem.whole_support))
    expansion = power.constant * power.function
    expansion = sp.Sum(expansion, *power.limits) if power.limits else expansion
    which = "fail" if count_failures else "hold"
    words = f"Count the components that {which}, by inclusion and exclusion."
    steps = [
        step_for_r(words, r_from(weight * mean)),
        *change.substitution_steps(),
        Step("Expand the power.", (StepEquation(chance**j, expansion),)),
        Step("Multiply by the density of the stress, and integrate each term."),
    ]
    return WorkedIntegral(r_from(summand, *power.limits), steps)


def _expanded_power(
    base: sp.Expr, n: sp.Expr, t: sp.Symbol, indices: Iterator[sp.Symbol]
) -> _GeneralTerm:
    """The general term of base^n, by (a + b)^n = the sum over i of C(n, i) a^(n-i) b^i."""
    if not base.has(t):
        return _GeneralTerm(_power_of_constant(base, n), sp.S.One, [])
    if base.is_Mul:
        return _product([_expanded_power(factor, n, t, indices) for factor in base.args])
    if not base.is_Add:
        inner_base, exponent = base.as_base_exp()
        if inner_base.is_Add and exponent.is_Integer and exponent > 0:
            return _expanded_power(inner_base, exponent * n, t, indices)
        return _GeneralTerm(sp.S.One, inner_base ** (exponent * n), [])

    terms = [factor * kernel for kernel, factor in coefficients_by_kernel(base, t).items()]
    first, *others = map(sp.factor, terms)
    if not others:
        return _expanded_power(first, n, t, indices)
    i = next(indices)
    return _product(
        [
            _expanded_power(first, n - i, t, indices),
            _expanded_power(sp.Add(*others), i, t, indices),
            _GeneralTerm(sp.binomial(n, i), sp.S.One, [(i, sp.S.Zero, n)]),
        ]
    )


def _power_of_constant(constant: sp.Expr, n: sp.Expr) -> sp.Expr:
    factors = [factor.as_base_exp() for factor in sp.Mul.make_args(sp.factor(constant))]
    return sp.Mul(*(base ** (exponent * n) for base, exponent in factors if base != 1))


def _product(factors: list[_GeneralTerm]) -> _GeneralTerm:
    return _GeneralTerm(
        sp.Mul(*(factor.constant for factor in factors)),
        sp.Mul(*(factor.function for factor in factors)),
        [limits for factor in factors for limits in factor.limits],
    )


def _short(integral: sp.Expr) -> sp.Expr:
    """The sum with its common factors taken out, and with n! for Gamma(n + 1)."""
    with_factorials = integral.replace(
        lambda part: isinstance(part, sp.gamma) and part.args[0].is_integer,
        lambda part: sp.factorial(part.args[0] - 1),
    )
    return sp.factor_terms(with_factorials)
