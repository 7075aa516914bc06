"""The shapes that a study's values take: mappings, lists, grids and a value for each sample."""

import itertools
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from ssrel.core.io.checks import check_choice, check_int
from ssrel.core.io.errors import InputError, input_error

MOST_DESIGNS = 10_000
MOST_SAMPLES = 100

_NUMBER = re.compile(r"\s*[-+]?(\d{1,400}(\.\d*)?|\.\d+)([eE][-+]?\d+)?\s*")


def unquoted(value: Any) -> Any:
    """The same data, with numbers in place of quoted numbers. A label stays as it is."""
    if isinstance(value, Mapping):
        return {key: each if key == "name" else unquoted(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [unquoted(each) for each in value]
    if isinstance(value, str) and _NUMBER.fullmatch(value):
        return float(value) if re.search("[.eE]", value) else int(value)
    return value


def mapping(name: str, value: Any, required: Iterable[str], optional: Iterable[str] = ()) -> Any:
    """`value`, if it is a mapping with these keys."""
    keys = [*required, *optional]
    if not isinstance(value, Mapping):
        raise input_error(name, f"a mapping with the keys {', '.join(keys)}", value)
    for key in value:
        if isinstance(key, str) and key.count(")") > key.count("("):
            raise InputError(f"{name} was split at a comma before {key!r}; put that text in quotes")
        check_choice(f"a key of {name}", key, keys)
    if missing := [key for key in required if key not in value]:
        raise InputError(f"{name} lacks {', '.join(missing)}; its keys are {', '.join(keys)}")
    return value


def listed(name: str, value: Any, most: int = MOST_DESIGNS) -> list[Any]:
    """A list of values. A single value counts as a list of one."""
    values = list(value) if isinstance(value, list | tuple | range | np.ndarray) else [value]
    check_int(f"the number of entries in {name}", len(values), 1, most)
    return values


def entries(
    name: str, value: Any, required: Iterable[str], optional: Iterable[str] = ()
) -> list[Any]:
    """A list of entries as it stands, or every combination of a `grid` with these keys."""
    if not (isinstance(value, Mapping) and "grid" in value):
        return listed(name, value)
    grid = mapping(f"{name}.grid", mapping(name, value, ["grid"])["grid"], required, optional)
    keys = [key for key in (*required, *optional) if key in grid]
    axes = [listed(f"{name}.grid.{key}", grid[key]) for key in keys]
    check_int(f"the number of entries in {name}.grid", math.prod(map(len, axes)), 1, MOST_DESIGNS)
    return [dict(zip(keys, point, strict=True)) for point in itertools.product(*axes)]


def per_sample(name: str, entry: Any, roles: Sequence[str]) -> list[tuple[str, Any]]:
    """A key and a value for each sample, from one value, or one or a list for each role."""
    if name == "sizes" and isinstance(entry, list):
        raise input_error(
            "each entry of sizes", "a number, or as {strength: 20, stress: 30}", entry
        )
    if not isinstance(entry, Mapping):
        return [(name, entry)] * len(roles)
    mapping(name, entry, dict.fromkeys(roles))
    spread = []
    for role in dict.fromkeys(roles):
        key, count = f"{name}.{role}", roles.count(role)
        values = listed(key, entry[role], MOST_SAMPLES)
        if len(values) not in (1, count):
            several = f", or a list of {count}" if count > 1 else ""
            one = "one scheme" if name == "sampling" else "one number"
            raise input_error(key, one + several, entry[role])
        spread += [(key, value) for value in values * (count // len(values))]
    return spread
