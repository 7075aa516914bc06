"""Known results for P(Y < X), for families whose integral no substitution makes elementary.

A family is recognised from its density, however its function is written. The variable may be any
substitution, so the normal result also serves lognormal pairs, and the gamma result serves inverse
gamma, Nakagami and Maxwell pairs.
"""

from collections.abc import Callable
from typing import NamedTuple

import sympy as sp

from ssrel.symbolic.integration.integral_table import flattened, line, terms
from ssrel.symbolic.printing import typed

Pair = tuple[sp.Expr, ...]


class _Known(NamedTuple):
    support: Pair
    straight: Callable[[sp.Expr, sp.Symbol], sp.Expr]  # of a density in t: linear for this family
    parameters: tuple[str, str]
    from_line: Callable[..., Pair]  # the parameters, from its intercept and slope and the density
    result: Callable[..., sp.Expr]  # from the strength's parameters, and then the stress's


def _beta_pair(p1: sp.Expr, q1: sp.Expr, p2: sp.Expr, q2: sp.Expr) -> sp.Expr:
    series = sp.hyper((p2, 1 - q2, p1 + p2), (p2 + 1, p1 + p2 + q1), 1)
    return sp.beta(p1 + p2, q1) * series / (p2 * sp.beta(p1, q1) * sp.beta(p2, q2))


_KNOWN = {
    "normal": _Known(
        (-sp.oo, sp.oo),
        lambda f, t: f.diff(t) / f,
        ("mean", "variance"),
        lambda a, b, f: (-a / b, -1 / b),
        lambda m1, v1, m2, v2: (1 + sp.erf((m1 - m2) / sp.sqrt(2) / sp.sqrt(v1 + v2))) / 2,
    ),
    "gamma": _Known(
        (sp.S.Zero, sp.oo),
        lambda f, t: t * f.diff(t) / f,
        ("shape", "rate"),
        lambda a, b, f: (a + 1, -b),
        lambda p1, r1, p2, r2: sp.betainc_regularized(p2, p1, 0, sp.factor(r2 / (r1 + r2))),
    ),
    "beta": _Known(
        (sp.S.Zero, sp.S.One),
        lambda f, t: t * (1 - t) * f.diff(t) / f,
        ("first shape", "second shape"),
        lambda a, b, f: (a + 1, 1 - a - b),
        _beta_pair,
    ),
    "Cauchy": _Known(
        (-sp.oo, sp.oo),
        lambda f, t: (1 / f).diff(t),
        ("median", "scale"),
        lambda a, b, f: (-a / b, sp.sqrt(sp.expand(2 / (b * f(-a / b))))),
        lambda m1, s1, m2, s2: sp.S.Half + sp.atan((m1 - m2) / (s1 + s2)) / sp.pi,
    ),
}


def _parameters(known: _Known, cdf: sp.Expr, t: sp.Symbol) -> Pair | None:
    density, *more = terms(flattened(cdf.diff(t), t), t)
    if more:
        return None
    straight = sp.cancel(sp.Add(*(c * k for k, c in terms(known.straight(density, t), t).items())))
    found = line(straight, t)
    return found and tuple(map(sp.expand, known.from_line(*found, sp.Lambda(t, density))))


def quote(cdfs: Pair, t: sp.Symbol, support: Pair) -> tuple[str, sp.Expr, sp.Expr] | None:
    """What the two variables are on the scale t, and the chance that each of them is the larger."""
    for name, known in _KNOWN.items():
        first = support == known.support and _parameters(known, cdfs[0], t)
        if first and (second := _parameters(known, cdfs[1], t)):
            one, two = known.parameters
            own, other = (f"{one} {typed(p)} and {two} {typed(q)}" for p, q in (first, second))
            words = f"the strength is {name} with {own}, and the stress is {name} with {other}"
            return words, known.result(*first, *second), known.result(*second, *first)
    return None
