"""Writing results so that a crash loses nothing and a spreadsheet runs nothing."""

import os
import re
import uuid
from pathlib import Path
from typing import Any

import pandas as pd

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")


def _as_text(value: Any) -> Any:
    """Mark text that a spreadsheet would take for a formula."""
    risky = isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{value}" if risky and not _NUMBER.fullmatch(value) else value


def csv_text(frame: pd.DataFrame) -> str:
    """The table as CSV, at full precision."""
    safe = frame.apply(
        lambda column: column if column.dtype.kind in "biuf" else column.map(_as_text)
    )
    return safe.rename(columns=_as_text).to_csv(index=False, lineterminator="\n")


def write_atomically(path: Path, text: str) -> None:
    """Replace the file in one step: a reader sees the old text or the new, never a part."""
    draft = path.with_name(f".{path.name}.{uuid.uuid4().hex}.tmp")
    try:
        with draft.open("w", encoding="utf-8", newline="") as file:
            file.write(text)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
