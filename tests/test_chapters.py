"""Rules that every chapter keeps."""

import ast
import json
import re
import sys
import tomllib

import pytest

from ssrel.audit.chapters import CHAPTERS, ROOT

REFERENCE = (ROOT / "book/manual/reference.md").read_text("utf-8")
MODULES = ("accept", "audit", "page", "plots", "show")


def names_used(code):
    """Each name taken from ssrel, with its dotted path."""
    for node in ast.walk(ast.parse(code)):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("ssrel"):
            yield from (f"{node.module}.{each.name}" for each in node.names)
        elif isinstance(node, ast.Import):
            yield from (each.name for each in node.names if each.name.startswith("ssrel."))
        elif isinstance(node, ast.Attribute) and ast.unparse(node.value) in ("ssrel", *MODULES):
            yield f"ssrel.{node.value.id}.{node.attr}".replace("ssrel.ssrel", "ssrel")


def documented(path):
    *modules, name = path.split(".")[1:]
    if not modules:
        return name in MODULES or re.search(rf"ssrel\.{name}\b", REFERENCE)
    listed = re.search(rf"{re.escape(path)}\b|`{name}[`(]", REFERENCE)
    return modules in ([each] for each in MODULES) and listed


@pytest.mark.parametrize("chapter", CHAPTERS.values(), ids=CHAPTERS)
def test_chapter_uses_only_documented_names_and_is_stored_clean(chapter):
    cells = [c for c in json.loads(chapter.path.read_bytes())["cells"] if c["cell_type"] == "code"]
    code = "\n".join("".join(cell["source"]) for cell in cells)
    assert [name for name in names_used(code) if not documented(name)] == []
    assert "globals()" not in code
    assert not any(cell["outputs"] for cell in cells)


@pytest.mark.parametrize(
    "code", ["from ssrel.core.study.run import measure", "ssrel.systems", "page._show()"]
)
def test_an_undocumented_name_is_caught(code):
    assert not all(map(documented, names_used(code)))


@pytest.mark.parametrize("chapter", CHAPTERS.values(), ids=CHAPTERS)
def test_colab_installs_all_that_a_chapter_imports_and_no_kernel(chapter):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    required = project["dependencies"] + project["optional-dependencies"]["chapters"]
    installed = {"ssrel", *(re.split("[<>=]", entry)[0] for entry in required)}
    assert not installed & {"ipykernel", "ipython", "jupyter-book", "papermill"}
    cells = json.loads(chapter.path.read_bytes())["cells"]
    code = "\n".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == "code")
    imported = set(re.findall(r"^(?:import|from) (\w+)", code, re.MULTILINE))
    assert imported <= installed | sys.stdlib_module_names
