"""Reading YAML text as data. Nothing in it is ever run."""

import codecs
import re
import warnings
from collections.abc import Hashable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import yaml

from ssrel.core.io.errors import InputError, Note, input_error

if yaml.__with_libyaml__:
    from yaml import CSafeLoader as SafeLoader  # the same in C, which is much quicker
elif not TYPE_CHECKING:  # a type checker allows a name only one meaning
    from yaml import SafeLoader

# Whatever YAML can hold: None, a flag, a number, text, or a list or mapping of those.
YamlValue = Any

# Far more than any study needs, and little enough that a hostile file is refused at once.
_MOST_BYTES = 1_000_000
_MOST_VALUES = 200_000
_MOST_DEPTH = 100

# Unlike `NUMBER_PATTERN`, this lets underscores group the digits, as YAML does.
_NUMBER = re.compile(r"[-+]?(\d++(_\d++)*\.?\d*|\.\d+)([eE][-+]?\d+)?$")
_INFINITY = re.compile(r"[-+]?\.(inf|Inf|INF)$")


def read_mapping(path: Path) -> dict[str, YamlValue]:
    """The keys and values in a YAML file."""
    # YAML takes neither a tab nor a no-break space for a space, though they look the same.
    text = re.sub(r"[\t\xa0]", " ", _read_text(path))
    data = parse_data(str(path), text)
    if not isinstance(data, dict):
        raise input_error(str(path), "a YAML mapping, with one 'name: value' a line", data)
    return data


def _read_text(path: Path) -> str:
    with path.open("rb") as file:
        raw = file.read(_MOST_BYTES + 1)
    if len(raw) > _MOST_BYTES:
        raise InputError(f"{path} is larger than the limit of {_MOST_BYTES:,} bytes")
    is_utf16 = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        return raw.decode("utf-16" if is_utf16 else "utf-8-sig")
    except UnicodeDecodeError:
        # Keys and numbers are ASCII, so a wrong guess can spoil only comments and labels.
        advice = "if a label looks wrong, save the file as UTF-8"
        warnings.warn(f"{path} is not UTF-8 and is read as cp1252; {advice}", Note, stacklevel=3)
        return raw.decode("cp1252", errors="replace")


def parse_data(name: str, text: str) -> YamlValue:
    """Numbers, words, lists and mappings from YAML text. An error calls the text `name`.

    >>> parse_data("sizes", "[[10, 20], 1e3]")
    [[10, 20], 1000.0]
    """
    try:
        _check_size_as_written(text)
        loader = _DataLoader(text)
        root = loader.get_single_node()
        if root is None:
            return None
        _check_size_with_aliases(root)
        return loader.construct_document(root)
    except yaml.MarkedYAMLError as error:
        where = f"line {error.problem_mark.line + 1}: " if error.problem_mark else ""
        raise InputError(f"{name} is not valid YAML: {where}{error.problem}") from None
    except (yaml.YAMLError, ValueError, RecursionError) as error:  # InputError is a ValueError
        raise InputError(f"{name} cannot be read: {error}") from None


def _check_size_as_written(text: str) -> None:
    """Stop at too many values before building any, and at a depth that would overflow the stack."""
    values = 0
    depth = 0
    for event in yaml.parse(text, SafeLoader):
        if isinstance(event, yaml.NodeEvent):
            values += 1
        if isinstance(event, yaml.CollectionStartEvent):
            depth += 1
        elif isinstance(event, yaml.CollectionEndEvent):
            depth -= 1
        if values > _MOST_VALUES:
            raise InputError(f"it holds more than {_MOST_VALUES:,} values")
        if depth > _MOST_DEPTH:
            raise InputError(f"it is nested more than {_MOST_DEPTH} deep")


def _check_size_with_aliases(root: yaml.Node) -> None:
    """An alias repeats an earlier value, so a short text can stand for an enormous one."""
    waiting = [root]
    visited = 0
    while waiting:
        node = waiting.pop()
        visited += 1
        if isinstance(node, yaml.SequenceNode):
            waiting.extend(node.value)
        elif isinstance(node, yaml.MappingNode):
            for key_and_value in node.value:
                waiting.extend(key_and_value)
        if visited + len(waiting) > _MOST_VALUES:
            raise InputError(f"it holds more than {_MOST_VALUES:,} values")


class _DataLoader(SafeLoader):
    """YAML whose numbers mean what they say: 1e5 is a number, 010 is ten and 1:30 is text."""

    # PyYAML tells a value's type by the patterns that are listed under its first character.
    # Those for numbers and dates are left out here, and our own are added below.
    yaml_implicit_resolvers = {
        first_character: [
            (tag, pattern)
            for tag, pattern in resolvers
            if not tag.endswith((":int", ":float", ":timestamp"))
        ]
        for first_character, resolvers in yaml.SafeLoader.yaml_implicit_resolvers.items()
    }

    def construct_number(self, node: yaml.ScalarNode) -> float:
        return float(node.value) if re.search("[.eE]", node.value) else int(node.value)

    def construct_infinity(self, node: yaml.ScalarNode) -> str:
        """YAML's .inf becomes the word that ranges and supports take."""
        return node.value.replace(".", "").lower()

    def construct_mapping(
        self, node: yaml.MappingNode, deep: bool = False
    ) -> dict[Hashable, YamlValue]:
        """Refuse a repeated key, of which PyYAML would keep the last in silence."""
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode):
                if key.value in seen:
                    raise InputError(f"line {key.start_mark.line + 1}: {key.value} is given twice")
                seen.add(key.value)
        return super().construct_mapping(node, deep)


_DataLoader.add_implicit_resolver("!infinity", _INFINITY, list("-+."))
_DataLoader.add_constructor("!infinity", _DataLoader.construct_infinity)
_DataLoader.add_implicit_resolver("!number", _NUMBER, list("-+.0123456789"))
_DataLoader.add_constructor("!number", _DataLoader.construct_number)
