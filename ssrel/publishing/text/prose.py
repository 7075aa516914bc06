"""Finding and rewriting the prose of a notebook, while its code is left alone."""

import re
import textwrap
from collections.abc import Callable, Iterator

from nbformat import NotebookNode

Rewrite = Callable[[str], str]

_FENCED_BLOCK = re.compile(r"^(`{3,})([^\n`]*)\n(.*?)^\1$", re.MULTILINE | re.DOTALL)
_DIRECTIVE_WITH_PROSE = re.compile(r"\{(?!code|raw|math|eval-rst|include|literalinclude)")
# Inline code is matched first, so that dollar signs inside it are passed over.
_DISPLAYED_EQUATION = re.compile(
    r"`[^`\n]*`|(?P<indent>^ *)?\$\$(?P<latex>.+?)\$\$(?: *\((?P<label>[^\s()]+)\))?",
    re.MULTILINE | re.DOTALL,
)


def fence(head: str, body: str) -> str:
    """A fenced block, with more backticks than any run of them that it holds."""
    longest_run = max((len(run) for run in re.findall("`+", body)), default=0)
    ticks = "`" * max(3, longest_run + 1)
    return f"{ticks}{head}\n{body}\n{ticks}"


def in_prose(
    markdown: str, rewrite: Rewrite, replace_directive: Callable[[str, str], str] | None = None
) -> str:
    """The Markdown with `rewrite` applied outside its blocks of code.

    A directive is a MyST block such as a note. `replace_directive(head, body)` gives the text to
    put in its place.
    """
    parts = []
    end = 0
    for match in _FENCED_BLOCK.finditer(markdown):
        ticks, head, body = match.groups()
        block = match[0]
        if _DIRECTIVE_WITH_PROSE.match(head):
            head = rewrite(head)
            body = in_prose(body, rewrite, replace_directive)
            block = f"{ticks}{head}\n{body}{ticks}"
        if replace_directive and head.startswith("{"):
            block = replace_directive(head, body)
        parts += [rewrite(markdown[end : match.start()]), block]
        end = match.end()
    parts.append(rewrite(markdown[end:]))
    return "".join(parts)


def equation_labels(markdown: str) -> list[str]:
    """The label of each `$$ ... $$ (label)`, in order."""
    labels: list[str] = []

    def collect(prose: str) -> str:
        equations = _DISPLAYED_EQUATION.finditer(prose)
        labels.extend(equation["label"] for equation in equations if equation["label"])
        return prose

    in_prose(markdown, collect)
    return labels


def replace_labelled_equations(prose: str, write: Callable[[str, str], str]) -> str:
    """The prose with `write(latex, label)` in place of each `$$ ... $$ (label)`."""

    def replace(equation: re.Match[str]) -> str:
        if not equation["label"]:
            return equation[0]
        block = write(equation["latex"], equation["label"])
        return f"\n\n{textwrap.indent(block, equation['indent'] or '')}\n\n"

    return _DISPLAYED_EQUATION.sub(replace, prose)


def exhibits_in(cell: NotebookNode) -> Iterator[NotebookNode]:
    """What `ssrel.page` recorded of each thing that the cell showed: its kind, label and so on."""
    for output in cell.get("outputs", ()):
        if "ssrel" in output.get("metadata", {}):
            yield output.metadata.ssrel


def rewrite_notebook(notebook: NotebookNode, rewrite: Rewrite) -> None:
    """Rewrite all the notebook's prose: written, computed, and in captions and tables."""
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = rewrite(cell.source)
        for output in cell.get("outputs", ()):
            if "text/markdown" in output.get("data", ()) and "ssrel" not in output.metadata:
                output.data["text/markdown"] = rewrite(output.data["text/markdown"])
        for exhibit in exhibits_in(cell):
            _rewrite_exhibit(exhibit, rewrite)


def _rewrite_exhibit(exhibit: NotebookNode, rewrite: Rewrite) -> None:
    for field in ("title", "body", "caption"):
        if field in exhibit:
            exhibit[field] = rewrite(exhibit[field])
    if exhibit.kind == "table":
        exhibit.head = [[(rewrite(text), span) for text, span in row] for row in exhibit.head]
        exhibit.rows = [[rewrite(text) for text in row] for row in exhibit.rows]
