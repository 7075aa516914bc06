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
from ssrel.publishing.execution import execute_all, results_csv
from ssrel.publishing.layout import to_myst, with_equations
from ssrel.publishing.numbering import in_prose, number, referring, rewrite
from ssrel.publishing.references import sources, title_of
from ssrel.publishing.repository import repository
from ssrel.publishing.standalone import alone, in_plain_markdown

# MyST-NB takes the key in `path::key` for a format, unless a format follows it.
_GLUE_WITHOUT_FORMAT = re.compile(r"(\{glue:text\}`[^`:]+::[^`:]+)`")
_BARE_LINK = re.compile(r"\[\]\(([\w./-]+\.ipynb)\)")  # Sphinx would show the chapter's number too
_BIBLIOGRAPHY = re.compile(r"^```\{bibliography\} *(.*)\n```$", re.MULTILINE)


def _entries(block: re.Match[str]) -> str:
    """The sources whose `keywords` are the block's argument."""
    chosen = ((key, each) for key, each in sources().items() if each.keywords == block[1])
    return "\n\n".join(f"({anchor(f'cite {key}')})=\n{each.text}" for key, each in chosen)


def _downloads(id: str) -> str:
    links = [
        f"{{download}}`Notebook </files/{id}.ipynb>`",
        f"{{download}}`Results (CSV) </files/{id}.csv>`",
        "[Re-run with other parameters](/book/manual/rerunning.md)",
    ]
    launchers = home.launchers(id) if (home := repository()) else {}
    buttons = (
        f'<a class="launch" href="{url}">Open in {name}</a>' for name, url in launchers.items()
    )
    return " ".join([" · ".join(links), *buttons])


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


class Book:
    """Every chapter executed, or taken from `cache`, and every page numbered."""

    def __init__(self, cache: Path) -> None:
        self.chapters = execute_all(cache)
        self.pages = {
            path: new_notebook(cells=[new_markdown_cell(path.read_text("utf-8"))])
            for path in sorted((ROOT / "book").rglob("*.md"))
        }
        self.pages |= {CHAPTERS[id].path: notebook for id, notebook in self.chapters.items()}
        self.labels = {
            path: number(page, path.stem if path.suffix == ".ipynb" else "")
            for path, page in self.pages.items()
        }
        self.names: dict[str, str] = {}
        for path, names in self.labels.items():
            for label in names.keys() & self.names.keys():
                raise InputError(f"{path.name} uses the label {label!r}, as another page does")
            self.names |= names

    def notebook(self, id: str, *, siblings: bool = False) -> str:
        """A chapter's notebook as a reader gets it."""
        chapter, home = CHAPTERS[id], repository()
        own = self.labels[chapter.path]
        lone = alone(self.chapters[id], chapter, own, self.names, siblings=siblings)
        return str(nbformat.writes(in_plain_markdown(lone, home.requirement if home else "")))

    def _linked(self, path: Path, printed: bool) -> NotebookNode:
        def resolve(prose: str) -> str:
            prose = _BARE_LINK.sub(lambda to: f"[{title_of(path.parent / to[1])}]({to[1]})", prose)
            return referring(prose, self.names, lambda words, place: f"{{ref}}`{words} <{place}>`")

        page = deepcopy(self.pages[path])
        try:
            rewrite(page, lambda text: with_equations(in_prose(text, resolve), self.names, printed))
        except InputError as error:
            raise InputError(f"{path.name}: {error}") from None
        return page

    def stage(self, folder: Path, included: Mapping[str, str], printed: bool) -> None:
        """Write the sources in `folder`, with the files that pages include, by path."""
        unwanted = shutil.ignore_patterns(".*", "*.ipynb")
        shutil.copytree(ROOT / "book", folder / "book", ignore=unwanted)
        shutil.copyfile(ROOT / "_toc.yml", folder / "_toc.yml")
        (folder / "files").mkdir()
        files = {**included, "_config.yml": _configuration()}
        for path in self.pages:
            name, id = path.relative_to(ROOT).as_posix(), path.stem
            page = self._linked(path, printed)
            if path.suffix == ".md":
                text = _GLUE_WITHOUT_FORMAT.sub(r"\1:s`", page.cells[0].source)
                files[name] = _BIBLIOGRAPHY.sub(_entries, text)
                continue
            text = to_myst(page, "" if printed else _downloads(id), printed=printed)
            files[name] = nbformat.writes(_holding_glue(page, text))
            files[f"files/{id}.ipynb"] = self.notebook(id)
            files[f"files/{id}.csv"] = results_csv(page)
        for name, text in files.items():
            (folder / name).write_bytes(text.encode())
