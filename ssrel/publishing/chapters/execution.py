"""Executing a chapter with papermill."""

import ast
import os
import re
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import matplotlib.font_manager  # noqa: F401 (its first import prints a notice: keep that off a page)
import nbformat
import papermill
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbformat import NotebookNode

from ssrel.audit.chapters import PACKAGE, Chapter
from ssrel.core.io.errors import InputError

# Run as the kernel starts. It imports this copy of ssrel, and notes each file that is opened.
_WATCH_FILES = f"""import sys as _sys
_sys.path.insert(0, {str(PACKAGE.parent)!r})
_opened = set()
_sys.addaudithook(lambda event, details: event == "open" and _opened.add(str(details[0])))"""
# Run as a last cell, which is then removed.
_PRINT_FILES = """
_own = [_sys.modules[name] for name in _sys.modules if name.split(".")[0] == "ssrel"]
print(sorted(_opened | {each.__file__ for each in _own if hasattr(each, "__file__")}))"""

_LONGEST_SOCKET_FOLDER = 85  # bytes, since a Unix socket's whole path may have about 100
_INJECTED_HEADING = "# This run's values, in place of those above"
_FORMATTER_COMMENT = re.compile(r"^ *# fmt: o(?:n|ff)$\n?| +# fmt: skip$", re.MULTILINE)
_FOLDER_OF_WARNING = re.compile(r"^.*[/\\](?=[^/\\]+\.py:\d+: )", re.MULTILINE)


class Execution(NamedTuple):
    """An executed notebook, with no trace of this machine, and the files that it read."""

    notebook: NotebookNode
    files_read: set[Path]


def execute(chapter: Chapter, values: Mapping[str, object]) -> Execution:
    """Execute the chapter, with checked `values` in place of its defaults."""
    notebook = nbformat.reads(chapter.path.read_text("utf-8-sig"), as_version=4)
    notebook.cells.append(nbformat.v4.new_code_cell(_PRINT_FILES))
    notebook = _run_papermill(chapter, notebook, values)
    listing = notebook.cells.pop()
    files = ast.literal_eval("".join(output.text for output in listing.outputs))
    _tidy(notebook)
    return Execution(notebook, {(chapter.path.parent / file).resolve() for file in files})


def results_csv(notebook: NotebookNode) -> str:
    """What the chapter gave to `page.results`."""
    outputs = (output for cell in notebook.cells for output in cell.get("outputs", ()))
    tables = [output.data["text/csv"] for output in outputs if "text/csv" in output.get("data", ())]
    if len(tables) != 1:
        raise InputError(f"a chapter must call page.results once, not {len(tables)} times")
    return str(tables[0])


def _run_papermill(
    chapter: Chapter, notebook: NotebookNode, values: Mapping[str, object]
) -> NotebookNode:
    with tempfile.TemporaryDirectory() as folder:
        start_up_script = Path(folder, "watch.py")
        start_up_script.write_text(_WATCH_FILES, "utf-8")
        try:
            return papermill.execute_notebook(
                notebook,
                None,
                dict(values),
                kernel_name="python3",  # whichever the notebook was last saved with
                language="python",
                progress_bar=False,
                cwd=chapter.path.parent,  # as in Jupyter
                kernel_manager_class=_kernel_manager(folder),
                shutdown_kernel="immediate",
                extra_arguments=[
                    "--log-level=CRITICAL",  # or an orderly stop can log an error
                    f"--IPKernelApp.exec_files={start_up_script}",
                ],
            )
        except papermill.PapermillExecutionError as error:
            raise ChildProcessError(
                f"{chapter.id} stopped in cell In [{error.exec_count}] with {error.ename}: "
                f"{error.evalue}"
            ) from None


def _kernel_manager(folder: str) -> type[AsyncKernelManager]:
    """It starts this interpreter, whatever is registered, and opens no TCP port if it can help."""

    class OwnKernelManager(AsyncKernelManager):
        def __init__(self, **options: object) -> None:
            if os.name == "posix" and len(os.fsencode(folder)) <= _LONGEST_SOCKET_FOLDER:
                options.update(transport="ipc", ip=f"{folder}/kernel")
            super().__init__(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]), **options)

    return OwnKernelManager


def _tidy(notebook: NotebookNode) -> None:
    """Remove timings, this machine's paths, and comments that only the code formatter reads."""
    del notebook.metadata["papermill"]
    for cell in notebook.cells:
        cell.metadata = {"tags": cell.metadata.get("tags", [])}
        if cell.cell_type == "code":
            cell.source = _FORMATTER_COMMENT.sub("", cell.source).strip("\n")
        if "injected-parameters" in cell.metadata.tags:
            cell.source = cell.source.replace("# Parameters", _INJECTED_HEADING, 1).strip()
        for output in cell.get("outputs", ()):
            if output.get("name") == "stderr":
                output.text = _FOLDER_OF_WARNING.sub("", output.text)
