"""The executed, numbered book: as sources for Jupyter Book, and as notebooks for a reader."""

import re
import shutil
from collections.abc import Mapping
from copy import deepcopy
from pathlib import Path

import nbformat
import yaml
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from ssrel.audit.chapters import CHAPTERS, ROOT
from ssrel.core.io.errors import InputError
from ssrel.display.markup import anchor
from ssrel.publishing.chapters.cache import execute_all
from ssrel.publishing.chapters.execution import results_csv
from ssrel.publishing.chapters.plain_markdown import in_plain_markdown
from ssrel.publishing.chapters.standalone import standalone_copy
from ssrel.publishing.repository import repository
from ssrel.publishing.text.bibliography import bibliography
from ssrel.publishing.text.cross_references import title_of, with_links
from ssrel.publishing.text.myst import to_myst, with_equation_numbers
from ssrel.publishing.text.numbering import number_page
from ssrel.publishing.text.prose import in_prose, rewrite_notebook

# MyST-NB takes the key in `path::key` for a format, unless a format follows it.
_GLUE_WITHOUT_FORMAT = re.compile(r"(\{glue:text\}`[^`:]+::[^`:]+)`")
_BARE_LINK = re.compile(r"\[\]\(([\w./-]+\.ipynb)\)")  # Sphinx would show the chapter's number too
_BIBLIOGRAPHY = re.compile(r"^```\{bibliography\} *(.*)\n```$", re.MULTILINE)


class Book:
    """Every chapter executed, or taken from `cache`, and every page numbered."""

    def __init__(self, cache: Path) -> None:
        self.chapters = execute_all(cache)
        # A Markdown page is held as a notebook of one cell, so that all pages are treated alike.
        self.pages: dict[Path, NotebookNode] = {}
        for path in sorted((ROOT / "book").rglob("*.md")):
            self.pages[path] = new_notebook(cells=[new_markdown_cell(path.read_text("utf-8"))])
        for chapter_id, notebook in self.chapters.items():
            self.pages[CHAPTERS[chapter_id].path] = notebook

        self.names_by_page: dict[Path, dict[str, str]] = {}
        self.names: dict[str, str] = {}
        for path, page in self.pages.items():
            names = number_page(page, path.stem if path.suffix == ".ipynb" else "")
            repeated = sorted(names.keys() & self.names.keys())
            if repeated:
                raise InputError(
                    f"{path.name} uses the label {repeated[0]!r}, as another page does"
                )
            self.names_by_page[path] = names
            self.names |= names

    def readers_notebook(self, chapter_id: str, *, with_siblings: bool = False) -> str:
        """A chapter's notebook as a reader gets it."""
        chapter = CHAPTERS[chapter_id]
        standalone = standalone_copy(
            self.chapters[chapter_id],
            chapter,
            self.names_by_page[chapter.path],
            self.names,
            with_siblings=with_siblings,
        )
        home = repository()
        return str(nbformat.writes(in_plain_markdown(standalone, home.requirement if home else "")))

    def write_sources(self, folder: Path, included: Mapping[str, str], printed: bool) -> None:
        """Write what Jupyter Book reads. `included` has the files that pages include, by path."""
        unwanted = shutil.ignore_patterns(".*", "*.ipynb")
        shutil.copytree(ROOT / "book", folder / "book", ignore=unwanted)
        shutil.copyfile(ROOT / "_toc.yml", folder / "_toc.yml")
        (folder / "files").mkdir()
        files = {**included, "_config.yml": _configuration()}
        for path in self.pages:
            files |= self._source_files(path, printed)
        for name, text in files.items():
            (folder / name).write_bytes(text.encode())

    def _source_files(self, path: Path, printed: bool) -> dict[str, str]:
        """A page's source, and for a chapter its downloads too."""
        name = path.relative_to(ROOT).as_posix()
        page = self._with_links(path, printed)
        if path.suffix == ".md":
            text = _GLUE_WITHOUT_FORMAT.sub(r"\1:s`", page.cells[0].source)
            return {name: _BIBLIOGRAPHY.sub(_bibliography_entries, text)}
        chapter_id = path.stem
        text = to_myst(page, "" if printed else _download_links(chapter_id), printed=printed)
        return {
            name: nbformat.writes(_holding_glue(page, text)),
            f"files/{chapter_id}.ipynb": self.readers_notebook(chapter_id),
            f"files/{chapter_id}.csv": results_csv(page),
        }

    def _with_links(self, path: Path, printed: bool) -> NotebookNode:
        """A copy of a page in which references are Sphinx's links, and equations have numbers."""

        def titled_link(link: re.Match[str]) -> str:
            return f"[{title_of(path.parent / link[1])}]({link[1]})"

        def link_prose(prose: str) -> str:
            prose = _BARE_LINK.sub(titled_link, prose)
            return with_links(prose, self.names, lambda words, place: f"{{ref}}`{words} <{place}>`")

        def rewrite(text: str) -> str:
            return with_equation_numbers(in_prose(text, link_prose), self.names, printed)

        page = deepcopy(self.pages[path])
        try:
            rewrite_notebook(page, rewrite)
        except InputError as error:
            raise InputError(f"{path.name}: {error}") from None
        return page


def _bibliography_entries(block: re.Match[str]) -> str:
    """The references whose `keywords` are the block's argument."""
    entries = []
    for key, reference in bibliography().items():
        if reference.keywords == block[1]:
            entries.append(f"({anchor(f'cite {key}')})=\n{reference.text}")
    return "\n\n".join(entries)


def _download_links(chapter_id: str) -> str:
    links = [
        f"{{download}}`Notebook </files/{chapter_id}.ipynb>`",
        f"{{download}}`Results (CSV) </files/{chapter_id}.csv>`",
        "[Re-run with other parameters](/book/manual/rerunning.md)",
    ]
    line = " · ".join(links)
    if home := repository():
        for service, url in home.launchers(chapter_id).items():
            line += f' <a class="launch" href="{url}">Open in {service}</a>'
    return line


def _holding_glue(notebook: NotebookNode, text: str) -> NotebookNode:
    """A notebook that shows `text`, and holds the values that `notebook` glued."""
    outputs = (output for cell in notebook.cells for output in cell.get("outputs", ()))
    glued = [output for output in outputs if "scrapbook" in output.get("metadata", ())]
    holder = new_code_cell(outputs=glued, metadata={"tags": ["remove-cell"]})
    return new_notebook(cells=[new_markdown_cell(text), holder], metadata=notebook.metadata)


def _configuration() -> str:
    config = yaml.safe_load((ROOT / "_config.yml").read_text("utf-8"))
    if home := repository():
        config["sphinx"]["config"]["html_theme_options"] |= {
            "repository_url": home.url,
            "repository_provider": "github",
            "repository_branch": home.commit,
            "use_repository_button": True,
            "use_source_button": True,
        }
    return yaml.safe_dump(config)
