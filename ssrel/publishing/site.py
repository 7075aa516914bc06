"""The whole book, as a static site or a PDF. Each is made aside, and moved into place when done."""

import argparse
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import nbformat

from ssrel.cli import build_parser
from ssrel.io.errors import InputError
from ssrel.io.notebooks import CHAPTERS, ROOT
from ssrel.publishing.execution import execute_all, results_csv
from ssrel.publishing.layout import to_myst

_MANIFEST = ".ssrel-files"  # lists the site's own files, so that a rebuild spares any others
# MyST-NB takes the key in `path::key` for a format, unless a format follows it.
_GLUE_WITHOUT_FORMAT = re.compile(r"(\{glue:text\}`[^`:]+::[^`:]+)`")


def _commands() -> str:
    """A section for each command, with its `--help`."""
    (action,) = (each for each in build_parser()._actions if each.dest == "command")
    sections = []
    for name, parser in dict(action.choices or {}).items():
        parser.formatter_class = partial(argparse.HelpFormatter, width=76)
        sections.append(f"### ssrel {name}\n\n```text\n{parser.format_help()}```\n")
    return "\n".join(sections)


def _page(notebook: nbformat.NotebookNode, text: str) -> nbformat.NotebookNode:
    """A notebook that shows `text`, and holds the values that `notebook` glued."""
    outputs = (output for cell in notebook.cells for output in cell.get("outputs", ()))
    glued = [output for output in outputs if "scrapbook" in output.get("metadata", ())]
    holder = nbformat.v4.new_code_cell(outputs=glued, metadata={"tags": ["remove-cell"]})
    cells = [nbformat.v4.new_markdown_cell(text), holder]
    return nbformat.v4.new_notebook(cells=cells, metadata=notebook.metadata)


@contextmanager
def _built(out: Path, builder: str) -> Iterator[Path]:
    """Build a copy of the sources with their chapters executed, and give the copy's `_build`."""
    notebooks = execute_all(out / ".ssrel-cache")
    with tempfile.TemporaryDirectory(prefix=".ssrel-", dir=out) as folder:
        stage = Path(folder).resolve()
        unwanted = shutil.ignore_patterns(".*", "*.ipynb")
        shutil.copytree(ROOT / "book", stage / "book", ignore=unwanted)
        for name in "_config.yml", "_toc.yml":
            shutil.copyfile(ROOT / name, stage / name)
        for page in stage.rglob("*.md"):
            page.write_text(_GLUE_WITHOUT_FORMAT.sub(r"\1:s`", page.read_text("utf-8")), "utf-8")
        (stage / "book/manual/commands.txt").write_text(_commands(), "utf-8")
        (stage / "files").mkdir()
        for id, notebook in notebooks.items():
            nbformat.write(notebook, stage / f"files/{id}.ipynb")
            (stage / f"files/{id}.csv").write_bytes(results_csv(notebook).encode())
            links = (
                f"{{download}}`Notebook </files/{id}.ipynb>` · "
                f"{{download}}`Results (CSV) </files/{id}.csv>` · "
                "[Re-run with other parameters](../manual/rerunning.md)"
            )
            printed = builder != "html"
            text = to_myst(notebook, "" if printed else links, printed=printed)
            nbformat.write(_page(notebook, text), stage / CHAPTERS[id].path.relative_to(ROOT))
        print(f"building with Jupyter Book ({builder})", file=sys.stderr)
        command = [sys.executable, "-c", "from jupyter_book.cli.main import main; main()"]
        _call([*command, "build", ".", "--builder", builder, "-W", "-n", "--keep-going"], stage)
        yield stage / "_build"


def _call(command: list[str], folder: Path) -> None:
    """Run a tool quietly. If it fails, the error holds its complaints."""
    done = subprocess.run(
        command, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, errors="replace"
    )
    if done.returncode:
        tex_errors = "".join(re.findall(r"^! .*\n.*\n", done.stdout, re.MULTILINE))
        said = tex_errors or done.stderr.partition("Traceback (most")[0].strip() or done.stderr
        said = re.sub(r"\x1b\[[\d;]*m", "", said).replace(f"{folder}/", "")
        raise ChildProcessError(f"the build failed, and the last output is untouched:\n{said}")


def _files(folder: Path) -> set[str]:
    found = (file for file in folder.rglob("*") if file.is_symlink() or not file.is_dir())
    return {file.relative_to(folder).as_posix() for file in found} - {_MANIFEST}


def build_site(out: Path) -> Path:
    """Write the site to `out/html`, and return its front page."""
    site = (out / "html").resolve()
    if site.is_file() or (_files(site) and not (site / _MANIFEST).exists()):
        raise InputError(f"{out / 'html'} was not made by ssrel book: name another --out")
    with _built(out, "html") as build:
        new, old = build / "html", build / "old"
        made = _files(new)
        (new / _MANIFEST).write_text("\n".join(sorted(made)), "utf-8")
        if (site / _MANIFEST).exists():
            for name in (
                _files(site) - made - set((site / _MANIFEST).read_text("utf-8").split("\n"))
            ):
                (new / name).parent.mkdir(parents=True, exist_ok=True)
                shutil.copy2(site / name, new / name, follow_symlinks=False)
        if site.exists():
            site.rename(old)
        new.rename(site)
    return out / "html/index.html"


def build_pdf(out: Path) -> Path:
    """Write the book to `out/ssrel.pdf`."""
    if missing := [tool for tool in ("latexmk", "xelatex") if not shutil.which(tool)]:
        raise InputError(f"the PDF needs {' and '.join(missing)}, from a TeX distribution")
    with _built(out, "latex") as build:
        options = ["-pdf", "-dvi-", "-ps-", "-interaction=nonstopmode", "-halt-on-error"]
        _call(["latexmk", *options, "ssrel.tex"], build / "latex")
        return (build / "latex/ssrel.pdf").replace(out / "ssrel.pdf")
