"""One chapter with other parameters: its notebook, its results and a page that stands alone."""

import re
from collections.abc import Mapping
from importlib.resources import files
from pathlib import Path
from typing import Any

import nbformat
from docutils.core import publish_parts
from myst_parser.parsers.docutils_ import Parser
from pygments.formatters import HtmlFormatter

from ssrel.io.errors import InputError
from ssrel.io.notebooks import ROOT, Chapter
from ssrel.io.writing import write_atomically
from ssrel.publishing.execution import execute, results_csv
from ssrel.publishing.layout import to_myst

_LINK_IN_BOOK = re.compile(r"\[([^\]]+)\]\([\w./-]+\.(?:ipynb|md)\)")
_SETTINGS = {
    "_disable_config": True,
    "doctitle_xform": False,
    "initial_header_level": 1,
    "line_length_limit": 10**9,  # figures and scripts are inline
    "math_output": "MathJax inline",
    "myst_dmath_double_inline": True,
    "myst_enable_extensions": ["dollarmath"],
    "syntax_highlight": "short",
}


def _page(chapter: Chapter, notebook: nbformat.NotebookNode) -> str:
    """One file, with its figures, styles and MathJax inside. Links to other pages become text."""
    downloads = (
        f'Re-run of a chapter of ssrel: <a href="{chapter.id}.ipynb" download>notebook</a>, '
        f'<a href="{chapter.id}.csv" download>results (CSV)</a>'
    )
    text = _LINK_IN_BOOK.sub(r"\1", to_myst(notebook, downloads))
    parts = publish_parts(text, parser=Parser(), writer_name="html5", settings_overrides=_SETTINGS)
    sheets = (ROOT / "book/_static" / name for name in ("book.css", "alone.css"))
    style = "".join(sheet.read_text("utf-8") for sheet in sheets)
    mathjax = files("sphinx-mathjax-offline") / "static/mathjax/tex-svg-full.js"
    return f"""<!doctype html>
<html lang="en"><head><meta charset="utf-8"><title>{chapter.id}</title>
<meta name="viewport" content="width=device-width, initial-scale=1">
<style>{style}{HtmlFormatter(nobackground=True).get_style_defs(".code")}</style></head>
<body><article>{parts["body"]}</article>
<script>{mathjax.read_text("utf-8")}</script></body></html>
"""


def rerun(chapter: Chapter, values: Mapping[str, Any], out: Path) -> list[Path]:
    """Write the chapter's three files in `out`, once all three have been made."""
    paths = [out / f"{chapter.id}.{suffix}" for suffix in ("ipynb", "html", "csv")]
    if paths[0].resolve() == chapter.path:
        raise InputError(f"--out {out} would overwrite the chapter's source: name another folder")
    out.mkdir(parents=True, exist_ok=True)
    notebook = execute(chapter, values)
    texts = nbformat.writes(notebook), _page(chapter, notebook), results_csv(notebook)
    for path, text in zip(paths, texts, strict=True):
        write_atomically(path, text)
    return paths
