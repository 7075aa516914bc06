"""An executed notebook as MyST text, for the web or for print."""

import html
import re
from collections.abc import Iterable, Iterator
from itertools import groupby
from operator import itemgetter

from nbformat import NotebookNode

from ssrel.publishing.tables import html_table, latex_table

_HIDDEN = {"hide-input", "parameters", "injected-parameters"}
_MOST_ROWS = 60  # of a folded table in print: about a page


def _fence(head: str, body: str) -> str:
    ticks = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", body))])
    return f"{ticks}{head}\n{body}\n{ticks}"


def _fold(style: str, summary: str, body: str) -> str:
    """Print drops the tags, and so shows the summary and the body."""
    opening = f'<details class="fold {style}"><summary>'
    return "\n\n".join([opening, summary, "</summary>", body, "</details>"])


def _output(output: NotebookNode, printed: bool) -> str:
    if output.output_type == "stream":
        return _fence("{code-block} text", f":class: {output.name}\n\n{output.text}")
    data, notes = output.data, output.metadata.get("ssrel", {})
    caption, alt = notes.get("caption", ""), " ".join(notes.get("alt", "").split())
    match notes.get("kind"):
        case "caption" | "results":
            return ""
        case "box":
            return _fence(f"{{admonition}} {notes.title}", f":class: note\n\n{notes.body}")
        case "figure":
            head = f"{{figure}} data:image/png;base64,{data['image/png']}"
            return _fence(head, f"---\nalt: |-\n  {alt}\n---\n{caption}")
        case "interactive" if printed:
            return f"*The web edition has an interactive figure here.* {alt}"
        case "interactive":
            opening = f'<figure class="interactive" aria-label="{html.escape(alt)}">'
            plot = _fence("{raw} html", opening + data["text/html"])
            return f"{plot}\n\n<figcaption>\n\n{caption}\n\n</figcaption></figure>"
        case "table" if printed and notes.folded and data["text/html"].count("<tr>") > _MOST_ROWS:
            return f"{caption} *This long table is in the web edition.*"
        case "table" if printed:
            return f"{caption}\n\n" + _fence("{raw} latex", latex_table(data["text/html"]))
        case "table":
            table = _fence("{raw} html", html_table(data["text/html"]))
            if notes.folded:
                return _fold("long", caption or "Show table", table)
            return f'<div class="table-caption">\n\n{caption}\n\n</div>\n\n{table}'
    if "text/markdown" in data:
        return str(data["text/markdown"])
    if "text/latex" in data:
        return _fence("{math}", data["text/latex"].strip("$").removeprefix("\\displaystyle "))
    if "text/html" in data and not printed:
        return _fence("{raw} html", f'<div class="scroll" tabindex="0">{data["text/html"]}</div>')
    # What is left without plain text is a glued value, which other pages show.
    return _fence("text", data["text/plain"]) if "text/plain" in data else ""


def _pieces(cells: Iterable[NotebookNode], printed: bool) -> Iterator[tuple[bool, str]]:
    """Each block of text, and whether it is code to fold away."""
    for cell in cells:
        tags = set(cell.metadata.tags)
        if cell.cell_type == "markdown":
            yield False, cell.source
            continue
        code = _fence("python", cell.source)
        outputs = "\n\n".join(filter(None, (_output(each, printed) for each in cell.outputs)))
        yield bool(tags & {*_HIDDEN, "hide-cell"}), code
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
    title, _, rest = "\n\n".join(blocks).partition("\n")
    return f'{title}\n\n<div class="downloads">\n\n{downloads}\n\n</div>\n\n{rest}\n'
