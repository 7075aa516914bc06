"""A user's text stays text: in Jupyter, on the web and in the PDF's LaTeX."""

import re

import pandas as pd
import pytest
from bs4 import BeautifulSoup
from docutils.core import publish_parts
from markdown_it import MarkdownIt
from myst_parser.parsers.docutils_ import Parser
from nbformat.v4 import new_code_cell, new_notebook, new_output

from ssrel import page
from ssrel.audit.chapters import CHAPTERS
from ssrel.publishing.chapters.standalone import standalone_copy
from ssrel.publishing.text.myst import to_myst
from ssrel.publishing.text.numbering import number_page

LABELS = [
    *("from $5 to 6$", "$5%/6$", "$$a$$ (b)", r"\(a\)", r"\begin{x}a\end{x}", "a\\", r"a\$b"),
    *("[a](b)", "[a](b.md)", "![a](b.png)", "<b>a</b>", "<http://a.b>", "&amp; &#36;"),
    *("**a**", "_a_", "`a`", "```", "a|b", "{eq}`a`", "{cite:t}`nobody`", "~~a~~"),
    *("# a", "- a", "1. a", "% a", "(a)=", "> a", "a^b_c & #1"),
]
SETTINGS = {"myst_enable_extensions": ["dollarmath"], "_disable_config": True}


@pytest.fixture
def outputs(monkeypatch):
    """Each label shown as prose, as a caption, and in a plain and a bold cell."""
    shown = []

    def display(data, raw, metadata):
        shown.append(new_output("display_data", data, metadata=metadata))

    monkeypatch.setattr("IPython.display.display", display)
    for label in LABELS:
        page.say(page.escape(label))
        page.table(pd.DataFrame({label: [label]}), page.escape(label), markup=False)
        page.table(pd.DataFrame({"bold": [f"**{page.escape(label)}**"]}))
    return shown


def as_myst(outputs, printed):
    cell = new_code_cell(outputs=outputs, metadata={"tags": []})
    notebook = new_notebook(cells=[cell])
    names = number_page(notebook, "trial")
    return to_myst(standalone_copy(notebook, CHAPTERS["findings"], names, {}), printed=printed)


def check_page(html):
    soup = BeautifulSoup(html, "html.parser")
    texts = [each.get_text().strip() for each in soup.select("p, th, td") if not each.find("p")]
    texts = [re.sub(r"^Table \d+\. ", "", text) for text in texts if text not in ("bold", "")]
    assert texts == [label for label in LABELS for _ in range(5)]
    # MathJax searches each stretch of text between two tags.
    assert not [text for text in soup.strings if len(text) > 1 and {"$", "\\"} & set(text)]


def test_in_jupyter(outputs):
    markdown = MarkdownIt().enable(["table", "strikethrough"])
    data = [output.data for output in outputs]
    check_page("".join(d.get("text/html") or markdown.render(d["text/markdown"]) for d in data))


def test_on_the_web(outputs):
    text = as_myst(outputs, printed=False)
    parts = publish_parts(text, parser=Parser(), writer_name="html5", settings_overrides=SETTINGS)
    check_page(parts["body"])


@pytest.mark.filterwarnings("ignore::FutureWarning")  # of settings that Docutils will change
def test_in_latex(outputs):
    text = as_myst(outputs, printed=True)
    parts = publish_parts(text, parser=Parser(), writer_name="latex", settings_overrides=SETTINGS)
    assert parts["body"].count(r"\$5\%/6\$") == 5
    assert not re.search(r"(?<!\\)\$|\\href|\\includegraphics|\\begin\{x\}", parts["body"])


def test_a_line_break_cannot_begin_a_block():
    assert page.escape(" a\n\nb\0 ") == "a  b"
