"""Writing results so that a crash loses nothing and a spreadsheet runs nothing."""

import os
import re
import uuid
from pathlib import Path
from typing import Any

import pandas as pd

_NUMBER = re.compile(r"[+-]?(\d++\.?\d*|\.\d+)([eE][+-]?\d+)?")
# Where the decimal mark is a comma, a spreadsheet starts a new cell after a semicolon or tab.
_INNER_FORMULA = re.compile(r'(?<=[;\t])(?="*[=+@-])')


def _as_text(value: Any) -> Any:
    """Mark text that a spreadsheet would take for a formula."""
    if not isinstance(value, str) or _NUMBER.fullmatch(value):
        return value
    risky = value.lstrip().startswith(("=", "+", "-", "@"))
    return "'" * risky + _INNER_FORMULA.sub("'", value)


def csv_text(frame: pd.DataFrame) -> str:
    """The table as CSV, at full precision."""
    safe = frame.apply(
        lambda column: column if column.dtype.kind in "biuf" else column.map(_as_text)
    )
    # Only the characters of the line end are sure to be quoted, so write both and drop one.
    text = safe.rename(columns=_as_text).to_csv(index=False, lineterminator="\r\n")
    return re.sub(r'("[^"]*")|\r', r"\1", text)


def write_atomically(path: Path, text: str) -> None:
    """Replace the file in one step: a reader sees the old text or the new, never a part."""
    draft = path.with_name(f".{path.name}.{uuid.uuid4().hex}.tmp")
    try:
        with draft.open("w", encoding="utf-8", errors="backslashreplace", newline="") as file:
            file.write(text)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
