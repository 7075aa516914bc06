"""What a chapter puts on its page: computed prose, equations, tables, figures and checks.

Each output reads well in plain Jupyter, and carries notes from which `publishing` sets it in the
book. An equation is numbered if it has a `label`, and so is any table or figure with a caption.
"""

import base64
import io
from collections.abc import Mapping
from itertools import groupby
from types import SimpleNamespace
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ssrel.audit.chapters import CHAPTERS, OFF_PAGE, Settings
from ssrel.core.io.parameter_kinds import Kind
from ssrel.core.io.writing import csv_text
from ssrel.display.markup import NAMES, Bundle, for_jupyter, readable
from ssrel.display.style import STYLE

_ONE_LINE = 60  # characters of LaTeX: a longer chain of equalities takes a line for each step


def _show(kind: str, picture: Bundle | None = None, **notes: Any) -> None:
    if OFF_PAGE.get():
        return
    from IPython.display import display  # here, since an audit runs without Jupyter

    notes |= {"kind": kind, "name": NAMES.get(notes.get("label", ""), "")}
    for bundle in for_jupyter(notes, picture or {}, readable):
        display(bundle, raw=True, metadata={"ssrel": notes})
        notes = {"kind": "sequel"}  # The first output's notes describe the whole.


def parameters(
    chapter: str = "", namespace: Mapping[str, Any] | None = None, /, **given: tuple[Any, Kind]
) -> SimpleNamespace:
    """Check a chapter's parameters, and return them as attributes.

    Each keyword takes a pair: the value, and its kind from `ssrel.accept`. A notebook of release
    0.1 gives its chapter's id and its names in their place.
    """
    plt.rcParams.update(STYLE)
    if not chapter:
        return Settings(**given)
    book = CHAPTERS[chapter]
    values = book.settle(book.values_in(namespace or {}))
    rows = [(name, str(values[name]), each.meaning) for name, each in book.declared.items()]
    table(pd.DataFrame(rows, columns=["parameter", "value", "meaning"]))
    return SimpleNamespace(**values)


def labels(names: Mapping[str, str]) -> None:
    """Give labels their numbers in the book. A downloaded notebook calls this in its first cell."""
    NAMES.update(names)


def say(markdown: str) -> None:
    """Prose, with maths, that holds computed values."""
    _show("prose", body=markdown)


def box(title: str, markdown: str) -> None:
    """Computed prose in a titled box."""
    _show("box", title=title, body=markdown)


def equation(left: Any, *rights: Any, label: str = "") -> None:
    """Show left = right = ..., from SymPy objects, numbers or LaTeX text."""
    from sympy import Float, latex

    sides = (Float(side, 6) if isinstance(side, float) else side for side in (left, *rights))
    first, *steps = (s if isinstance(s, str) else latex(s, ln_notation=True) for s in sides)
    text = " = ".join([first, *steps])
    if len(steps) > 1 and len(text) > _ONE_LINE:
        lines = " \\\\\n".join(f"&= {step}" for step in steps)
        text = f"\\begin{{aligned}}\n{first} {lines}\n\\end{{aligned}}"
    _show("equation", latex=text, label=label)


def _cell(value: Any) -> str:
    if pd.isna(value) is True:
        return "–"
    return f"{value:.4g}" if isinstance(value, float | np.floating) else str(value)


def table(frame: pd.DataFrame, caption: str = "", *, folded: bool = False, label: str = "") -> None:
    """A whole table without its index. Columns in a `MultiIndex` give headings of two levels.

    Cells and headings may hold ``$maths$``, links, roles, ``**bold**`` and code in backticks.
    """
    columns = [each if isinstance(each, tuple) else (each,) for each in frame.columns]
    head = []
    for level in range(1, frame.columns.nlevels + 1):
        runs = groupby(each[:level] for each in columns)
        head.append([(str(key[-1]), len(list(run))) for key, run in runs])
    rows = [list(map(_cell, row)) for row in frame.itertuples(index=False)]
    _show("table", head=head, rows=rows, caption=caption, folded=folded, label=label)


def figure(drawing: Figure, caption: str, alt: str, *, label: str = "") -> None:
    """A figure with its caption, and a description for readers who cannot see it."""
    png = io.BytesIO()
    if not OFF_PAGE.get():
        drawing.savefig(png, format="png")
    plt.close(drawing)
    bundle = {"image/png": base64.b64encode(png.getvalue()).decode(), "text/plain": alt}
    _show("figure", bundle, caption=caption, alt=alt, label=label)


def interactive(
    drawing: Any, caption: str, alt: str, post_script: str | None = None, *, label: str = ""
) -> None:
    """A Plotly figure that needs no server or network. `post_script` runs once it is drawn."""
    config = {"displayModeBar": False, "responsive": True}
    html = drawing.to_html(config=config, full_html=False, post_script=post_script)
    bundle = {"text/html": html, "text/plain": alt}
    _show("interactive", bundle, caption=caption, alt=alt, label=label)


def require(holds: Any, claim: str) -> None:
    """Stop the chapter, and so the build, unless `claim` holds."""
    if not holds:
        raise AssertionError(f"check failed: {claim}")
    say(f"✓ {claim}")


def results(frame: pd.DataFrame) -> None:
    """Mark the table that the chapter's CSV holds. Call it once."""
    summary = f"The chapter's CSV has {len(frame):,} rows."
    _show("results", {"text/csv": csv_text(frame), "text/plain": summary})
