"""A short form of a derived formula.

SymPy's `simplify` is slow, and hard to predict. Here a few forms are made, such as the sum with its
like terms gathered and the single fraction in factors, and the one with fewest operations is kept.
"""

from collections import defaultdict

import sympy as sp

from ssrel.symbolic.integration.algebra import Placeholders, multiplied_out

# A longer polynomial is slow to factor, and seldom has factors.
MOST_TERMS_TO_FACTOR = 15
# A number under a higher root, such as 200^(1037/100), reads better as a decimal.
HIGHEST_ROOT_SHOWN = 4
DECIMAL_DIGITS = 20  # a few more than a float has

# These are matters of taste. A form's length is multiplied by its handicap, so that one product
# wins over a sum of about its length, and the raw sum wins only if it is far shorter.
PRODUCT_HANDICAP = 1
SUM_HANDICAP = 1.2
RAW_HANDICAP = 3
LEADING_MINUS_LENGTH = 2


def simplified(formula: sp.Expr) -> sp.Expr:
    """The formula with like terms gathered, and in factors unless that is much longer."""
    formula = formula.replace(_reads_better_as_decimal, lambda number: number.evalf(DECIMAL_DIGITS))
    formula = sp.expand_power_base(formula.replace(_is_bessel_k, _as_bessel_k))
    gathered = _with_like_terms_gathered(formula)
    handicaps = {
        formula: RAW_HANDICAP,
        gathered: SUM_HANDICAP,
        1 - _factored(1 - gathered): SUM_HANDICAP,
        _factored(gathered): PRODUCT_HANDICAP,
    }
    if gathered.has(sp.atan):
        handicaps.setdefault(_factored(_with_other_angle(gathered)), PRODUCT_HANDICAP)
    shortest = min(handicaps, key=lambda form: handicaps[form] * _length(form))
    return sp.powsimp(shortest.replace(sp.log, _short_logarithm), deep=True, combine="exp")


def _is_bessel_k(part: sp.Basic) -> bool:
    return isinstance(part, sp.meijerg) and not part.ap and len(part.bm) == len(part.bq) == 2


def _as_bessel_k(meijer_g: sp.meijerg) -> sp.Expr:
    """G(z | p, q) = 2 z^((p + q)/2) K_(p-q)(2 sqrt(z)), for the G with no other parameters."""
    (p, q), z = meijer_g.bm, meijer_g.argument
    return 2 * z ** ((p + q) / 2) * sp.besselk(p - q, 2 * sp.sqrt(z))


def _with_other_angle(formula: sp.Expr) -> sp.Expr:
    """The formula with pi/2 - arctan(1/z) for each arctan(z) of a positive z."""
    return formula.replace(
        sp.atan, lambda z: sp.pi / 2 - sp.atan(1 / z) if z.is_positive else sp.atan(z)
    )


def _short_logarithm(argument: sp.Expr) -> sp.Expr:
    """The logarithm, with c ln(a/b) for ln(a^c / b^c)."""
    exponent, logs = sp.factor_terms(sp.expand_log(sp.log(argument))).as_independent(
        sp.log, as_Add=False
    )
    return min(sp.log(argument), exponent * sp.logcombine(logs), key=sp.count_ops)


def _length(form: sp.Expr) -> int:
    coefficient, _ = form.as_coeff_Mul()
    if coefficient == -1:
        return sp.count_ops(form) + LEADING_MINUS_LENGTH
    return sp.count_ops(form)


def _reads_better_as_decimal(part: sp.Basic) -> bool:
    if part.is_Pow and part.is_number and part.exp.is_Rational:
        return bool(part.exp.q > HIGHEST_ROOT_SHOWN)
    return bool(part.is_Float)


def _with_like_terms_gathered(formula: sp.Expr) -> sp.Expr:
    """A sum with one term for each product of functions, whose coefficient is a single fraction."""
    coefficients: dict[sp.Expr, sp.Expr] = defaultdict(int)
    for term in sp.Add.make_args(multiplied_out(formula)):
        rational_factors = []
        other_factors = []
        for factor in sp.Mul.make_args(term):
            if factor.is_rational_function():
                rational_factors.append(factor)
            else:
                other_factors.append(factor)
        combined = sp.powsimp(sp.Mul(*other_factors), combine="exp")
        functions = sp.Mul(*map(_with_short_arguments, sp.Mul.make_args(combined)))
        coefficients[functions] += sp.Mul(*rational_factors)
    terms = [_factored(coefficient) * functions for functions, coefficient in coefficients.items()]
    return sp.Add(*terms)


def _with_short_arguments(part: sp.Basic) -> sp.Basic:
    """A function or a power, with each argument factored or multiplied out, as is shorter."""
    if not part.args:
        return part
    if isinstance(part, sp.Function | sp.Pow) or not isinstance(part, sp.Expr):
        return part.func(*map(_with_short_arguments, part.args))
    return min(_factored(part), sp.expand_mul(part), key=sp.count_ops)


def _factored(expression: sp.Expr) -> sp.Expr:
    """The expression over one denominator, and in factors."""
    placeholders = Placeholders()
    numerator, denominator = sp.fraction(sp.together(placeholders.hide(expression)))
    numerator = multiplied_out(numerator)
    if len(sp.Add.make_args(numerator)) > MOST_TERMS_TO_FACTOR:
        factored = sp.factor_terms(numerator) / sp.factor(denominator)
    else:
        factored = sp.factor(numerator / denominator)
    return placeholders.restore(factored)
