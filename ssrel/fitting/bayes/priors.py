"""A parameter's prior, read from its text.

A prior is a distribution with a number for each of its own parameters. Or it is a density in
proportion to a power of x: `1/x`, `1/x^2`, or `uniform` with no ends. Such a density may have no
finite integral, and is then called improper.

Each prior acts on its parameter's range. What lies outside the range is cut off, and a prior that
covers only a part of the range confines the parameter to that part. A clause cuts off a named
family too, as in `gamma(shape=2, rate=1) for x < 5`.
"""

import math
import re
from functools import lru_cache
from typing import NamedTuple

from ssrel.core.io.errors import InputError, input_error
from ssrel.formulas.autodiff.calculus import derivative
from ssrel.formulas.autodiff.graph import as_node, variable
from ssrel.formulas.autodiff.stable_rewrites import exp, log, power, sign, substitute
from ssrel.formulas.distribution import POSITIVE, Distribution
from ssrel.formulas.distribution_graphs import SupportGraphs, graphs_from_cdf
from ssrel.formulas.parsing.statement import Statement, read_statement
from ssrel.formulas.reading import FamilyCall, read_distribution, read_family_call
from ssrel.formulas.validity import check_distribution

Range = tuple[float, float]

_EXAMPLE = "a distribution with a number for each parameter, as gamma(shape=2, rate=1), or 1/x"


class Prior(NamedTuple):
    """A prior, and the values from `low` to `high` that both it and its parameter allow.

    The F of an improper prior's `distribution` is an integral of its density, and is unbounded.
    """

    distribution: Distribution
    low: float
    high: float
    is_proper: bool


def read_prior(name: str, text: object, allowed: Range = POSITIVE) -> Prior:
    """The prior of a parameter whose range is `allowed`.

    >>> prior = read_prior("p", "normal(mean=0.5, sigma=1)", allowed=(0, 1))
    >>> prior.low, prior.high, prior.is_proper
    (0, 1, True)
    >>> read_prior("a", "1/x").is_proper
    False
    """
    label = f"the prior of {name}"
    if isinstance(text, Distribution):
        text = text.text
    if not isinstance(text, str):
        raise input_error(label, _EXAMPLE, text)
    if re.fullmatch(rf"\s*1\s*/\s*{re.escape(name)}\s*", text):
        raise input_error(label, "written in x, whatever the parameter's name, as in 1/x", text)
    prior = _read_text(label, text, allowed)
    if not prior.low < prior.high:
        raise InputError(
            f"{label}, {text}, gives no probability to the range of {name}, which is from "
            f"{allowed[0]:g} to {allowed[1]:g}; change the prior, or give {name} another range"
        )
    return prior


@lru_cache(maxsize=256)  # a study asks again for each block of replications
def _read_text(label: str, text: str, allowed: Range) -> Prior:
    statement = read_statement(text, label)
    if _is_flat(statement):
        return _power_of_x(text, 0, _overlap(_stated_support(statement, label), allowed))
    if _is_named_family(statement, label):  # a prior need not add up to 1, so it may be cut off
        allowed = _overlap(_stated_support(statement, label), allowed)
        text = statement.expression

    try:
        distribution = _read_proper(label, text, allowed)
    except InputError:
        exponent = _exponent_of_density(statement)
        if exponent is None:
            raise
    else:
        return Prior(distribution, *_overlap(_support(distribution), allowed), is_proper=True)

    low, high = _overlap(_stated_support(statement, label), allowed)
    if low < 0:
        raise InputError(
            f"{label}, {text}, is for a positive parameter, but this one may be negative; write "
            f"'{statement.expression} for x > 0', or uniform for a flat prior"
        )
    return _power_of_x(text, exponent, (low, high))


def _is_flat(statement: Statement) -> bool:
    return statement.expression.lower() == ("1" if statement.function == "f" else "uniform")


def _is_named_family(statement: Statement, label: str) -> bool:
    return statement.function is None and read_family_call(statement.expression, label) is not None


def _stated_support(statement: Statement, label: str) -> Range:
    """The ends that a clause such as "for x < 5" gives, and with no clause the whole line."""
    if statement.support is None:
        return -math.inf, math.inf
    on_support = read_distribution(f"x {statement.support.clause}", label=label)
    if on_support.parameters:
        raise input_error(f"the support of {label}", "given by numbers", statement.support.clause)
    return _support(on_support)


def _read_proper(label: str, text: str, allowed: Range) -> Distribution:
    """A formula that states no support is for positive values, or else for the parameter's range.

    If it is a distribution on both, then it is the same one, so no guess is made.
    """

    def read_on(support: Range | None) -> Distribution:
        distribution = read_distribution(text, support, label=label)
        if distribution.parameters or distribution.is_fixed_load:
            raise input_error(label, _EXAMPLE, text)
        check_distribution(distribution, {}, label)
        return distribution

    try:
        return read_on(None)
    except InputError:
        if allowed == POSITIVE:
            raise
    return read_on(allowed)


def _exponent_of_density(statement: Statement) -> float | None:
    """p, if the text is a density in proportion to x^p. Its logarithm has the slope p in ln x."""
    if statement.function not in (None, "f"):
        return None
    try:
        formula = read_distribution(f"F({statement.variable}) = {statement.expression}")
    except InputError:
        return None
    if formula.parameters or sign(formula.cdf) <= 0:
        return None
    log_x = variable("log of x")
    on_log_scales = log(substitute(formula.cdf, {formula.graphs.x: exp(log_x)}))
    exponent = derivative(on_log_scales, log_x.name).constant
    # A rising power with no "f(x) =" was meant as a distribution function, and is a faulty one.
    if exponent is not None and exponent > 0 and statement.function is None:
        return None
    return exponent


def _power_of_x(text: str, exponent: float, ends: Range) -> Prior:
    """The prior whose density is x^exponent between two ends."""
    low, high = ends
    x = variable("x", low, high, per_observation=True)
    integral = log(x) if exponent == -1 else power(x, as_node(exponent + 1)) / (exponent + 1)
    graphs = graphs_from_cdf(integral, x, SupportGraphs(as_node(low), as_node(high)))
    diverges_at_zero = low == 0 and exponent <= -1
    diverges_far_out = math.isinf(high - low) and exponent >= -1
    is_proper = not (diverges_at_zero or diverges_far_out)
    return Prior(Distribution(text, integral, graphs), low, high, is_proper)


def _support(distribution: Distribution) -> Range:
    low, high = distribution.at({}).support()
    return float(low), float(high)


def _overlap(first: Range, second: Range) -> Range:
    return max(first[0], second[0]), min(first[1], second[1])


def with_rate_and_scale_swapped(text: str) -> str:
    """The prior that results if a rate is taken for a scale, or a scale for a rate.

    >>> with_rate_and_scale_swapped("gamma(shape=2, scale=4)")
    'gamma(shape=2, rate=4)'
    >>> with_rate_and_scale_swapped("exponential(mean=4)")
    'exponential(mean=1/(4))'
    """
    statement = read_statement(text, "a prior")
    call = read_family_call(statement.expression) if statement.function is None else None
    if call is None or call.family not in ("gamma", "exponential"):
        return text
    if call.family == "exponential":
        arguments = {key: f"1/({value})" for key, value in call.arguments.items()}
    else:
        other_word = {"rate": "scale", "scale": "rate"}
        arguments = {other_word.get(key, key): value for key, value in call.arguments.items()}
    if arguments == call.arguments:
        return text
    return text.replace(statement.expression, FamilyCall(call.family, arguments).text)
