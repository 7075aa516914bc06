"""What a chapter puts on its page: computed prose, tables, figures, checks and results."""

import base64
import io
from collections.abc import Mapping
from types import SimpleNamespace
from typing import Any

import matplotlib.pyplot as plt
import pandas as pd
from IPython.display import display
from matplotlib.figure import Figure

from ssrel.chapters import CHAPTERS
from ssrel.plots import STYLE
from ssrel.writing import csv_text


def _show(bundle: dict[str, Any], **notes: Any) -> None:
    """Display an output. The publisher lays it out from `notes`."""
    display(bundle, raw=True, metadata={"ssrel": notes})


def parameters(chapter: str, namespace: Mapping[str, Any]) -> SimpleNamespace:
    """Check the chapter's parameters, show them, and return them as attributes."""
    plt.rcParams.update(STYLE)
    declared = CHAPTERS[chapter]
    values = declared.settle({name: namespace[name] for name in declared.kinds})
    table(pd.DataFrame({"parameter": list(values), "value": [str(v) for v in values.values()]}))
    return SimpleNamespace(**values)


def say(markdown: str) -> None:
    """Prose, with maths, that holds computed values."""
    _show({"text/markdown": markdown})


def box(title: str, markdown: str) -> None:
    """Computed prose in a titled box."""
    _show({"text/markdown": f"**{title}**\n\n{markdown}"}, box=title)


def table(frame: pd.DataFrame, caption: str = "", *, folded: bool = False) -> None:
    """A whole table without its index. Cells are text or numbers: use Unicode, not LaTeX."""
    html = frame.to_html(index=False, float_format="{:.4g}".format, na_rep="–", border=0)
    _show({"text/html": f"<p>{caption}</p>{html}"}, caption=caption, folded=folded)


def figure(drawing: Figure, caption: str, alt: str) -> None:
    """A figure with its caption, and a description for readers who cannot see it."""
    png = io.BytesIO()
    drawing.savefig(png, format="png")
    plt.close(drawing)
    _show({"image/png": base64.b64encode(png.getvalue()).decode()}, caption=caption, alt=alt)


def require(holds: Any, claim: str) -> None:
    """Stop the chapter, and so the build, unless `claim` holds."""
    if not holds:
        raise AssertionError(f"check failed: {claim}")
    say(f"✓ {claim}")


def results(frame: pd.DataFrame) -> None:
    """Mark the table that the chapter's CSV holds. Call it once."""
    _show({"text/csv": csv_text(frame)}, results=True)
