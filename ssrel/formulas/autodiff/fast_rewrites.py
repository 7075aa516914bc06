"""Cheaper forms of a graph, which keep its digits but may overflow where it does not.

The stable form of a graph works in logarithms, and each exp or log of a large array costs several
times as much as a product. For ordinary values that care is not needed. Whoever uses a fast form
checks the result, and goes back to the stable form where it is not finite.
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
    memoized,
    multiply,
    per_observation_terms,
    terms,
    transform,
)
from ssrel.formulas.autodiff.stable_rewrites import exp, expm1_term, log, rebuild, total

# A product is multiplied out only up to this many terms, each of which is a pass over the data.
_MOST_TERMS = 30


@memoized
def fast_form(node: Node) -> Node:
    """A node without the logarithms that only keep its parts within the range of a float."""
    if not node.args:
        return node
    args = [fast_form(arg) for arg in node.args]
    match node.op:
        case "peak":
            return ZERO  # a shift that cancels, and is there only to prevent an overflow
        case "exp":
            return _exp_as_product(args[0])
        case "softplus":
            return call("log1p", _exp_as_product(args[0]))
        case "log_complement":
            # ln(1 - p) = -ln(1 + odds), from -ln p alone. Its logarithm z is then not needed.
            _, minus_log_p = args
            return -call("log1p", call("odds", minus_log_p))
        case "reflect":
            _, _, log_complement = args
            return log(-log_complement, positive=True)
        case "total":
            return total(*args)
        case "add":
            exponential = expm1_term(node)
            if exponential is not None:
                return _with_expm1(node, exponential)
    return _with_exponentials_merged(rebuild(node, *args))


def _exp_as_product(z: Node) -> Node:
    """exp(n ln u + a + g(x)) = u^n exp(a) exp(g(x)), for a whole number n.

    The logarithm is undone, and exp(a) can be taken out of a sum over the observations.
    """
    logarithms = [
        (term, coefficient)
        for term, coefficient in terms(z)
        if term.op in ("log", "log1p") and coefficient.is_integer()
    ]
    powers = multiply((_antilogarithm(term), coefficient) for term, coefficient in logarithms)
    rest = z - add(logarithms)
    per_observation = per_observation_terms(rest)
    return powers * exp(rest - per_observation) * exp(per_observation)


def _antilogarithm(logarithm: Node) -> Node:
    (argument,) = logarithm.args
    return 1 + argument if logarithm.op == "log1p" else argument


def _with_expm1(node: Node, exponential: Node) -> Node:
    """c - c exp(z) + rest = rest - c expm1(z).

    The evaluator would do the same, but could not find exp(z) once that had become a product.
    """
    constant = node.numbers[0]
    rest = add(
        (term, coefficient) for term, coefficient in terms(node) if term not in (ONE, exponential)
    )
    return fast_form(rest) - constant * call("expm1", fast_form(exponential.args[0]))


def _with_exponentials_merged(node: Node) -> Node:
    """exp(a)^m exp(b)^n = exp(m a + n b), for a and b that are free of the observations."""
    exponentials = [
        (factor, exponent)
        for factor, exponent in factors(node)
        if factor.op == "exp" and not factor.per_observation
    ]
    if len(exponentials) < 2:
        return node
    merged = exp(add((factor.args[0], exponent) for factor, exponent in exponentials))
    return node / multiply(exponentials) * merged


def as_moments(root: Node, varying: Collection[str]) -> Node:
    """`root` with the products inside its sums over observations multiplied out.

    sum(w (a + b x)^2) = a^2 sum(w) + 2 a b sum(w x) + b^2 sum(w x^2). The entries of a gradient
    and a Hessian then share a few such moments, in place of a pass over the data for each.
    """

    def build(old: Node, *args: Node) -> Node:
        if old.op != "total":
            return rebuild(old, *args)
        summand, size = args
        return total(_expanded(summand, varying), size)

    return transform(root, {}, build)


def _expanded(node: Node, varying: Collection[str]) -> Node:
    """A product as a sum, with one term for each way to choose a term from every bracket."""
    brackets = []
    for factor, exponent in factors(node):
        varies = not factor.names.isdisjoint(varying)
        # A bracket such as 1 - exp(z) stays whole, since its parts would cancel.
        has_constant = ONE in dict(terms(factor))
        if exponent > 0 and varies and not has_constant:
            for _ in range(int(exponent)):
                brackets.append(terms(factor))
        else:
            brackets.append([(multiply([(factor, exponent)]), 1.0)])
    if not 1 < prod(len(bracket) for bracket in brackets) <= _MOST_TERMS:
        return node
    parts = []
    for choice in product(*brackets):
        chosen_terms, coefficients = zip(*choice, strict=True)
        parts.append((multiply((term, 1) for term in chosen_terms), prod(coefficients)))
    return add(parts)
