"""The whole book as a site, a PDF or notebooks. Each is made aside, and then moved into place."""

import hashlib
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from ssrel.core.io.errors import InputError
from ssrel.core.io.writing import write_atomically
from ssrel.publishing.layout import offer
from ssrel.publishing.repository import repository
from ssrel.publishing.stage import Book

_MANIFEST = ".ssrel-files"  # lists a folder's own files, so that a rebuild spares any others
_CACHE = ".ssrel-cache"


@contextmanager
def _built(out: Path, builder: str, included: Mapping[str, str]) -> Iterator[Path]:
    """Build a copy of the sources with their chapters executed, and give the copy's `_build`."""
    book = Book(out / _CACHE)
    with tempfile.TemporaryDirectory(prefix=".ssrel-", dir=out) as folder:
        stage = Path(folder).resolve()
        book.stage(stage, included, printed=builder != "html")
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


def build_site(out: Path, included: Mapping[str, str]) -> Path:
    """Write the site to `out/html`, and return its front page."""
    site = (out / "html").resolve()
    if site.is_file() or (_files(site) and not (site / _MANIFEST).exists()):
        raise InputError(f"{out / 'html'} was not made by ssrel book: name another --out")
    with _built(out, "html", included) as build:
        new, old = build / "html", build / "old"
        for file in list(new.glob("_downloads/*/*")):
            file.with_name(f"{file.name}.js").write_text(offer(file.name, file.read_bytes()))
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


def build_pdf(out: Path, included: Mapping[str, str]) -> Path:
    """Write the book to `out/ssrel.pdf`."""
    if missing := [tool for tool in ("latexmk", "xelatex") if not shutil.which(tool)]:
        raise InputError(f"the PDF needs {' and '.join(missing)}, from a TeX distribution")
    with _built(out, "latex", included) as build:
        options = ["-pdf", "-dvi-", "-ps-", "-interaction=nonstopmode", "-halt-on-error"]
        _call(["latexmk", *options, "ssrel.tex"], build / "latex")
        return (build / "latex/ssrel.pdf").replace(out / "ssrel.pdf")


def build_notebooks(out: Path) -> Path:
    """Write every chapter's notebook in `out/notebooks`, but keep any that a reader has changed."""

    def digest(content: bytes) -> str:
        return hashlib.sha256(content).hexdigest()

    book, folder = Book(out / _CACHE), out / "notebooks"
    files = {f"{id}.ipynb": book.notebook(id, siblings=True) for id in book.chapters}
    if home := repository():  # Binder builds its environment from these two.
        files |= {"requirements.txt": f"{home.requirement}\n", "runtime.txt": "python-3.12\n"}
    folder.mkdir(exist_ok=True)
    manifest = folder / _MANIFEST
    ours = set(manifest.read_text().split()) if manifest.exists() else set()
    ours |= {digest(text.encode()) for text in files.values()}
    write_atomically(manifest, "\n".join(sorted(ours)))
    for name, text in files.items():
        if (file := folder / name).exists() and digest(file.read_bytes()) not in ours:
            print(f"note: kept your {file}; delete it to get the book's", file=sys.stderr)
        else:
            write_atomically(file, text)
    return folder
