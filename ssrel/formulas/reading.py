"""Reading a distribution as a user writes it: a formula in x, a named family, or a number.

SymPy is slow to load, so it is asked only about real formulas. A named family whose arguments
are numbers or names is read without it.

Throughout, `label` is what an error message calls the text, such as "the strength".
"""

import math
import re
import unicodedata
from collections.abc import Iterable, Mapping
from functools import lru_cache
from numbers import Real
from typing import NamedTuple

from ssrel.core.fixed_load import FixedLoad
from ssrel.core.io.errors import InputError, input_error
from ssrel.core.io.number_text import is_number_text
from ssrel.formulas.autodiff.from_sympy import from_sympy, from_trusted_text
from ssrel.formulas.autodiff.graph import Node, as_node, variable, variables
from ssrel.formulas.distribution import POSITIVE, Distribution, Ranges
from ssrel.formulas.distribution_graphs import SupportGraphs, graphs_from_cdf
from ssrel.formulas.formula_text import plain_formula
from ssrel.formulas.named_families import MOMENTS, NAMED_FAMILIES, NamedFamily, forms_of
from ssrel.formulas.parsing.names import by_parameter_name
from ssrel.formulas.parsing.notation import free_names
from ssrel.formulas.parsing.rewriting import in_plain_notation
from ssrel.formulas.parsing.spelling import check_family_name, check_spelling
from ssrel.formulas.parsing.statement import Support, read_statement

# A name such as weibull-3, and perhaps arguments in brackets.
_CALL = re.compile(r"(?P<name>[A-Za-z][A-Za-z_-]*\d?)\s*(?:\((?P<arguments>.*)\))?", re.DOTALL)
_COMMA_BEFORE_KEY = re.compile(r",(?=[^,=()]*=)")  # and not one inside an argument's own formula
_X_IN_NAME = re.compile(r"\b[A-Za-z]?x\d?\b")
_STARTS_WITH_KEY = re.compile(r"\s*\w+\s*=")

_NAME = re.compile(r"[A-Za-z]\w{0,40}", re.ASCII)
_RESERVED_NAMES = ("x", "E", "e", "pi", "oo", "inf", "EulerGamma", "True", "False")

_INFINITIES = ("inf", "+inf", "-inf")


class FamilyCall(NamedTuple):
    """A named family, and the text of each argument that was given."""

    family: str
    arguments: dict[str, str]

    @property
    def form(self) -> NamedFamily:
        """The family in the first of its sets of parameters that holds all the arguments."""
        forms = forms_of(self.family)
        for form in forms:
            if self.arguments.keys() <= set(form.parameters):
                return form
        ways = ", or ".join(" and ".join(form.parameters) for form in forms)
        raise InputError(f"{self.family} takes {ways}; got {' and '.join(self.arguments)}")

    @property
    def left_out(self) -> list[str]:
        """The family's parameters for which no argument was given."""
        return [key for key in self.form.parameters if key not in self.arguments]

    @property
    def text(self) -> str:
        """The call as a user would write it."""
        arguments = ", ".join(f"{key}={argument}" for key, argument in self.arguments.items())
        return f"{self.family}({arguments})"


def read_distribution(
    written: object, support: object = None, ranges: object = None, label: str = "the distribution"
) -> Distribution:
    """Read a distribution. `support` is for a formula that does not state its own.

    >>> read_distribution("1 - (1 + x^c)^(-alpha)").power
    PowerParameter(parameter='alpha', proportional_hazards=True)
    >>> read_distribution("normal(mean=400, sigma=s)").parameters
    ('s',)
    """
    if isinstance(written, Distribution):
        return written
    number = _as_number(written)
    if number is not None and math.isfinite(number):
        text = repr(number)
        load = as_node(number)
        return Distribution(text, load, FixedLoad(load.numbers[0]), support=(text, text))
    if number is not None or not isinstance(written, str):
        examples = "text, such as '1-exp(-lam*x)' or 'weibull(shape=c, scale=200)'"
        raise input_error(label, examples, written)
    ends = _support_as_text(support)
    try:
        return _read_text(written.strip(), ends, tuple(checked_ranges(ranges).items()), label)
    except RecursionError:
        raise InputError(f"{label} is too large: it is nested too deeply") from None


def read_family_call(text: object, label: str = "the distribution") -> FamilyCall | None:
    """The family and the arguments in text such as "weibull(shape=2)". None for anything else."""
    if not isinstance(text, str):
        return None
    statement = read_statement(text, label)
    call = _CALL.fullmatch(statement.expression)
    if call is None or statement.function is not None or _is_formula(call):
        return None
    name = call["name"].lower()
    family = check_family_name(f"{label}, unless it is a formula in x,", name, NAMED_FAMILIES)
    if statement.support is not None or statement.ranges:
        raise InputError(
            f"{label} can take no 'for' clause, since {family} has its own support. "
            "To cut a distribution off, write the formula of what is left"
        )
    parameters = NAMED_FAMILIES[family].parameters
    keys = [key for form in forms_of(family) for key in form.parameters]
    needs_search = len(parameters) == len(MOMENTS) and "sd" not in keys
    if needs_search:
        keys += MOMENTS

    arguments: dict[str, str] = {}
    in_brackets = (call["arguments"] or "").strip()
    assignments = _COMMA_BEFORE_KEY.split(in_brackets) if in_brackets else []
    for assignment in assignments:
        key, _, argument = (part.strip() for part in assignment.partition("="))
        if not argument or key in arguments:
            example = FamilyCall(family, dict.fromkeys(parameters, "...")).text
            raise input_error(label, f"written with each name once, as in {example}", text)
        check_spelling(f"a parameter of {family}", key, dict.fromkeys(keys))
        arguments[key] = in_plain_notation(argument, f"{key} in {label}")
    if needs_search and arguments.keys() & MOMENTS:
        return _with_moments(family, arguments, label)
    return FamilyCall(family, arguments)


def _is_formula(call: re.Match[str]) -> bool:
    """Whether it only looks like a family, as exp(-1/x), exp(-a/x²) and ax do."""
    in_brackets = unicodedata.normalize("NFKC", call["arguments"] or "")
    has_x = "x" in in_brackets or _X_IN_NAME.search(call["name"]) is not None
    return has_x and not _STARTS_WITH_KEY.match(in_brackets)


def _with_moments(family: str, arguments: dict[str, str], label: str) -> FamilyCall:
    """The member of a family that has a given mean and sd, where only a search can find it."""
    from ssrel.formulas.moments import FROM_MOMENTS, NoSuchMember  # It loads SciPy's solvers.

    usual = " and ".join(NAMED_FAMILIES[family].parameters)
    if arguments.keys() != set(MOMENTS):
        raise InputError(f"{family} takes {usual}, or mean and sd; got {' and '.join(arguments)}")
    moments = []
    for key in MOMENTS:
        number = _read_graph(arguments[key], f"{key} in {label}", {}).constant
        if number is None:
            raise InputError(
                f"{key} in {label} must be a number, since no formula gives the {usual} of "
                f"{family} from its mean and sd. To use symbols, give {usual}"
            )
        if not 0 < number < math.inf:
            raise input_error(f"{key} in {label}", "a positive number", arguments[key])
        moments.append(number)
    try:
        values = FROM_MOMENTS[family](*moments)
    except NoSuchMember as cause:
        raise InputError(
            f"{label} cannot be {FamilyCall(family, arguments).text}: {cause}. Give {usual}"
        ) from None
    return FamilyCall(family, {key: f"{value:.15g}" for key, value in values.items()})


def checked_ranges(ranges: object) -> Ranges:
    """The user's ranges as pairs of floats."""
    if ranges is None:
        return {}
    if not isinstance(ranges, Mapping):
        raise input_error("ranges", "a mapping, as in {mu: [-inf, inf]}", ranges)
    checked = {}
    for name, ends in ranges.items():
        numbers = [_as_number(end) for end in ends] if isinstance(ends, list | tuple) else []
        match numbers:
            case [float(low), float(high)] if low < high:
                checked[name] = (low, high)
            case _:
                raise input_error(f"the range of {name}", "two numbers, the lower first", ends)
    return checked


def _as_number(value: object) -> float | None:
    """A number, or text that spells one, as a float. None for anything else."""
    if isinstance(value, str):
        text = value.strip()
        return float(text) if is_number_text(text) or text in _INFINITIES else None
    if isinstance(value, bool) or not isinstance(value, Real):
        return None
    try:
        return float(value)
    except OverflowError:  # Python's integers go on beyond the floats
        return None


def _support_as_text(support: object) -> tuple[str, str]:
    if support is None:
        return "0", "inf"
    if not isinstance(support, list | tuple) or len(support) != 2:
        raise input_error("support", "two ends, as in [0, 1] or [mu, inf]", support)
    low, high = support
    return str(low).strip(), str(high).strip()


@lru_cache(maxsize=256)
def _read_text(
    text: str,
    support: tuple[str, str],
    range_items: tuple[tuple[str, tuple[float, float]], ...],
    label: str,
) -> Distribution:
    """A named family or a formula. The ranges come as a tuple, which the cache can hash."""
    ranges = dict(range_items)
    call = read_family_call(text, label)
    if call is None:
        return _from_formula(text, support, ranges, label)
    return _from_family(call, ranges, label)


def _from_formula(text: str, support: tuple[str, str], ranges: Ranges, label: str) -> Distribution:
    plain = plain_formula(text, Support(*support), ranges, label)
    ends = SupportGraphs(
        *(_read_graph(end, "an end of the support", plain.ranges) for end in plain.support)
    )
    x = _x_within(ends, label)
    cdf = _read_graph(plain.cdf, label, plain.ranges, x)
    if "x" not in cdf.names:
        raise input_error(label, "a distribution function in x, or a named family", text)
    return Distribution(
        text=text,
        cdf=cdf,
        graphs_or_load=graphs_from_cdf(cdf, x, ends),
        support=tuple(plain.support),
        formula=plain.cdf,
        stated=plain.stated,
        as_read=plain.as_read,
        ranges=_parameter_ranges([cdf, *ends]),
    )


def _from_family(call: FamilyCall, ranges: Ranges, label: str) -> Distribution:
    family = call.form
    # An argument that is left out stays a parameter, under the family's own name for it.
    arguments = {key: call.arguments.get(key, key) for key in family.parameters}
    ranges = by_parameter_name(ranges, set().union(*map(free_names, arguments.values())))
    argument_graphs = {
        key: _read_argument(call, key, text, ranges, label) for key, text in arguments.items()
    }
    ends = SupportGraphs(*(from_trusted_text(end, argument_graphs) for end in family.support))
    x = _x_within(ends, label)
    cdf = from_trusted_text(family.formula, argument_graphs | {"x": x})
    return Distribution(
        text=FamilyCall(call.family, arguments).text,
        cdf=cdf,
        graphs_or_load=graphs_from_cdf(cdf, x, ends),
        support=family.support,
        formula=family.formula,
        family=family,
        name=call.family,
        arguments=arguments,
        ranges=_parameter_ranges(argument_graphs.values()),
    )


def _read_argument(call: FamilyCall, key: str, text: str, ranges: Ranges, label: str) -> Node:
    """The graph of what stands for the parameter `key` of a named family."""
    low, high = call.form.range(key)
    graph = _read_graph(text, f"{key} in {label}", ranges)
    if graph.constant is not None and not low < graph.constant < high:
        allowed = "a positive number" if low == 0 else "a finite number"
        raise input_error(f"{key} in {label}", allowed, text)
    if not graph.name:
        return graph
    # A plain name takes the range of the family's parameter, unless the user gives one.
    least, most = ranges.get(graph.name, (low, high))
    if least < low:
        subject = f"the range of {graph.name}, the {key} of {call.family},"
        raise input_error(subject, "positive", (least, most))
    return variable(graph.name, least, most)


def _read_graph(text: str, label: str, ranges: Ranges, x: Node | None = None) -> Node:
    """The graph of a number, a name or a formula. It may hold x only if `x` is given."""

    def variable_called(name: str) -> Node:
        if name != "x":
            return variable(name, *ranges.get(name, POSITIVE))
        if x is None:
            raise input_error(label, "free of x", text)
        return x

    number = _as_number(text)
    if number is not None:
        return as_node(number)
    if _NAME.fullmatch(text) and text not in _RESERVED_NAMES:
        return variable_called(text)

    from ssrel.formulas.parsing.parser import parse, symbols_for

    if x is not None:
        ranges = ranges | {"x": x.range}
    return from_sympy(parse(text, label, symbols_for(ranges)), variable_called, label)


def _x_within(support: SupportGraphs, label: str) -> Node:
    """The variable x. An end of the support that depends on a parameter sets it no bound."""
    low = -math.inf if support.low.constant is None else support.low.constant
    high = math.inf if support.high.constant is None else support.high.constant
    if not low < high:
        raise input_error(f"the support of {label}", "two ends, the lower first", [low, high])
    return variable("x", low, high, per_observation=True)


def _parameter_ranges(graphs: Iterable[Node]) -> Ranges:
    """The parameters graph by graph, and within one graph in the order of their names."""
    ranges = {}
    for graph in graphs:
        for parameter in variables(graph):
            if parameter.name != "x":
                ranges[parameter.name] = parameter.range
    return ranges
