"""Numbers for equations, figures, tables and exercises, and the references to them.

They are settled here and not in Sphinx, so that the site, the PDF, a downloaded notebook and a
re-run's page all show the same ones.
"""

import ast
import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import nbformat
from nbformat import NotebookNode

from ssrel.audit.chapters import CHAPTERS
from ssrel.core.io.errors import InputError
from ssrel.display.markup import anchor, with_roles
from ssrel.publishing.references import sources

_FENCE = re.compile(r"^(`{3,})([^\n`]*)\n(.*?)^\1$", re.MULTILINE | re.DOTALL)
_HOLDS_PROSE = re.compile(r"\{(?!code|raw|math|eval-rst|include|literalinclude)")
EQUATION = re.compile(
    r"`[^`\n]*`|(?P<indent>^ *)?\$\$(?P<latex>.+?)\$\$(?: *\((?P<label>[^\s()]+)\))?",
    re.MULTILINE | re.DOTALL,
)
_TARGET = re.compile(r"\A\(([^\s()]+)\)=\s*")
_NOUNS = {"equation": "", "figure": "Figure", "interactive": "Figure", "table": "Table"}
_TEXTS = "title", "body", "caption"
CHAPTER_NUMBERS = {id: number for number, id in enumerate(CHAPTERS, 1)}

Link = Callable[[str, str], str]  # from a link's words and its anchor to its markup


def in_prose(
    text: str, change: Callable[[str], str], directive: Callable[[str, str], str] | None = None
) -> str:
    """`change` applied outside blocks of code. `directive(head, body)` replaces a MyST block."""
    parts, end = [], 0
    for fence in _FENCE.finditer(text):
        (ticks, head, body), block = fence.groups(), fence[0]
        if _HOLDS_PROSE.match(head):
            head, body = change(head), in_prose(body, change, directive)
            block = f"{ticks}{head}\n{body}{ticks}"
        if directive and head.startswith("{"):
            block = directive(head, body)
        parts += [change(text[end : fence.start()]), block]
        end = fence.end()
    return "".join([*parts, change(text[end:])])


def notes_in(cell: NotebookNode) -> Iterator[NotebookNode]:
    """The notes of each thing that `page` showed in the cell."""
    outputs = (each.get("metadata", {}) for each in cell.get("outputs", ()))
    return (each["ssrel"] for each in outputs if "ssrel" in each)


def _equation_labels(markdown: str) -> list[str]:
    found: list[str] = []

    def look(prose: str) -> str:
        found.extend(each["label"] for each in EQUATION.finditer(prose) if each["label"])
        return prose

    in_prose(markdown, look)
    return found


def number(notebook: NotebookNode, id: str) -> dict[str, str]:
    """Number the chapter, and all that it shows. Gives each label's name, such as "Table 3.1".

    A notebook that was downloaded keeps the numbers that it came with.
    """
    chapter, counts = CHAPTER_NUMBERS.get(id), Counter[str]()
    kept = notebook.metadata.get("ssrel", {}).get("names", {})
    names: dict[str, str] = {}

    def count(noun: str, label: str) -> tuple[str, str]:
        counts[noun] += 1
        digits = f"{chapter}.{counts[noun]}" if chapter else str(counts[noun])
        label = label or anchor(f"{id} {noun} {counts[noun]}")
        if label in names:
            raise InputError(f"{id} uses the label {label!r} twice")
        names[label] = kept.get(label, f"{noun} {digits}" if noun else f"({digits})")
        return label, names[label]

    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            if "exercise" in cell.metadata.get("tags", ()) and not kept:
                target = _TARGET.match(cell.source)
                label, name = count("Exercise", target[1] if target else "")
                cell.source = f"({anchor(label)})=\n**{name}.** {_TARGET.sub('', cell.source)}"
            for label in _equation_labels(cell.source):
                count("", label)
        for notes in notes_in(cell):
            if notes.kind in _NOUNS and (notes.label or notes.get("caption")):
                notes.label, notes.name = count(_NOUNS[notes.kind], notes.label)
    if chapter and not kept:
        title = next(cell for cell in notebook.cells if cell.cell_type == "markdown")
        title.source = re.sub("^# ", f"# {chapter}. ", title.source, count=1, flags=re.MULTILINE)
    return {**kept, **names}


def _shown_by(code: str) -> Iterator[tuple[str, str]]:
    """The function and the label of each call in `code` that has one."""
    calls = (node for node in ast.walk(ast.parse(code)) if isinstance(node, ast.Call))
    for call in sorted(calls, key=lambda node: node.lineno):
        for keyword in call.keywords:
            if keyword.arg == "label" and isinstance(call.func, ast.Attribute):
                yield call.func.attr, str(getattr(keyword.value, "value", ""))


def names_unexecuted(id: str, path: Path) -> dict[str, str]:
    """What a chapter's labels can be called without running it.

    Its equations stand in its source, and so can be counted. Its figures and tables may not.
    """
    chapter, equations, names = CHAPTER_NUMBERS[id], [], {}
    for cell in nbformat.read(path, as_version=4).cells:
        if cell.cell_type == "markdown":
            equations += _equation_labels(cell.source)
            if target := _TARGET.match(cell.source):
                names[target[1]] = f"an exercise in Chapter {chapter}"
            continue
        for function, label in _shown_by(cell.source):
            if function == "equation":
                equations.append(label)
            elif function in _NOUNS:
                names[label] = f"a {_NOUNS[function].lower()} in Chapter {chapter}"
    return names | {label: f"({chapter}.{n})" for n, label in enumerate(equations, 1)}


def _look_up(known: Mapping[str, Any], key: str, what: str) -> Any:
    try:
        return known[key]
    except KeyError:
        near = "".join(f" (did you mean {each!r}?)" for each in get_close_matches(key, known, 1))
        raise InputError(f"the book has no {what} {key!r}{near}") from None


def referring(text: str, names: Mapping[str, str], link: Link) -> str:
    """The text with a link in place of each `eq`, `numref` and `cite` role."""

    def replace(role: str, key: str, own: str) -> str | None:
        if role in ("eq", "numref"):
            name = _look_up(names, key, "label")
            return link(re.sub(r"%s|\{number\}", name.split()[-1], own) or name, anchor(key))
        if role.partition(":")[0] != "cite":
            return None
        found = {each: _look_up(sources(), each, "source") for each in re.split(" ?, ?", key)}
        bracketed = role != "cite:t"
        cited = [link(found[each].cited(bracketed), anchor(f"cite {each}")) for each in found]
        return f"({'; '.join(cited)})" if bracketed else ", ".join(cited)

    return with_roles(text, replace)


def rewrite(notebook: NotebookNode, change: Callable[[str], str]) -> None:
    """Apply `change` to all the notebook's prose: written, computed, and in captions and tables."""
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = change(cell.source)
        for output in cell.get("outputs", ()):
            if "text/markdown" in output.get("data", ()) and "ssrel" not in output.metadata:
                output.data["text/markdown"] = change(output.data["text/markdown"])
        for notes in notes_in(cell):
            notes.update({key: change(notes[key]) for key in _TEXTS if key in notes})
            if notes.kind == "table":
                notes.head = [[(change(text), span) for text, span in row] for row in notes.head]
                notes.rows = [list(map(change, row)) for row in notes.rows]
