"""Cheaper forms of a graph, which keep its digits but may overflow where it does not.

Whoever uses one checks the result, and goes back to the full form where it is not finite.
"""

from collections.abc import Collection
from itertools import product
from math import prod

from ssrel.formulas.autodiff.graph import (
    ONE,
    ZERO,
    Node,
    add,
    call,
    factors,
    multiply,
    terms,
    transform,
)
from ssrel.formulas.autodiff.stable_rewrites import exp, log, near_one, rebuild, remembered, total

_MOST_TERMS = 30


def _exp(z: Node) -> Node:
    """exp(z) as a product, in which it undoes logarithms and the observations stand apart."""
    logs = [(t, times) for t, times in terms(z) if t.op in ("log", "log1p") and times.is_integer()]
    undone = multiply((t.args[0] + (t.op == "log1p"), times) for t, times in logs)
    rest = z - add(logs)
    wide = add(pair for pair in terms(rest) if pair[0].per_observation)
    return undone * exp(rest - wide) * exp(wide)


@remembered
def fast_form(root: Node) -> Node:
    """`root` without the logarithms that only keep its parts within the range of a float."""
    if not root.args:
        return root
    args = [fast_form(arg) for arg in root.args]
    match root.op:
        case "peak":
            return ZERO
        case "exp":
            return _exp(args[0])
        case "softplus":
            return call("log1p", _exp(args[0]))
        case "log_complement":
            return -call("log1p", call("odds", args[1]))
        case "reflect":
            return log(-args[2], True)
        case "total":
            return total(*args)
        case "add" if term := near_one(root):
            rest = add(pair for pair in terms(root) if pair[0] not in (ONE, term))
            return fast_form(rest) - root.numbers[0] * call("expm1", fast_form(term.args[0]))
    return _merged(rebuild(root, *args))


def _merged(of: Node) -> Node:
    """A product with one exponential in place of several that are free of the observations."""
    narrow = [(f, times) for f, times in factors(of) if f.op == "exp" and not f.per_observation]
    if len(narrow) < 2:
        return of
    return of / multiply(narrow) * exp(add((f.args[0], times) for f, times in narrow))


def as_moments(root: Node, moving: Collection[str]) -> Node:
    """`root` with the products in its totals multiplied out, so that derivatives share them."""

    def spread(of: Node) -> Node:
        choices = []
        for factor, times in factors(of):
            parts = terms(factor)
            if times > 0 and not factor.names.isdisjoint(moving) and ONE not in dict(parts):
                choices += [parts] * int(times)
            else:
                choices.append([(multiply([(factor, times)]), 1.0)])
        if not 1 < prod(map(len, choices)) <= _MOST_TERMS:
            return of
        return add(
            (multiply((part, 1) for part, _ in chosen), prod(times for _, times in chosen))
            for chosen in product(*choices)
        )

    def build(old: Node, *args: Node) -> Node:
        return total(spread(args[0]), args[1]) if old.op == "total" else rebuild(old, *args)

    return transform(root, {}, build)


unguarded = fast_form  # TRANSITIONAL: unguarded -> fast_form
