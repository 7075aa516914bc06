"""Plain data as Python source. Whatever text the data holds stays text, and never becomes code."""

import json
import math
from collections.abc import Mapping

_INDENT = "    "
_LONGEST_ONE_LINER = 72  # characters, which leaves room for the name that it is assigned to


def literal(value: object, indent: str = "") -> str:
    """The source of a value, with a line for each item where one line is too short.

    >>> print(literal({"sizes": (10, 20), "family": "weibull"}))
    {"sizes": [10, 20], "family": "weibull"}
    """
    inner = indent + _INDENT
    if isinstance(value, Mapping):
        items = [f"{literal(key)}: {literal(item, inner)}" for key, item in value.items()]
        return "{" + _laid_out(items, indent) + "}"
    if isinstance(value, list | tuple):
        return "[" + _laid_out([literal(item, inner) for item in value], indent) + "]"
    if value is None or isinstance(value, int) or (type(value) is float and math.isfinite(value)):
        return repr(value)
    text = str(value)
    return json.dumps(text, ensure_ascii=False) if text.isprintable() else ascii(text)


def _laid_out(items: list[str], indent: str) -> str:
    one_line = ", ".join(items)
    if len(indent + one_line) <= _LONGEST_ONE_LINER and "\n" not in one_line:
        return one_line
    return "\n" + "".join(f"{indent}{_INDENT}{item},\n" for item in items) + indent
