"""The book's markup as plain Jupyter can show it, which knows no roles and has no captions.

A role is MyST's way to refer to something, as in {eq}`label`, {cite:t}`key` or {term}`power`.

A user's text, such as a label, must never be taken for markup. `escape` writes its punctuation as
character references, such as &#36; for a dollar sign. Every kind of Markdown reads those as plain
characters, and none of our own patterns for links, roles and maths can match them.
"""

import html
import re
import string
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from ssrel.core.io.html_tables import HtmlCell, html_table

Bundle = dict[str, str]  # one Jupyter output, by media type
Notes = Mapping[str, Any]  # the JSON that `page` stores with an output, under the key "ssrel"
Rewrite = Callable[[str], str]  # from Markdown with roles to Markdown without them

_ROLE = re.compile(
    r"``.+?``"  # In double backticks a role is only quoted, and no group matches.
    r"|\{(?P<role>[a-z:]+)\}`"
    r"(?:(?P<text>[^`<]*?)\s*<)?"  # its own text, as in {term}`powers <power>`
    r"(?P<key>[^`>]+)>?`"
)
LINK = re.compile(
    r"(?<!!)"  # not an image
    r"\[((?:[^\[\]]|\[[^\[\]]*\])*)\]"  # group 1: the text, which may hold a pair of brackets
    r"\(([^\s()]*(?:\.\w|#)[^\s()]*)\)"  # group 2: an address, with an extension or an anchor
)
# All that is markup in a table's cell. The rest, such as a*b*c, stands as it is.
_MARKUP_IN_CELL = re.compile(
    r"\$(?=\S)[^$]*[^$\s]\$(?!\d)"  # maths, but not two prices
    r"|\{[a-z:]+\}`[^`]+`"  # a role
    r"|`[^`]+`"  # code
    r"|(?<!\S)\*\*[^*]+\*\*(?!\w)"  # bold, but not a**b**c
    rf"|{LINK.pattern}"
)
_REFERENCES = {mark: f"&#{ord(mark)};" for mark in string.punctuation}
_MARKS = {reference: mark for mark, reference in _REFERENCES.items()}
_REFERENCE = re.compile("|".join(_MARKS))
_OPENS_MATHS = re.compile("|".join(_REFERENCES[mark] for mark in "$\\"))
# What a reference reads as where its number is not known.
_UNNUMBERED = {"eq": "(the equation)", "numref": "the figure or table"}

# What each label and citation is called in the book. `page.labels` fills it.
NAMES: dict[str, str] = {}


class CellPiece(NamedTuple):
    """A stretch of a table's cell."""

    is_markup: bool
    text: str


def escape(text: object) -> str:
    """Make a label or a file's name safe to put in prose, a caption or a table's cell.

    Parameters
    ----------
    text
        Any value. Its line breaks and other unprintable characters become spaces.

    Returns
    -------
    str
        Markdown that shows the text as it is, and never as maths, a link or bold.

    Examples
    --------
    >>> escape("from $5 to 6$")
    'from &#36;5 to 6&#36;'
    """
    printable = "".join(letter if letter.isprintable() else " " for letter in str(text))
    return "".join(_REFERENCES.get(letter, letter) for letter in printable.strip())


def unescape(text: str) -> str:
    """The characters that `escape` replaced, for output that is not Markdown."""
    return _REFERENCE.sub(lambda reference: _MARKS[reference[0]], text)


def hidden_from_mathjax(text: str) -> str:
    """Markdown or HTML in which no escaped dollar sign or backslash can open maths.

    MathJax searches the finished page, where a reference has become its character. But it does not
    look for a formula across the edge of an element.
    """
    return _OPENS_MATHS.sub(r"<span>\g<0></span>", text)


def as_html(text: str) -> str:
    """HTML that shows plain text as it is."""
    marked = html.escape(text).replace("$", _REFERENCES["$"]).replace("\\", _REFERENCES["\\"])
    return hidden_from_mathjax(marked)


def anchor(label: str) -> str:
    """The label as an id that HTML, docutils and LaTeX all leave alone."""
    return re.sub("[^a-z0-9]+", "-", label.lower()).strip("-")


def target(label: str) -> str:
    """The place that links to the label lead to."""
    return f'<a id="{anchor(label)}"></a>' if label else ""


def with_roles(text: str, replace: Callable[[str, str, str], str | None]) -> str:
    """Each role as `replace(role, key, its own text)` gives it, or unchanged if that is None."""

    def replace_role(match: re.Match[str]) -> str:
        if not match["role"]:
            return match[0]
        key = " ".join(match["key"].split())  # it may be broken over two lines
        replacement = replace(match["role"], key, match["text"] or "")
        return match[0] if replacement is None else replacement

    return _ROLE.sub(replace_role, text)


def _role_in_words(role: str, key: str, own_text: str) -> str:
    if role in _UNNUMBERED:
        return NAMES.get(key, _UNNUMBERED[role])
    return own_text or NAMES.get(f"{role} {key}", key)


def _text_unless_on_the_web(link: re.Match[str]) -> str:
    text, address = link.groups()
    return link[0] if "://" in address else text


def readable(text: str) -> str:
    """Markdown with words in place of its roles, and of its links to the book's other pages.

    >>> readable("The {term}`powers <power>` of [a paper](../papers/inverse-chen.ipynb).")
    'The powers of a paper.'
    """
    return with_roles(LINK.sub(_text_unless_on_the_web, text), _role_in_words)


def pieces(cell: str) -> list[CellPiece]:
    """A table's cell as plain text and markup in turn. It begins and ends with plain text.

    The plain text holds its own characters, even where the cell had them escaped.

    >>> [tuple(piece) for piece in pieces("a*b*c is $abc$")]
    [(False, 'a*b*c is '), (True, '$abc$'), (False, '')]
    """
    cell_pieces = []
    end = 0
    for match in _MARKUP_IN_CELL.finditer(cell):
        cell_pieces.append(CellPiece(is_markup=False, text=unescape(cell[end : match.start()])))
        cell_pieces.append(CellPiece(is_markup=True, text=match[0]))
        end = match.end()
    cell_pieces.append(CellPiece(is_markup=False, text=unescape(cell[end:])))
    return cell_pieces


def _markup_html(markup: str) -> str:
    """A link, bold text or code as HTML. Jupyter sets maths itself."""
    text = html.escape(markup, quote=False).replace("&amp;#", "&#").replace('"', "&quot;")
    text = LINK.sub(r'<a href="\2">\1</a>', hidden_from_mathjax(text))
    text = re.sub(r"^\*\*(.+)\*\*$", r"<b>\1</b>", text)
    return re.sub("`(.+)`", r"<code>\1</code>", text)


def _html_cell(cell: str, resolve: Rewrite, span: int = 1) -> HtmlCell:
    content = "".join(
        _markup_html(resolve(text)) if is_markup else as_html(text)
        for is_markup, text in pieces(cell)
    )
    if span > 1:
        return HtmlCell(content, f'colspan="{span}" style="text-align: center"')
    return HtmlCell(content)


def _table_html(notes: Notes, resolve: Rewrite) -> str:
    head = [[_html_cell(text, resolve, span) for text, span in row] for row in notes["head"]]
    body = [[_html_cell(text, resolve) for text in row] for row in notes["rows"]]
    return html_table(head, body)


def tagged(latex: str, name: str) -> str:
    """A displayed equation, with its number if `name` is one such as (3.1)."""
    tag = rf" \tag{{{name.strip('()')}}}" if name else ""
    return f"$$\n{latex.strip()}{tag}\n$$"


def titled(name: str, caption: str) -> str:
    """A caption after its "Figure 3.1", if it has one."""
    return f"**{name}.** {caption}".strip() if name else caption


def for_jupyter(notes: Notes, picture: Bundle, resolve: Rewrite) -> list[Bundle]:
    """The outputs that show one thing from `page`. `resolve` rewrites its text."""

    def markdown(text: str) -> list[Bundle]:
        if not text:
            return []
        shown = hidden_from_mathjax(resolve(text))
        return [{"text/markdown": target(notes.get("label", "")) + shown}]

    name = notes.get("name", "")
    match notes["kind"]:
        case "prose":
            # Even empty prose needs an output to carry its notes.
            return markdown(notes["body"]) or [{"text/plain": ""}]
        case "box":
            return markdown(f"**{notes['title']}**\n\n{notes['body']}")
        case "equation":
            return markdown("\n\n" + tagged(notes["latex"], name))
        case "table":
            table = {"text/html": _table_html(notes, resolve)}
            return [*markdown(titled(name, notes["caption"])), table]
        case _:
            return [picture, *markdown(titled(name, notes.get("caption", "")))]
