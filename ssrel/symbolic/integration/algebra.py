"""Taking an expression apart: into powers, into terms, or into a rational function and the rest.

SymPy's own `expand` does too much for this. It also splits exponents and multiplies out
denominators, which destroys the forms that a table of integrals knows.
"""

from collections import defaultdict
from typing import NamedTuple

import sympy as sp

# The new variable of a substitution, until its sign is known and it gets a name.
u = sp.Dummy("u", real=True)

HIGHEST_POWER_TAKEN_OUT = 12  # A polynomial of a higher degree is slow to factor.


class LinearForm(NamedTuple):
    """The function `intercept` + `slope` t."""

    intercept: sp.Expr
    slope: sp.Expr


def as_linear(expression: sp.Expr, variable: sp.Symbol) -> LinearForm | None:
    """The intercept and slope, or None if the expression is not linear in the variable."""
    slope = expression.diff(variable)
    if slope.has(variable):
        return None
    return LinearForm(expression.xreplace({variable: sp.S.Zero}), slope)


class Placeholders:
    """New symbols that stand for the parts of an expression that are not rational functions.

    Algebra on polynomials is quick and sure, so exp(a) or a^b is hidden from it for a while.

    >>> a = sp.Symbol("a")
    >>> placeholders = Placeholders()
    >>> hidden = placeholders.hide(a * sp.exp(a) + sp.exp(a))
    >>> placeholders.restore(sp.factor(hidden))
    (a + 1)*exp(a)
    """

    def __init__(self) -> None:
        self.by_part: dict[sp.Expr, sp.Dummy] = {}

    def hide(self, expression: sp.Expr) -> sp.Expr:
        """The expression as a rational function of its symbols and the placeholders."""
        if expression.is_Rational or expression.is_Symbol:
            return expression
        if expression.is_Add or expression.is_Mul:
            return expression.func(*(self.hide(part) for part in expression.args))
        if expression.is_Pow and expression.exp.is_Integer:
            return self.hide(expression.base) ** expression.exp
        if expression.is_Pow and expression.exp.could_extract_minus_sign():
            return 1 / self._symbol_for(1 / expression)  # so that a^-b can cancel a^b
        base, exponent = expression.as_base_exp()
        multiple, rest = exponent.as_coeff_Mul()
        if multiple.is_Integer and 1 < multiple <= HIGHEST_POWER_TAKEN_OUT:
            return self._symbol_for(base**rest) ** multiple  # so that a^(2b) is the square of a^b
        return self._symbol_for(expression)

    def restore(self, expression: sp.Expr) -> sp.Expr:
        """The expression with each hidden part back in its place."""
        return expression.xreplace({symbol: part for part, symbol in self.by_part.items()})

    def _symbol_for(self, part: sp.Expr) -> sp.Dummy:
        return self.by_part.setdefault(part, sp.Dummy())


def multiplied_out(expression: sp.Expr) -> sp.Expr:
    """The expression as a sum of products. Denominators, exponents and functions are left whole."""
    placeholders = Placeholders()
    rational = placeholders.hide(expression)
    # With its denominators hidden too, it is a polynomial.
    reciprocals = [power for power in sp.ordered(rational.atoms(sp.Pow)) if power.exp < 0]
    symbol_for = {reciprocal: sp.Dummy() for reciprocal in reciprocals}
    polynomial = rational.xreplace(symbol_for)

    # A ring of polynomials multiplies out far faster than `expand`. It needs at least one symbol.
    symbols = [u, *sp.ordered(polynomial.free_symbols - {u})]
    ring, *_ = sp.ring(symbols, sp.QQ)
    expanded = ring(polynomial).as_expr()

    expanded = expanded.xreplace({symbol: reciprocal for reciprocal, symbol in symbol_for.items()})
    return placeholders.restore(expanded)


def coefficients_by_kernel(integrand: sp.Expr, variable: sp.Symbol) -> dict[sp.Expr, sp.Expr]:
    """The integrand as a sum of constants times kernels, which are functions of the variable.

    >>> a, t = sp.symbols("a t")
    >>> coefficients_by_kernel(a * (1 - t**a) * t, t)
    {t: a, t**(a + 1): -a}
    """
    coefficients: dict[sp.Expr, sp.Expr] = defaultdict(int)
    for term in sp.Add.make_args(multiplied_out(integrand)):
        coefficient, kernel = term.as_independent(variable, as_Add=False)
        coefficients[_with_powers_combined(kernel, variable)] += coefficient
    kernels = [kernel for kernel in sp.ordered(coefficients) if coefficients[kernel] != 0]
    return {kernel: coefficients[kernel] for kernel in kernels}


def _with_powers_combined(product: sp.Expr, variable: sp.Symbol) -> sp.Expr:
    """The product with t^a t^b as t^(a + b), and exp(a t) exp(b t) as exp((a + b) t)."""
    exponents: dict[sp.Expr, sp.Expr] = defaultdict(int)
    for factor in sp.Mul.make_args(product):
        base, exponent = factor.as_base_exp()
        exponents[base] += exponent
    powers = [
        base ** sp.collect(sp.expand_mul(exponent), variable, sp.factor_terms)
        for base, exponent in exponents.items()
    ]
    return sp.Mul(*powers)


def split_powers(expression: sp.Expr, variable: sp.Symbol) -> sp.Expr:
    """The expression with its powers and logarithms taken apart, as if every part were positive.

        (a b)^p = a^p b^p,   (a^p)^q = a^(p q),   ln(a b) = ln a + ln b,   exp(p ln a) = a^p.

    That may be false, which is why every result is tested by numerical integration.
    """

    def can_be_split(node: sp.Basic) -> bool:
        return isinstance(node, sp.Pow | sp.exp | sp.log) and node.has(variable)

    def split(node: sp.Expr) -> sp.Expr:
        if isinstance(node, sp.log):
            looks_negative = node.args[0].could_extract_minus_sign()
            return sp.expand_log(node, force=not looks_negative)
        base, exponent = node.as_base_exp()
        if exponent.has(variable):
            return _split_exponential(exponent * sp.log(base), variable)
        return _split_power(base, exponent)

    return expression.replace(can_be_split, split)


def _split_power(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    can_be_multiplied_out = exponent.is_Integer and exponent > 0
    if base.is_Add and not can_be_multiplied_out:
        base = sp.together(base)
    if base.is_Mul and not base.could_extract_minus_sign():
        return sp.Mul(*(_split_power(factor, exponent) for factor in base.args))
    inner_base, inner_exponent = base.as_base_exp()
    return inner_base ** (inner_exponent * exponent)


def _split_exponential(exponent: sp.Expr, variable: sp.Symbol) -> sp.Expr:
    """exp(`exponent`) as a product, with a factor for each term of the exponent."""
    product = sp.S.One
    for term in sp.Add.make_args(sp.expand_mul(exponent)):
        constant, function = term.as_independent(variable, as_Add=False)
        if isinstance(function, sp.log):
            product *= _split_power(function.args[0], constant)
        else:
            product *= sp.exp(term)
    return product
