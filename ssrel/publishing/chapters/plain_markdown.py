"""A standalone chapter with none of MyST's markup, so that any Jupyter can show it."""

import json
import re
import textwrap
from collections.abc import Mapping
from copy import deepcopy
from itertools import pairwise

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_output

from ssrel.display.markup import for_jupyter, tagged, target
from ssrel.publishing.text.prose import in_prose, replace_labelled_equations, rewrite_notebook

_TARGET = re.compile(r"^\(([^\s()]+)\)=\n", re.MULTILINE)
_TARGET_OF_HEADING = re.compile(_TARGET.pattern + "(?=\n*#)", re.MULTILINE)
_DIRECTIVE_OPTIONS = re.compile(r"\A(:[\w-]+:.*\n)*\n?")
_INSTALL = """import importlib.util

if not importlib.util.find_spec("ssrel"):  # as on Colab
    %pip install --quiet "{}"

"""


def in_plain_markdown(standalone: NotebookNode, requirement: str = "") -> NotebookNode:
    """A copy of a notebook from `standalone_copy`. It installs `requirement` if ssrel is absent."""
    notebook = deepcopy(standalone)
    names = notebook.metadata.ssrel.names

    def equation(latex: str, label: str) -> str:
        return f"{target(label)}\n\n{tagged(latex, names[label])}"

    def plain(prose: str) -> str:
        prose = _TARGET_OF_HEADING.sub(r'<a id="\1"></a>\n\n', prose)
        prose = _TARGET.sub(lambda match: target(match[1]), prose)
        return replace_labelled_equations(prose, equation)

    rewrite_notebook(notebook, lambda text: in_prose(text, plain, _plain_directive))
    _announce_solutions(notebook.cells)
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.outputs = [shown for output in cell.outputs for shown in _plain_outputs(output)]
    _insert_first_cell(notebook.cells, notebook.metadata.ssrel.pop("computed"), requirement)
    for index, cell in enumerate(notebook.cells):
        cell["id"] = f"cell-{index}"  # the same in every build
        if "hide-input" in cell.metadata.tags:
            cell.metadata["jupyter"] = {"source_hidden": True}
    notebook.nbformat_minor = 5  # the first in which cells have ids
    return notebook


def _plain_directive(head: str, body: str) -> str:
    """What Markdown has in place of a MyST block such as a note."""
    kind, _, title = head.strip("{").partition("}")
    body = _DIRECTIVE_OPTIONS.sub("", body)
    if kind == "math":
        return tagged(body, "")
    if kind.startswith("code"):
        return f"```{title.strip()}\n{body}```"
    text = f"**{title.strip() or kind.capitalize()}**\n\n{body.rstrip()}"
    return textwrap.indent(text, "> ", predicate=lambda line: True)  # empty lines too


def _announce_solutions(cells: list[NotebookNode]) -> None:
    """Jupyter folds nothing, so a word must show where a solution begins."""
    for previous, cell in pairwise(cells):
        begins = "solution" in cell.metadata.tags and "solution" not in previous.metadata.tags
        if begins and cell.cell_type == "markdown" and not cell.source.startswith("*Solution.*"):
            cell.source = f"*Solution.*\n\n{cell.source}"


def _plain_outputs(output: NotebookNode) -> list[NotebookNode]:
    exhibit = output.get("metadata", {}).get("ssrel")
    if not exhibit:
        return [output]
    if exhibit.kind == "sequel":  # a later part of an exhibit, which its first part writes anew
        return []
    return [new_output("display_data", bundle) for bundle in for_jupyter(exhibit, output.data, str)]


def _insert_first_cell(
    cells: list[NotebookNode], names: Mapping[str, str], requirement: str
) -> None:
    has_one = any("labels" in cell.metadata.tags for cell in cells)
    if has_one or not (names or requirement):
        return
    entries = "".join(f"    {json.dumps(key)}: {name!r},\n" for key, name in names.items())
    source = (
        "# Ready ssrel, and keep the book's numbers on equations, figures and tables.\n"
        f"{_INSTALL.format(requirement) if requirement else ''}"
        f"from ssrel import page\n\npage.labels({{\n{entries}}})"
    )
    first_code = next(index for index, cell in enumerate(cells) if cell.cell_type == "code")
    cells.insert(first_code, new_code_cell(source, metadata={"tags": ["hide-input", "labels"]}))
