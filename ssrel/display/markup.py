"""The book's markup as plain Jupyter can show it, which knows no roles and has no captions."""

import html
import re
from collections.abc import Callable, Mapping
from typing import Any

Bundle = dict[str, str]  # one output, by media type

# A role such as {eq}`label` or {term}`powers <power>`. In double backticks it is only quoted.
_ROLE = re.compile(r"``.+?``|\{(?P<role>[a-z:]+)\}`(?:(?P<text>[^`<]*?)\s*<)?(?P<key>[^`>]+)>?`")
LINK = re.compile(r"(?<!!)\[((?:[^\[\]]|\[[^\[\]]*\])*)\]\(([^\s()]*(?:\.\w|#)[^\s()]*)\)")
# All that is markup in a table's cell. The rest, such as a*b*c, stands as it is.
_IN_CELL = re.compile(
    r"\$(?=\S)[^$]*[^$\s]\$(?!\d)|\{[a-z:]+\}`[^`]+`|`[^`]+`|(?<!\S)\*\*[^*]+\*\*(?!\w)|"
    + LINK.pattern
)
_UNNUMBERED = {"eq": "(the equation)", "numref": "the figure or table"}

# What each label and citation is called in the book. `page.labels` fills it.
NAMES: dict[str, str] = {}


def anchor(label: str) -> str:
    """The label as an id that HTML, docutils and LaTeX all leave alone."""
    return re.sub("[^a-z0-9]+", "-", label.lower()).strip("-")


def target(label: str) -> str:
    """The place that links to the label lead to."""
    return f'<a id="{anchor(label)}"></a>' if label else ""


def with_roles(text: str, replace: Callable[[str, str, str], str | None]) -> str:
    """Each role as `replace(role, key, its own text)` gives it, or unchanged if that is None."""

    def one(found: re.Match[str]) -> str:
        if not found["role"]:
            return found[0]
        new = replace(found["role"], " ".join(found["key"].split()), found["text"] or "")
        return found[0] if new is None else new

    return _ROLE.sub(one, text)


def readable(text: str) -> str:
    """Markdown with words in place of its roles, and of its links to the book's other pages.

    >>> readable("The {term}`powers <power>` of [a paper](../papers/inverse-chen.ipynb).")
    'The powers of a paper.'
    """

    def words(role: str, key: str, own: str) -> str:
        if role in _UNNUMBERED:
            return NAMES.get(key, _UNNUMBERED[role])
        return own or NAMES.get(f"{role} {key}", key)

    text = LINK.sub(lambda link: link[0] if "://" in link[2] else link[1], text)
    return with_roles(text, words)


def pieces(cell: str) -> list[tuple[bool, str]]:
    """A table's cell in pieces, and whether each is markup.

    >>> pieces("a*b*c is $abc$")
    [(False, 'a*b*c is '), (True, '$abc$'), (False, '')]
    """
    found, end = [], 0
    for match in _IN_CELL.finditer(cell):
        found += [(False, cell[end : match.start()]), (True, match[0])]
        end = match.end()
    return [*found, (False, cell[end:])]


def _cell_html(cell: str, resolve: Callable[[str], str]) -> str:
    def marked(piece: str) -> str:
        text = LINK.sub(r'<a href="\2">\1</a>', html.escape(resolve(piece)))
        return re.sub("`(.+)`", r"<code>\1</code>", re.sub(r"^\*\*(.+)\*\*$", r"<b>\1</b>", text))

    return "".join(marked(each) if markup else html.escape(each) for markup, each in pieces(cell))


def _table_html(notes: Mapping[str, Any], resolve: Callable[[str], str]) -> str:
    def heading(text: str, span: int) -> str:
        over_several = f' colspan="{span}" style="text-align: center"' if span > 1 else ""
        return f"<th{over_several}>{_cell_html(text, resolve)}</th>"

    head = ("".join(heading(*cell) for cell in row) for row in notes["head"])
    body = ("".join(f"<td>{_cell_html(c, resolve)}</td>" for c in row) for row in notes["rows"])
    top, rest = ("".join(f"<tr>{row}</tr>\n" for row in rows) for rows in (head, body))
    return f'<table class="dataframe">\n<thead>{top}</thead>\n<tbody>{rest}</tbody></table>'


def tagged(latex: str, name: str) -> str:
    """A displayed equation, with its number if `name` is one such as (3.1)."""
    tag = rf" \tag{{{name.strip('()')}}}" if name else ""
    return f"$$\n{latex.strip()}{tag}\n$$"


def titled(name: str, caption: str) -> str:
    """A caption after its "Figure 3.1", if it has one."""
    return f"**{name}.** {caption}".strip() if name else caption


def for_jupyter(
    notes: Mapping[str, Any], picture: Bundle, resolve: Callable[[str], str]
) -> list[Bundle]:
    """The outputs that show one thing from `page`. `resolve` rewrites its text."""

    def prose(text: str) -> list[Bundle]:
        return [{"text/markdown": target(notes.get("label", "")) + resolve(text)}] if text else []

    name = notes.get("name", "")
    match notes["kind"]:
        case "prose":
            return prose(notes["body"]) or [{"text/plain": ""}]
        case "box":
            return prose(f"**{notes['title']}**\n\n{notes['body']}")
        case "equation":
            return prose("\n\n" + tagged(notes["latex"], name))
        case "table":
            table = {"text/html": _table_html(notes, resolve)}
            return [*prose(titled(name, notes["caption"])), table]
    return [picture, *prose(titled(name, notes.get("caption", "")))]
