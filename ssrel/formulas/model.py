"""A stress-strength model: a distribution for each role, and a system."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ssrel.core.fixed_load import FixedLoad
from ssrel.core.integral import integral
from ssrel.core.io.checks import check_choice, check_in_range
from ssrel.core.io.errors import ConvergenceError, InputError, input_error
from ssrel.core.systems import Between, Chances, System, parse_system, role_labels
from ssrel.formulas.distribution import Distribution, Ranges, named_parts
from ssrel.formulas.named_families import NAMED_FAMILIES
from ssrel.formulas.reading import checked_ranges, read_distribution
from ssrel.formulas.system_reliability import common_baseline, reliability_and_failure
from ssrel.formulas.validity import check_distribution

_MOST_CHECKED = 8  # of the points in arrays of values
_TRIALS = 24
_SPOKEN = {"strength": "the strength", "stress": "the stress", "upper": "the upper stress"}


class FormulaModel:
    """A model as the numerical code sees it. `ssrel.Model` adds the algebra."""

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
        self._labels = [_SPOKEN.get(label, label) for label in role_labels(self.system.roles)]
        self.distributions = tuple(
            read_distribution(text, support, ranges, label)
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
        check_choice(f"a parameter in {place}", name, self.parameters)

    def __repr__(self) -> str:
        pairs = zip(self.system.roles, self.distributions, strict=True)
        roles = ", ".join(f"{role}={each.text!r}" for role, each in pairs)
        return f"Model({roles}, system={self.system.name!r})"

    def checked_values(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """A float or an array for each parameter, or an InputError that says what is wrong."""
        for name in values:
            self._require("the values", name)
        if missing := [name for name in self.parameters if name not in values]:
            raise InputError(f"the model needs a value for {', '.join(missing)}")
        found = {
            name: check_in_range(name, values[name], *self.ranges[name]) for name in self.parameters
        }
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

    checked = checked_values  # TRANSITIONAL: FormulaModel.checked -> checked_values

    def reliability_and_failure(self, values: Mapping[str, Any], rough: bool = False) -> Chances:
        """R and 1 - R for arrays of values, which are not checked. NaN gives NaN."""
        own = {name: values[name] for name in self.parameters}
        return reliability_and_failure(self.system, self._curves, own, rough)

    chances = reliability_and_failure  # TRANSITIONAL: chances -> reliability_and_failure

    @property
    def _curves(self) -> list[Any]:
        return [each.curves or FixedLoad(each.cdf.numbers[0]) for each in self.distributions]

    def reliability(self, values: Mapping[str, Any] | None = None, /, **named: Any) -> Any:
        """R at these values of the parameters: to 9 digits for numbers, and an array for arrays."""
        return self._chance({**(values or {}), **named}, works=True)

    def failure_probability(self, values: Mapping[str, Any] | None = None, /, **named: Any) -> Any:
        """1 - R, found directly so that a small value keeps its digits."""
        return self._chance({**(values or {}), **named}, works=False)

    def _chance(self, values: Mapping[str, Any], works: bool) -> Any:
        values = self.checked_values(values)
        many = any(np.ndim(value) for value in values.values())
        if not many and not common_baseline(self.system, self._curves):
            return integral(self.system, [each.at(values) for each in self.distributions], works)
        found = self.reliability_and_failure(values)[not works]
        if np.isnan(found).any():
            raise ConvergenceError("R could not be found at these values of the parameters")
        return found if many else float(found)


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
        raise input_error(role, "a distribution or a list of at least one", given)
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
        key for part in parts if part for key in NAMED_FAMILIES[part[0]].parameters - part[1].keys()
    )
    for i, part in enumerate(parts):
        if part:
            name, arguments = part
            for key in NAMED_FAMILIES[name].parameters:
                shared = len(families) == 1 and key != NAMED_FAMILIES[name].own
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
