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

PACKAGE = Path(__file__).resolve().parents[1]
# The folder with _config.yml, _toc.yml and book/. A wheel carries it inside the package.
ROOT = PACKAGE / "_book" if (PACKAGE / "_book").is_dir() else PACKAGE.parent

# True while cells run for their definitions alone, when nothing is to be shown.
OFF_PAGE = ContextVar("off_page", default=False)


class Parameter(NamedTuple):
    default: Any
    meaning: str


class Settings(SimpleNamespace):
    """A chapter's checked parameters, as attributes."""

    __slots__ = ("_kinds",)

    def __init__(self, **given: tuple[Any, Kind]) -> None:
        super().__init__(**{name: kind(name, value) for name, (value, kind) in given.items()})
        self._kinds = {name: kind for name, (_, kind) in given.items()}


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
        """Its folder's name."""
        return self.path.parent.name

    def cells(self, *tags: str) -> list[str]:
        """The code of each cell that has one of these tags."""
        try:
            return [
                "".join(cell["source"])
                for cell in json.loads(self.path.read_bytes())["cells"]
                if cell["cell_type"] == "code" and set(tags) & set(cell["metadata"].get("tags", ()))
            ]
        except (ValueError, KeyError, TypeError):
            raise InputError(f"{self.path} is not a Jupyter notebook") from None

    @cached_property
    def declared(self) -> dict[str, Parameter]:
        """The `name = literal  # meaning` lines of the `parameters` cell.

        >>> CHAPTERS["inverse-chen"].declared["beta"]
        Parameter(default=2.5, meaning='the known shape')
        """
        source, found = "\n".join(self.cells("parameters")), {}
        try:
            for node in ast.parse(source).body:
                if isinstance(node, ast.Assign):
                    rest = source.splitlines()[(node.end_lineno or 0) - 1].encode()
                    meaning = rest[node.end_col_offset :].decode().partition("#")[2].strip()
                    default = ast.literal_eval(node.value)
                    found[ast.unparse(node.targets[0])] = Parameter(default, meaning)
        except (SyntaxError, ValueError):
            raise InputError(f"the parameters of {self.id} must be `name = value` lines") from None
        return found

    def run(self, *tags: str, values: Mapping[str, Any] | None = None) -> dict[str, Any]:
        """The names that the `setup` cells and those with `tags` define, given these parameters."""
        names = {"__name__": self.id} | {name: each.default for name, each in self.declared.items()}
        for name, value in (values or {}).items():
            names[check_choice(f"a parameter of {self.id}", name, self.declared)] = value
        token = OFF_PAGE.set(True)
        try:
            with contextlib.redirect_stdout(io.StringIO()):
                for source in self.cells("setup", *tags):
                    exec(compile(source, self.id, "exec"), names)
        except (InputError, ConvergenceError):
            raise
        except Exception as error:
            raise InputError(f"{self.id} stopped with {type(error).__name__}: {error}") from error
        finally:
            OFF_PAGE.reset(token)
        return names

    def _settings(self, values: Mapping[str, Any]) -> list[Settings]:
        return [each for each in self.run(values=values).values() if isinstance(each, Settings)]

    @cached_property
    def kinds(self) -> dict[str, Kind]:
        """Every parameter that the chapter checks, with what it accepts."""
        return {name: kind for each in self._settings({}) for name, kind in each._kinds.items()}

    def settle(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """Checked values for all the parameters, or an InputError that names the faulty one."""
        return {name: v for each in self._settings(values) for name, v in vars(each).items()}

    def values_in(self, namespace: Mapping[str, Any]) -> dict[str, Any]:
        """Those of a notebook's names that are this chapter's parameters."""
        return {name: namespace[name] for name in self.declared if name in namespace}


def _files(entry: Any) -> Iterator[str]:
    """Every page that a table of contents lists, in order."""
    if isinstance(entry, Mapping):
        if "file" in entry:
            yield str(entry["file"])
        entry = list(entry.values())
    for part in entry if isinstance(entry, list) else ():
        yield from _files(part)


def _listed() -> dict[str, Chapter]:
    chapters: dict[str, Chapter] = {}
    for name in _files(read_mapping(ROOT / "_toc.yml")):
        chapter = Chapter(ROOT / f"{name.removesuffix('.ipynb')}.ipynb")
        if chapter.path.is_file() and chapters.setdefault(chapter.id, chapter) != chapter:
            raise InputError(f"_toc.yml lists two notebooks called {chapter.id}; rename one")
    return chapters


CHAPTERS = _listed()


def find_chapter(name: Any) -> Chapter:
    """The chapter with this id, or the notebook at this path."""
    if isinstance(name, str) and name.lower().endswith(".ipynb"):
        return Chapter(Path(name).resolve())
    return CHAPTERS[check_choice("ID, unless it is the path of a notebook,", name, CHAPTERS)]
