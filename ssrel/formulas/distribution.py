"""A distribution as a user writes it: a formula in x, a named family, or a fixed number."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from numbers import Real
from typing import Any, NamedTuple

from ssrel.core.fixed_load import FixedLoad
from ssrel.core.io.checks import check_choice
from ssrel.core.io.errors import InputError, input_error
from ssrel.formulas.autodiff.calculus import affine_slope
from ssrel.formulas.autodiff.from_sympy import from_sympy, from_text
from ssrel.formulas.autodiff.graph import Node, leaf, node, walk
from ssrel.formulas.autodiff.stable_rewrites import exp, substitute
from ssrel.formulas.frozen import Curves, FrozenDistribution, curves
from ssrel.formulas.named_families import NAMED_FAMILIES

Ranges = dict[str, tuple[float, float]]

POSITIVE = (0.0, math.inf)
_CALL = re.compile(r"([A-Za-z][A-Za-z-]*(?:-\d)?)\s*(?:\((.*)\))?", re.DOTALL)
_NUMBER = re.compile(r"[-+]?((\d+\.?\d*|\.\d+)([eE][-+]?\d+)?|inf)", re.ASCII)
_PLAIN_NAME = re.compile(r"(?!(x|E|e|pi|oo|inf|EulerGamma|True|False)$)[A-Za-z]\w{0,40}", re.ASCII)


class Power(NamedTuple):
    """The parameter that sets a in F = G^a, or if `mirrored` in 1 - F = (1 - G)^a."""

    parameter: str
    mirrored: bool


@dataclass(frozen=True)
class Distribution:
    """A distribution function with parameters. `distribution` makes one from text."""

    text: str = field(compare=False)
    cdf: Node = field(repr=False)
    curves: Curves | None = field(repr=False)  # None for a fixed number
    support: tuple[str, ...] = field(compare=False, default=())
    name: str | None = field(compare=False, default=None)
    arguments: dict[str, str] = field(compare=False, default_factory=dict)
    ranges: Ranges = field(compare=False, default_factory=dict)
    new_names: dict[str, str] = field(compare=False, default_factory=dict, repr=False)

    @property
    def parameters(self) -> tuple[str, ...]:
        """The names of the parameters."""
        return tuple(self.ranges)

    @property
    def fixed(self) -> float | None:
        """The value of a fixed load."""
        return None if self.curves else self.cdf.constant

    @cached_property
    def power(self) -> Power | None:
        """The parameter, if there is one, that only raises F or 1 - F to a power."""
        for mirrored, (log_power, baseline) in enumerate(self.curves.splits if self.curves else []):
            for each in leaves(log_power):
                logged = substitute(log_power, {each: exp(each)})
                straight = affine_slope(logged, each.name) or affine_slope(log_power, each.name)
                if straight and each.name not in baseline.names:
                    return Power(each.name, bool(mirrored))
        return None

    def at(self, values: Mapping[str, Any]) -> Any:
        """The `FrozenDistribution` at these values, which may be arrays. Nothing is checked."""
        if self.curves is None:
            return FixedLoad(self.cdf.numbers[0])
        return FrozenDistribution(self.curves, {name: values[name] for name in self.parameters})

    def renamed(self, names: Mapping[str, str]) -> "Distribution":
        """The same distribution, with other names for some parameters."""
        if self.curves is None:
            return self
        new = {old: names.get(old, old) for old in self.parameters}
        olds = leaves(self.cdf, *self.curves.support)
        changes = {old: leaf(new[old.name], *old.numbers[:2]) for old in olds if old.name != "x"}
        cdf, low, high = (substitute(each, changes) for each in (self.cdf, *self.curves.support))
        return replace(
            self,
            cdf=cdf,
            curves=curves(cdf, self.curves.x, low, high),
            arguments={key: new.get(text, text) for key, text in self.arguments.items()},
            ranges={new[old]: span for old, span in self.ranges.items()},
            new_names=new
            | {first: new[old] for first, old in self.new_names.items() if old in new},
        )

    def _parsed(self, text: str) -> Any:
        from ssrel.formulas.parser import parse

        symbols = _symbols(self.ranges)
        symbols |= {old: symbols[new] for old, new in self.new_names.items() if old not in symbols}
        return parse(text, symbols=symbols | _symbols({"x": self._x_range}))

    @property
    def _x_range(self) -> tuple[float, float]:
        return self.curves.x.numbers[:2] if self.curves else POSITIVE  # type: ignore[return-value]

    @property
    def expression(self) -> Any:
        """The distribution function in SymPy."""
        if self.curves is None:
            return self._parsed(f"Piecewise((0, x < {self.text}), (1, True))")
        return self._parsed(
            self._filled(NAMED_FAMILIES[self.name].formula) if self.name else self.text
        )

    @property
    def ends(self) -> tuple[Any, ...]:
        """The ends of the support in SymPy."""
        return tuple(self._parsed(self._filled(end)) for end in self.support)

    def _filled(self, text: str) -> str:
        given = {key: f"({value})" for key, value in self.arguments.items()}
        return re.sub(r"\w+", lambda word: given.get(word[0], word[0]), text)


def leaves(*roots: Node) -> list[Node]:
    """The variables under some nodes, in the order of their names."""
    return sorted((each for each in walk(*roots) if each.name), key=lambda each: each.name)


def _symbols(ranges: Ranges) -> dict[str, Any]:
    import sympy as sp

    return {
        name: sp.Symbol(name, positive=True) if low >= 0 else sp.Symbol(name, real=True)
        for name, (low, _) in ranges.items()
    }


def _number(value: Any) -> float | None:
    if isinstance(value, str) and _NUMBER.fullmatch(value.strip()):
        return float(value)
    real = isinstance(value, Real) and not isinstance(value, bool)
    return float(value) if real and (abs(value) < 1e308 or isinstance(value, float)) else None


def checked_ranges(ranges: Any) -> Ranges:
    """The ranges as pairs of floats."""
    if not isinstance(ranges, Mapping | None):
        raise input_error("ranges", "a mapping, as in {mu: [-inf, inf]}", ranges)
    found: Any = {}
    for name, span in (ranges or {}).items():
        ends = tuple(map(_number, span)) if isinstance(span, list | tuple) else ()
        if len(ends) != 2 or ends[0] is None or ends[1] is None or not ends[0] < ends[1]:
            raise input_error(f"the range of {name}", "two numbers, the lower first", span)
        found[name] = ends
    return found


def _graph(text: str, what: str, ranges: Ranges, x: Node | None = None) -> Node:
    """A number or a name is read without SymPy."""

    def variable(name: str) -> Node:
        if name != "x":
            return leaf(name, *ranges.get(name, POSITIVE))
        if x is None:
            raise input_error(what, "free of x", text)
        return x

    if (number := _number(text)) is not None:
        return node(number)
    if _PLAIN_NAME.fullmatch(text):
        return variable(text)
    from ssrel.formulas.parser import parse

    x_range: Any = {"x": x.numbers} if x else {}
    return from_sympy(parse(text, what, _symbols(ranges | x_range)), variable, what)


def named_parts(text: Any, what: str = "the distribution") -> tuple[str, dict[str, str]] | None:
    """The family and the arguments that are given, if `text` is a named family."""
    if not (isinstance(text, str) and (call := _CALL.fullmatch(text.strip()))):
        return None
    if re.search(r"\bx\b", text) and not re.search(r"(?<![<>=])=", text):
        return None
    name = check_choice(f"{what}, unless it is a formula in x,", call[1].lower(), NAMED_FAMILIES)
    arguments: dict[str, str] = {}
    for part in re.split(r",(?=[^,=()]*=)", call[2]) if (call[2] or "").strip() else []:
        key, equals, value = (each.strip() for each in part.partition("="))
        if not equals or not value or key in arguments:
            example = ", ".join(f"{each}=..." for each in NAMED_FAMILIES[name].parameters)
            raise input_error(what, f"written with each name once, as in {name}({example})", text)
        arguments[check_choice(f"a parameter of {name}", key, NAMED_FAMILIES[name].parameters)] = (
            value
        )
    return name, arguments


def _x(low: Node, high: Node, what: str) -> Node:
    least = -math.inf if low.constant is None else low.constant
    most = math.inf if high.constant is None else high.constant
    if not least < most:
        raise input_error(f"the support of {what}", "two ends, the lower first", [least, most])
    return leaf("x", least, most, wide=True)


def _named(name: str, given: dict[str, str], ranges: Ranges, what: str) -> Distribution:
    family, names = NAMED_FAMILIES[name], {}
    arguments = {key: given.get(key, key) for key in family.parameters}
    for key, text in arguments.items():
        value, (low, high) = _graph(text, f"{key} in {what}", ranges), family.range(key)
        if value.constant is not None and not low < value.constant < high:
            raise input_error(
                f"{key} in {what}", f"a {'positive' if low == 0 else 'finite'} number", text
            )
        if value.name and (span := ranges.get(value.name, (low, high)))[0] < low:
            raise input_error(f"the range of {value.name}, the {key} of {name},", "positive", span)
        names[key] = leaf(value.name, *ranges.get(value.name, (low, high))) if value.name else value
    ends = [from_text(end, names) for end in family.support]
    cdf = from_text(family.formula, names | {"x": (x := _x(ends[0], ends[1], what))})
    text = f"{name}({', '.join(f'{key}={value}' for key, value in arguments.items())})"
    spans = _ranges(*names.values())
    return Distribution(text, cdf, curves(cdf, x, *ends), family.support, name, arguments, spans)


def _ranges(*roots: Node) -> Ranges:
    found = (each for root in roots for each in leaves(root) if each.name != "x")
    return {each.name: (each.numbers[0], each.numbers[1]) for each in found}


@lru_cache(maxsize=256)
def _read(text: str, support: tuple[str, ...], spans: tuple[Any, ...], what: str) -> Distribution:
    ranges = dict(spans)
    if parts := named_parts(text, what):
        return _named(*parts, ranges, what)
    low, high = (_graph(end, "an end of the support", ranges) for end in support)
    cdf = _graph(text, what, ranges, x := _x(low, high, what))
    if "x" not in cdf.names:
        raise input_error(what, "a distribution function in x, or a named family", text)
    return Distribution(
        text, cdf, curves(cdf, x, low, high), support, ranges=_ranges(cdf, low, high)
    )


def distribution(
    given: Any, support: Any = None, ranges: Any = None, what: str = "the distribution"
) -> Distribution:
    """Read a distribution. `support` is for a formula, since a named family has its own.

    >>> burr = distribution("1 - (1 + x^c)^(-alpha)")
    >>> burr.power
    Power(parameter='alpha', mirrored=True)
    >>> float(distribution("normal(mean=400, sigma=s)").at({"s": 25}).ppf(0.5))
    400.0
    """
    if isinstance(given, Distribution):
        return given
    if (number := _number(given)) is not None and math.isfinite(number):
        return Distribution(repr(number), node(number), None, (repr(number),) * 2)
    if not isinstance(given, str) or number is not None:
        raise input_error(
            what, "text, such as '1-exp(-lam*x)' or 'weibull(shape=c, scale=200)'", given
        )
    if support is not None and not (isinstance(support, list | tuple) and len(support) == 2):
        raise input_error("support", "two ends, as in [0, 1] or [mu, inf]", support)
    ends = tuple(str(end).strip() for end in support or ("0", "inf"))
    try:
        return _read(given.strip(), ends, tuple(checked_ranges(ranges).items()), what)
    except RecursionError:
        raise InputError(f"{what} is too large: it is nested too deeply") from None
