"""From a distribution as a paper states it to its F(x) and its support, in plain notation."""

import re
from collections.abc import Collection
from typing import NamedTuple

from ssrel.core.io.errors import InputError
from ssrel.formulas.distribution import Ranges
from ssrel.formulas.parsing.names import by_parameter_name, parameter_name
from ssrel.formulas.parsing.notation import free_names
from ssrel.formulas.parsing.rewriting import in_plain_notation
from ssrel.formulas.parsing.statement import Statement, Support, read_statement


class PlainFormula(NamedTuple):
    """A distribution in plain notation.

    Attributes
    ----------
    stated : str
        The function that was stated, with its left side if that is S(x) or f(x).
    cdf : str
        F(x).
    support : Support
        Its own, or else the one that was given for all formulas.
    ranges : dict
        The ranges that it states or that were given, under the names that it uses.
    as_read : str or None
        All of it in one line, or None if it was written in plain notation already.
    """

    stated: str
    cdf: str
    support: Support
    ranges: Ranges
    as_read: str | None


def plain_formula(text: str, support: Support, ranges: Ranges, label: str) -> PlainFormula:
    """Read a distribution that is a formula. `support` serves if it states none.

    >>> plain_formula("S(y) = (k/y)^α, y ≥ k", Support("0", "inf"), {}, "the stress").as_read
    'S(x) = (k/x)^α for x > k'
    """
    statement = read_statement(text, label)
    expression = _in_x(statement, label)
    names = free_names(expression) - {"x"}
    low, high = (
        in_plain_notation(end, "an end of the support", names)
        for end in statement.support or support
    )
    support = Support(low, high)
    names |= free_names(low) | free_names(high)
    ranges = _stated_ranges(statement, names, label) | by_parameter_name(ranges, names)

    function = statement.function or "F"
    stated = expression if function == "F" else f"{function}(x) = {expression}"
    as_read = f"{function}(x) = {expression} {support.clause}"
    if function == "f":
        cdf = _integral(expression, support, ranges, label)
        return PlainFormula(stated, cdf, support, ranges, f"{as_read}, so F(x) = {cdf}")
    if function == "S":
        return PlainFormula(stated, f"1 - ({expression})", support, ranges, as_read)
    was_plain = statement.function is None and expression == statement.expression
    return PlainFormula(stated, expression, support, ranges, None if was_plain else as_read)


def _in_x(statement: Statement, label: str) -> str:
    """The expression in plain notation, with x for its variable."""
    variable = statement.variable
    is_printed = statement.function is not None
    plain = in_plain_notation(statement.expression, label, variable=variable, is_printed=is_printed)
    if variable == "x":
        return plain
    if "x" in free_names(plain):
        raise InputError(f"{label} is a function of {variable}, so it may not hold x as well")
    return re.sub(rf"\b{variable}\b", "x", plain)


def _stated_ranges(statement: Statement, names: Collection[str], label: str) -> Ranges:
    for written, (low, high) in statement.ranges.items():
        if parameter_name(written, names) not in names:
            raise InputError(f"{label} states a range for {written}, which is not in its formula")
        if not low < high:
            raise InputError(f"{label} states an empty range for {written}")
    return by_parameter_name(statement.ranges, names)


def _integral(density: str, support: Support, ranges: Ranges, label: str) -> str:
    from ssrel.formulas.densities import distribution_function
    from ssrel.formulas.parsing.parser import parse, symbols_for

    symbols = symbols_for(ranges)
    low = parse(support.low, "an end of the support", symbols)
    cdf = distribution_function(parse(density, label, symbols), parse("x"), low, label)
    return str(cdf).replace("**", "^")
