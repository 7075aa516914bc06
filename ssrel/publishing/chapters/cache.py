"""Executing every chapter, but only if something that it read has changed since the last time."""

import hashlib
import json
import sys
from collections.abc import Iterable
from dataclasses import dataclass
from importlib.metadata import distributions
from pathlib import Path

import joblib
import nbformat
from nbformat import NotebookNode

from ssrel.audit.chapters import CHAPTERS, PACKAGE, ROOT, Chapter
from ssrel.core.io.writing import write_atomically
from ssrel.publishing.chapters import execution

_BY_PRODUCTS = {"__pycache__", ".ipynb_checkpoints"}


@dataclass(frozen=True)
class _Snapshot:
    """All that a chapter's output can depend on."""

    digests: dict[Path, str]  # of every file of the package and the book
    versions: list[str]  # of Python and of every installed package

    @classmethod
    def take(cls) -> "_Snapshot":
        digests = {}
        for file in sorted({*PACKAGE.rglob("*"), *(ROOT / "book").rglob("*"), ROOT / "_toc.yml"}):
            if file.is_file() and _BY_PRODUCTS.isdisjoint(file.parts):
                digests[file.resolve()] = hashlib.sha256(file.read_bytes()).hexdigest()
        packages = {f"{package.name} {package.version}" for package in distributions()}
        return cls(digests, [sys.version, *sorted(packages)])

    def key(self, files_read: Iterable[str]) -> str:
        """Text that changes when one of these files does."""
        # The names of the tables count too, since a chapter may list a folder to find them.
        tables = [file.name for file in self.digests if file.suffix == ".csv"]
        contents = [self.digests.get(Path(file)) for file in files_read]
        return hashlib.sha256(repr([contents, tables, str(ROOT)]).encode()).hexdigest()


def execute_all(cache: Path) -> dict[str, NotebookNode]:
    """Every chapter at its defaults, on all cores.

    A chapter in `cache` is reused if every file of the book and of ssrel that it read,
    and the versions of the packages that were installed then, are the same.
    """
    cache.mkdir(parents=True, exist_ok=True)
    snapshot = _Snapshot.take()
    slowest_first = list(reversed(CHAPTERS))  # The later chapters are the slower.
    notebooks = joblib.Parallel(n_jobs=-1, batch_size=1)(
        joblib.delayed(_executed)(CHAPTERS[name], cache / f"{name}.json", snapshot)
        for name in slowest_first
    )
    return dict(zip(slowest_first, notebooks, strict=True))


def _executed(chapter: Chapter, cache_file: Path, snapshot: _Snapshot) -> NotebookNode:
    notebook = _load(cache_file, snapshot)
    if notebook is not None:
        return notebook
    print(f"executing {chapter.id}", file=sys.stderr, flush=True)
    notebook, opened = execution.execute(chapter, {})
    opened |= {chapter.path.resolve(), Path(execution.__file__).resolve()}
    files_read = sorted(str(file) for file in opened if file in snapshot.digests)
    saved = {
        "key": snapshot.key(files_read),
        "read": files_read,
        "tools": snapshot.versions,
        "notebook": notebook,
    }
    write_atomically(cache_file, json.dumps(saved))
    return notebook


def _load(cache_file: Path, snapshot: _Snapshot) -> NotebookNode | None:
    """The saved notebook, or None if it is missing, damaged or out of date."""
    try:
        saved = json.loads(cache_file.read_bytes())
        same_files = saved["key"] == snapshot.key(saved["read"])
        same_versions = set(saved["tools"]) <= set(snapshot.versions)
        return nbformat.from_dict(saved["notebook"]) if same_files and same_versions else None
    except (FileNotFoundError, ValueError, KeyError):
        return None
