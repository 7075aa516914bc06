"""`ssrel.accept`: the kinds of value that the parameters of a chapter may take."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ssrel.core.io.checks import check_choice, check_fraction, check_int, check_positive
from ssrel.core.io.errors import InputError, input_error
from ssrel.core.io.yaml_text import parse_data


@dataclass(frozen=True)
class Kind:
    """What a parameter accepts, in words, and the function that checks and converts it."""

    accepts: str
    convert: Callable[[str, Any], Any]

    def __call__(self, name: str, value: Any) -> Any:
        """The checked value. Text is read as data, since papermill passes a list as text."""
        try:
            if isinstance(value, str):
                value = parse_data(name, value)
            elif isinstance(value, np.ndarray):
                value = value.tolist()
            return self.convert(name, value)
        except InputError:
            raise input_error(name, self.accepts, value) from None


def whole_number(least: int, most: int) -> Kind:
    """A whole number in a range."""
    accepts = f"a whole number from {least} to {most:,}"
    return Kind(accepts, lambda name, value: check_int(name, value, least, most))


def number(least: float, most: float) -> Kind:
    """A positive number in a range."""

    def convert(name: str, value: Any) -> float:
        if not least <= check_positive(name, value) <= most:
            raise InputError(name)
        return float(value)

    return Kind(f"a positive number from {least:g} to {most:g}", convert)


def choice(choices: Iterable[str]) -> Kind:
    """One of a few words."""
    options = list(choices)
    return Kind(" or ".join(options), lambda name, value: check_choice(name, value, options))


def list_of(item: Kind, most: int = 24) -> Kind:
    """A list. A single value counts as a list of one."""

    def convert(name: str, value: Any) -> list[Any]:
        values = value if isinstance(value, list | tuple | range) else [value]
        check_int(name, len(values), 1, most)
        return [item.convert(name, each) for each in values]

    return Kind(f"{item.accepts}, or a list of up to {most} of them", convert)


def sizes(*names: str, least: int = 1, most: int = 2500) -> Kind:
    """Rows of sample sizes, with one size for each name. A bare number is a row of equal sizes."""

    def convert(name: str, row: Any) -> list[int]:
        values = row if isinstance(row, list | tuple) else [row] * len(names)
        check_int(name, len(values), len(names), len(names))
        return [check_int(name, size, least, most) for size in values]

    accepts = (
        f"a list of up to 24 rows [{', '.join(names)}] of whole numbers from {least} to {most:,}; "
        "a bare number is a row of equal sizes"
    )
    return Kind(accepts, list_of(Kind("", convert)).convert)


def combinations(*groups: Mapping[Any, Sequence[Any]], most: int = 300) -> list[dict[str, Any]]:
    """Every combination of one entry from each group. The lists within a group pair up.

    A list of one goes with every entry of the others, and a tuple of names takes a list of rows.

    >>> combinations({"a": [1, 2], "b": [3]}, {("n", "m"): [[5, 6]]})
    [{'a': 1, 'b': 3, 'n': 5, 'm': 6}, {'a': 2, 'b': 3, 'n': 5, 'm': 6}]
    """
    rows: list[dict[str, Any]] = [{}]
    for group in groups:
        lists: dict[str, Sequence[Any]] = {}
        for key, values in group.items():
            columns = zip(*values, strict=True) if isinstance(key, tuple) else [values]
            lists.update(zip(key if isinstance(key, tuple) else [key], columns, strict=True))
        longest = max(map(len, lists.values()))
        if any(len(values) not in (1, longest) for values in lists.values()):
            lengths = ", ".join(f"{name} has {len(values)}" for name, values in lists.items())
            raise InputError(
                f"{' and '.join(lists)} pair up, so each must be one value or a list of a common "
                f"length; {lengths}"
            )
        entries = dict.fromkeys(
            tuple(values[j % len(values)] for values in lists.values()) for j in range(longest)
        )
        rows = [row | dict(zip(lists, entry, strict=True)) for row in rows for entry in entries]
        if len(rows) > most:
            raise InputError(f"the lists multiply to over {most} designs; shorten one")
    return rows


FRACTION = Kind("a number between 0 and 1", check_fraction)
POWER = number(0.01, 1000)
REPLICATIONS = whole_number(100, 10**7)
SEED = Kind("a whole number of at least 0", lambda name, value: check_int(name, value, 0))
