"""Logarithms, powers and sums of graphs, rewritten so that they keep their digits in the tails."""

import math
from collections.abc import Mapping
from functools import lru_cache

import numpy as np

from ssrel.formulas.autodiff.graph import ONE, Node, add, call, factors, multiply, terms, transform
from ssrel.formulas.autodiff.special import numerical_function

remembered = lru_cache(maxsize=2**14)

_RISING = ("exp", "expm1", "log", "log1p", "softplus")
_LOG_CHANCES = ("log_complement", "log_ndtr", "log_gammainc", "log_gammaincc", "log_betainc")


@remembered
@np.errstate(all="ignore")
def bounds(of: Node) -> tuple[float, float]:
    """Limits that the value lies between, by interval arithmetic."""
    if of.op == "leaf":
        return of.numbers[0], of.numbers[1]
    if of.op == "add":
        spans = [sorted(times * end for end in bounds(t)) for t, times in terms(of) if t is not ONE]
        return sum((s[0] for s in spans), of.numbers[0]), sum((s[1] for s in spans), of.numbers[0])
    if of.op == "multiply" and all(sign(arg) for arg in of.args):
        sizes = [np.sort(np.abs(bounds(factor)) ** times) for factor, times in factors(of)]
        low, high = np.nan_to_num(np.prod(sizes, axis=0), nan=0, posinf=math.inf).tolist()
        positive = math.prod(sign(factor) ** int(times) for factor, times in factors(of)) > 0
        return (low, high or math.inf) if positive else (-(high or math.inf), -low)
    if of.op in _RISING:
        low, high = numerical_function(of.op)(np.array(bounds(of.args[0]))).tolist()
        return -math.inf if math.isnan(low) else low, high
    if of.op == "odds":
        return 0, math.inf
    return -math.inf, 0 if of.op in _LOG_CHANCES else math.inf


def sign(of: Node) -> int:
    """1 or -1 if the value cannot change its sign, and else 0."""
    low, high = bounds(of)
    return 1 if low >= 0 else -1 if high <= 0 else 0


def near_one(of: Node) -> Node | None:
    """The term exp(z) of a sum that holds a multiple of exp(z) - 1, which `expm1` finds best."""
    return next((t for t, times in terms(of) if t.op == "exp" and times == -of.numbers[0]), None)


def exp(z: Node) -> Node:
    """e to the power z."""
    return z.args[0] if z.op == "log" else call("exp", z)


def where(test: Node, one: Node, other: Node) -> Node:
    """`one` where `test` is positive, and `other` elsewhere."""
    if test.constant is not None:
        return one if test.constant > 0 else other
    return one if one is other else call("where", test, one, other)


def log_complement(z: Node) -> Node:
    """ln(1 - p), where z = ln(-ln p)."""
    if z.op == "reflect":
        return -exp(z.args[0])
    return call("log_complement", z, exp(z))


def log_one_minus_exp(log_p: Node) -> Node:
    """ln(1 - p) from ln p."""
    match log_p.op, log_p.args:
        case "log_ndtr", (z,):
            return call("log_ndtr", -z)
        case "log_gammainc" | "log_gammaincc", args:
            return call("log_gammaincc" if log_p.op == "log_gammainc" else "log_gammainc", *args)
        case "log_betainc", (a, b, z, rest):
            return call("log_betainc", b, a, rest, z)
    return log_complement(log(log_p))


@remembered
def log(of: Node, positive: bool = False) -> Node:
    """The logarithm of the absolute value. `positive` vouches for a sign that `bounds` misses."""
    if of.constant is not None:
        return call("log_abs", of)
    if of.op == "exp":
        return of.args[0]
    if of.op == "log_complement":
        return call("reflect", *of.args, of)
    if split := next((each for each in (of, *of.args) if each.op == "where"), None):
        branches = (log(substitute(of, {split: arg}), positive) for arg in split.args[1:])
        return where(split.args[0], *branches)
    if of.op == "multiply":
        doubtful = sum(not sign(factor) for factor in of.args)
        vouched = positive and doubtful == 1 and all(sign(factor) >= 0 for factor in of.args)
        return add((log(f, vouched and times % 2 == 1), times) for f, times in factors(of))
    if of.op == "add" and len(parts := terms(of)) == 1:
        return log(parts[0][0], positive and parts[0][1] > 0) + math.log(abs(parts[0][1]))
    if of.op == "add" and (common := _common_factor(of)) is not ONE:
        rest = add((term / common, times) for term, times in terms(of))
        return log(common * rest, positive)
    if of.op == "add" and (constant := of.numbers[0]):
        rest = add((term, times / constant) for term, times in terms(of) if term is not ONE)
        if careful := _log_one_plus(rest, int(math.copysign(positive, constant))):
            return careful + math.log(abs(constant))
    return call("log" if positive or sign(of) > 0 else "log_abs", of)


def _common_factor(of: Node) -> Node:
    each = [dict(factors(term)) for term, _ in terms(of)]
    exponents = {factor: [one.get(factor, 0) for one in each] for factor in each[0]}
    return multiply((f, min(e, key=abs)) for f, e in exponents.items() if min(e) * max(e) > 0)


def _log_one_plus(rest: Node, known_sign: int) -> Node | None:
    """ln|1 + rest|, if it has a form that neither cancels nor overflows."""
    side = known_sign or sign(1 + rest)
    if sign(rest) > 0:
        grows = len(terms(rest)) == 1 and any(f.op == "exp" for f, _ in factors(terms(rest)[0][0]))
        return call("softplus", log(rest)) if grows else call("log1p", rest)
    if sign(rest) < 0 and side:
        return (
            log_one_minus_exp(log(rest)) if side > 0 else log(rest) + log_one_minus_exp(-log(rest))
        )
    return call("log1p", rest) if side > 0 else None


def power(base: Node, exponent: Node) -> Node:
    """A power. Unless the exponent is a whole number, the base is taken to be positive."""
    if exponent.constant is not None and exponent.constant.is_integer():
        return multiply([(base, exponent.constant)])
    return exp(exponent * log(base, True))


def total(of: Node, size: Node, weight: Node = ONE) -> Node:
    """The weighted sum over `size` observations. Whatever is the same for all stays outside."""
    parts = []
    for term, times in terms(of):
        pairs = factors(term * weight)
        inside = multiply(pair for pair in pairs if pair[0].per_observation)
        summed = call("total", inside, size) if inside.per_observation else size
        parts.append(
            (multiply([(summed, 1), *(p for p in pairs if not p[0].per_observation)]), times)
        )
    return add(parts)


def rebuild(old: Node, *args: Node) -> Node:
    """A node like `old`, with other arguments."""
    if args == old.args:
        return old
    match old.op:
        case "add":
            return add(zip(args, old.numbers[1:], strict=True), old.numbers[0])
        case "multiply":
            return multiply(zip(args, old.numbers, strict=True))
        case "log" | "log_abs":
            return log(args[0], old.op == "log")
        case "exp":
            return exp(*args)
        case "where":
            return where(*args)
    return call(old.op, *args)


def substitute(root: Node, changes: Mapping[Node, Node]) -> Node:
    """`root` with some of its parts replaced."""
    return transform(root, changes, rebuild)


def multiplied_out(of: Node) -> Node:
    """`of` as a sum whose terms are each free of the observations, or hold no such sum."""
    parts = []
    for term, times in terms(of):
        wide = multiply(pair for pair in factors(term) if pair[0].per_observation)
        if wide.op == "add" and wide.per_observation:
            narrow = multiply(pair for pair in factors(term) if not pair[0].per_observation)
            parts += [(narrow * part, times * by) for part, by in terms(multiplied_out(wide))]
        else:
            parts.append((term, times))
    return add(parts)


complement = log_one_minus_exp  # TRANSITIONAL: complement -> log_one_minus_exp
