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
from ssrel.publishing.book import Book
from ssrel.publishing.downloads import download_script
from ssrel.publishing.repository import repository

_MANIFEST = ".ssrel-files"  # lists a folder's own files, so that a rebuild spares any others
_CACHE = ".ssrel-cache"
_TERMINAL_COLOUR = re.compile(r"\x1b\[[\d;]*m")


def build_site(out: Path, included: Mapping[str, str]) -> Path:
    """Write the site to `out/html`, and return its front page."""
    site = (out / "html").resolve()
    if site.is_file() or (_files_in(site) and not (site / _MANIFEST).exists()):
        raise InputError(f"{out / 'html'} was not made by ssrel book: name another --out")
    with _built(out, "html", included) as build:
        new_site = build / "html"
        for file in list(new_site.glob("_downloads/*/*")):
            script = download_script(file.name, file.read_bytes())
            file.with_name(f"{file.name}.js").write_text(script)
        (new_site / _MANIFEST).write_text("\n".join(sorted(_files_in(new_site))), "utf-8")
        if (site / _MANIFEST).exists():
            _copy_users_files(site, new_site)
        if site.exists():
            site.rename(build / "old")  # which is deleted with the rest of the build
        new_site.rename(site)
    return out / "html/index.html"


def build_pdf(out: Path, included: Mapping[str, str]) -> Path:
    """Write the book to `out/ssrel.pdf`."""
    missing = [tool for tool in ("latexmk", "xelatex") if not shutil.which(tool)]
    if missing:
        raise InputError(f"the PDF needs {' and '.join(missing)}, from a TeX distribution")
    with _built(out, "latex", included) as build:
        options = ["-pdf", "-dvi-", "-ps-", "-interaction=nonstopmode", "-halt-on-error"]
        _run_tool(["latexmk", *options, "ssrel.tex"], build / "latex")
        return (build / "latex/ssrel.pdf").replace(out / "ssrel.pdf")


def build_notebooks(out: Path) -> Path:
    """Write every chapter's notebook in `out/notebooks`, but keep any that a reader has changed."""
    book = Book(out / _CACHE)
    files = {
        f"{chapter_id}.ipynb": book.readers_notebook(chapter_id, with_siblings=True)
        for chapter_id in book.chapters
    }
    if home := repository():  # Binder builds its environment from these two.
        files |= {"requirements.txt": f"{home.requirement}\n", "runtime.txt": "python-3.12\n"}
    folder = out / "notebooks"
    folder.mkdir(exist_ok=True)

    # Here the manifest lists the digest of every text that was ever written by a build.
    manifest = folder / _MANIFEST
    our_digests = set(manifest.read_text().split()) if manifest.exists() else set()
    our_digests |= {_digest(text.encode()) for text in files.values()}
    write_atomically(manifest, "\n".join(sorted(our_digests)))
    for name, text in files.items():
        file = folder / name
        if file.exists() and _digest(file.read_bytes()) not in our_digests:
            print(f"note: kept your {file}; delete it to get the book's", file=sys.stderr)
        else:
            write_atomically(file, text)
    return folder


@contextmanager
def _built(out: Path, builder: str, included: Mapping[str, str]) -> Iterator[Path]:
    """Build a copy of the sources with their chapters executed, and give the copy's `_build`."""
    book = Book(out / _CACHE)
    with tempfile.TemporaryDirectory(prefix=".ssrel-", dir=out) as folder:
        sources = Path(folder).resolve()
        book.write_sources(sources, included, printed=builder != "html")
        print(f"building with Jupyter Book ({builder})", file=sys.stderr)
        jupyter_book = [sys.executable, "-c", "from jupyter_book.cli.main import main; main()"]
        warnings_as_errors = ["-W", "-n", "--keep-going"]
        _run_tool([*jupyter_book, "build", ".", "--builder", builder, *warnings_as_errors], sources)
        yield sources / "_build"


def _run_tool(command: list[str], folder: Path) -> None:
    """Run a tool quietly. If it fails, the error holds its complaints."""
    done = subprocess.run(
        command, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, errors="replace"
    )
    if done.returncode == 0:
        return
    tex_errors = "".join(re.findall(r"^! .*\n.*\n", done.stdout, re.MULTILINE))
    before_traceback = done.stderr.partition("Traceback (most")[0].strip()
    complaints = tex_errors or before_traceback or done.stderr
    complaints = _TERMINAL_COLOUR.sub("", complaints).replace(f"{folder}/", "")
    raise ChildProcessError(f"the build failed, and the last output is untouched:\n{complaints}")


def _copy_users_files(site: Path, new_site: Path) -> None:
    """Carry over whatever someone has put in the site since it was built."""
    built_before = set((site / _MANIFEST).read_text("utf-8").split("\n"))
    for name in _files_in(site) - built_before - _files_in(new_site):
        (new_site / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy2(site / name, new_site / name, follow_symlinks=False)


def _files_in(folder: Path) -> set[str]:
    files = (file for file in folder.rglob("*") if file.is_symlink() or not file.is_dir())
    return {file.relative_to(folder).as_posix() for file in files} - {_MANIFEST}


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
