"""Fitting a table from `page.table` to a phone's screen and to a printed page."""

from bs4 import BeautifulSoup
from sphinx.util import texescape

_WRAP_AT = 28  # characters: a column with longer cells is prose, and wraps
_LINE_POINTS = 450  # the width of the printed line
_LETTER_WIDTH = 0.52  # of a mean letter, as a share of its font size


def html_table(source: str) -> str:
    """The table in a frame that scrolls, with its prose cells marked."""
    table = BeautifulSoup(source, "html.parser")
    for cell in table.find_all("td"):
        if len(cell.text) > _WRAP_AT:
            cell["class"] = "prose"
    return f'<div class="scroll" tabindex="0">{table}</div>'


def latex_table(source: str) -> str:
    """The table over as many pages as it takes, in a font small enough for its width."""
    found = BeautifulSoup(source, "html.parser").find_all("tr")
    rows = [[cell.text for cell in row.find_all(["th", "td"])] for row in found]
    widths = []
    for head, *cells in zip(*rows, strict=True):
        longest_word = max(map(len, " ".join([head, *cells]).split()), default=0)
        widths.append(2 + max([longest_word, *(min(len(cell), _WRAP_AT) for cell in cells)]))
    size = min(9, _LINE_POINTS / (_LETTER_WIDTH * sum(widths)))
    letter = min(_LINE_POINTS / sum(widths), 1.5 * _LETTER_WIDTH * size)
    columns = "".join(rf">{{\raggedright}}p{{{(width - 1) * letter:.1f}pt}}" for width in widths)
    texescape.init()
    heads, *lines = (
        " & ".join(texescape.escape(cell, "xelatex") for cell in row) + r" \tabularnewline"
        for row in rows
    )
    return "\n".join(
        [
            rf"\begingroup\fontsize{{{size:.1f}}}{{{1.25 * size:.1f}}}\selectfont",
            rf"\setlength\tabcolsep{{{letter / 2:.1f}pt}}\begin{{longtable}}{{{columns}}}",
            rf"\toprule {heads} \midrule\endhead",
            *lines,
            r"\bottomrule\end{longtable}\endgroup",
        ]
    )
