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
from ssrel.formulas.parsing.statement import read_statement
from ssrel.formulas.reading import FamilyCall, read_distribution, read_family_call
from ssrel.formulas.validity import check_distribution

Range = tuple[float, float]

_EXAMPLE = "a distribution with a number for each parameter, as gamma(shape=2, rate=1), or 1/x"
_DENSITY_PREFIX = re.compile(r"^\s*f\s*\(\s*x\s*\)\s*=\s*")
_FLAT = re.compile(r"^\s*(uniform|f\s*\(\s*x\s*\)\s*=\s*1)(?=\s*$|[\s,;]+for\b)", re.IGNORECASE)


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
    if not isinstance(text, str | Distribution):
        raise input_error(label, _EXAMPLE, text)
    if isinstance(text, str) and re.fullmatch(rf"\s*1\s*/\s*{re.escape(name)}\s*", text):
        raise input_error(label, "written in x, whatever the parameter's name, as in 1/x", text)
    prior = _read_text(label, text, allowed)
    if not prior.low < prior.high:
        raise InputError(
            f"{label}, {text}, gives no probability to the range of {name}, which is from "
            f"{allowed[0]:g} to {allowed[1]:g}; change the prior, or give {name} another range"
        )
    return prior


@lru_cache(maxsize=256)  # a study asks again for each block of replications
def _read_text(label: str, text: str | Distribution, allowed: Range) -> Prior:
    if isinstance(text, str) and not _FLAT.match(text):
        family, clause = _split_off_clause(text, label)
        if clause:  # a prior need not integrate to 1, so a family can simply be cut off
            kept = read_distribution(f"x {clause}", label=label)
            if kept.parameters:
                raise input_error(f"the support of {label}", "given by numbers", clause)
            text, allowed = family, _overlap(_support(kept), allowed)
    try:
        distribution = _read_proper(label, text, allowed)
    except InputError:
        prior = _read_power_of_x(label, text, allowed) if isinstance(text, str) else None
        if prior is None:
            raise
        return prior
    return Prior(distribution, *_overlap(_support(distribution), allowed), is_proper=True)


def _split_off_clause(text: str, label: str) -> tuple[str, str]:
    """A named family, and any clause such as "for x < 5" after it. A formula keeps its own."""
    statement = read_statement(text, label)
    if statement.support is None or statement.function or statement.variable != "x":
        return text, ""
    if read_family_call(statement.expression, label) is None:
        return text, ""
    return statement.expression, statement.support.clause


def _read_proper(label: str, text: str | Distribution, allowed: Range) -> Distribution:
    """A formula that states no support is for positive values, or else for the parameter's range.

    If it is a distribution on both, then it is the same one, so no guess is made.
    """

    def read_on(support: Range) -> Distribution:
        distribution = read_distribution(text, support, label=label)
        if distribution.parameters or distribution.is_fixed_load:
            raise input_error(label, _EXAMPLE, text)
        check_distribution(distribution, {}, label)
        return distribution

    try:
        return read_on(POSITIVE)
    except InputError:
        if allowed == POSITIVE:
            raise
    return read_on(allowed)


def _read_power_of_x(label: str, text: str, allowed: Range) -> Prior | None:
    """The prior whose density is in proportion to a power of x, or None if the text is no such."""
    is_flat = bool(_FLAT.match(text))
    formula = _FLAT.sub("x", text) if is_flat else _DENSITY_PREFIX.sub("", text)
    try:
        written = read_distribution(formula, allowed, label=label)
    except InputError:
        return None
    if written.parameters or written.is_fixed_load:
        return None
    low, high = _overlap(_support(written), allowed)
    if not low < high:
        return Prior(written, low, high, is_proper=True)  # which `read_prior` refuses

    exponent = 0.0 if is_flat else _exponent_of_x(written)
    # A rising power with no prefix was meant as a distribution function, and is a faulty one.
    if exponent is None or (exponent > 0 and not _DENSITY_PREFIX.match(text)):
        return None
    if not is_flat and low < 0:
        raise InputError(
            f"{label}, {text}, is for a positive parameter, but this one may be negative; write "
            f"'{text} for x > 0', or uniform for a flat prior"
        )
    if not is_flat and sign(written.cdf) < 0:
        return None

    x = variable("x", low, high, per_observation=True)
    integral = log(x) if exponent == -1 else power(x, as_node(exponent + 1)) / (exponent + 1)
    graphs = graphs_from_cdf(integral, x, SupportGraphs(as_node(low), as_node(high)))
    diverges_at_zero = low == 0 and exponent <= -1
    diverges_far_out = math.isinf(high - low) and exponent >= -1
    is_proper = not (diverges_at_zero or diverges_far_out)
    return Prior(Distribution(text, integral, graphs), low, high, is_proper)


def _exponent_of_x(written: Distribution) -> float | None:
    """p, if the formula is a multiple of x^p. Its logarithm then has the slope p in ln x."""
    log_x = variable("log of x")
    on_log_scales = log(substitute(written.cdf, {written.graphs.x: exp(log_x)}))
    return derivative(on_log_scales, log_x.name).constant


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
    if _FLAT.match(text):
        return text
    family, clause = _split_off_clause(text, "a prior")
    call = read_family_call(family)
    if call is None or call.family not in ("gamma", "exponential"):
        return text
    if call.family == "exponential":
        arguments = {key: f"1/({value})" for key, value in call.arguments.items()}
    else:
        other_word = {"rate": "scale", "scale": "rate"}
        arguments = {other_word.get(key, key): value for key, value in call.arguments.items()}
    if arguments == call.arguments:
        return text
    return f"{FamilyCall(call.family, arguments).text} {clause}".strip()
