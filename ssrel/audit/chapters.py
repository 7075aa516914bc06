"""The book's notebooks: which there are, what they accept, and running their tagged cells.

A command that needs what a chapter defines runs that chapter's own cells, without Jupyter. So a
command and a page cannot disagree.
"""

import ast
import contextlib
import io
import json
from collections.abc import Iterator, Mapping
from contextvars import ContextVar
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from types import SimpleNamespace
from typing import Any, NamedTuple

from ssrel.core.io.checks import check_choice
from ssrel.core.io.errors import ConvergenceError, InputError
from ssrel.core.io.parameter_kinds import Kind
from ssrel.core.io.yaml_text import read_mapping

# A notebook's variables by name. They may hold anything.
Variables = dict[str, Any]

PACKAGE = Path(__file__).resolve().parents[1]
# The folder with _config.yml, _toc.yml and book/. A wheel carries it inside the package.
ROOT = PACKAGE / "_book" if (PACKAGE / "_book").is_dir() else PACKAGE.parent

# True while cells run for their definitions alone, when nothing is to be shown.
OFF_PAGE = ContextVar("off_page", default=False)


class ChapterParameter(NamedTuple):
    """One line `name = default  # meaning` of a chapter's `parameters` cell."""

    default: object
    meaning: str


class CheckedParameters(SimpleNamespace):
    """A chapter's checked parameters, as attributes."""

    # A slot is not among the attributes that `vars` lists, so those are the parameters alone.
    __slots__ = ("_kinds",)

    def __init__(self, **values_and_kinds: tuple[object, Kind]) -> None:
        super().__init__()
        self._kinds: dict[str, Kind] = {}
        for name, (value, kind) in values_and_kinds.items():
            setattr(self, name, kind(name, value))
            self._kinds[name] = kind


def _comment_after(statement: ast.stmt, source: str) -> str:
    """The comment on the last line of a statement, or "" if there is none."""
    last_line = source.splitlines()[(statement.end_lineno or statement.lineno) - 1]
    # Python counts a statement's columns in bytes, not in letters.
    rest_of_line = last_line.encode()[statement.end_col_offset :].decode()
    return rest_of_line.partition("#")[2].strip()


@contextlib.contextmanager
def _showing_nothing() -> Iterator[None]:
    """Silence both `print` and `ssrel.page`."""
    token = OFF_PAGE.set(True)
    try:
        with contextlib.redirect_stdout(io.StringIO()):
            yield
    finally:
        OFF_PAGE.reset(token)


@dataclass(frozen=True)
class Chapter:
    """A notebook. Its cell tagged `parameters` gives the defaults, and its `setup` cells check."""

    path: Path

    @property
    def id(self) -> str:
        """Its name in commands."""
        return self.path.stem

    @property
    def part(self) -> str:
        """The part of the book that it is in, which is its folder's name."""
        return self.path.parent.name

    def cells(self, *tags: str) -> list[str]:
        """The code of each cell that has one of these tags."""
        sources = []
        try:
            for cell in json.loads(self.path.read_bytes())["cells"]:
                if cell["cell_type"] != "code":
                    continue
                if set(tags).intersection(cell["metadata"].get("tags", ())):
                    sources.append("".join(cell["source"]))
        except (ValueError, KeyError, TypeError):
            raise InputError(f"{self.path} is not a Jupyter notebook") from None
        return sources

    @cached_property
    def declared(self) -> dict[str, ChapterParameter]:
        """The parameters that its `parameters` cell declares. That cell is read, and never run.

        >>> CHAPTERS["inverse-chen"].declared["beta"]
        ChapterParameter(default=2.5, meaning='the known shape')
        """
        source = "\n".join(self.cells("parameters"))
        parameters = {}
        try:
            for statement in ast.parse(source).body:
                if isinstance(statement, ast.Assign):
                    name = ast.unparse(statement.targets[0])
                    default = ast.literal_eval(statement.value)
                    parameters[name] = ChapterParameter(default, _comment_after(statement, source))
        except (SyntaxError, ValueError):
            raise InputError(f"the parameters of {self.id} must be `name = value` lines") from None
        return parameters

    def run(self, *tags: str, values: Mapping[str, object] | None = None) -> Variables:
        """Run the `setup` cells and those with `tags`, with `values` in place of the defaults."""
        variables: Variables = {"__name__": self.id}
        for name, parameter in self.declared.items():
            variables[name] = parameter.default
        for name, value in (values or {}).items():
            check_choice(f"a parameter of {self.id}", name, self.declared)
            variables[name] = value
        try:
            with _showing_nothing():
                for source in self.cells("setup", *tags):
                    exec(compile(source, self.id, "exec"), variables)
        except (InputError, ConvergenceError):
            raise
        except Exception as error:
            raise InputError(f"{self.id} stopped with {type(error).__name__}: {error}") from error
        return variables

    def _checked_parameters(self, values: Mapping[str, object]) -> list[CheckedParameters]:
        """What each call of `page.parameters` in the `setup` cells returns."""
        variables = self.run(values=values)
        return [value for value in variables.values() if isinstance(value, CheckedParameters)]

    @cached_property
    def kinds(self) -> dict[str, Kind]:
        """Every parameter that the chapter checks, with what it accepts."""
        kinds: dict[str, Kind] = {}
        for checked in self._checked_parameters({}):
            kinds.update(checked._kinds)
        return kinds

    def settle(self, values: Mapping[str, object]) -> Variables:
        """Checked values for all the parameters, or an InputError that names the faulty one."""
        settled: Variables = {}
        for checked in self._checked_parameters(values):
            settled.update(vars(checked))
        return settled

    def values_in(self, namespace: Mapping[str, object]) -> Variables:
        """Those of a notebook's variables that are this chapter's parameters."""
        return {name: namespace[name] for name in self.declared if name in namespace}


def _listed_files(entry: object) -> Iterator[str]:
    """Every page that an entry of the table of contents lists, at any depth, in order."""
    if isinstance(entry, Mapping):
        if "file" in entry:
            yield str(entry["file"])
        yield from _listed_files(list(entry.values()))
    elif isinstance(entry, list):
        for inner_entry in entry:
            yield from _listed_files(inner_entry)


def _listed_chapters() -> dict[str, Chapter]:
    chapters: dict[str, Chapter] = {}
    for name in _listed_files(read_mapping(ROOT / "_toc.yml")):
        chapter = Chapter(ROOT / f"{name.removesuffix('.ipynb')}.ipynb")
        if not chapter.path.is_file():
            continue  # a page of Markdown
        if chapter.id in chapters and chapters[chapter.id] != chapter:
            raise InputError(f"_toc.yml lists two notebooks called {chapter.id}; rename one")
        chapters[chapter.id] = chapter
    return chapters


CHAPTERS = _listed_chapters()  # by id, in the book's order


def find_chapter(name: object) -> Chapter:
    """The chapter with this id, or the notebook at this path."""
    if isinstance(name, str) and name.lower().endswith(".ipynb"):
        return Chapter(Path(name).resolve())
    return CHAPTERS[check_choice("ID, unless it is the path of a notebook,", name, CHAPTERS)]
