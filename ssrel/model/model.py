"""A stress-strength model: a distribution for each role, and a system."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ssrel.io.errors import ConvergenceError, InputError, one_of, refusal
from ssrel.model.chances import chances, common_baseline, integral
from ssrel.model.distribution import Distribution, Ranges, checked_ranges, distribution, named_parts
from ssrel.model.law import Load
from ssrel.model.named import NAMED
from ssrel.model.systems import Between, Chances, System, labels, parse_system
from ssrel.model.validity import check_distribution

if TYPE_CHECKING:
    from ssrel.model.checking import Finding
    from ssrel.model.derivation import Derivation

_MOST_CHECKED = 8  # of the points in arrays of values
_TRIALS = 24
_SPOKEN = {"strength": "the strength", "stress": "the stress", "upper": "the upper stress"}


class Model:
    """Independent strengths and stresses, each given by its distribution function.

    Parameters
    ----------
    strength, stress : str or list of str
        A formula in x, such as ``"1-(1+x^c)^(-alpha1)"``, or a named family, such as
        ``"weibull(shape=c, scale=200)"``. A symbol that two roles share is one parameter. A list
        gives unlike components, or several stresses, of which the largest acts. A number as the
        stress is a fixed load.
    upper : str or float, optional
        An upper stress Z, for P(Y < X < Z).
    system : str, optional
        "single", "between", "series", "parallel" or "S-of-K". By default "single", or with
        `upper` "between".
    support : pair, optional
        The ends of each formula's support, by default 0 and inf. An end may be a parameter.
    ranges : dict, optional
        The lowest and highest value of a parameter, by name. By default parameters are positive.

    Examples
    --------
    >>> model = Model("1-(1+x^c)^(-alpha1)", "1-(1+x^c)^(-alpha2)")
    >>> round(model.reliability(alpha1=1, alpha2=3, c=2), 9)
    0.75
    >>> round(Model("normal(mean=m, sigma=25)", 400).reliability(m=450), 6)
    0.97725
    """

    def __init__(
        self,
        strength: Any,
        stress: Any,
        upper: Any = None,
        system: str | System | None = None,
        support: Any = None,
        ranges: Any = None,
    ) -> None:
        strengths, stresses = _listed("strength", strength), _listed("stress", stress)
        self.system = _system(system, len(strengths), len(stresses), upper is not None)
        texts = _completed([*strengths, *stresses, *([] if upper is None else [upper])])
        self._labels = [_SPOKEN.get(label, label) for label in labels(self.system.roles)]
        self.distributions = tuple(
            distribution(text, support, ranges, label)
            for text, label in zip(texts, self._labels, strict=True)
        )
        self.ranges = joint_ranges(self.distributions)
        self.parameters = tuple(self.ranges)
        for name in checked_ranges(ranges):
            self._require("ranges", name)
        if support is not None and all(d.name or not d.curves for d in self.distributions):
            raise InputError("support is for formulas; a named family has its own")
        loads = [
            role
            for role, each in zip(self.system.roles, self.distributions, strict=True)
            if each.fixed is not None
        ]
        if "strength" in loads or loads.count("stress") > 1:
            raise InputError(
                "a strength must be a distribution, and only one stress may be a number"
            )
        for each, label in zip(self.distributions, self._labels, strict=True):
            _refuse_if_never_valid(each, label)

    def _require(self, place: str, name: str) -> None:
        if not self.parameters:
            raise InputError(f"the model has no parameters, so {place} cannot hold {name!r}")
        one_of(f"a parameter in {place}", name, self.parameters)

    def __repr__(self) -> str:
        pairs = zip(self.system.roles, self.distributions, strict=True)
        roles = ", ".join(f"{role}={each.text!r}" for role, each in pairs)
        return f"Model({roles}, system={self.system.name!r})"

    def checked(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """A float or an array for each parameter, or an InputError that says what is wrong."""
        for name in values:
            self._require("the values", name)
        if missing := [name for name in self.parameters if name not in values]:
            raise InputError(f"the model needs a value for {', '.join(missing)}")
        found = {name: in_range(name, values[name], *self.ranges[name]) for name in self.parameters}
        try:
            columns = [column.ravel() for column in np.broadcast_arrays(0.0, *found.values())]
        except ValueError:
            raise InputError("the arrays of values must have shapes that broadcast") from None
        extremes = {int(pick(c)) for c in columns if c.size for pick in (np.argmin, np.argmax)}
        for i in sorted(extremes)[:_MOST_CHECKED]:
            point = {name: column[i] for name, column in zip(found, columns[1:], strict=True)}
            for each, label in zip(self.distributions, self._labels, strict=True):
                check_distribution(each, point, label)
        return found

    def chances(self, values: Mapping[str, Any], rough: bool = False) -> Chances:
        """R and 1 - R for arrays of values, which are not checked. NaN gives NaN."""
        own = {name: values[name] for name in self.parameters}
        return chances(self.system, self._curves, own, rough)

    @property
    def _curves(self) -> list[Any]:
        return [each.curves or Load(each.cdf.numbers[0]) for each in self.distributions]

    def reliability(self, values: Mapping[str, Any] | None = None, /, **named: Any) -> Any:
        """R at these values of the parameters: to 9 digits for numbers, and an array for arrays."""
        return self._chance({**(values or {}), **named}, works=True)

    def failure_probability(self, values: Mapping[str, Any] | None = None, /, **named: Any) -> Any:
        """1 - R, found directly so that a small value keeps its digits."""
        return self._chance({**(values or {}), **named}, works=False)

    def derive(self, values: Mapping[str, Any] | None = None, /, **named: Any) -> "Derivation":
        """R in closed form, with the steps. With a value for every parameter, its number too.

        >>> Model("1 - exp(-a*x)", "1 - exp(-b*x)").derive().formula
        b/(a + b)
        """
        from ssrel.model.derivation import derive

        return derive(self, {**(values or {}), **named})

    def check(self, formula: str) -> "Finding":
        """Whether a formula in the parameters is R. A RuntimeError if that cannot be decided.

        >>> Model("1 - exp(-a*x)", "1 - exp(-b*x)").check("a / (a + b)").holds
        False
        """
        from ssrel.model.checking import check

        return check(self, formula)

    def _chance(self, values: Mapping[str, Any], works: bool) -> Any:
        values = self.checked(values)
        many = any(np.ndim(value) for value in values.values())
        if not many and not common_baseline(self.system, self._curves):
            return integral(self.system, [each.at(values) for each in self.distributions], works)
        found = self.chances(values)[not works]
        if np.isnan(found).any():
            raise ConvergenceError("R could not be found at these values of the parameters")
        return found if many else float(found)


def in_range(name: str, value: Any, low: float, high: float) -> Any:
    """A parameter's value as a float, or as an array of them. A range holds its ends, except 0."""
    try:
        numbers = np.asarray(value)
    except ValueError:
        numbers = np.asarray(None)
    if numbers.dtype.kind not in "iuf" or not np.all(
        np.isfinite(numbers) & (low <= numbers) & (numbers <= high) & ((numbers > 0) | (low != 0))
    ):
        usual = {(0, math.inf): "a positive number", (-math.inf, math.inf): "a finite number"}
        raise refusal(name, usual.get((low, high), f"a number from {low:g} to {high:g}"), value)
    return numbers.astype(float) if numbers.ndim else float(numbers)


def joint_ranges(distributions: Sequence[Distribution]) -> Ranges:
    """Each parameter's range, which for a shared one must suit every distribution."""
    ranges: Ranges = {}
    for each in distributions:
        for name, (low, high) in each.ranges.items():
            least, most = ranges.get(name, (low, high))
            ranges[name] = max(low, least), min(high, most)
    return ranges


def _listed(role: str, given: Any) -> list[Any]:
    if isinstance(given, list | tuple) and not given:
        raise refusal(role, "a distribution or a list of at least one", given)
    return list(given) if isinstance(given, list | tuple) else [given]


def _system(given: Any, strengths: int, stresses: int, upper: bool) -> System:
    if given is None and strengths > 1:
        raise InputError("several strengths need a system: series, parallel or S-of-K")
    name = given.name if isinstance(given, System) else given
    system = parse_system(
        ("between" if upper else "single") if name is None else name, strengths, stresses
    )
    if isinstance(system, Between) != upper:
        raise InputError(f"the system {system.name} takes {'no' if upper else 'an'} upper stress")
    return system


def _completed(texts: list[Any]) -> list[Any]:
    """Named families with a symbol for each argument that is left out.

    Roles share it if all are of one family, unless it is the family's own parameter.
    """
    parts = [named_parts(text) for text in texts]
    families = {part[0] for part in parts if part}
    uses = Counter(
        key for part in parts if part for key in NAMED[part[0]].parameters - part[1].keys()
    )
    for i, part in enumerate(parts):
        if part:
            name, arguments = part
            for key in NAMED[name].parameters:
                shared = len(families) == 1 and key != NAMED[name].own
                arguments.setdefault(key, key if shared or uses[key] == 1 else f"{key}{i + 1}")
            texts[i] = f"{name}({', '.join(map('='.join, arguments.items()))})"
    return texts


def _refuse_if_never_valid(each: Distribution, label: str) -> None:
    """Many formulas hold for only some values, so one sound trial is enough until values come."""
    rng, faults = np.random.default_rng(0), []
    for trial in range(_TRIALS):
        point = {}
        for i, (name, (low, high)) in enumerate(each.ranges.items()):
            size = math.exp(rng.uniform(-3, 3)) if trial else 1.5 + i / 2
            point[name] = low + size if high == math.inf else high - size
            if math.isfinite(high - low):
                point[name] = low + (high - low) * size / (1 + size)
            elif low == -high:
                point[name] = math.log(size) if trial else size
        try:
            return check_distribution(each, point, label)
        except InputError as fault:
            faults.append(fault)
    raise faults[0]
