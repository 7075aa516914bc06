"""Writing a table as HTML."""

from collections.abc import Iterable
from typing import NamedTuple


class HtmlCell(NamedTuple):
    """One cell. Its `content` is HTML already, so the caller escapes any text."""

    content: str
    attributes: str = ""  # such as 'colspan="2"'


def html_table(head: Iterable[Iterable[HtmlCell]], body: Iterable[Iterable[HtmlCell]]) -> str:
    """A table with these rows of headings and of values, which Jupyter styles as a DataFrame."""
    headings = "".join(_row("th", cells) for cells in head)
    values = "".join(_row("td", cells) for cells in body)
    return f'<table class="dataframe"><thead>{headings}</thead><tbody>{values}</tbody></table>'


def _row(tag: str, cells: Iterable[HtmlCell]) -> str:
    parts = []
    for cell in cells:
        opening = f"{tag} {cell.attributes}".strip()
        parts.append(f"<{opening}>{cell.content}</{tag}>")
    return f"<tr>{''.join(parts)}</tr>\n"
