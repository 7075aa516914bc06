"""A numbered notebook as MyST text, for the web or for print."""

import base64
import html
import json
import re
import textwrap
from collections.abc import Iterable, Iterator, Mapping
from itertools import groupby
from operator import itemgetter

from nbformat import NotebookNode

from ssrel.display.markup import anchor, titled
from ssrel.publishing.numbering import EQUATION, in_prose
from ssrel.publishing.tables import fence, table_text

_HIDDEN = {"hide-input", "hide-cell"}
_NO_EMPTY_LINE = r"\par\nopagebreak\vspace{-\baselineskip}"  # TeX leaves one above a lone equation
_MOST_ROWS = 70  # of a folded table in print: a little over a page


def _fold(style: str, summary: str, body: str) -> str:
    """Print drops the tags, and so shows the summary and the body."""
    opening = f'<details class="fold {style}"><summary>'
    return "\n\n".join([opening, summary, "</summary>", body, "</details>"])


def _target(label: str) -> str:
    return f"({anchor(label)})=\n" if label else ""


def _equation(latex: str, label: str, name: str, printed: bool) -> str:
    """On the web the number stands outside the maths, where a narrow screen cannot hide it."""
    latex = re.sub(r"\n\s*\n", "\n", latex.strip())
    if not label:
        return fence("{math}", f"\n{latex}")
    if printed:
        body = rf"\begin{{split}}{latex}\end{{split}}\tag{{{name.strip('()')}}}"
        block = rf"{_NO_EMPTY_LINE}\begin{{equation*}}{body}\end{{equation*}}"
        return _target(label) + fence("{raw} latex", block)
    number = f'<a class="eqno" href="#{anchor(label)}">{name}</a>'
    body = fence("{math}", f"\n{latex}") + "\n\n" + fence("{raw} html", number)
    return _target(label) + fence("{container} equation", body)


def with_equations(markdown: str, names: Mapping[str, str], printed: bool) -> str:
    """The text with a number on each `$$ ... $$ (label)`."""

    def one(found: re.Match[str]) -> str:
        if not (label := found["label"]):
            return found[0]
        block = _equation(found["latex"], label, names[label], printed)
        return f"\n\n{textwrap.indent(block, found['indent'] or '')}\n\n"

    return in_prose(markdown, lambda prose: EQUATION.sub(one, prose))


def _shown(notes: NotebookNode, data: NotebookNode, printed: bool) -> str:
    """One thing from `page`."""
    target, alt = _target(notes.get("label", "")), " ".join(notes.get("alt", "").split())
    caption = titled(notes.get("name", ""), notes.get("caption", ""))
    match notes.kind:
        case "prose":
            return str(notes.body)
        case "box":
            return fence(f"{{admonition}} {notes.title}", f":class: note\n\n{notes.body}")
        case "equation":
            return _equation(notes.latex, notes.label, notes.name, printed)
        case "figure":
            head = f"{{figure}} data:image/png;base64,{data['image/png']}"
            return target + fence(head, f"---\nalt: |-\n  {alt}\n---\n{caption}")
        case "interactive" if printed:
            return target + titled(notes.name, f"*This figure is in the web edition.* {alt}")
        case "interactive":
            opening = f'<figure class="interactive" aria-label="{html.escape(alt)}">'
            plot = fence("{raw} html", opening + data["text/html"])
            body = f"{plot}\n\n<figcaption>\n\n{caption}\n\n</figcaption></figure>"
            return target + fence("{container} plot", body)
        case "table" if printed and notes.folded and len(notes.rows) > _MOST_ROWS:
            return f"{target}{caption} *This long table is in the web edition.*"
        case "table" if printed:
            keep_together = fence("{raw} latex", r"\Needspace{7\baselineskip}")
            return f"{keep_together}\n\n{target}{caption}\n\n{table_text(notes, printed)}"
        case "table" if notes.folded:
            return _fold("long", target + caption or "Show table", table_text(notes, printed))
        case "table":
            above = f'<div class="table-caption">\n\n{target}{caption}\n\n</div>'
            return f"{above}\n\n{table_text(notes, printed)}"
    return ""


def _output(output: NotebookNode, printed: bool) -> str:
    if output.output_type == "stream":
        return fence("{code-block} text", f":class: {output.name}\n\n{output.text}")
    data = output.data
    if "ssrel" in output.metadata:
        return _shown(output.metadata.ssrel, data, printed)
    if "text/markdown" in data:
        return str(data["text/markdown"])
    if "text/latex" in data:
        return fence("{math}", data["text/latex"].strip("$").removeprefix("\\displaystyle "))
    if "image/png" in data:
        return f"![A figure](data:image/png;base64,{data['image/png'].strip()})"
    if "text/html" in data and not printed:
        return fence("{raw} html", f'<div class="scroll" tabindex="0">{data["text/html"]}</div>')
    # What is left without plain text is a glued value, which other pages show.
    return (
        fence("{code-block} text", f":class: stdout\n\n{data['text/plain']}")
        if "text/plain" in data
        else ""
    )


def _pieces(cells: Iterable[NotebookNode], printed: bool) -> Iterator[tuple[bool, str]]:
    """Each block of text, and whether it is code to fold away."""
    for cell in cells:
        tags = set(cell.metadata.tags)
        if cell.cell_type != "code":
            yield False, cell.source
            continue
        outputs = "\n\n".join(filter(None, (_output(each, printed) for each in cell.outputs)))
        yield bool(tags & _HIDDEN), fence("python", cell.source)
        if outputs:
            folded = "hide-cell" in tags and not printed
            yield False, _fold("long", "Show more", outputs) if folded else outputs


def to_myst(notebook: NotebookNode, downloads: str = "", *, printed: bool = False) -> str:
    """The page, with the line `downloads` under its title. Print leaves out the folded code."""
    blocks = []
    for solution, cells in groupby(notebook.cells, lambda cell: "solution" in cell.metadata.tags):
        parts = []
        for hidden, pieces in groupby(_pieces(cells, printed), itemgetter(0)):
            text = "\n\n".join(piece for _, piece in pieces)
            if not (hidden and printed):
                parts.append(_fold("source", "Show code", text) if hidden else text)
        text, label = "\n\n".join(parts), "*Solution.*" if printed else "Show solution"
        blocks.append(_fold("solution", label, text) if solution else text)
    line = f'\n\n<div class="downloads">\n\n{downloads}\n\n</div>\n\n'
    page = "\n\n".join(blocks) + "\n"
    return re.sub("^# .*", lambda title: title[0] + line, page, count=1, flags=re.MULTILINE)


def offer(name: str, content: bytes) -> str:
    """A script that hands a file to book.js, which cannot fetch one from a page at file://."""
    return f'ssrelFiles[{json.dumps(name)}] = "{base64.b64encode(content).decode()}";'
