"""Executing chapters with papermill, again only when their notebook or code has changed."""

import ast
import hashlib
import json
import os
import re
import sys
import tempfile
from collections.abc import Mapping
from importlib.metadata import distributions
from pathlib import Path
from typing import Any

import joblib
import matplotlib.font_manager  # noqa: F401 (its first import prints a notice: keep that off a page)
import nbformat
import papermill
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbformat import NotebookNode

from ssrel.io.notebooks import CHAPTERS, PACKAGE, Chapter
from ssrel.io.writing import write_atomically

_LIST_MODULES = """import sys
own = [each for name, each in sys.modules.items() if name.split(".")[0] == "ssrel"]
print([each.__file__ for each in own if hasattr(each, "__file__")])"""
_FOLDER_OF_WARNING = re.compile(r"^.*[/\\](?=[^/\\]+\.py:\d+: )", re.MULTILINE)


def _execute(chapter: Chapter, values: Mapping[str, Any]) -> tuple[NotebookNode, list[str]]:
    """The executed notebook, with no trace of this machine, and the modules that it loaded."""
    notebook = nbformat.read(chapter.path, as_version=4)
    notebook.cells.append(nbformat.v4.new_code_cell(_LIST_MODULES))
    with tempfile.TemporaryDirectory() as folder:

        class Kernels(AsyncKernelManager):
            """This interpreter, whatever is registered, and on no TCP port where that can be."""

            def __init__(self, **options: Any) -> None:
                if os.name == "posix":
                    options.update(transport="ipc", ip=f"{folder}/kernel")
                super().__init__(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]), **options)

        try:
            notebook = papermill.execute_notebook(
                notebook,
                None,
                dict(values),
                progress_bar=False,
                cwd=PACKAGE.parent,  # so that the kernel imports this copy of ssrel
                kernel_manager_class=Kernels,
                shutdown_kernel="immediate",
                extra_arguments=["--log-level=CRITICAL"],  # or an orderly stop can log an error
            )
        except papermill.PapermillExecutionError as error:
            raise ChildProcessError(
                f"{chapter.id} stopped in cell In [{error.exec_count}] with {error.ename}: "
                f"{error.evalue}"
            ) from None
    loaded = ast.literal_eval(notebook.cells.pop().outputs[0].text)
    del notebook.metadata["papermill"]
    for cell in notebook.cells:
        cell.metadata = {"tags": cell.metadata.get("tags", [])}
        for output in cell.get("outputs", ()):
            if output.get("name") == "stderr":
                output.text = _FOLDER_OF_WARNING.sub("", output.text)
    return notebook, [Path(file).resolve().relative_to(PACKAGE).as_posix() for file in loaded]


def execute(chapter: Chapter, values: Mapping[str, Any]) -> NotebookNode:
    """The chapter, executed with checked `values` in place of its defaults."""
    return _execute(chapter, values)[0]


def results_csv(notebook: NotebookNode) -> str:
    """What the chapter gave to `page.results`."""
    outputs = (output for cell in notebook.cells for output in cell.get("outputs", ()))
    (text,) = (each.data["text/csv"] for each in outputs if "text/csv" in each.get("data", ()))
    return str(text)


def _package_digests() -> dict[str, str]:
    files = (file for file in sorted(PACKAGE.rglob("*")) if file.suffix in (".py", ".csv"))
    return {
        file.relative_to(PACKAGE).as_posix(): hashlib.sha256(file.read_bytes()).hexdigest()
        for file in files
    }


def _cached(chapter: Chapter, cache: Path, digests: dict[str, str], tools: list[str]) -> Any:
    source, entry = chapter.path.read_text("utf-8"), cache / f"{chapter.id}.json"

    def key(loaded: list[str]) -> str:
        # Every file's name counts, since the package finds its papers by listing their folder.
        used = {name: digests[name] for name in digests if name in loaded or name.endswith(".csv")}
        return hashlib.sha256(repr([source, used, list(digests), tools]).encode()).hexdigest()

    try:
        saved = json.loads(entry.read_bytes())
        if saved["key"] == key(saved["loaded"]):
            return saved["notebook"]
    except (FileNotFoundError, ValueError, KeyError):
        pass
    print(f"executing {chapter.id}", file=sys.stderr, flush=True)
    notebook, loaded = _execute(chapter, {})
    saved = {"key": key(loaded), "loaded": loaded, "notebook": notebook}
    write_atomically(entry, json.dumps(saved))
    return notebook


def execute_all(cache: Path) -> dict[str, NotebookNode]:
    """Every chapter at its defaults, on all cores.

    A chapter in `cache` is reused if its notebook, the modules of ssrel that it loaded, the
    printed tables and the versions of the installed packages are the same.
    """
    cache.mkdir(parents=True, exist_ok=True)
    digests = _package_digests()
    tools = [sys.version, *sorted({f"{each.name} {each.version}" for each in distributions()})]
    chapters = list(CHAPTERS.values())[::-1]  # The later ones are the slower.
    notebooks = joblib.Parallel(n_jobs=-1, batch_size=1)(
        joblib.delayed(_cached)(chapter, cache, digests, tools) for chapter in chapters
    )
    return dict(zip(reversed(CHAPTERS), map(nbformat.from_dict, notebooks), strict=True))
