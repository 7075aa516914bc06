"""Whether algebra shows a claimed formula to equal the derived one.

Their difference is put over one denominator, with a new symbol in place of each part that is not a
rational function, and the numerator is multiplied out. If that gives zero they are equal. If it
does not, and no part was replaced, they are unequal. Otherwise the replaced parts may be related,
as sin and cos are, and SymPy's `simplify` has a try.
"""

import sympy as sp

from ssrel.symbolic.evaluation.series import has_infinite_series, written_out
from ssrel.symbolic.integration.algebra import Placeholders, multiplied_out


def prove_equal(claim: sp.Expr, derived: sp.Expr) -> bool | None:
    """True if algebra shows the two to be equal, False if unequal, and None if neither."""
    if has_infinite_series(claim) or claim.has(sp.Integral):
        return None
    claim = written_out(claim)
    if _may_run_backwards(claim):
        return None
    difference = _in_common_functions(claim.doit() - derived)

    placeholders = Placeholders()
    numerator = sp.numer(sp.together(placeholders.hide(difference)))
    if multiplied_out(numerator) == 0:
        return True
    if not placeholders.by_part:
        return False
    if sp.simplify(difference) == 0:
        return True
    return None


def _may_run_backwards(claim: sp.Expr) -> bool:
    """Whether a sum or product may end before it starts, when SymPy would not take it as empty."""
    return not all(
        (last - first + 1).is_nonnegative
        for series in claim.atoms(sp.Sum, sp.Product)
        for _, first, last in series.limits
    )


def _in_common_functions(expression: sp.Expr) -> sp.Expr:
    """The expression with erf for erfc, and gamma for its relatives, so that like terms cancel."""
    expression = sp.expand_power_base(expression).rewrite(sp.erfc, sp.erf)
    if expression.has(sp.beta, sp.gamma, sp.factorial, sp.binomial):
        in_gamma = sp.expand(expression.rewrite(sp.gamma), deep=True, mul=False)
        return sp.expand_func(in_gamma)  # gamma(a + 1) becomes a gamma(a)
    return expression
