"""`ssrel.accept`: the kinds of value that the parameters of a chapter may take."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import cycle, islice
from typing import Generic, TypeVar

import numpy as np

from ssrel.core.io.checks import check_choice, check_fraction, check_int, check_positive
from ssrel.core.io.errors import InputError, input_error
from ssrel.core.io.yaml_text import YamlValue, parse_data

Value = TypeVar("Value", covariant=True)

# Lists of parameters by name. A tuple of names has a list of rows, with a value for each name.
Group = Mapping[str | tuple[str, ...], Sequence[YamlValue]]

# These defaults are a judgement: room for a paper's tables, in a chapter that still runs quickly.
_MOST_ENTRIES = 24
_LARGEST_SAMPLE = 2500
_MOST_DESIGNS = 300


@dataclass(frozen=True)
class Kind(Generic[Value]):
    """A kind of parameter. Call it with a name and a value to get the value checked.

    Parameters
    ----------
    accepts : str
        What it accepts, in words that complete "NAME must be ...".
    convert : callable
        ``convert(name, value)`` returns the value to use, or raises an InputError.

    Examples
    --------
    >>> word = Kind("a word", lambda name, value: str(value).lower())
    >>> word("system", "Series")
    'series'
    """

    accepts: str
    convert: Callable[[str, object], Value]

    def __call__(self, name: str, value: object) -> Value:
        """The checked value. Text is read as data, since papermill passes a list as text."""
        try:
            if isinstance(value, str):
                value = parse_data(name, value)
            elif isinstance(value, np.ndarray):
                value = value.tolist()
            return self.convert(name, value)
        except InputError:
            raise input_error(name, self.accepts, value) from None


def whole_number(least: int, most: int) -> Kind[int]:
    """A whole number in a range.

    Parameters
    ----------
    least, most : int
        The ends of the range, which are included.

    Returns
    -------
    Kind

    Examples
    --------
    >>> whole_number(1, 10_000)("k", "1e3")
    1000
    """
    accepts = f"a whole number from {least} to {most:,}"
    return Kind(accepts, partial(check_int, least=least, most=most))


def number(least: float, most: float) -> Kind[float]:
    """A positive number in a range.

    Parameters
    ----------
    least, most : float
        The ends of the range, which are included unless one is 0.

    Returns
    -------
    Kind

    Examples
    --------
    >>> number(0.5, 10)("beta", 2)
    2.0
    """
    accepts = f"a positive number from {least:g} to {most:g}"

    def convert(name: str, value: object) -> float:
        positive = check_positive(name, value)
        if not least <= positive <= most:
            raise input_error(name, accepts, value)
        return positive

    return Kind(accepts, convert)


def choice(choices: Iterable[str]) -> Kind[str]:
    """One of a few words.

    Parameters
    ----------
    choices : iterable of str

    Returns
    -------
    Kind

    Examples
    --------
    >>> choice(["series", "parallel"])("system", "series")
    'series'
    """
    words = list(choices)
    return Kind(" or ".join(words), partial(check_choice, choices=words))


def list_of(item: Kind[Value], most: int = _MOST_ENTRIES) -> Kind[list[Value]]:
    """A list. A single value counts as a list of one.

    Parameters
    ----------
    item : Kind
        The kind of each entry.
    most : int, default 24
        The greatest number of entries.

    Returns
    -------
    Kind

    Examples
    --------
    >>> list_of(POWER)("a", "[1, 2.5]"), list_of(POWER)("a", 3)
    ([1.0, 2.5], [3.0])
    """

    def convert(name: str, value: object) -> list[Value]:
        entries = value if isinstance(value, list | tuple | range) else [value]
        check_int(name, len(entries), least=1, most=most)
        return [item.convert(name, entry) for entry in entries]

    return Kind(f"{item.accepts}, or a list of up to {most} of them", convert)


def sizes(*names: str, least: int = 1, most: int = _LARGEST_SAMPLE) -> Kind[list[list[int]]]:
    """Rows of sample sizes. A bare number is a row of equal sizes.

    Parameters
    ----------
    *names : str
        The name of each size in a row.
    least, most : int
        The smallest and the largest size.

    Returns
    -------
    Kind

    Examples
    --------
    >>> sizes("n", "m")("sizes", [[10, 20], 30])
    [[10, 20], [30, 30]]
    """
    accepts = (
        f"a list of up to {_MOST_ENTRIES} rows [{', '.join(names)}] of whole numbers from {least} "
        f"to {most:,}; a bare number is a row of equal sizes"
    )

    def convert_row(name: str, value: object) -> list[int]:
        row = value if isinstance(value, list | tuple) else [value] * len(names)
        if len(row) != len(names):
            raise input_error(name, accepts, value)
        return [check_int(name, size, least, most) for size in row]

    rows = list_of(Kind("a row of sizes", convert_row))
    return Kind(accepts, rows.convert)


FRACTION = Kind("a number between 0 and 1", check_fraction)
POWER = number(0.01, 1000)
REPLICATIONS = whole_number(100, 10**7)
SEED = Kind("a whole number of at least 0", partial(check_int, least=0))


def combinations(*groups: Group, most: int = _MOST_DESIGNS) -> list[dict[str, YamlValue]]:
    """Every combination of one entry from each group.

    Parameters
    ----------
    *groups : mapping
        Lists by name. The lists within a group pair up, and a list of one goes with every entry
        of the others. A tuple of names takes a list of rows.
    most : int, default 300
        More combinations than this are refused.

    Returns
    -------
    list of dict
        A value for every name, in each combination. The last group changes fastest.

    Examples
    --------
    >>> combinations({"a": [1, 2], "b": [3]}, {("n", "m"): [[5, 6]]})
    [{'a': 1, 'b': 3, 'n': 5, 'm': 6}, {'a': 2, 'b': 3, 'n': 5, 'm': 6}]
    """
    combined: list[dict[str, YamlValue]] = [{}]
    for group in groups:
        entries = _paired_up(_lists_by_name(group))
        combined = [earlier | entry for earlier in combined for entry in entries]
        if len(combined) > most:
            raise InputError(f"the lists multiply to over {most} designs; shorten one")
    return combined


def _lists_by_name(group: Group) -> dict[str, Sequence[YamlValue]]:
    """The group, with any list of rows split into its columns."""
    lists: dict[str, Sequence[YamlValue]] = {}
    for key, values in group.items():
        if isinstance(key, tuple):
            columns = zip(*values, strict=True)
            lists.update(zip(key, columns, strict=True))
        else:
            lists[key] = values
    return lists


def _paired_up(lists: Mapping[str, Sequence[YamlValue]]) -> list[dict[str, YamlValue]]:
    """The first value of every list, then the second, and so on, without repeats."""
    longest = max(len(values) for values in lists.values())
    if any(len(values) not in (1, longest) for values in lists.values()):
        lengths = ", ".join(f"{name} has {len(values)}" for name, values in lists.items())
        raise InputError(
            f"{' and '.join(lists)} pair up, so each must be one value or a list of a common "
            f"length; {lengths}"
        )
    columns = [islice(cycle(values), longest) for values in lists.values()]  # a single one repeats
    distinct_rows = dict.fromkeys(zip(*columns, strict=True))  # a set that keeps its order
    return [dict(zip(lists, row, strict=True)) for row in distinct_rows]
