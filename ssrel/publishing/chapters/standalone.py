"""A chapter away from the book: it takes along its sources and terms, and has no dead link."""

import json
import re
from collections import defaultdict
from collections.abc import Mapping
from copy import deepcopy
from urllib.parse import urlsplit

from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell

from ssrel.audit.chapters import CHAPTERS, Chapter
from ssrel.display.markup import LINK, anchor, with_roles
from ssrel.publishing.text.bibliography import bibliography
from ssrel.publishing.text.cross_references import glossary, title_of, with_links
from ssrel.publishing.text.prose import exhibits_in, in_prose, rewrite_notebook

# No label at all, or one that the numbering made up.
_NOT_THE_AUTHORS_LABEL = re.compile(r"^$|-(figure|table)-\d+$")


def standalone_copy(
    numbered: NotebookNode,
    chapter: Chapter,
    own_names: Mapping[str, str],
    other_names: Mapping[str, str],
    *,
    with_siblings: bool = False,
) -> NotebookNode:
    """A copy whose references are links within it, or words.

    The two mappings name its own labels and those of the other chapters. If `with_siblings`, the
    other chapters' notebooks will lie beside it.
    """
    notebook = deepcopy(numbered)
    was_downloaded = "ssrel" in notebook.metadata
    names = defaultdict(lambda: "(not in this run)", {**other_names, **own_names})
    computed_names = _names_in_computed_text(notebook, names)
    linker = _Linker(chapter, names, own_names, was_downloaded, with_siblings)
    rewrite_notebook(notebook, lambda text: in_prose(text, linker.resolve))
    if not was_downloaded:  # A downloaded notebook has these sections already.
        notebook.cells += linker.closing_sections()
    notebook.metadata["ssrel"] = {"names": dict(own_names), "computed": computed_names}
    return notebook


def _names_in_computed_text(notebook: NotebookNode, names: Mapping[str, str]) -> dict[str, str]:
    """The names that `ssrel.page` must know, to show the same numbers when a reader runs it."""
    exhibits = [exhibit for cell in notebook.cells for exhibit in exhibits_in(cell)]
    needed = {exhibit.get("label", ""): exhibit.get("name", "") for exhibit in exhibits}

    def remember(role: str, key: str, own_words: str) -> None:
        if role in ("eq", "numref"):
            needed[key] = names[key]
        elif role.startswith("cite"):
            citation = f"{{{role}}}`{key}`"
            needed[f"{role} {key}"] = with_links(citation, names, lambda words, _: words)

    for exhibit in exhibits:
        with_roles(json.dumps(exhibit, ensure_ascii=False), remember)
    return {key: name for key, name in needed.items() if not _NOT_THE_AUTHORS_LABEL.search(key)}


class _Linker:
    """Keeps each link that leads somewhere in the copy, and notes the terms and sources used."""

    def __init__(
        self,
        chapter: Chapter,
        names: Mapping[str, str],
        own_names: Mapping[str, str],
        was_downloaded: bool,
        with_siblings: bool,
    ) -> None:
        self._chapter = chapter
        self._names = names
        self._was_downloaded = was_downloaded
        self._with_siblings = with_siblings
        self._terms = {anchor(f"term {term}"): entry for term, entry in glossary().items()}
        self._sources = {anchor(f"cite {key}"): each.text for key, each in bibliography().items()}
        self._reachable = {*map(anchor, own_names), *self._terms, *self._sources}
        self._used: set[str] = set()

    def resolve(self, prose: str) -> str:
        """The prose with links or plain words in place of its roles."""
        prose = LINK.sub(self._page_link, prose)
        prose = with_links(prose, self._names, self._link)
        return with_roles(prose, self._other_role)

    def closing_sections(self) -> list[NotebookNode]:
        """A cell for the terms that the chapter used, and one for the sources that it cited."""
        self._reachable &= self._used  # A term's entry links only to terms that are listed.
        cells = []
        for heading, entries in ("Terms used", self._terms), ("Sources cited", self._sources):
            keys = sorted(self._reachable & entries.keys())
            paragraphs = [f"({key})=\n{self.resolve(entries[key])}" for key in keys]
            if paragraphs:
                text = "\n\n".join([f"## {heading}", *paragraphs])
                cells.append(new_markdown_cell(text, metadata={"tags": []}))
        return cells

    def _link(self, words: str, place: str) -> str:
        self._used.add(place)
        return f"[{words}](#{place})" if place in self._reachable else words

    def _page_link(self, link: re.Match[str]) -> str:
        address = urlsplit(link[2])
        is_within_copy = self._was_downloaded and not address.path
        if address.scheme or is_within_copy:
            return link[0]
        page = self._chapter.path.parent / address.path
        words = link[1] or title_of(page)
        if self._with_siblings and page.suffix == ".ipynb" and page.stem in CHAPTERS:
            return f"[{words}]({page.name})"
        return words

    def _other_role(self, role: str, key: str, own_words: str) -> str:
        words = own_words or key
        return self._link(words, anchor(f"term {key}")) if role == "term" else words
