"""Writing results so that a crash loses nothing and a spreadsheet runs nothing.

A spreadsheet takes a cell that starts with =, +, - or @ for a formula, and a label may come from
anyone's file. An apostrophe in front marks such a cell as text.
"""

import os
import re
import uuid
from pathlib import Path

import pandas as pd

from ssrel.core.io.number_text import is_number_text

_FORMULA_STARTS = ("=", "+", "-", "@")
# Where the decimal mark is a comma, a spreadsheet starts a new cell after a semicolon or tab.
# This matches the place between one of those and the start of a formula.
_INNER_FORMULA = re.compile(r'(?<=[;\t])(?="*[=+@-])')
_QUOTED_TEXT_OR_RETURN = re.compile(r'("[^"]*")|\r')


def csv_text(frame: pd.DataFrame) -> str:
    """The table as CSV, at full precision."""
    safe = frame.apply(_safe_column).rename(columns=_safe_cell)
    # A cell that holds \r or \n must be quoted, but that is sure only for the characters of the
    # line end. So end the lines with both, and then drop each \r that is outside quotes.
    text = safe.to_csv(index=False, lineterminator="\r\n")
    return _QUOTED_TEXT_OR_RETURN.sub(r"\1", text)


def _safe_column(column: pd.Series) -> pd.Series:
    numeric = column.dtype.kind in "biuf"
    return column if numeric else column.map(_safe_cell)


def _safe_cell(value: object) -> object:
    if not isinstance(value, str) or is_number_text(value):
        return value
    text = _INNER_FORMULA.sub("'", value)
    if value.lstrip().startswith(_FORMULA_STARTS):
        return "'" + text
    return text


def write_atomically(path: Path, text: str) -> None:
    """Replace the file in one step: a reader sees the old text or the new, never a part."""
    draft = path.with_name(f".{path.name}.{uuid.uuid4().hex}.tmp")
    try:
        with draft.open("w", encoding="utf-8", errors="backslashreplace", newline="") as file:
            file.write(text)
            file.flush()
            os.fsync(file.fileno())  # the text must be on the disk before it gets the name
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
