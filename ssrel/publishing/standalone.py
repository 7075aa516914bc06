"""A chapter away from the book: it takes along its sources and terms, and has no dead link."""

import json
import re
import textwrap
from collections import defaultdict
from collections.abc import Mapping
from copy import deepcopy
from urllib.parse import urlsplit

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_output

from ssrel.audit.chapters import CHAPTERS, Chapter
from ssrel.display.markup import LINK, anchor, for_jupyter, tagged, target, with_roles
from ssrel.publishing.numbering import EQUATION, in_prose, notes_in, referring, rewrite
from ssrel.publishing.references import sources, terms, title_of

_TARGET = re.compile(r"^\(([^\s()]+)\)=\n", re.MULTILINE)
_INSTALL = """import importlib.util

if not importlib.util.find_spec("ssrel"):  # as on Colab
    %pip install --quiet "{}"

"""


def alone(
    numbered: NotebookNode,
    chapter: Chapter,
    own: Mapping[str, str],
    others: Mapping[str, str],
    *,
    siblings: bool = False,
) -> NotebookNode:
    """A copy whose references are links within it, or words.

    `own` and `others` name its labels and the other chapters'. With `siblings`, the other
    chapters' notebooks will lie beside it.
    """
    notebook, used = deepcopy(numbered), set[str]()
    names = defaultdict(lambda: "(not in this run)", {**others, **own})
    cited = {anchor(f"cite {key}"): source.text for key, source in sources().items()}
    defined = {anchor(f"term {term}"): entry for term, entry in terms().items()}
    here = {*map(anchor, own), *cited, *defined}
    called = {
        notes.get("label", ""): notes.get("name") for c in notebook.cells for notes in notes_in(c)
    }

    def link(words: str, place: str) -> str:
        used.add(place)
        return f"[{words}](#{place})" if place in here else words

    def page_link(found: re.Match[str]) -> str:
        address = urlsplit(found[2])
        if address.scheme or (not address.path and "ssrel" in notebook.metadata):
            return found[0]
        page = chapter.path.parent / address.path
        words = found[1] or title_of(page)
        beside = siblings and page.suffix == ".ipynb" and page.stem in CHAPTERS
        return f"[{words}]({page.name})" if beside else words

    def other_role(role: str, key: str, words: str) -> str:
        return link(words or key, anchor(f"term {key}")) if role == "term" else words or key

    def resolve(prose: str) -> str:
        return with_roles(referring(LINK.sub(page_link, prose), names, link), other_role)

    def remember(role: str, key: str, _: str) -> None:
        if role in ("eq", "numref"):
            called[key] = names[key]
        elif role.startswith("cite"):
            called[f"{role} {key}"] = referring(f"{{{role}}}`{key}`", names, lambda words, _: words)

    for cell in notebook.cells:
        with_roles(json.dumps(list(notes_in(cell)), ensure_ascii=False), remember)
    rewrite(notebook, lambda text: in_prose(text, resolve))
    if "ssrel" not in notebook.metadata:  # A downloaded notebook has these already.
        here &= used  # A term's entry links only to terms that the chapter itself uses.
        for heading, entries in ("Terms used", defined), ("Sources cited", cited):
            if listed := [
                f"({key})=\n{resolve(entries[key])}" for key in sorted(here & {*entries})
            ]:
                text = "\n\n".join([f"## {heading}", *listed])
                notebook.cells.append(new_markdown_cell(text, metadata={"tags": []}))
    unlabelled = re.compile(r"^$|-(figure|table)-\d+$")
    computed = {key: name for key, name in called.items() if not unlabelled.search(key)}
    notebook.metadata["ssrel"] = {"names": dict(own), "computed": computed}
    return notebook


def _quote(head: str, body: str) -> str:
    """What Markdown has in place of a MyST block such as a note."""
    kind, _, title = head.strip("{").partition("}")
    body = re.sub(r"\A(:[\w-]+:.*\n)*\n?", "", body)
    if kind == "math":
        return tagged(body, "")
    if kind.startswith("code"):
        return f"```{title.strip()}\n{body}```"
    text = f"**{title.strip() or kind.capitalize()}**\n\n{body.rstrip()}"
    return textwrap.indent(text, "> ", lambda line: True)


def _first_cell(names: Mapping[str, str], requirement: str) -> NotebookNode:
    lines = "".join(f"    {json.dumps(key)}: {name!r},\n" for key, name in names.items())
    source = (
        "# Ready ssrel, and keep the book's numbers on equations, figures and tables.\n"
        f"{_INSTALL.format(requirement) if requirement else ''}"
        f"from ssrel import page\n\npage.labels({{\n{lines}}})"
    )
    return new_code_cell(source, metadata={"tags": ["hide-input", "labels"]})


def in_plain_markdown(lone: NotebookNode, requirement: str = "") -> NotebookNode:
    """A copy of a notebook from `alone` that any Jupyter shows. It installs `requirement`."""
    notebook = deepcopy(lone)
    names, cells = notebook.metadata.ssrel.names, notebook.cells

    def equation(found: re.Match[str]) -> str:
        if not (label := found["label"]):
            return found[0]
        block = f"{target(label)}\n\n{tagged(found['latex'], names[label])}"
        return f"\n\n{textwrap.indent(block, found['indent'] or '')}\n\n"

    def plain(prose: str) -> str:
        prose = re.sub(_TARGET.pattern + "(?=\n*#)", r'<a id="\1"></a>\n\n', prose, flags=re.M)
        return EQUATION.sub(equation, _TARGET.sub(lambda found: target(found[1]), prose))

    rewrite(notebook, lambda text: in_prose(text, plain, _quote))
    for before, cell in zip(cells, cells[1:], strict=False):
        opens = "solution" in set(cell.metadata.tags) - set(before.metadata.tags)
        if opens and cell.cell_type == "markdown" and not cell.source.startswith("*Solution.*"):
            cell.source = f"*Solution.*\n\n{cell.source}"
    for cell in (cell for cell in cells if cell.cell_type == "code"):
        outputs = []
        for output in cell.outputs:
            if not (notes := output.get("metadata", {}).get("ssrel")):
                outputs.append(output)
            elif notes.kind != "sequel":
                bundles = for_jupyter(notes, output.data, str)
                outputs += [new_output("display_data", bundle) for bundle in bundles]
        cell.outputs = outputs
    computed = notebook.metadata.ssrel.pop("computed")
    if (computed or requirement) and not any("labels" in cell.metadata.tags for cell in cells):
        first = next(index for index, cell in enumerate(cells) if cell.cell_type == "code")
        cells.insert(first, _first_cell(computed, requirement))
    for index, cell in enumerate(cells):
        cell["id"] = f"cell-{index}"  # the same in every build
        if "hide-input" in cell.metadata.tags:
            cell.metadata["jupyter"] = {"source_hidden": True}
    notebook.nbformat_minor = 5
    return notebook
