"""The distribution function of a density, in closed form.

SymPy's own integration fails on most densities of this field, whose exponents are symbols. Four
rules are tried before it:

1. The chain rule, backwards. Most families are built as F = G^a or S = exp(-H), so that F is a
   constant plus a product of some of the density's own factors, each power raised by one.
2. A sum of terms x^p exp(-b x^c), each of which gives an incomplete gamma function. For a whole
   order SymPy writes that out, as in the Lindley family.
3. x^p (1 - x)^q, which gives an incomplete beta function.
4. A function of ln x, such as the lognormal, is integrated over y = ln x.

Nothing is scaled to make the total 1. If it is not, the check of validity says so.
"""

from collections.abc import Iterator
from itertools import combinations

import sympy as sp

from ssrel.core.io.errors import InputError
from ssrel.formulas.time_limit import within

_MOST_SECONDS = 8
_MOST_FACTORS = 3  # in a product that the first rule tries

# The first rule tries each product with numbers, which is quick, before it tries algebra.
_TRIAL_POINTS = (0.37, 0.61)
_ROUNDING = 1e-9

_NOT_SMOOTH = (sp.Piecewise, sp.Abs, sp.Min, sp.Max, sp.sign)
_NO_CLOSED_FORM = (sp.Integral, sp.Limit, sp.meijerg, sp.exp_polar, sp.I, sp.AccumBounds, sp.nan)


def distribution_function(density: sp.Expr, x: sp.Symbol, low: sp.Expr, label: str) -> sp.Expr:
    """The integral of a density from `low` to x. An InputError calls the density `label`.

    >>> x, a = sp.symbols("x a", positive=True)
    >>> distribution_function(2 * a * x * sp.exp(-a * x**2), x, sp.S.Zero, "the strength")
    1 - exp(-a*x**2)
    """
    try:
        cdf = within(_MOST_SECONDS, lambda: _integral_from(density, x, low))
    except Exception:  # The time is up, or SymPy has given up in one of its many ways.
        cdf = sp.nan
    if cdf.has(*_NO_CLOSED_FORM):
        raise InputError(
            f"{label} is a density whose integral has no closed form that could be found. "
            "Give its distribution function, as F(x) = ..."
        )
    if not isinstance(cdf, sp.Piecewise) and cdf.has(sp.oo, -sp.oo, sp.zoo):
        raise InputError(
            f"{label} is a density whose integral from {low} is infinite. "
            "State its support, as in 'for x > k'"
        )
    return cdf


def _integral_from(density: sp.Expr, x: sp.Symbol, low: sp.Expr) -> sp.Expr:
    # Powers of x combine only if it is known to be positive.
    t = sp.Dummy("t", positive=True) if low.is_nonnegative else sp.Dummy("t", real=True)
    if density.has(*_NOT_SMOOTH):
        u = sp.Dummy("u", real=True)
        pieces = sp.piecewise_fold(density.subs(x, u).rewrite(sp.Piecewise))
        antiderivative = sp.integrate(pieces, u).subs(u, t)
    else:
        antiderivative = _antiderivative(density.subs(x, t), t)
    at_low = antiderivative.subs(t, low).replace(_is_empty_beta_integral, lambda _: sp.S.Zero)
    if at_low.has(sp.nan, sp.zoo, sp.oo, -sp.oo) or isinstance(antiderivative, sp.Piecewise):
        at_low = _limit_from_above(antiderivative, t, low)
    constant, rest = (antiderivative - at_low).as_independent(t, as_Add=True)
    return (sp.simplify(constant) + rest).subs(t, x)


def _is_empty_beta_integral(part: sp.Basic) -> bool:
    return isinstance(part, sp.betainc_regularized) and part.args[2] == part.args[3]


def _limit_from_above(function: sp.Expr, t: sp.Symbol, low: sp.Expr) -> sp.Expr:
    """The limit, found from the inside out. SymPy's own often fails on symbols in exponents."""
    if isinstance(function, sp.Piecewise):
        return sp.simplify(function.subs(t, low))
    large = sp.Dummy(positive=True)
    near_low = function.subs(t, -large if low.is_infinite else low + 1 / large)
    value = sp.expand_power_base(near_low).subs(large, sp.oo)
    return sp.limit(near_low, large, sp.oo) if value.has(sp.nan, sp.zoo) else value


def _antiderivative(density: sp.Expr, t: sp.Symbol) -> sp.Expr:
    for rule in (_by_chain_rule, _by_gamma_functions, _by_beta_function, _by_logarithm):
        if (antiderivative := rule(density, t)) is not None:
            return antiderivative
    return sp.integrate(density, t, conds="none")


def _by_chain_rule(density: sp.Expr, t: sp.Symbol) -> sp.Expr | None:
    for product in _products_of_factors(density, t):
        ratio = density / product.diff(t)
        if _seems_constant(ratio, t):
            constant = sp.simplify(sp.powsimp(sp.factor_terms(sp.expand_power_base(ratio))))
            if not constant.has(t):
                return constant * product
    return None


def _products_of_factors(density: sp.Expr, t: sp.Symbol) -> Iterator[sp.Expr]:
    """Products of a few of the density's exponentials, and of its powers raised by one."""
    factors: list[sp.Expr] = []
    for factor in sp.Mul.make_args(sp.powsimp(density)):
        base, exponent = factor.as_base_exp()
        if exponent.has(t):
            parts = [base**term for term in sp.Add.make_args(exponent) if term.has(t)]
            factors += dict.fromkeys([factor, *parts, *(factor / part for part in parts)])
        elif base.has(t):
            factors.append(base ** (exponent + 1))
    for count in range(1, _MOST_FACTORS + 1):
        for chosen in combinations([factor for factor in factors if factor.has(t)], count):
            if (product := sp.Mul(*chosen)).has(t):
                yield product


def _seems_constant(ratio: sp.Expr, t: sp.Symbol) -> bool:
    parameters = sorted(ratio.free_symbols - {t}, key=str)
    values = {symbol: sp.Float(1.13 + 0.29 * i) for i, symbol in enumerate(parameters)}
    first, second = (ratio.xreplace(values | {t: sp.Float(x)}).evalf() for x in _TRIAL_POINTS)
    difference = abs(first / second - 1).evalf()
    return bool(difference.is_Number and difference.is_finite and difference < _ROUNDING)


def _by_gamma_functions(density: sp.Expr, t: sp.Symbol) -> sp.Expr | None:
    """With u = b t^c, the integral of t^p exp(-b t^c) is that of u^(a-1) exp(-u) / (c b^a).

    Here a = (p + 1)/c. Over the upper tail in u, that is the incomplete function Gamma(a, u).
    """
    if not t.is_positive:
        return None
    total = sp.S.Zero
    for term in _terms_in(density, t):
        factors = sp.Mul.make_args(sp.powsimp(term))
        exponent = sp.Add(*(factor.exp for factor in factors if isinstance(factor, sp.exp)))
        u = -exponent.as_independent(t, as_Add=True)[1]
        decay, growth = _as_power(u, t), _as_power(term * sp.exp(u), t)
        if u == 0 or decay is None or growth is None:
            return None
        (b, c), (weight, p) = decay, growth
        order = sp.simplify((p + 1) / c)
        if order.is_positive is False:
            return None
        # The lower function keeps its digits near 0, but for a whole order both are elementary.
        is_rising = c.is_positive and not order.is_Integer
        integral = sp.lowergamma(order, u) if is_rising else -sp.uppergamma(order, u)
        total += sp.simplify(weight / (c * b**order)) * integral
    return sp.factor_terms(total) if len(sp.Add.make_args(total)) > 1 else total


def _terms_in(density: sp.Expr, t: sp.Symbol) -> list[sp.Expr]:
    """The density multiplied out, with its exponentials and its constant factors kept whole."""
    constant, rest = density.as_independent(t, as_Add=False)
    kept = {part: sp.Dummy() for part in rest.atoms(sp.exp)}
    restored = {stand_in: part for part, stand_in in kept.items()}
    terms = sp.Add.make_args(sp.expand(rest.xreplace(kept), power_exp=False))
    return [constant * term.xreplace(restored) for term in terms]


def _as_power(term: sp.Expr, t: sp.Symbol) -> tuple[sp.Expr, sp.Expr] | None:
    """The b and the c of b t^c, or None if the term is of another form."""
    exponent = sp.simplify(t * term.diff(t) / term)
    return None if exponent.has(t) else (term.subs(t, 1), exponent)


def _by_beta_function(density: sp.Expr, t: sp.Symbol) -> sp.Expr | None:
    weight, rest = density.as_independent(t, as_Add=False)
    powers = sp.powsimp(rest).as_powers_dict()
    if powers.keys() != {t, 1 - t} or any(sp.S(p).has(t) for p in powers.values()):
        return None
    a, b = powers[t] + 1, powers[1 - t] + 1
    return weight * sp.beta(a, b) * sp.betainc_regularized(a, b, 0, t)


def _by_logarithm(density: sp.Expr, t: sp.Symbol) -> sp.Expr | None:
    y = sp.Dummy("y", real=True)
    over_y = sp.expand_log(density * t).subs(sp.log(t), y)
    if not t.is_positive or over_y.has(t):
        return None
    return _antiderivative(over_y, y).subs(y, sp.log(t))
