"""Derivatives and inverses of graphs."""

import math
from collections.abc import Callable

from ssrel.formulas.autodiff.graph import ONE, ZERO, Node, add, call, factors, multiply, terms
from ssrel.formulas.autodiff.stable_rewrites import exp, log, remembered, sign, total, where

_STEP = 5e-5


def _log_gamma_density(a: Node, z: Node) -> Node:
    return (a - 1) * log(z, True) - z - call("gammaln", a)


def _beta_slope(f: Node, a: Node, b: Node, z: Node, rest: Node) -> Node:
    log_beta = call("gammaln", a) + call("gammaln", b) - call("gammaln", a + b)
    return exp((a - 1) * log(z, True) + (b - 1) * log(rest, True) - log_beta - f)


# The partial derivatives of f, one for each argument. Those of 0 are for arguments that only
# repeat another in a handier form. None marks one with no closed form.
_SLOPES: dict[str, Callable[..., list[Node | None]]] = {
    "exp": lambda f, z: [f],
    "expm1": lambda f, z: [exp(z)],
    "odds": lambda f, z: [-f * (1 + f)],
    "log": lambda f, z: [1 / z],
    "log_abs": lambda f, z: [1 / z],
    "log1p": lambda f, z: [1 / (1 + z)],
    "softplus": lambda f, z: [exp(z - f)],
    "log_complement": lambda f, z, exp_z: [exp(z - exp_z - f), ZERO],
    "reflect": lambda f, z, exp_z, inner: [-exp(z - inner - call("pair", exp_z, f)), ZERO, ZERO],
    "pair": lambda f, one, other: [ONE, ONE],
    "log_ndtr": lambda f, z: [exp(-z * z / 2 - math.log(2 * math.pi) / 2 - f)],
    "log_gammainc": lambda f, a, z: [None, exp(_log_gamma_density(a, z) - f)],
    "log_gammaincc": lambda f, a, z: [None, -exp(_log_gamma_density(a, z) - f)],
    "log_betainc": lambda f, *args: [None, None, _beta_slope(f, *args), ZERO],
    "gammaln": lambda f, z: [call("digamma", z)],
    "digamma": lambda f, z: [call("zeta", ONE + 1, z)],
    "sin": lambda f, z: [call("cos", z)],
    "cos": lambda f, z: [-call("sin", z)],
    "tan": lambda f, z: [1 + f * f],
    "arctan": lambda f, z: [1 / (1 + z * z)],
    "arcsin": lambda f, z: [exp(-log(1 - z * z, True) / 2)],
    "arcsinh": lambda f, z: [exp(-log(1 + z * z) / 2)],
    "erfinv": lambda f, z: [exp(f * f) * (math.sqrt(math.pi) / 2)],
    "peak": lambda f, z: [ZERO],  # it is only ever a shift that cancels
}


def _difference(of: Node, place: int) -> Node:
    """A partial derivative by central differences."""
    at = of.args[place]
    # A distribution with a large shape changes over the square root of that shape.
    step = _STEP * (at * exp(-log(1 + sign(at) * at) / 2) if sign(at) else ONE)
    ahead, behind = (
        call(of.op, *(arg + move if i == place else arg for i, arg in enumerate(of.args)))
        for move in (step, -step)
    )
    return (ahead - behind) / (2 * step)


@remembered
def derivative(of: Node, by: str) -> Node:
    """The derivative with respect to the leaf of that name."""
    if by not in of.names:
        return ZERO
    match of.op:
        case "leaf":
            return ONE
        case "add":
            return add((derivative(term, by), times) for term, times in terms(of))
        case "multiply":
            return add(
                (multiply([(of, 1), (factor, -1), (derivative(factor, by), 1)]), times)
                for factor, times in factors(of)
            )
        case "where":
            return where(of.args[0], *(derivative(arg, by) for arg in of.args[1:]))
        case "total":
            return total(derivative(of.args[0], by), of.args[1])
    slopes = _SLOPES[of.op](of, *of.args) if of.op in _SLOPES else [None] * len(of.args)
    return add(
        ((slope or _difference(of, place)) * derivative(arg, by), 1)
        for place, (slope, arg) in enumerate(zip(slopes, of.args, strict=True))
        if slope is not ZERO and by in arg.names
    )


def affine_slope(of: Node, by: str, free_of: str = "") -> Node | None:
    """The slope, if `of` is a straight line in one leaf and its slope is free of another."""
    slope = derivative(of, by)
    return None if slope is ZERO or slope.names & {by, free_of} else slope


_INVERSES: dict[str, Callable[[Node], Node]] = {
    "exp": lambda value: log(value, True),
    "log": exp,
    "log1p": lambda value: exp(value) - 1,
    "softplus": lambda value: log(exp(value) - 1, True),
    "log_complement": lambda value: log(log(1 - exp(value), True)),
    "log_ndtr": lambda value: call("ndtri_exp", value),
}


def solve(of: Node, value: Node, unknown: str) -> Node | None:
    """The leaf `unknown` at which `of` has this value, if each step to it can be undone."""
    while of.op != "leaf":
        inner = [arg for arg in of.args if unknown in arg.names]
        if of.op in _INVERSES:
            value = _INVERSES[of.op](value)
        elif of.op == "log_abs" and sign(inner[0]):
            value = sign(inner[0]) * exp(value)
        elif of.op == "add" and len(inner) == 1:
            times = dict(terms(of))[inner[0]]
            value = add(
                (t, c / times) for t, c in terms(value - add([(of, 1), (inner[0], -times)]))
            )
        elif of.op == "multiply" and len(inner) == 1:
            times = dict(factors(of))[inner[0]]
            value = value / multiply([(of, 1), (inner[0], -times)])
            if abs(times) == 1:
                value = multiply([(value, times)])
            elif sign(inner[0]):
                value = sign(inner[0]) * exp(log(value) / times)
            else:
                return None
        else:
            return None
        of = inner[0]
    return value
