"""The SymPy derivations that the audit tests printed formulas against."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import sympy as sp

from ssrel.model.systems import Between, Like, System, Unlike

x, u, xbar, total = sp.symbols("x u xbar S", positive=True)
n, m, i = sp.symbols("n m i", positive=True, integer=True)
xs = sp.IndexedBase("x", positive=True)


def over_sample(term: sp.Expr, size: sp.Expr = n) -> sp.Expr:
    """The sum of `term` with x running through the sample x_1, x_2, ..., in rising order."""
    return sp.Sum(term.subs(x, xs[i]), (i, 1, size))


@cache
def _monomial_integral() -> sp.Lambda:
    p = sp.Dummy(positive=True)
    return sp.Lambda(p, sp.integrate(u ** (p - 1), (u, 0, 1)))


def _average(chance: sp.Poly, powers: Sequence[sp.Expr], own: sp.Expr) -> sp.Expr:
    """Integrate a polynomial in the distribution functions u**power against own * u**(own - 1)."""
    return sum(
        coefficient * own * _monomial_integral()(own + sp.Matrix(degrees).dot(powers))
        for degrees, coefficient in chance.terms()
    )


def reliability(system: System, powers: Sequence[sp.Expr]) -> sp.Expr:
    """R, by integrating over u = G(x).

    >>> reliability(Like(), sp.symbols("a b", positive=True))
    a/(a + b)
    """
    if isinstance(system, Between):
        lower, upper = sp.symbols("lower upper")
        return sp.factor(
            _average(sp.Poly(lower * (1 - upper), lower, upper), powers[1:], powers[0])
        )
    if isinstance(system, Like):
        f, k = sp.Poly(u, u), system.k
        chance = sum(
            sp.binomial(k, j) * (1 - f) ** j * f ** (k - j) for j in range(system.s, k + 1)
        )
        # Each term has a simple pole, so their sum is best cleared of fractions in a field.
        field, *_ = sp.field(powers, sp.QQ)
        return sp.factor(field(_average(sp.Poly(chance, u), powers[:1], powers[1])).as_expr())
    assert isinstance(system, Unlike)
    cdfs = sp.symbols(f"f:{system.k}")
    chance = sum(
        sp.prod(1 - f if holds else f for f, holds in zip(cdfs, state, strict=True))
        for state in itertools.product([True, False], repeat=system.k)
        if sum(state) >= system.s
    )
    return _average(sp.Poly(chance, *cdfs), powers[: system.k], sum(powers[system.k :]))


@cache
def inverse_moment(order: int, power: sp.Expr) -> sp.Expr:
    """E[S**-order] for the sum S of n exponential values, where n > order."""
    spare = sp.Dummy(positive=True)
    size = spare + order
    density = power**size * total ** (size - 1) * sp.exp(-power * total) / sp.gamma(size)
    mean = sp.integrate(sp.powsimp(density / total**order), (total, 0, sp.oo))
    return sp.factor(sp.gammasimp(sp.simplify(mean))).subs(spare, n - order)


@dataclass(frozen=True)
class Model:
    """What follows from a distribution function in `x` with one unknown `power`."""

    cdf: sp.Expr
    power: sp.Symbol

    @cached_property
    def pdf(self) -> sp.Expr:
        """The density."""
        return sp.powsimp(sp.diff(self.cdf, x))

    @cached_property
    def statistic(self) -> sp.Expr:
        """T, read off the score of one observation, which is 1 / power - T."""
        score = sp.diff(sp.expand_log(sp.log(self.pdf), force=True), self.power)
        return 1 / self.power - score

    @property
    def mle(self) -> sp.Expr:
        """The root of the summed score."""
        (root,) = sp.solve(n / self.power - total, self.power)
        return root.subs(total, over_sample(self.statistic))

    @property
    def least_squares(self) -> sp.Expr:
        """The power that minimises the sum of (ln F(x_i) - ln(i / (n + 1)))**2."""
        residual = -self.power * self.statistic - sp.log(i / (n + 1))
        slope = sp.diff(residual**2 / 2, self.power)
        above, below = sp.factor_terms(-slope.subs(self.power, 0)), sp.diff(slope, self.power)
        return over_sample(above) / over_sample(sp.factor_terms(below))

    @property
    def quantile(self) -> sp.Expr:
        """The x at which F(x) = u."""
        rest = sp.Dummy(positive=True)  # 1 - G(x)
        root = sp.solve(self.cdf.subs(self.power, 1) - (1 - rest), x)[-1]
        return sp.expand_log(sp.expand_log(root).subs(rest, 1 - u ** (1 / self.power)))

    def moment(self, order: Any = 1) -> sp.Expr:
        """E[X**order], as an integral."""
        return sp.Integral(x**order * self.pdf, (x, 0, sp.oo))
