"""Reading YAML text as data. Nothing in it is ever run."""

import re
import warnings
from pathlib import Path
from typing import Any

import yaml

from ssrel.core.io.errors import InputError, Note, input_error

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
        raise input_error(str(path), "a YAML mapping, with one 'name: value' a line", data)
    return data
