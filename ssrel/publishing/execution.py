"""Executing chapters with papermill, again only when a file that they read has changed."""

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

from ssrel.audit.chapters import CHAPTERS, PACKAGE, ROOT, Chapter
from ssrel.core.io.errors import InputError
from ssrel.core.io.writing import write_atomically

# The kernel imports this copy of ssrel, and notes each file that the chapter opens.
_WATCH = f"""import sys as _sys
_sys.path.insert(0, {str(PACKAGE.parent)!r})
_opened = set()
_sys.addaudithook(lambda event, details: event == "open" and _opened.add(str(details[0])))"""
_LIST_FILES = """
_own = [_sys.modules[name] for name in _sys.modules if name.split(".")[0] == "ssrel"]
print(sorted(_opened | {each.__file__ for each in _own if hasattr(each, "__file__")}))"""
_LONGEST_FOLDER = 85  # bytes, since a Unix socket's whole path may have about 100
_BY_PRODUCTS = {"__pycache__", ".ipynb_checkpoints"}
_INJECTED = "# This run's values, in place of those above"
_FOR_THE_FORMATTER = re.compile(r"^ *# fmt: o(?:n|ff)$\n?| +# fmt: skip$", re.MULTILINE)
_FOLDER_OF_WARNING = re.compile(r"^.*[/\\](?=[^/\\]+\.py:\d+: )", re.MULTILINE)


def _execute(chapter: Chapter, values: Mapping[str, Any]) -> tuple[NotebookNode, set[Path]]:
    """The executed notebook, with no trace of this machine, and the files that it read."""
    notebook = nbformat.reads(chapter.path.read_text("utf-8-sig"), as_version=4)
    notebook.cells.append(nbformat.v4.new_code_cell(_LIST_FILES))
    with tempfile.TemporaryDirectory() as folder:
        (watch := Path(folder, "watch.py")).write_text(_WATCH, "utf-8")

        class Kernels(AsyncKernelManager):
            """This interpreter, whatever is registered, and on no TCP port where that can be."""

            def __init__(self, **options: Any) -> None:
                if os.name == "posix" and len(os.fsencode(folder)) <= _LONGEST_FOLDER:
                    options.update(transport="ipc", ip=f"{folder}/kernel")
                super().__init__(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]), **options)

        try:
            notebook = papermill.execute_notebook(
                notebook,
                None,
                dict(values),
                kernel_name="python3",  # whichever the notebook was last saved with
                language="python",
                progress_bar=False,
                cwd=chapter.path.parent,  # as in Jupyter
                kernel_manager_class=Kernels,
                shutdown_kernel="immediate",
                extra_arguments=[
                    "--log-level=CRITICAL",  # or an orderly stop can log an error
                    f"--IPKernelApp.exec_files={watch}",
                ],
            )
        except papermill.PapermillExecutionError as error:
            raise ChildProcessError(
                f"{chapter.id} stopped in cell In [{error.exec_count}] with {error.ename}: "
                f"{error.evalue}"
            ) from None
    read = ast.literal_eval("".join(each.text for each in notebook.cells.pop().outputs))
    del notebook.metadata["papermill"]
    for cell in notebook.cells:
        cell.metadata = {"tags": cell.metadata.get("tags", [])}
        if cell.cell_type == "code":
            cell.source = _FOR_THE_FORMATTER.sub("", cell.source).strip("\n")
        if "injected-parameters" in cell.metadata.tags:
            cell.source = cell.source.replace("# Parameters", _INJECTED, 1).strip()
        for output in cell.get("outputs", ()):
            if output.get("name") == "stderr":
                output.text = _FOLDER_OF_WARNING.sub("", output.text)
    return notebook, {(chapter.path.parent / file).resolve() for file in read}


def execute(chapter: Chapter, values: Mapping[str, Any]) -> NotebookNode:
    """The chapter, executed with checked `values` in place of its defaults."""
    return _execute(chapter, values)[0]


def results_csv(notebook: NotebookNode) -> str:
    """What the chapter gave to `page.results`."""
    outputs = (output for cell in notebook.cells for output in cell.get("outputs", ()))
    found = [each.data["text/csv"] for each in outputs if "text/csv" in each.get("data", ())]
    if len(found) != 1:
        raise InputError(f"a chapter must call page.results once, not {len(found)} times")
    return str(found[0])


def _digests() -> dict[Path, str]:
    """Of every file of the package and the book."""
    files = sorted({*PACKAGE.rglob("*"), *(ROOT / "book").rglob("*"), ROOT / "_toc.yml"})
    ours = (file for file in files if file.is_file() and not _BY_PRODUCTS & {*file.parts})
    return {file.resolve(): hashlib.sha256(file.read_bytes()).hexdigest() for file in ours}


def _cached(chapter: Chapter, cache: Path, digests: dict[Path, str], tools: list[str]) -> Any:
    entry = cache / f"{chapter.id}.json"

    def key(read: list[str]) -> str:
        # The names of the tables count too, since a chapter may list a folder to find them.
        tables = [file.name for file in digests if file.suffix == ".csv"]
        used = [digests.get(Path(file)) for file in read]
        return hashlib.sha256(repr([used, tables, str(ROOT)]).encode()).hexdigest()

    try:
        saved = json.loads(entry.read_bytes())
        if saved["key"] == key(saved["read"]) and {*saved["tools"]} <= {*tools}:
            return saved["notebook"]
    except (FileNotFoundError, ValueError, KeyError):
        pass
    print(f"executing {chapter.id}", file=sys.stderr, flush=True)
    notebook, opened = _execute(chapter, {})
    read = sorted(
        map(str, {*opened, chapter.path.resolve(), Path(__file__).resolve()} & {*digests})
    )
    saved = {"key": key(read), "read": read, "tools": tools, "notebook": notebook}
    write_atomically(entry, json.dumps(saved))
    return notebook


def execute_all(cache: Path) -> dict[str, NotebookNode]:
    """Every chapter at its defaults, on all cores.

    A chapter in `cache` is reused if every file of the book and of ssrel that it read,
    and the versions of the packages that were installed then, are the same.
    """
    cache.mkdir(parents=True, exist_ok=True)
    digests = _digests()
    tools = [sys.version, *sorted({f"{each.name} {each.version}" for each in distributions()})]
    chapters = list(CHAPTERS.values())[::-1]  # The later ones are the slower.
    notebooks = joblib.Parallel(n_jobs=-1, batch_size=1)(
        joblib.delayed(_cached)(chapter, cache, digests, tools) for chapter in chapters
    )
    return dict(zip(reversed(CHAPTERS), map(nbformat.from_dict, notebooks), strict=True))
