"""An estimate as one HTML page that needs no other file and no network."""

import base64
import html
import io
import warnings
from collections.abc import Sequence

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
figure { margin: 2rem 0 } img { width: 100% } figcaption, footer { color: #555; font-size: .9rem }
"""
_DOTS_PER_INCH = 180  # enough for a sharp picture on a dense screen, or in print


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
    points = "Points are the data. They follow the curve of a family that fits."
    curves = f" Curves are the {html.escape(result.fit['family'])} fit." if result.fit else ""
    interference = _figure_html(interference_plot(result), "Interference plot", bars + curves)
    probability = _figure_html(probability_plot(result), "Probability plot", points + curves)
    return f"{interference}\n{probability}"


def _reading_html(result: Estimate, notes: Sequence[str]) -> str:
    """The section on how the file was read, or "" if there is nothing to say."""
    parts = [f"<p>{html.escape(note)}</p>" for note in (*result.notes, *notes)]
    for name, rows in result.details.reading.first_rows.items():
        parts.append(f'<div class="rows">{titled_html_table(name, rows, headed=True)}</div>')
    if not parts:
        return ""
    return "<h2>The first rows as read</h2>" + "".join(parts)


def report(result: Estimate, source: str, notes: Sequence[str] = ()) -> str:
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
<footer><p>Made by ssrel {__version__}.</p></footer>
</body>
</html>
"""
