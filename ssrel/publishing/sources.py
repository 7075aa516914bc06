"""Where the book's sources are, and the parameters that each notebook declares."""

import ast
import json
from pathlib import Path
from typing import Any, NamedTuple

from ssrel.chapters import Chapter

PACKAGE = Path(__file__).resolve().parents[1]
# The folder with _config.yml, _toc.yml and book/. A wheel carries it inside the package.
ROOT = PACKAGE / "_book" if (PACKAGE / "_book").is_dir() else PACKAGE.parent


class Parameter(NamedTuple):
    default: Any
    meaning: str


def notebook_path(chapter: Chapter, root: Path | None = None) -> Path:
    """The chapter's notebook, in the sources or in a copy of them at `root`."""
    return (root or ROOT) / "book" / chapter.part / f"{chapter.id}.ipynb"


def declared(chapter: Chapter) -> dict[str, Parameter]:
    """The `name = literal  # meaning` lines of the notebook's `parameters` cell.

    >>> from ssrel.chapters import CHAPTERS
    >>> declared(CHAPTERS["inverse-chen"])["beta"]
    Parameter(default=2.5, meaning='the known shape')
    """
    cells = json.loads(notebook_path(chapter).read_bytes())["cells"]
    (cell,) = (each for each in cells if "parameters" in each["metadata"].get("tags", ()))
    source = "".join(cell["source"])
    lines, found = source.splitlines(), {}
    for node in ast.parse(source).body:
        if isinstance(node, ast.Assign):
            meaning = lines[(node.end_lineno or 0) - 1].partition("#")[2].strip()
            found[ast.unparse(node.targets[0])] = Parameter(ast.literal_eval(node.value), meaning)
    return found
