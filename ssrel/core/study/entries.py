"""The shapes that a study's values take: mappings, lists, grids and a value for each sample.

In each function, `name` is the key as an error message shows it, such as "sizes.strength".
"""

import itertools
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

from ssrel.core.io.checks import as_list, check_choice, check_int
from ssrel.core.io.errors import InputError, input_error
from ssrel.core.io.number_text import is_number_text

if TYPE_CHECKING:  # a worker needs no YAML
    from ssrel.core.io.yaml_text import YamlValue

# These limits are far above any published study. They stop a slip from filling the memory.
MOST_DESIGNS = 10_000
MOST_SAMPLES = 100

# Longer text is no number that a study could use, and `int` may refuse to read it.
_LONGEST_NUMBER = 400

# A study's keys, or those of one of its entries, with their values as YAML or the caller gave them.
Keys = Mapping[str, "YamlValue"]


class NamedValue(NamedTuple):
    """A value that has yet to be checked, and the key under which it was found."""

    name: str
    value: object


def unquoted_keys(keys: Keys) -> Keys:
    """The same keys, with numbers in place of quoted numbers. A `name` stays text.

    >>> unquoted_keys({"sizes": ["10", "1e2"], "name": "1"})
    {'sizes': [10, 100.0], 'name': '1'}
    """
    return {key: value if key == "name" else _unquoted(value) for key, value in keys.items()}


def _unquoted(value: object) -> object:
    if isinstance(value, Mapping):
        return unquoted_keys(value)
    if isinstance(value, list | tuple):
        return [_unquoted(item) for item in value]
    if isinstance(value, str):
        text = value.strip()
        if len(text) <= _LONGEST_NUMBER and is_number_text(text):
            return int(text) if text.lstrip("+-").isdigit() else float(text)
    return value


def check_keys(
    name: str, value: object, required: Iterable[str], optional: Iterable[str] = ()
) -> Keys:
    """`value`, if it is a mapping with all the `required` keys, and no others but `optional`."""
    allowed = [*required, *optional]
    if not isinstance(value, Mapping):
        raise input_error(name, f"a mapping with the keys {', '.join(allowed)}", value)
    for key in value:
        # YAML reads {c: gamma(shape=2, scale=1)} as two keys, of which the second is "scale=1)".
        if isinstance(key, str) and key.count(")") > key.count("("):
            raise InputError(f"{name} was split at a comma before {key!r}; put that text in quotes")
        check_choice(f"a key of {name}", key, allowed)
    missing = [key for key in required if key not in value]
    if missing:
        raise InputError(f"{name} lacks {', '.join(missing)}; its keys are {', '.join(allowed)}")
    return value


def plain_word(value: object) -> object:
    """A name without its capitals and outer spaces. Anything but text is left as it is.

    >>> plain_word(" MLE"), plain_word(2)
    ('mle', 2)
    """
    return value.strip().lower() if isinstance(value, str) else value


def read_name(name: str, value: object, choices: Iterable[str]) -> str:
    """The one of the `choices` that `value` names, with or without capitals."""
    choices = list(choices)
    word = plain_word(value)
    return check_choice(name, word if isinstance(word, str) and word in choices else value, choices)


def read_list(name: str, value: object, most: int = MOST_DESIGNS) -> list[object]:
    """A list that is neither empty nor too long. A single value counts as a list of one."""
    values = as_list(value)
    check_int(f"the number of entries in {name}", len(values), 1, most)
    return values


def read_list_or_grid(
    name: str, value: object, required: Sequence[str], optional: Iterable[str] = ()
) -> list[object]:
    """A list of entries as it stands, or every combination of a `grid` that has these keys.

    >>> read_list_or_grid("sizes", {"grid": {"n": [10, 20], "m": 5}}, ["n", "m"])
    [{'n': 10, 'm': 5}, {'n': 20, 'm': 5}]
    """
    if not (isinstance(value, Mapping) and "grid" in value):
        return read_list(name, value)
    check_keys(name, value, ["grid"])
    grid = check_keys(f"{name}.grid", value["grid"], required, optional)
    keys = [key for key in (*required, *optional) if key in grid]
    axes = [read_list(f"{name}.grid.{key}", grid[key]) for key in keys]
    combinations = math.prod(len(axis) for axis in axes)
    check_int(f"the number of entries in {name}.grid", combinations, 1, MOST_DESIGNS)
    return [dict(zip(keys, point, strict=True)) for point in itertools.product(*axes)]


def distinct_roles(roles: Iterable[str]) -> list[str]:
    """Each role once, in order."""
    return list(dict.fromkeys(roles))


def per_sample(
    name: str, entry: object, roles: Sequence[str], noun: str = "number"
) -> list[NamedValue]:
    """A value for each sample, from one for all, or from one or a list for each role.

    >>> roles = ["strength", "strength", "stress"]
    >>> [size.value for size in per_sample("sizes", {"strength": 10, "stress": 30}, roles)]
    [10, 10, 30]
    """
    if not isinstance(entry, Mapping):
        return [NamedValue(name, entry)] * len(roles)
    check_keys(name, entry, distinct_roles(roles))
    named_values = []
    for role in distinct_roles(roles):
        key = f"{name}.{role}"
        samples = roles.count(role)
        values = read_list(key, entry[role], MOST_SAMPLES)
        if len(values) == 1:
            values = values * samples
        elif len(values) != samples:
            accepts = f"one {noun}" if samples == 1 else f"one {noun}, or a list of {samples}"
            raise input_error(key, accepts, entry[role])
        named_values += [NamedValue(key, value) for value in values]
    return named_values
