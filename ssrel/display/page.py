"""What a chapter puts on its page: computed prose, tables, figures, checks and results.

Each output reads well in plain Jupyter, and carries notes from which `publishing.layout` sets it
in the book.
"""

import base64
import io
from collections.abc import Mapping
from types import SimpleNamespace
from typing import Any

import matplotlib.pyplot as plt
import pandas as pd
from matplotlib.figure import Figure

from ssrel.display.style import STYLE
from ssrel.io.notebooks import CHAPTERS, OFF_PAGE, Settings
from ssrel.io.parameters import Kind
from ssrel.io.writing import csv_text


def _show(kind: str, bundle: dict[str, str], **notes: Any) -> None:
    if not OFF_PAGE.get():
        from IPython.display import display  # here, since an audit runs without Jupyter

        display(bundle, raw=True, metadata={"ssrel": {"kind": kind, **notes}})


def _caption(text: str) -> None:
    """For Jupyter alone, which has no captions of its own."""
    if text:
        _show("caption", {"text/markdown": text})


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


def say(markdown: str) -> None:
    """Prose, with maths, that holds computed values."""
    _show("prose", {"text/markdown": markdown})


def box(title: str, markdown: str) -> None:
    """Computed prose in a titled box."""
    _show("box", {"text/markdown": f"**{title}**\n\n{markdown}"}, title=title, body=markdown)


def table(frame: pd.DataFrame, caption: str = "", *, folded: bool = False) -> None:
    """A whole table without its index. Cells are text or numbers: use Unicode, not LaTeX."""
    html = frame.to_html(index=False, float_format="{:.4g}".format, na_rep="–", border=0)
    _caption(caption)
    _show("table", {"text/html": html}, caption=caption, folded=folded)


def figure(drawing: Figure, caption: str, alt: str) -> None:
    """A figure with its caption, and a description for readers who cannot see it."""
    png = io.BytesIO()
    drawing.savefig(png, format="png")
    plt.close(drawing)
    bundle = {"image/png": base64.b64encode(png.getvalue()).decode(), "text/plain": alt}
    _show("figure", bundle, caption=caption, alt=alt)
    _caption(caption)


def interactive(drawing: Any, caption: str, alt: str, post_script: str | None = None) -> None:
    """A Plotly figure that needs no server or network. `post_script` runs once it is drawn."""
    config = {"displayModeBar": False, "responsive": True}
    html = drawing.to_html(config=config, full_html=False, post_script=post_script)
    _show("interactive", {"text/html": html, "text/plain": alt}, caption=caption, alt=alt)
    _caption(caption)


def require(holds: Any, claim: str) -> None:
    """Stop the chapter, and so the build, unless `claim` holds."""
    if not holds:
        raise AssertionError(f"check failed: {claim}")
    say(f"✓ {claim}")


def results(frame: pd.DataFrame) -> None:
    """Mark the table that the chapter's CSV holds. Call it once."""
    summary = f"The chapter's CSV has {len(frame):,} rows."
    _show("results", {"text/csv": csv_text(frame), "text/plain": summary})
