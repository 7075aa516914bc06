"""Exponentials, logarithms, powers and totals of graphs, in forms that keep their digits.

A float loses digits in two ways. It may overflow or underflow: exp(-800) is 0, so its logarithm
is not -800. And a sum may cancel: 1 + 1e-20 is 1, so its logarithm is not 1e-20. The functions
here apply an identity that avoids the loss while the graph is being built. Above all `log` is
pushed inwards, until it meets an exponential and both vanish.

>>> from ssrel.formulas.autodiff.graph import variable
>>> a, x = variable("a", 0), variable("x", 0)
>>> log(a * exp(-a * x)) is log(a) - a * x
True

References
----------
Higham, N. J. (2002). Accuracy and Stability of Numerical Algorithms, 2nd edition, chapter 1. SIAM.
"""

import math
from collections.abc import Mapping

from ssrel.formulas.autodiff.bounds import sign
from ssrel.formulas.autodiff.graph import (
    ONE,
    Node,
    add,
    call,
    factors,
    memoized,
    multiply,
    per_observation_factors,
    per_sample_factors,
    terms,
    transform,
)


def exp(z: Node) -> Node:
    """e to the power z, where exp(ln u) = u."""
    return z.args[0] if z.op == "log" else call("exp", z)


def power(base: Node, exponent: Node) -> Node:
    """b^c. Unless c is a whole number this is exp(c ln b), and b is taken to be positive."""
    if exponent.constant is not None and exponent.constant.is_integer():
        return multiply([(base, exponent.constant)])
    return exp(exponent * log(base, positive=True))


def where(test: Node, if_positive: Node, otherwise: Node) -> Node:
    """One value where `test` is positive, and another elsewhere."""
    if test.constant is not None:
        return if_positive if test.constant > 0 else otherwise
    if if_positive is otherwise:
        return otherwise
    return call("where", test, if_positive, otherwise)


def expm1_term(node: Node) -> Node | None:
    """The term exp(z) of a sum that holds c exp(z) - c, which cancels where z is near 0.

    The evaluator computes those two terms as c expm1(z).
    """
    constant = node.numbers[0]
    for term, coefficient in terms(node):
        if term.op == "exp" and coefficient == -constant:
            return term
    return None


@memoized
def log(node: Node, positive: bool = False) -> Node:
    """The logarithm of the absolute value.

    `positive` vouches for a sign that `bounds` cannot find, such as that of a density.
    """
    if node.constant is not None:
        return call("log_abs", node)
    if node.op == "exp":
        return node.args[0]  # ln exp(z) = z, even where exp(z) is beyond the floats
    if node.op == "log_complement":
        return call("reflect", *node.args, node)  # ln(-ln(1 - p)), even where p underflows
    for part in (node, *node.args):
        if part.op == "where":
            return _log_by_branch(node, part, positive)
    if node.op == "multiply":
        return _log_of_product(node, positive)
    if node.op == "add":
        return _log_of_sum(node, positive)
    return _plain_log(node, positive)


def _plain_log(node: Node, positive: bool) -> Node:
    return call("log" if positive or sign(node) > 0 else "log_abs", node)


def _log_by_branch(node: Node, choice: Node, positive: bool) -> Node:
    """ln g(a or b) = ln g(a) or ln g(b), so that each branch gets the form that suits it."""
    test, if_positive, otherwise = choice.args
    return where(
        test,
        log(substitute(node, {choice: if_positive}), positive),
        log(substitute(node, {choice: otherwise}), positive),
    )


def _log_of_product(node: Node, positive: bool) -> Node:
    """ln|a^m b^n| = m ln|a| + n ln|b|, which has a value where the product over- or underflows."""
    # If the product and all factors but one are positive, so is that one, if its power is odd.
    signs = [sign(factor) for factor in node.args]
    sign_follows = positive and signs.count(0) == 1 and -1 not in signs
    return add(
        (log(factor, sign_follows and exponent % 2 == 1), exponent)
        for factor, exponent in factors(node)
    )


def _log_of_sum(node: Node, positive: bool) -> Node:
    """A sum is made into a product where it can be, and else into c (1 + u)."""
    parts = terms(node)
    if len(parts) == 1:
        # ln|c t| = ln|t| + ln|c|
        term, coefficient = parts[0]
        return log(term, positive and coefficient > 0) + math.log(abs(coefficient))

    common = _common_factor(node)
    if common is not ONE:
        # g a + g b = g (a + b). In a density g is often an exponential, which would underflow.
        rest = add((term / common, coefficient) for term, coefficient in parts)
        return log(common * rest, positive)

    constant = node.numbers[0]
    if constant != 0:
        # ln|c + t| = ln|c| + ln|1 + t/c|. If c + t is positive, 1 + t/c has the sign of c.
        u = add((term, coefficient / constant) for term, coefficient in parts if term is not ONE)
        sign_of_constant = 1 if constant > 0 else -1
        stable = _log_one_plus(u, sign_of_constant if positive else sign(1 + u))
        if stable is not None:
            return stable + math.log(abs(constant))
    return _plain_log(node, positive)


def _common_factor(node: Node) -> Node:
    """The greatest product that divides every term of a sum."""
    terms_factors = [dict(factors(term)) for term, _ in terms(node)]
    common = []
    for factor in terms_factors[0]:
        exponents = [term_factors.get(factor, 0) for term_factors in terms_factors]
        if min(exponents) > 0:
            common.append((factor, min(exponents)))
        elif max(exponents) < 0:
            common.append((factor, max(exponents)))
    return multiply(common)


def _log_one_plus(u: Node, sign_of_sum: int) -> Node | None:
    """ln|1 + u| in a form that keeps the digits of a small u, or None if signs are not known."""
    if sign(u) > 0 and _is_multiple_of_exp(u):
        return call("softplus", log(u))  # ln(1 + exp(ln u)), even where u overflows
    if sign(u) < 0 and sign_of_sum > 0:
        return log_one_minus_exp(log(u))  # |u| is a probability, and may be near 0 or near 1
    if sign(u) < 0 and sign_of_sum < 0:
        return log(u) + log_one_minus_exp(-log(u))  # |u| - 1 = |u| (1 - 1/|u|)
    if sign(u) > 0 or sign_of_sum > 0:
        return call("log1p", u)
    return None


def _is_multiple_of_exp(node: Node) -> bool:
    match terms(node):
        case [(term, _)]:
            return any(factor.op == "exp" for factor, _ in factors(term))
    return False


def log_one_minus_exp(log_p: Node) -> Node:
    """ln(1 - p) from ln p, with digits both where p is near 0 and where it is near 1."""
    match log_p.op, log_p.args:
        case "log_ndtr", (z,):
            return call("log_ndtr", -z)  # 1 - Phi(z) = Phi(-z)
        case "log_gammainc", args:
            return call("log_gammaincc", *args)  # the lower and the upper integral add up to 1
        case "log_gammaincc", args:
            return call("log_gammainc", *args)
        case "log_betainc", (a, b, z, one_minus_z):
            return call("log_betainc", b, a, one_minus_z, z)  # 1 - I_z(a, b) = I_1-z(b, a)
    log_log = log(log_p)
    if log_log.op == "reflect":
        return -exp(log_log.args[0])  # p is itself 1 - q, so ln(1 - p) is just ln q
    # The exponential is an argument of its own so that other parts of the graph can share it.
    return call("log_complement", log_log, exp(log_log))


def total(node: Node, size: Node, weight: Node = ONE) -> Node:
    """The weighted sum of a node over a sample of `size` observations.

    sum(a g(x) + b) = a sum(g(x)) + b size. What is the same for all observations stays outside,
    so a sum that is free of the parameters is found only once in a fit.
    """
    parts = []
    for term, coefficient in terms(node):
        weighted = term * weight
        inside = per_observation_factors(weighted)
        summed = call("total", inside, size) if inside.per_observation else size
        parts.append((summed * per_sample_factors(weighted), coefficient))
    return add(parts)


def multiplied_out(node: Node) -> Node:
    """a (g(x) + b) = a g(x) + a b, which brings out the terms that are free of the observations."""
    parts = []
    for term, coefficient in terms(node):
        bracket = per_observation_factors(term)
        if bracket.op == "add" and bracket.per_observation:
            multiplier = per_sample_factors(term)
            for inner_term, inner_coefficient in terms(multiplied_out(bracket)):
                parts.append((multiplier * inner_term, coefficient * inner_coefficient))
        else:
            parts.append((term, coefficient))
    return add(parts)


def rebuild(old: Node, *args: Node) -> Node:
    """A node like `old` with other arguments, to which the rewrites are applied afresh."""
    if args == old.args:
        return old
    match old.op:
        case "add":
            constant, *coefficients = old.numbers
            return add(zip(args, coefficients, strict=True), constant)
        case "multiply":
            return multiply(zip(args, old.numbers, strict=True))
        case "log":
            return log(args[0], positive=True)
        case "log_abs":
            return log(args[0])
        case "exp":
            return exp(*args)
        case "where":
            return where(*args)
    return call(old.op, *args)


def substitute(root: Node, changes: Mapping[Node, Node]) -> Node:
    """`root` with some of its parts replaced."""
    return transform(root, changes, rebuild)
