"""A table from `page.table` as MyST text that fits a phone's screen, or a printed page.

The table is written as raw HTML or raw LaTeX. A cell that holds markup, such as maths or a link,
must still be read by MyST, so the raw block is closed before that cell and opened again after it.
"""

import re
from collections.abc import Callable, Iterable, Sequence

from nbformat import NotebookNode
from sphinx.util import texescape

from ssrel.core.io.html_tables import HtmlCell, html_table
from ssrel.display.markup import as_html, hidden_from_mathjax, pieces, readable, unescape
from ssrel.display.markup import escape as as_markdown
from ssrel.publishing.text.prose import fence

Row = Sequence[tuple[str, int]]  # each cell's text, and the number of columns that it spans

_WRAP_AT = 28  # letters: a column with longer cells is prose, and wraps
_PADDING = 2  # letters, beside a cell's text
_LINE_POINTS = 450  # the width of the printed line
_LARGEST_FONT = 9  # points
_LETTER_WIDTH = 0.52  # of a mean letter, as a share of its font size
_MOST_STRETCH = 1.5  # a narrow table is widened by no more than this

_AROUND_MARKDOWN = "\0"  # marks both ends of a cell that MyST must read
_PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~]+")
_TAKES_NO_SPACE = re.compile(r"\\(?:hat|bar|tilde|math\w+|text|operatorname|left|right|[dt]?frac)")


def table_text(table: NotebookNode, printed: bool) -> str:
    """The table's headings and rows. On the web it stands in a frame that scrolls."""
    language = "latex" if printed else "html"
    marked = _latex(table) if printed else _html(table)
    blocks = []
    for position, part in enumerate(marked.split(_AROUND_MARKDOWN)):
        is_markdown = position % 2 == 1
        blocks.append(part if is_markdown else fence(f"{{raw}} {language}", part))
    return "\n\n".join(blocks)


def _content(cell: str, escape: Callable[[str], str]) -> str:
    """Plain text escaped for the raw block, or else Markdown between two marks."""
    parts = pieces(cell.replace(_AROUND_MARKDOWN, ""))
    if len(parts) == 1:
        return escape(parts[0][1])
    markdown = "".join(
        text if is_markup else _PUNCTUATION.sub(lambda marks: as_markdown(marks[0]), text)
        for is_markup, text in parts
    )
    return _AROUND_MARKDOWN + hidden_from_mathjax(markdown) + _AROUND_MARKDOWN


def _as_seen(cell: str) -> str:
    """About as many letters as the cell shows. Maths has no spaces to break at."""

    def visible_symbols(maths: re.Match[str]) -> str:
        text = _TAKES_NO_SPACE.sub("", maths[1])
        text = re.sub(r"\\[a-zA-Z]+|[-+=<>]", "xx", text)  # each is about two letters wide
        return re.sub(r"[{}^_ ]", "", text)

    return unescape(re.sub(r"\$([^$]+)\$", visible_symbols, readable(cell)).replace("**", ""))


def _html(table: NotebookNode) -> str:
    def heading(text: str, span: int, is_over_others: bool) -> HtmlCell:
        style = ' class="group"' if text and is_over_others else ""
        return HtmlCell(_content(text, as_html), f'colspan="{span}"{style}')

    def value(text: str) -> HtmlCell:
        is_prose = len(_as_seen(text)) > _WRAP_AT
        return HtmlCell(_content(text, as_html), 'class="prose"' if is_prose else "")

    last = table.head[-1]
    head = [[heading(text, span, row is not last) for text, span in row] for row in table.head]
    body = [[value(text) for text in row] for row in table.rows]
    return f'<div class="scroll" tabindex="0">{html_table(head, body)}</div>'


def _body_rows(table: NotebookNode) -> list[Row]:
    return [[(text, 1) for text in row] for row in table.rows]


def _column_widths(table: NotebookNode) -> list[float]:
    """In letters: room for a column's longest word, and for its longest cell unless that wraps."""
    column_count = sum(span for _, span in table.head[0])
    widths = [float(_PADDING)] * column_count
    for row in table.rows:
        for column, text in enumerate(row):
            widths[column] = max(widths[column], _PADDING + min(len(_as_seen(text)), _WRAP_AT))
    # A heading over several columns comes last, and widens the first of them if need be.
    for row in [*_body_rows(table), *reversed(table.head)]:
        start = 0
        for text, span in row:
            longest_word = max(map(len, _as_seen(text).split()), default=0)
            shortfall = _PADDING + longest_word - sum(widths[start : start + span])
            widths[start] += max(0, shortfall)
            start += span
    return widths


def _latex(table: NotebookNode) -> str:
    """Over as many pages as it takes, in a font small enough for its width."""
    widths = _column_widths(table)
    font_size = min(_LARGEST_FONT, _LINE_POINTS / (_LETTER_WIDTH * sum(widths)))
    letter_points = min(_LINE_POINTS / sum(widths), _MOST_STRETCH * _LETTER_WIDTH * font_size)

    def column_format(width: float) -> str:
        return rf">{{\raggedright}}p{{{(width - 1) * letter_points:.1f}pt}}"

    def lines(rows: Iterable[Row]) -> str:
        text = ""
        for row in rows:
            cells = []
            start = 0
            for content, span in row:
                cell = _latex_cell(content)
                if span > 1:
                    width = sum(widths[start : start + span])
                    cell = rf"\multicolumn{{{span}}}{{{column_format(width)}}}{{{cell}}}"
                cells.append(cell)
                start += span
            text += " & ".join(cells) + " \\tabularnewline\n"
        return text

    texescape.init()
    has_fractions = any("frac" in text for row in table.rows for text in row)
    parts = [
        rf"\begingroup\fontsize{{{font_size:.1f}}}{{{1.25 * font_size:.1f}}}\selectfont",
        r"\renewcommand\arraystretch{1.6}" if has_fractions else "",
        rf"\setlength\tabcolsep{{{letter_points / 2:.1f}pt}}",
        rf"\begin{{longtable}}{{{''.join(map(column_format, widths))}}}\toprule ",
        lines(table.head),
        r"\midrule\endhead ",
        lines(_body_rows(table)),
        r"\bottomrule\end{longtable}\endgroup",
    ]
    return "".join(parts)


def _latex_cell(text: str) -> str:
    content = _content(text, lambda plain: texescape.escape(plain, "xelatex"))
    if content.startswith(_AROUND_MARKDOWN):
        # Sphinx sets Markdown as a paragraph, whose ends would add lines to the row.
        return r"{\let\par\unskip " + content + "}"
    return "{" + content + "}"
