"""Choices of a new variable u that may make the distribution functions simple.

There are three kinds:

- the largest part through which all the functions depend on x, as u = 1 + x^c in two Burr
  functions 1 - (1 + x^c)^-a and 1 - (1 + x^c)^-b;
- a distribution function, or a survival function, of which all the others are powers;
- any other part that can be solved for x.
"""

from collections.abc import Iterator
from typing import NamedTuple

import sympy as sp

from ssrel.symbolic.integration.algebra import u
from ssrel.symbolic.reliability_integral import Cdfs
from ssrel.symbolic.solving import solve_by_undoing


class Substitution(NamedTuple):
    """A new variable u, and what it makes of the distribution functions."""

    u_of_x: sp.Expr
    cdfs: Cdfs  # in u


def substitutions(cdfs: Cdfs, x: sp.Symbol) -> Iterator[Substitution]:
    """The choices of u, the most promising first."""
    shared = _by_shared_part(cdfs, x)
    # A function in which u occurs more than once may be simpler as a power of another.
    is_simple = all(cdf.count(u) <= 1 for cdf in shared.cdfs)
    if is_simple:
        yield shared
    yield from _by_common_baseline(cdfs, x)
    if not is_simple:
        yield shared
    yield from _by_invertible_parts(shared)


def _parts_with(variable: sp.Symbol, cdfs: Cdfs) -> list[sp.Expr]:
    """The sub-expressions that hold the variable, smallest first."""
    parts = set()
    for cdf in cdfs:
        for part in sp.preorder_traversal(cdf):
            if isinstance(part, sp.Expr) and part.has(variable):
                parts.add(part)
                if part.is_Mul:  # SymPy holds a*x/(1 - x) as one product, with no part x/(1 - x)
                    parts.add(part.as_independent(variable)[1])
    return list(sp.ordered(parts))


def _by_shared_part(cdfs: Cdfs, x: sp.Symbol) -> Substitution:
    """The largest part that leaves no x behind when it becomes u. At worst that is x itself."""
    for part in reversed(_parts_with(x, cdfs)):
        cdfs_in_u = tuple(_with_u_for(part, cdf, x) for cdf in cdfs)
        if not any(cdf.has(x) for cdf in cdfs_in_u):
            return Substitution(part, cdfs_in_u)
    raise ValueError("no distribution function depends on x")


def _with_u_for(part: sp.Expr, cdf: sp.Expr, x: sp.Symbol) -> sp.Expr:
    """The function with u for the part, also where that is some of the factors of a product."""
    return cdf.xreplace({part: u}).replace(
        lambda product: product.is_Mul and product.as_independent(x)[1] == part,
        lambda product: product.as_independent(x)[0] * u,
    )


def _by_common_baseline(cdfs: Cdfs, x: sp.Symbol) -> Iterator[Substitution]:
    """u = G if each F is G^a, and u = 1 - G if each 1 - F is (1 - G)^a. G is the last function."""
    if not all(cdf.has(x) for cdf in cdfs):
        return
    powers = _as_powers_of_last(cdfs, x)
    if powers is not None:
        yield Substitution(cdfs[-1], powers)
    survival_functions = tuple(1 - cdf for cdf in cdfs)
    powers = _as_powers_of_last(survival_functions, x)
    if powers is not None:
        yield Substitution(survival_functions[-1], tuple(1 - power for power in powers))


def _as_powers_of_last(functions: tuple[sp.Expr, ...], x: sp.Symbol) -> Cdfs | None:
    """Each function as a constant power of u, where u is the last of them, if that can be done."""
    logs = [sp.expand(sp.log(sp.factor_terms(function)), force=True) for function in functions]
    exponents = [sp.cancel(log / logs[-1]) for log in logs]
    if any(exponent.has(x) for exponent in exponents):
        return None
    return tuple(u**exponent for exponent in exponents)


def _by_invertible_parts(first: Substitution) -> Iterator[Substitution]:
    """Second substitutions, each made on top of the `first`, whose own variable becomes v."""
    v = sp.Dummy(real=True)
    cdfs_in_v = tuple(cdf.xreplace({u: v}) for cdf in first.cdfs)

    def is_linear(part: sp.Expr) -> bool:
        return not part.diff(v).has(v)

    # A linear part only shifts and scales the variable, so those are tried last.
    for part in sorted(_parts_with(v, cdfs_in_v), key=is_linear):
        v_of_u = solve_by_undoing(part, v, u)
        if part != v and v_of_u is not None:
            cdfs_in_u = tuple(cdf.xreplace({part: u}).xreplace({v: v_of_u}) for cdf in cdfs_in_v)
            yield Substitution(part.xreplace({v: first.u_of_x}), cdfs_in_u)
