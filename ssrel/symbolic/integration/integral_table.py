"""Integration as it is done by hand: substitute, multiply out, and look each term up."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import sympy as sp

MOST_TERMS_TO_FACTOR = 15  # a longer polynomial is slow to factor, and seldom has factors

Functions = tuple[sp.Expr, ...]

u = sp.Dummy("u", real=True)


def _parts(functions: Functions, variable: sp.Symbol) -> list[sp.Expr]:
    """The sub-expressions that hold the variable, smallest first."""
    found = {part for f in functions for part in sp.preorder_traversal(f)}
    return list(sp.ordered(p for p in found if isinstance(p, sp.Expr) and p.has(variable)))


def _inverse(part: sp.Expr, variable: sp.Symbol, result: sp.Expr) -> sp.Expr | None:
    """The variable at which `part` equals `result`, found by undoing one operation at a time."""
    while part != variable:
        inner, *others = (argument for argument in part.args if argument.has(variable))
        if others:
            return None
        if part.is_Add:
            result = result - (part - inner)
        elif part.is_Mul:
            result = result / (part / inner)
        elif part.is_Pow:
            in_base = inner == part.base
            result = result ** (1 / part.exp) if in_base else sp.log(result) / sp.log(part.base)
        elif isinstance(part, sp.exp | sp.log):
            result = part.inverse()(result)
        else:
            return None
        part = inner
    return result


def flattened(expression: sp.Expr, variable: sp.Symbol) -> sp.Expr:
    """The expression with powers of products and of powers taken apart, as if all were positive.

    That may be false, which is why every result is tested by numerical integration.
    """

    def power(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
        if base.is_Add and not (exponent.is_Integer and exponent > 0):
            base = sp.together(base)
        if base.is_Mul and not base.could_extract_minus_sign():
            return sp.Mul(*(power(factor, exponent) for factor in base.args))
        inner, old = base.as_base_exp()
        return inner ** (old * exponent)

    def exponential(argument: sp.Expr) -> sp.Expr:
        result = sp.S.One
        for term in sp.Add.make_args(sp.expand_mul(argument)):
            factor, rest = term.as_independent(variable, as_Add=False)
            result *= power(rest.args[0], factor) if isinstance(rest, sp.log) else sp.exp(term)
        return result

    def step(node: sp.Expr) -> sp.Expr:
        if isinstance(node, sp.log):
            return sp.expand_log(node, force=not node.args[0].could_extract_minus_sign())
        base, exponent = node.as_base_exp()
        if exponent.has(variable):
            return exponential(exponent * sp.log(base))
        return power(base, exponent)

    kinds = sp.Pow | sp.exp | sp.log
    return expression.replace(lambda node: isinstance(node, kinds) and node.has(variable), step)


def _as_powers(functions: Functions, x: sp.Symbol) -> Functions | None:
    """Each function as u to a power, if all are powers of the last, which is then u."""
    logs = [sp.expand(sp.log(sp.factor_terms(f)), force=True) for f in functions]
    powers = [sp.cancel(each / logs[-1]) for each in logs]
    return None if any(power.has(x) for power in powers) else tuple(u**power for power in powers)


def substitutions(cdfs: Functions, x: sp.Symbol) -> Iterator[tuple[sp.Expr, Functions]]:
    """Choices of u in terms of x, the most promising first, each with the functions in u."""
    shared = next(
        part
        for part in reversed(_parts(cdfs, x))
        if not any(f.xreplace({part: u}).has(x) for f in cdfs)
    )
    in_u = tuple(f.xreplace({shared: u}) for f in cdfs)
    plain = all(f.count(u) <= 1 for f in in_u)
    yield from [(shared, in_u)] * plain
    if all(f.has(x) for f in cdfs):
        if powers := _as_powers(cdfs, x):
            yield cdfs[-1], powers
        if powers := _as_powers(tuple(1 - f for f in cdfs), x):
            yield 1 - cdfs[-1], tuple(1 - power for power in powers)
    yield from [(shared, in_u)] * (not plain)
    t = sp.Dummy(real=True)
    in_t = tuple(f.xreplace({u: t}) for f in in_u)
    for part in sorted(_parts(in_t, t), key=lambda part: not part.diff(t).has(t)):
        if part != t and (inverse := _inverse(part, t, u)) is not None:
            inner = tuple(f.xreplace({part: u}).xreplace({t: inverse}) for f in in_t)
            yield part.xreplace({t: shared}), inner


def approach(part: sp.Expr, x: sp.Symbol, end: sp.Expr, side: int) -> sp.Expr:
    """The limit of `part` as x nears `end` from above (`side` 1) or below (-1)."""
    far = sp.Dummy(positive=True)
    near = -side * far if end.is_infinite else end + side / far
    found = part.xreplace({x: near}).subs(far, sp.oo)
    if found in (sp.oo, -sp.oo) or not found.has(sp.nan, sp.zoo, sp.oo, -sp.oo):
        return found
    return sp.limit(part.xreplace({x: near}), far, sp.oo)


def masked(expression: sp.Expr, masks: dict[sp.Expr, sp.Expr]) -> sp.Expr:
    """A rational function, in which a new symbol from `masks` stands for each other part."""
    if expression.is_Add or expression.is_Mul:
        return expression.func(*(masked(part, masks) for part in expression.args))
    if expression.is_Pow and expression.exp.is_Integer:
        return masked(expression.base, masks) ** expression.exp
    if expression.is_Pow and expression.exp.could_extract_minus_sign():
        return 1 / masks.setdefault(1 / expression, sp.Dummy())
    if expression.is_Rational or expression.is_Symbol:
        return expression
    return masks.setdefault(expression, sp.Dummy())


def multiplied_out(expression: sp.Expr) -> sp.Expr:
    """The sum of products. Unlike `expand` it leaves denominators, exponents and functions be."""
    masks: dict[sp.Expr, sp.Expr] = {}
    hidden = masked(expression, masks)
    below = {power: sp.Dummy() for power in sp.ordered(hidden.atoms(sp.Pow)) if power.exp < 0}
    hidden = hidden.xreplace(below)
    ring, *_ = sp.ring([u, *sp.ordered(hidden.free_symbols - {u})], sp.QQ)
    shown = ring(hidden).as_expr().xreplace({mask: power for power, mask in below.items()})
    return shown.xreplace({mask: part for part, mask in masks.items()})


def _gathered(exponent: sp.Expr, variable: sp.Symbol) -> sp.Expr:
    return sp.collect(sp.expand_mul(exponent), variable, sp.factor_terms)


def terms(integrand: sp.Expr, variable: sp.Symbol) -> dict[sp.Expr, sp.Expr]:
    """The integrand as a sum: each different function of the variable, with its coefficient."""
    gathered: dict[sp.Expr, Any] = defaultdict(int)
    for term in sp.Add.make_args(multiplied_out(integrand)):
        coefficient, kernel = term.as_independent(variable, as_Add=False)
        powers: dict[sp.Expr, Any] = defaultdict(int)
        for base, exponent in (factor.as_base_exp() for factor in sp.Mul.make_args(kernel)):
            powers[base] += exponent
        kernel = sp.Mul(*(b ** _gathered(e, variable) for b, e in powers.items()))
        gathered[kernel] += coefficient
    return {kernel: gathered[kernel] for kernel in sp.ordered(gathered) if gathered[kernel] != 0}


def line(expression: sp.Expr, variable: sp.Symbol) -> tuple[sp.Expr, sp.Expr] | None:
    """The intercept and slope of a linear function."""
    slope = expression.diff(variable)
    return None if slope.has(variable) else (expression.xreplace({variable: sp.S.Zero}), slope)


def _beta(p: sp.Expr, q: sp.Expr) -> sp.Expr:
    whole = [(n, other) for n, other in ((q, p), (p, q)) if n.is_Integer and n > 0]
    if not whole:
        return sp.beta(p, q)
    return sp.factorial(whole[0][0] - 1) / sp.Mul(*(whole[0][1] + j for j in range(whole[0][0])))


def looked_up(kernel: sp.Expr, t: sp.Symbol, low: sp.Expr, high: sp.Expr) -> sp.Expr | None:
    """The integral by the power rule, or as Euler's gamma or beta integral, if it is one."""
    scale, p, rate = sp.S.One, sp.S.One, sp.S.Zero  # scale t^(p-1) exp(-rate t), and the factors
    factors: list[tuple[sp.Expr, sp.Expr]] = []  # (c, r) for (1 + c t)^r
    for base, exponent in (factor.as_base_exp() for factor in sp.Mul.make_args(kernel)):
        straight = line(exponent if base is sp.E else base, t)
        if straight is None or (base is not sp.E and exponent.has(t)):
            return None
        intercept, slope = straight
        if base is sp.E:
            scale, rate = scale * sp.exp(intercept), rate - slope
        elif intercept == 0:
            scale, p = scale * slope**exponent, p + exponent
        else:
            scale *= intercept**exponent
            factors += [(slope / intercept, exponent)] if slope != 0 else []
    if not factors:
        return scale * (_tail(p, rate, low) - _tail(p, rate, high))
    if low != 0:
        moved = kernel.xreplace({t: t + low})
        return None if low.is_infinite else looked_up(moved, t, sp.S.Zero, high - low)
    if high is sp.oo and rate == 0 and len(factors) <= 2:
        (c, r), (d, s) = [*factors, (0, 0)][:2]
        gauss = sp.hyper((-s, p), (-r - s,), 1 - d / c) if s else 1
        return scale * c**-p * _beta(p, -r - s - p) * gauss
    if high is sp.oo:
        return None
    q = sum((r for c, r in factors if sp.cancel(1 + c * high) == 0), sp.S.One)
    others: list[Any] = [((-r, p), -c * high) for c, r in factors if sp.cancel(1 + c * high) != 0]
    others += [((p,), -rate * high)] if rate != 0 else []
    series = [sp.hyper(above, (p + q,), z) for above, z in others]
    if len(series) <= 1:
        return scale * high**p * _beta(p, q) * sp.Mul(*series)
    if kernel.is_rational_function(t):
        fractions = terms(sp.apart(kernel, t), t).items()
        return sp.Add(*(c * looked_up(fraction, t, low, high) for fraction, c in fractions))
    return None


def _tail(p: sp.Expr, rate: sp.Expr, end: sp.Expr) -> sp.Expr:
    """Minus an antiderivative of t^(p-1) exp(-rate t). A term that converges ends in zero."""
    if end.is_infinite or (end == 0 and rate == 0):
        return sp.S.Zero
    if rate == 0:
        return -sp.log(end) if p == 0 else -(end**p) * sp.signsimp(1 / p)
    return (sp.gamma(p) if end == 0 else sp.uppergamma(p, rate * end)) / sp.expand_mul(rate) ** p


def _factored(expression: sp.Expr) -> sp.Expr:
    """The expression over one denominator, and in factors."""
    masks: dict[sp.Expr, sp.Expr] = {}
    above, below = sp.fraction(sp.together(masked(expression, masks)))
    above = multiplied_out(above)
    if len(sp.Add.make_args(above)) > MOST_TERMS_TO_FACTOR:
        factored = sp.factor_terms(above) / sp.factor(below)
    else:
        factored = sp.factor(above / below)
    return factored.xreplace({mask: part for part, mask in masks.items()})


def _tidy_inside(part: sp.Expr) -> sp.Expr:
    """A function or a power, with each of its arguments in the shorter of two forms."""
    if not part.args:
        return part
    if isinstance(part, sp.Expr) and not isinstance(part, sp.Function) and not part.is_Pow:
        return min(_factored(part), sp.expand_mul(part), key=sp.count_ops)
    return part.func(*map(_tidy_inside, part.args))


def _is_awkward(part: sp.Expr) -> bool:
    """Whether it is a number that reads better as a decimal, such as 200^10.37."""
    root = part.is_Pow and part.is_number and part.exp.is_Rational and part.exp.q > 4
    return bool(root or part.is_Float)


def tidied(total: sp.Expr) -> sp.Expr:
    """The total with like terms gathered, and in factors unless that is much longer."""
    total = sp.expand_power_base(total.replace(_is_awkward, lambda number: number.evalf(20)))
    gathered: dict[sp.Expr, Any] = defaultdict(int)
    for term in sp.Add.make_args(multiplied_out(total)):
        factors = sp.Mul.make_args(term)
        fraction, rest = sp.sift(factors, lambda f: bool(f.is_rational_function()), binary=True)
        joined = sp.Mul.make_args(sp.powsimp(sp.Mul(*rest), combine="exp"))
        gathered[sp.Mul(*map(_tidy_inside, joined))] += sp.Mul(*fraction)
    by_kind = sp.Add(*(_factored(fraction) * rest for rest, fraction in gathered.items()))
    # Each form has a handicap, so that one product wins over a sum of about its length.
    forms = {total: 3, by_kind: 1.2, 1 - _factored(1 - by_kind): 1.2, _factored(by_kind): 1}
    best = min(forms, key=lambda f: forms[f] * (sp.count_ops(f) + 2 * (f.as_coeff_Mul()[0] == -1)))
    return sp.powsimp(best, deep=True, combine="exp")
