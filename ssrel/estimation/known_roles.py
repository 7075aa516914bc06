"""Loads and capacities that are known and not measured, and the system that they belong to."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Self, SupportsFloat, TypeVar

from ssrel.core.fixed_load import FixedLoad
from ssrel.core.io.errors import InputError, input_error
from ssrel.core.systems import Between, Like, System
from ssrel.core.types import Continuous
from ssrel.estimation.options import AnalysisOptions
from ssrel.fitting.censored_sample import LARGEST_VALUE, CensoredSample
from ssrel.formulas.distribution import Distribution
from ssrel.formulas.reading import read_distribution
from ssrel.formulas.validity import check_distribution

# Each sample adds parameters, and the time of a fit grows quickly with their number.
MOST_SAMPLES = 50

Item = TypeVar("Item")


@dataclass(frozen=True)
class KnownRole:
    """A stress or a strength that is not measured: a fixed value, or a known distribution."""

    description: float | str  # the value itself, or the distribution as text
    distribution: Continuous | FixedLoad
    formula: Distribution | None = None  # if it was written with a number for each parameter

    @classmethod
    def checked(cls, name: str, given: object, values: Mapping[str, float] | None = None) -> Self:
        """From a number, a distribution as text or from a model, or a SciPy distribution.

        `values` holds the parameters that a model's distribution leaves open.
        """
        if isinstance(given, cls):
            return given
        if isinstance(given, str):
            with suppress(ValueError):
                given = float(given)
        if isinstance(given, str | Distribution):
            return cls._from_formula(name, read_distribution(given, label=name), values or {})
        if hasattr(given, "cdf"):
            from ssrel.core.reliability import check_continuous

            return cls(_scipy_description(given), check_continuous(name, given))
        return cls.fixed(_checked_load(name, given))

    @classmethod
    def _from_formula(cls, name: str, formula: Distribution, values: Mapping[str, float]) -> Self:
        missing = [parameter for parameter in formula.parameters if parameter not in values]
        if missing:
            raise InputError(
                f"{name} must be fully known, as in 430 or 'normal(mean=400, sigma=25)'; "
                f"{formula.text!r} has no value for {', '.join(missing)}"
            )
        check_distribution(formula, values, name)
        description = formula.text if formula.fixed_load is None else formula.fixed_load
        return cls(description, formula.at(values), None if formula.parameters else formula)

    @classmethod
    def fixed(cls, load: float) -> Self:
        """A load that always has this value."""
        return cls(float(load), FixedLoad(float(load)))

    @property
    def fixed_value(self) -> float | None:
        """The value if it is fixed, and None if it is random."""
        return self.description if isinstance(self.description, float) else None

    @property
    def value_or_distribution(self) -> float | Continuous:
        """A fixed value as a plain number, and a random one as its distribution."""
        if isinstance(self.distribution, FixedLoad):
            return self.distribution.value
        return self.distribution


def _checked_load(name: str, load: object) -> float:
    if isinstance(load, SupportsFloat) and not isinstance(load, bool):
        # An array may hold no number, and an int may be too large for a float.
        with suppress(TypeError, ValueError, OverflowError):
            if abs(float(load)) < LARGEST_VALUE:
                return float(load)
    raise input_error(name, "a finite number below 1e100, or a distribution", load)


def _scipy_description(frozen: object) -> str:
    """The call that makes a SciPy distribution. The classic kind has no `str` that says so."""
    if not (hasattr(frozen, "dist") and hasattr(frozen, "args") and hasattr(frozen, "kwds")):
        return str(frozen)
    arguments = [str(value) for value in frozen.args]
    arguments += [f"{name}={value}" for name, value in frozen.kwds.items()]
    return f"scipy.stats.{frozen.dist.name}({', '.join(arguments)})"


@dataclass(frozen=True, eq=False)
class LoadedSystem:
    """A system with its known loads or capacity. Each of its other roles has a sample."""

    system: System
    known_roles: dict[int, KnownRole]  # by position among the system's roles

    @property
    def stress(self) -> KnownRole | None:
        """The first stress, unless that is measured."""
        return self.known_roles.get(self.system.roles.index("stress"))

    @property
    def capacity(self) -> KnownRole | None:
        """The strength, unless that is measured."""
        return self.known_roles.get(self.system.roles.index("strength"))

    @property
    def measured_roles(self) -> list[str]:
        """The role of each sample."""
        return self.only_measured(self.system.roles)

    def in_role_order(self, measured: Sequence[Item]) -> list[Item | KnownRole]:
        """One item for each role: what is known of it, or else the next of `measured`."""
        items: list[Item | KnownRole] = list(measured)
        for position in sorted(self.known_roles):
            items.insert(position, self.known_roles[position])
        return items

    def only_measured(self, by_role: Sequence[Item]) -> list[Item]:
        """Of one item for each role, those of the roles that have a sample."""
        return [item for i, item in enumerate(by_role) if i not in self.known_roles]

    def with_fixed_load(self, load: float) -> "LoadedSystem":
        """The same system, with this load as its stress."""
        position = self.system.roles.index("stress")
        return LoadedSystem(self.system, self.known_roles | {position: KnownRole.fixed(load)})


def load_system(
    system: System, samples: Sequence[CensoredSample], options: AnalysisOptions
) -> LoadedSystem:
    """The system with its known roles, if they and the samples fill its roles exactly.

    Where the allowable load is sought, the stress may be left out. NaN then keeps its place.
    """
    if len(samples) > MOST_SAMPLES:
        raise InputError(f"at most {MOST_SAMPLES} samples can be taken; got {len(samples)}")
    known = _known_stresses(system, options.load, options.upper_load)
    if options.capacity is not None:
        known[system.roles.index("strength")] = _known_capacity(system, samples, options)
    loaded = LoadedSystem(system, known)
    unfilled_roles = len(system.roles) - len(samples) - len(known)
    load_is_to_be_found = options.allowable is not None and options.load is None
    if load_is_to_be_found and unfilled_roles == 1:
        return loaded.with_fixed_load(math.nan)
    if unfilled_roles != 0:
        wanted = "one upper stress" if isinstance(system, Between) else "no upper stress"
        raise InputError(f"the system {system.name} takes {wanted}")
    if load_is_to_be_found:
        raise InputError(
            "an allowable load depends on the strengths alone, so give no stress sample"
        )
    return loaded


def _known_capacity(
    system: System, samples: Sequence[CensoredSample], options: AnalysisOptions
) -> KnownRole:
    if options.allowable is not None:
        raise InputError("an allowable load needs measured strengths, and not a known capacity")
    if not samples:
        raise InputError(
            "a known capacity needs measured stresses; if both are known there is nothing to "
            "estimate, and ssrel.reliability gives R"
        )
    capacity = KnownRole.checked("the capacity", options.capacity)
    if capacity.fixed_value is not None and isinstance(system, Like) and system.k > 1:
        raise InputError(
            "components with one fixed capacity all hold or all fail, so they act as one; leave "
            "out the system, or give the capacity as a distribution"
        )
    return capacity


def _known_stresses(system: System, load: object, upper_load: object) -> dict[int, KnownRole]:
    stresses = {}
    if load is not None:
        stresses[system.roles.index("stress")] = KnownRole.checked("the load", load)
    if upper_load is not None:
        stresses[len(system.roles) - 1] = KnownRole.checked("upper", upper_load)
    fixed = [stress.fixed_value for stress in stresses.values() if stress.fixed_value is not None]
    if len(fixed) == 2 and fixed[0] >= fixed[1]:
        raise input_error("upper", f"above the load, which is {fixed[0]:g}", fixed[1])
    return stresses
