"""A table from `page.table` as MyST text that fits a phone's screen, or a printed page."""

import html
import re
from collections.abc import Callable, Iterable, Iterator
from itertools import groupby

from nbformat import NotebookNode
from sphinx.util import texescape

from ssrel.display.markup import pieces, readable

_WRAP_AT = 28  # characters: a column with longer cells is prose, and wraps
_LINE_POINTS = 450  # the width of the printed line
_LETTER_WIDTH = 0.52  # of a mean letter, as a share of its font size


class _Markdown(str):
    """A cell that MyST must read, amid text for the writer alone."""


def fence(head: str, body: str) -> str:
    """A block, with more backticks than any that it holds."""
    ticks = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", body))])
    return f"{ticks}{head}\n{body}\n{ticks}"


def _content(cell: str, escape: Callable[[str], str]) -> str:
    found = pieces(cell)
    if len(found) == 1:
        return escape(cell)
    literal = re.compile(r"([!-/:-@\[-`{-~])")
    return _Markdown("".join(p if markup else literal.sub(r"\\\1", p) for markup, p in found))


def _joined(parts: Iterable[str], writer: str) -> str:
    runs = groupby(parts, lambda part: isinstance(part, _Markdown))
    return "\n\n".join(
        "".join(run) if markdown else fence(f"{{raw}} {writer}", "".join(run))
        for markdown, run in runs
    )


def _as_seen(cell: str) -> str:
    """About as many letters as the cell shows. Maths has no spaces to break at."""

    def symbols(maths: re.Match[str]) -> str:
        text = re.sub(
            r"\\(?:hat|bar|tilde|math\w+|text|operatorname|left|right|[dt]?frac)", "", maths[1]
        )
        return re.sub(r"[{}^_ ]", "", re.sub(r"\\[a-zA-Z]+|[-+=<>]", "xx", text))

    return re.sub(r"\$([^$]+)\$", symbols, readable(cell)).replace("**", "")


def _html(table: NotebookNode) -> Iterator[str]:
    yield '<div class="scroll" tabindex="0"><table class="dataframe"><thead>'
    for row in table.head:
        yield "<tr>"
        for text, span in row:
            group = ' class="group"' if text and row is not table.head[-1] else ""
            yield from (f'<th colspan="{span}"{group}>', _content(text, html.escape), "</th>")
        yield "</tr>\n"
    yield "</thead><tbody>"
    for row in table.rows:
        yield "<tr>"
        for text in row:
            opening = '<td class="prose">' if len(_as_seen(text)) > _WRAP_AT else "<td>"
            yield from (opening, _content(text, html.escape), "</td>")
        yield "</tr>\n"
    yield "</tbody></table></div>"


def _widths(table: NotebookNode) -> list[float]:
    """Of each column, in letters: its longest word, and its longest cell unless that wraps."""
    widths = [2.0] * sum(span for _, span in table.head[0])
    for row in table.rows:
        for column, seen in enumerate(map(_as_seen, row)):
            widths[column] = max(widths[column], 2 + min(len(seen), _WRAP_AT))
    for row in [*([(text, 1) for text in row] for row in table.rows), *reversed(table.head)]:
        start = 0
        for text, span in row:
            needed = 2 + max(map(len, _as_seen(text).split()), default=0)
            widths[start] += max(0, needed - sum(widths[start : start + span]))
            start += span
    return widths


def _latex(table: NotebookNode) -> Iterator[str]:
    """Over as many pages as it takes, in a font small enough for its width."""
    widths = _widths(table)
    size = min(9, _LINE_POINTS / (_LETTER_WIDTH * sum(widths)))
    letter = min(_LINE_POINTS / sum(widths), 1.5 * _LETTER_WIDTH * size)

    def column(width: float) -> str:
        return rf">{{\raggedright}}p{{{(width - 1) * letter:.1f}pt}}"

    def line(cells: Iterable[tuple[str, int]]) -> Iterator[str]:
        start = 0
        for text, span in cells:
            yield " & " if start else ""
            if span > 1:
                yield rf"\multicolumn{{{span}}}{{{column(sum(widths[start : start + span]))}}}{{"
            content = _content(text, lambda plain: texescape.escape(plain, "xelatex"))
            # Sphinx sets Markdown as a paragraph, whose ends would add lines to the row.
            yield r"{\let\par\unskip " if isinstance(content, _Markdown) else "{"
            yield from (content, "}}" if span > 1 else "}")
            start += span
        yield " \\tabularnewline\n"

    texescape.init()
    yield rf"\begingroup\fontsize{{{size:.1f}}}{{{1.25 * size:.1f}}}\selectfont"
    if any("frac" in text for row in table.rows for text in row):
        yield r"\renewcommand\arraystretch{1.6}"
    yield rf"\setlength\tabcolsep{{{letter / 2:.1f}pt}}"
    yield rf"\begin{{longtable}}{{{''.join(map(column, widths))}}}\toprule "
    for row in table.head:
        yield from line(row)
    yield r"\midrule\endhead "
    for row in table.rows:
        yield from line((text, 1) for text in row)
    yield r"\bottomrule\end{longtable}\endgroup"


def table_text(table: NotebookNode, printed: bool) -> str:
    """The table's headings and rows. On the web it stands in a frame that scrolls."""
    return _joined(_latex(table), "latex") if printed else _joined(_html(table), "html")
