"""Parameters as data: reading them from YAML text, and the kinds of value they may take."""

import re
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from ssrel.io.errors import InputError, Note, fraction, one_of, positive, refusal, whole

MOST_CHARACTERS = 1_000_000
MOST_VALUES = 200_000
MOST_DEPTH = 100

_SafeLoader: Any = getattr(yaml, "CSafeLoader", yaml.SafeLoader)  # in C where PyYAML has it


class _Loader(_SafeLoader):
    """YAML whose numbers mean what they say: 1e5 is a number, 010 is ten and 1:30 is text."""

    yaml_implicit_resolvers = {
        first: [entry for entry in entries if not entry[0].endswith((":int", ":float", "stamp"))]
        for first, entries in yaml.SafeLoader.yaml_implicit_resolvers.items()
    }

    def construct_number(self, node: yaml.ScalarNode) -> float:
        return float(node.value) if re.search("[.eE]", node.value) else int(node.value)

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode):
                if key.value in seen:
                    raise InputError(f"line {key.start_mark.line + 1}: {key.value} is given twice")
                seen.add(key.value)
        return super().construct_mapping(node, deep)


# YAML's own spelling of infinity becomes the word that ranges and supports take.
_Loader.add_constructor("!infinity", lambda _, node: node.value.replace(".", "").lower())
_Loader.add_implicit_resolver("!infinity", re.compile(r"[-+]?\.(inf|Inf|INF)$"), list("-+."))
_Loader.add_constructor("!number", _Loader.construct_number)
_Loader.add_implicit_resolver(
    "!number", re.compile(r"[-+]?(\d++(_\d++)*\.?\d*|\.\d+)([eE][-+]?\d+)?$"), list("-+.0123456789")
)


def _refuse_bulk(text: str) -> None:
    """Stop at too many values before building any, and at a depth that would overflow the stack."""
    depth = values = 0
    for event in yaml.parse(text, _SafeLoader):
        values += isinstance(event, yaml.NodeEvent)
        depth += isinstance(event, yaml.CollectionStartEvent)
        depth -= isinstance(event, yaml.CollectionEndEvent)
        if values > MOST_VALUES:
            raise InputError(f"it holds more than {MOST_VALUES:,} values")
        if depth > MOST_DEPTH:
            raise InputError(f"it is nested more than {MOST_DEPTH} deep")


def _refuse_expansion(root: yaml.Node) -> None:
    """Aliases let a short text stand for an enormous value."""
    waiting = [root]
    for _ in range(MOST_VALUES):
        if not waiting:
            return
        node = waiting.pop()
        if isinstance(node, yaml.SequenceNode):
            waiting.extend(node.value)
        elif isinstance(node, yaml.MappingNode):
            waiting.extend(part for pair in node.value for part in pair)
        if len(waiting) > MOST_VALUES:
            break
    raise InputError(f"it holds more than {MOST_VALUES:,} values")


def parse_data(name: str, text: str) -> Any:
    """Numbers, words, lists and mappings from YAML text. Nothing in it is ever run.

    >>> parse_data("sizes", "[[10, 20], 1e3]")
    [[10, 20], 1000.0]
    """
    try:
        _refuse_bulk(text)
        loader = _Loader(text)
        if (root := loader.get_single_node()) is None:
            return None
        _refuse_expansion(root)
        return loader.construct_document(root)
    except yaml.MarkedYAMLError as error:
        where = f"line {error.problem_mark.line + 1}: " if error.problem_mark else ""
        raise InputError(f"{name} is not valid YAML: {where}{error.problem}") from None
    except (yaml.YAMLError, ValueError, RecursionError) as error:
        raise InputError(f"{name} cannot be read: {error}") from None


def read_mapping(path: Path) -> dict[str, Any]:
    """The keys and values in a YAML file."""
    with path.open("rb") as file:
        raw = file.read(MOST_CHARACTERS + 1)
    if len(raw) > MOST_CHARACTERS:
        raise InputError(f"{path} is larger than the limit of {MOST_CHARACTERS:,} bytes")
    wide = raw.startswith((b"\xff\xfe", b"\xfe\xff"))
    try:
        text = raw.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeDecodeError:
        # Keys and numbers are ASCII, so a wrong guess can spoil only comments and labels.
        text = raw.decode("cp1252", errors="replace")
        advice = "if a label looks wrong, save the file as UTF-8"
        warnings.warn(f"{path} is not UTF-8 and is read as cp1252; {advice}", Note, stacklevel=2)
    data = parse_data(str(path), re.sub(r"[\t\xa0]", " ", text))
    if not isinstance(data, dict):
        raise refusal(str(path), "a YAML mapping, with one 'name: value' a line", data)
    return data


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
            raise refusal(name, self.accepts, value) from None


def whole_number(least: int, most: int) -> Kind:
    """A whole number in a range."""
    accepts = f"a whole number from {least} to {most:,}"
    return Kind(accepts, lambda name, value: whole(name, value, least, most))


def number(least: float, most: float) -> Kind:
    """A positive number in a range."""

    def convert(name: str, value: Any) -> float:
        if not least <= positive(name, value) <= most:
            raise InputError(name)
        return float(value)

    return Kind(f"a positive number from {least:g} to {most:g}", convert)


def choice(choices: Iterable[str]) -> Kind:
    """One of a few words."""
    options = list(choices)
    return Kind(" or ".join(options), lambda name, value: one_of(name, value, options))


def list_of(item: Kind, most: int = 24) -> Kind:
    """A list. A single value counts as a list of one."""

    def convert(name: str, value: Any) -> list[Any]:
        values = value if isinstance(value, list | tuple | range) else [value]
        whole(name, len(values), 1, most)
        return [item.convert(name, each) for each in values]

    return Kind(f"{item.accepts}, or a list of up to {most} of them", convert)


def sizes(*names: str, least: int = 1, most: int = 2500) -> Kind:
    """Rows of sample sizes, with one size for each name. A bare number is a row of equal sizes."""

    def convert(name: str, row: Any) -> list[int]:
        values = row if isinstance(row, list | tuple) else [row] * len(names)
        whole(name, len(values), len(names), len(names))
        return [whole(name, size, least, most) for size in values]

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


FRACTION = Kind("a number between 0 and 1", fraction)
POWER = number(0.01, 1000)
REPLICATIONS = whole_number(100, 10**7)
SEED = Kind("a whole number of at least 0", lambda name, value: whole(name, value, 0))
