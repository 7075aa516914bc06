"""A study file or mapping, checked and expanded into jobs."""

import itertools
import math
import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import MISSING, fields, replace
from pathlib import Path
from typing import Any

import numpy as np

from ssrel.inference.estimators import (
    ESTIMATORS,
    SIZE_WEIGHTS,
    Estimator,
    PlugIn,
    Prior,
    Shrinkage,
    Thompson,
    Weight,
)
from ssrel.inference.umvue import UMVUE
from ssrel.io.errors import InputError, fraction, one_of, positive, refusal, whole
from ssrel.io.parameters import number, read_mapping
from ssrel.model.families import FAMILIES, Family
from ssrel.model.systems import System, parse_system
from ssrel.simulation.design import Design
from ssrel.simulation.functions import as_estimator
from ssrel.simulation.tally import Job

MOST_DESIGNS = 10_000
MOST_ESTIMATORS = 30
MOST_SAMPLES = 100
MOST_SIZE = 10**6
MOST_VALUES_IN_REPLICATION = 3 * 10**6
MOST_REPLICATIONS = 10**9
MOST_RANDOM_NUMBERS = 10**12

_NUMBER = re.compile(r"\s*[-+]?(\d{1,400}(\.\d*)?|\.\d+)([eE][-+]?\d+)?\s*")
_POWER = number(1e-6, 1e6)
_REQUIRED = ("family", "system", "powers", "sizes", "estimators", "replications", "seed")
_ENTRY_KEYS = {"name", "function", "weight", "prior", "base"}
_NAMED: dict[str, Estimator] = {**ESTIMATORS, "umvue": UMVUE()}


def _unquoted(value: Any) -> Any:
    """The same data, with numbers in place of quoted numbers. A label stays as it is."""
    if isinstance(value, Mapping):
        return {key: each if key == "name" else _unquoted(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_unquoted(each) for each in value]
    if isinstance(value, str) and _NUMBER.fullmatch(value):
        return float(value) if re.search("[.eE]", value) else int(value)
    return value


def _mapping(name: str, value: Any, required: Iterable[str], optional: Iterable[str] = ()) -> Any:
    keys = [*required, *optional]
    if not isinstance(value, Mapping):
        raise refusal(name, f"a mapping with the keys {', '.join(keys)}", value)
    for key in value:
        one_of(f"a key of {name}", key, keys)
    if missing := [key for key in required if key not in value]:
        raise InputError(f"{name} lacks {', '.join(missing)}; its keys are {', '.join(keys)}")
    return value


def _listed(name: str, value: Any, most: int) -> list[Any]:
    values = list(value) if isinstance(value, list | tuple | range | np.ndarray) else [value]
    whole(f"the number of entries in {name}", len(values), 1, most)
    return values


def _family(name: Any, known: Any) -> Family:
    family = FAMILIES[one_of("family", name, FAMILIES)]
    baseline = fields(family)[1:]
    if not baseline and known:
        raise refusal("known", f"left out, since {name} has no other parameter", known)
    required = [field.name for field in baseline if field.default is MISSING]
    optional = [field.name for field in baseline if field.default is not MISSING]
    known = _mapping("known", {} if known is None else known, required, optional)
    return family(1, **{key: positive(f"known.{key}", value) for key, value in known.items()})


def _entries(name: str, value: Any, roles: tuple[str, ...]) -> list[Any]:
    """A list of entries as it stands, or every combination of a `grid`."""
    if not (isinstance(value, Mapping) and "grid" in value):
        return _listed(name, value, MOST_DESIGNS)
    grid = _mapping(f"{name}.grid", _mapping(name, value, ["grid"])["grid"], roles)
    axes = [_listed(f"{name}.grid.{role}", grid[role], MOST_DESIGNS) for role in roles]
    whole(f"the number of entries in {name}.grid", math.prod(map(len, axes)), 1, MOST_DESIGNS)
    return [dict(zip(roles, point, strict=True)) for point in itertools.product(*axes)]


def _per_sample(name: str, entry: Any, system: System) -> list[tuple[str, Any]]:
    """A key and a value for each sample, from one value, or one or a list for each role."""
    if not isinstance(entry, Mapping):
        return [(name, entry)] * len(system.roles)
    roles = dict.fromkeys(system.roles)
    _mapping(name, entry, roles)
    spread = []
    for role in roles:
        key, count = f"{name}.{role}", system.roles.count(role)
        values = _listed(key, entry[role], MOST_SAMPLES)
        if len(values) not in (1, count):
            several = f", or a list of {count}" if count > 1 else ""
            raise refusal(key, f"one number{several}", entry[role])
        spread += [(key, value) for value in values * (count // len(values))]
    return spread


def _system(name: Any, powers: Mapping[str, Any]) -> System:
    strengths, stresses = (
        len(_listed(f"powers.{role}", powers[role], MOST_SAMPLES // 2))
        for role in ("strength", "stress")
    )
    word = str(name).strip().lower()
    if word in ("single", "between") and strengths + stresses > 2:
        raise refusal("powers", f"one number a role for {word}, or {{grid: ...}}", powers)
    if word in ("series", "parallel") and strengths == 1:
        raise refusal("powers.strength", f"a list of the components' powers for {word}", powers)
    return parse_system(name, strengths, stresses)


def _designs(study: Mapping[str, Any]) -> list[Design]:
    family = _family(study["family"], study.get("known"))
    designs: list[Design] = []
    for name in _listed("system", study["system"], MOST_DESIGNS):
        between = str(name).strip().lower() == "between"
        roles = ("strength", "stress", "upper") if between else ("strength", "stress")
        all_powers, all_sizes = (_entries(key, study[key], roles) for key in ("powers", "sizes"))
        count = len(designs) + len(all_powers) * len(all_sizes)
        whole("the number of designs", count, 1, MOST_DESIGNS)
        for entry in all_powers:
            if not isinstance(entry, Mapping) or set(entry) != set(roles):
                parse_system(name)  # a misspelt system would explain the keys
            system = _system(name, _mapping("powers", entry, roles))
            powers = tuple(_POWER(*item) for item in _per_sample("powers", entry, system))
            for sizes in all_sizes:
                counts = (whole(*n, 1, MOST_SIZE) for n in _per_sample("sizes", sizes, system))
                designs.append(Design(family, system, powers, tuple(counts)))
    return list(dict.fromkeys(designs))


def _weight(value: Any) -> Weight:
    if isinstance(value, Mapping):
        factor = _mapping("estimators.weight", value, ["thompson"])["thompson"]
        return Thompson(number(1e-12, 1)("estimators.weight.thompson", factor))
    if isinstance(value, str) and value.replace(" ", "") in SIZE_WEIGHTS:
        return value.replace(" ", "")
    if isinstance(value, int | float) and not isinstance(value, bool) and 0 <= value <= 1:
        return float(value)
    names = ", ".join(f'"{name}"' for name in SIZE_WEIGHTS)
    accepts = f"a number from 0 to 1, {{thompson: FACTOR}} or one of {names}"
    raise refusal("estimators.weight", accepts, value)


def _prior(value: Any, system: System) -> Prior:
    if isinstance(value, str):
        return ESTIMATORS[one_of("estimators.prior, if no number,", value, ESTIMATORS)]
    if callable(value) or isinstance(value, Estimator):
        if isinstance(prior := _estimator(value, system)[1], PlugIn):
            return prior
        raise refusal("estimators.prior, if a function,", "a function of one sample", value)
    if not isinstance(value, Mapping):
        return positive("estimators.prior", value)
    return tuple(positive(*item) for item in _per_sample("estimators.prior", value, system))


def _estimator(entry: Any, system: System) -> tuple[str, Estimator]:
    if callable(entry):
        return getattr(entry, "__name__", "function"), as_estimator(entry)
    if isinstance(entry, Estimator):
        return type(entry).__name__, entry
    if not isinstance(entry, Mapping):
        return entry, _NAMED[one_of("estimators", entry, _NAMED)]
    if callable(entry.get("function")):
        _mapping("an estimator function", entry, ["function"], ["name"])
        function = as_estimator(entry["function"])
        return str(entry.get("name", function.__name__)), function
    _mapping("a shrinkage estimator", entry, ["weight", "prior"], ["base", "name"])
    base = ESTIMATORS[one_of("estimators.base", entry.get("base", "unbiased"), ESTIMATORS)]
    shrinkage = Shrinkage(_weight(entry["weight"]), _prior(entry["prior"], system), base)
    return str(entry.get("name", "shrinkage")), shrinkage


def _estimators(entries: Any, system: System) -> dict[str, Estimator]:
    estimators: dict[str, Estimator] = {}
    labelled = isinstance(entries, Mapping) and not (entries and set(entries) <= _ENTRY_KEYS)
    listed = _listed("estimators", list(entries) if labelled else entries, MOST_ESTIMATORS)
    for entry in listed:
        label, estimator = _estimator(entries[entry] if labelled else entry, system)
        label = str(entry) if labelled else label
        if label in estimators:
            raise InputError(f"estimators has two called {label!r}; give each its own name")
        estimators[label] = estimator
    return estimators


def read_study(study: str | os.PathLike[str] | Mapping[str, Any]) -> list[Job]:
    """One job for each design of a study, or an InputError that names the faulty key."""
    keys = read_mapping(Path(study)) if isinstance(study, str | os.PathLike) else study
    keys = _unquoted(keys)
    _mapping("the study", keys, _REQUIRED, ["known", "confidence_level"])
    replications = whole("replications", keys["replications"], 2, MOST_REPLICATIONS)
    seed = whole("seed", keys["seed"], 0)
    level = fraction("confidence_level", keys.get("confidence_level", 0.95))
    designs = _designs(keys)
    firsts: dict[System, Job] = {}
    for design in designs:
        if design.system not in firsts:
            estimators = _estimators(keys["estimators"], design.system)
            design.check(estimators)
            firsts[design.system] = Job(design, estimators, replications, seed, level)
    # Before the designs are checked one by one, which takes a while.
    drawn = [firsts[design.system].values_drawn(design.sizes) for design in designs]
    whole("the sum of the sizes in one design", max(drawn), 1, MOST_VALUES_IN_REPLICATION)
    if replications * sum(drawn) > MOST_RANDOM_NUMBERS:
        raise InputError(
            f"the study would draw {replications * sum(drawn):.1e} random numbers and the limit "
            f"is {MOST_RANDOM_NUMBERS:.0e}; lower replications or sizes, or split it"
        )
    for design in designs:
        design.check(firsts[design.system].estimators)
    return [replace(firsts[design.system], design=design) for design in designs]
