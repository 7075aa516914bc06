"""An estimate as one HTML page that needs no other file and no network."""

import base64
import html
import io
import shlex
import warnings
from collections.abc import Sequence
from hashlib import file_digest
from pathlib import Path
from typing import NamedTuple

from matplotlib.figure import Figure

from ssrel._version import __version__
from ssrel.display.estimates.plots import interference_plot, probability_plot
from ssrel.estimation.rendering import titled_html_table
from ssrel.estimation.result import Estimate

_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; max-width: 50rem; margin: 2rem auto; padding: 0 1rem }
h1 { font-size: 1.5rem; overflow-wrap: anywhere }
table { border-collapse: collapse; width: 100%; font-variant-numeric: tabular-nums }
td, th { border-bottom: 1px solid #ddd; padding: .25rem .75rem .25rem 0; overflow-wrap: anywhere }
td:first-child { width: 30% } h2 { font-size: 1.15rem }
.rows { overflow-x: auto } .rows :is(td, th) { width: auto; white-space: nowrap }
[role=note] { border-left: 4px solid #D55E00; background: #fdf1e8; padding: .5rem .75rem }
figure { margin: 2rem 0 } img { width: 100% } figcaption { color: #555; font-size: .9rem }
"""
_DOTS_PER_INCH = 180  # enough for a sharp picture on a dense screen, or in print


class Provenance(NamedTuple):
    """What it takes to repeat an estimate."""

    words: Sequence[str]  # of the command, after "ssrel"
    files: Sequence[Path]
    filters: Sequence[str]  # what --where was given


def _record_html(source: str, provenance: Provenance | None) -> str:
    rows = [("version", f"ssrel {__version__}")]
    if provenance is None:
        rows.append(("data", source))
    else:
        rows.append(("command", shlex.join(["ssrel", *provenance.words])))
        rows += [("file", _with_checksum(path)) for path in provenance.files]
        rows.append(("filter", ", ".join(provenance.filters) or "none"))
    return "<h2>How this was made</h2>" + titled_html_table("", rows, headed=False)


def _with_checksum(path: Path) -> str:
    """The checksum tells later whether a file is still the one that was read."""
    if not path.is_file():  # a pipe, which cannot be read again
        return str(path)
    with path.open("rb") as file:
        return f"{path} (SHA-256 {file_digest(file, 'sha256').hexdigest()})"


def _figure_html(drawing: Figure, title: str, caption: str) -> str:
    """The figure with its caption, and with the picture inside the HTML."""
    png = io.BytesIO()
    with warnings.catch_warnings(action="ignore"):  # the font may lack a letter of a column's name
        drawing.savefig(png, format="png", dpi=_DOTS_PER_INCH)
    source = "data:image/png;base64," + base64.b64encode(png.getvalue()).decode()
    return (
        f'<figure><img src="{source}" alt="{title}">'
        f"<figcaption><strong>{title}.</strong> {caption}</figcaption></figure>"
    )


def _plots_html(result: Estimate) -> str:
    bars = "Bars are the data. Failures come from the range where strength and stress overlap."
    points = "Points are the data."
    if result.fit:
        family = html.escape(result.fit["family"])
        bars += f" Curves are the {family} fit."
        points += (
            f" The scales make the {family} fit a straight line, which the points should follow."
        )
    if result.fit and not result.batches:
        points += (
            " A shaded band shows how far the line could move. It comes from the plain profile"
            " likelihood of this one family, so go by the bounds above where they are wider."
        )
    interference = _figure_html(interference_plot(result), "Interference plot", bars)
    probability = _figure_html(probability_plot(result), "Probability plot", points)
    return f"{interference}\n{probability}"


def _reading_html(result: Estimate, notes: Sequence[str]) -> str:
    """The section on how the file was read, or "" if there is nothing to say."""
    parts = [f"<p>{html.escape(note)}</p>" for note in notes]
    for name, rows in result.details.reading.first_rows.items():
        parts.append(f'<div class="rows">{titled_html_table(name, rows, headed=True)}</div>')
    if not parts:
        return ""
    return "<h2>The first rows as read</h2>" + "".join(parts)


def report(
    result: Estimate, source: str, notes: Sequence[str] = (), provenance: Provenance | None = None
) -> str:
    """The page for an estimate from the file `source`, with the `notes` on how that was read."""
    title = f"Reliability from {html.escape(source)}"
    return f"""<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title>
<style>{_STYLE}</style>
</head>
<body>
<h1>{title}</h1>
{result._repr_html_()}
{_plots_html(result)}
{_reading_html(result, notes)}
{_record_html(source, provenance)}
</body>
</html>
"""
