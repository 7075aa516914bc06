"""One chapter with other parameters: its notebook, its results and a page that stands alone."""

import html
from collections.abc import Mapping
from importlib.resources import files
from pathlib import Path
from typing import Any

import nbformat
from docutils.core import publish_parts
from myst_parser.parsers.docutils_ import Parser
from pygments.formatters import HtmlFormatter

from ssrel.audit.chapters import CHAPTERS, ROOT, Chapter
from ssrel.core.io.errors import InputError
from ssrel.core.io.writing import write_atomically
from ssrel.publishing.execution import execute, results_csv
from ssrel.publishing.layout import offer, to_myst, with_equations
from ssrel.publishing.numbering import names_unexecuted, number, rewrite
from ssrel.publishing.standalone import alone, in_plain_markdown

_SETTINGS = {
    "_disable_config": True,
    "doctitle_xform": False,
    "initial_header_level": 1,
    "line_length_limit": 10**9,  # figures and scripts are inline
    "math_output": "MathJax inline",
    "myst_all_links_external": True,
    "myst_dmath_double_inline": True,
    "myst_enable_extensions": ["dollarmath"],
    "syntax_highlight": "short",
}


def _page(id: str, notebook: nbformat.NotebookNode, offered: Mapping[str, str]) -> str:
    """One file, with its figures, styles, MathJax and the `offered` files inside."""
    name = html.escape(id)
    downloads = (
        f'Re-run of a chapter of ssrel: <a href="{name}.ipynb" download>notebook</a>, '
        f'<a href="{name}.csv" download>results (CSV)</a>'
    )
    rewrite(notebook, lambda text: with_equations(text, notebook.metadata.ssrel.names, False))
    text = to_myst(notebook, downloads)
    parts = publish_parts(text, parser=Parser(), writer_name="html5", settings_overrides=_SETTINGS)
    sheets = (ROOT / "book/_static" / name for name in ("book.css", "alone.css"))
    style = "".join(sheet.read_text("utf-8") for sheet in sheets)
    mathjax = files("sphinx-mathjax-offline") / "static/mathjax/tex-svg-full.js"
    scripts = [(ROOT / "book/_static/book.js").read_text("utf-8"), mathjax.read_text("utf-8")]
    scripts += [offer(file, content.encode()) for file, content in offered.items()]
    return f"""<!doctype html>
<html lang="en"><head><meta charset="utf-8"><title>{name}</title>
<meta name="viewport" content="width=device-width, initial-scale=1">
<style>{style}{HtmlFormatter(nobackground=True).get_style_defs(".code")}</style></head>
<body><article>{parts["body"]}</article>
{"".join(f"<script>{script}</script>" for script in scripts)}</body></html>
"""


def rerun(chapter: Chapter, values: Mapping[str, Any], out: Path) -> list[Path]:
    """Write the chapter's three files in `out`, once all three have been made."""
    paths = [out / f"{chapter.id}.{suffix}" for suffix in ("ipynb", "html", "csv")]
    if paths[0].resolve() == chapter.path:
        raise InputError(f"--out {out} would overwrite the chapter's source: name another folder")
    out.mkdir(parents=True, exist_ok=True)
    notebook = execute(chapter, values)
    others: dict[str, str] = {}
    for id, each in CHAPTERS.items():
        others |= names_unexecuted(id, each.path) if id != chapter.id else {}
    lone = alone(notebook, chapter, number(notebook, chapter.id), others)
    plain, results = nbformat.writes(in_plain_markdown(lone)), results_csv(notebook)
    texts = plain, _page(chapter.id, lone, {paths[0].name: plain, paths[2].name: results}), results
    for path, text in zip(paths, texts, strict=True):
        write_atomically(path, text)
    return paths
