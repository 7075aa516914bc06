"""Solving an equation in which the unknown occurs once, far more quickly than SymPy does."""

import sympy as sp


def solve_by_undoing(left: sp.Expr, variable: sp.Symbol, right: sp.Expr) -> sp.Expr | None:
    """Solve `left` = `right` for the variable, by undoing one operation at a time."""
    while left != variable:
        operands = [operand for operand in left.args if operand.has(variable)]
        if len(operands) > 1:
            return None
        (inner,) = operands
        if left.is_Add:
            right = right - (left - inner)
        elif left.is_Mul:
            right = right / (left / inner)
        elif left.is_Pow and inner == left.base:
            right = right ** (1 / left.exp)
        elif left.is_Pow:
            right = sp.log(right) / sp.log(left.base)
        elif isinstance(left, sp.exp):
            right = sp.log(right)
        elif isinstance(left, sp.log):
            right = sp.exp(right)
        else:
            return None
        left = inner
    return right
