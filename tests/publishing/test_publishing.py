"""`ssrel run` and `ssrel book`, on a book of one small chapter."""

import os
import shutil
import subprocess
import sys

import nbformat
import pandas as pd
import pytest
import yaml
from bs4 import BeautifulSoup
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from ssrel.io.notebooks import CHAPTERS, ROOT

SETUP = """from ssrel import accept, page
p = page.parameters(sizes=(sizes, accept.list_of(accept.whole_number(1, 99))),
    replications=(replications, accept.REPLICATIONS), seed=(seed, accept.SEED))"""
PARAMETERS = """sizes = [
    1,
    2,
]  # the sizes to add up
replications = 100  # unused
seed = 1  # unused"""
WORK = """import warnings
import pandas as pd
from myst_nb import glue
from ssrel import page
p = page.parameters("toy", globals())
page.require(sum(p.sizes) != 13, "The total is lucky.")
page.box("In brief", f"The total is $n = {sum(p.sizes)}$.")
page.table(pd.DataFrame({"name": ["<b>x</b>"]}), "Names.", folded=True)
page.results(pd.DataFrame({"size": p.sizes}))
warnings.warn("careful")
glue("total", f"{sum(p.sizes)} in all", display=False)"""


@pytest.fixture
def toy(tmp_path):
    """A copy of the package whose book is the toy chapter. Call it with a command's words."""
    root = tmp_path / "copy"
    for folder in "ssrel", "book/_static":
        shutil.copytree(ROOT / folder, root / folder)
    shutil.copy(ROOT / "_config.yml", root)
    for folder in "papers", "manual":
        (root / "book" / folder).mkdir()
    cells = [
        new_markdown_cell("# Toy\n\nSee the [front page](../intro.md)."),
        new_code_cell(PARAMETERS, metadata={"tags": ["parameters"]}),
        new_code_cell(SETUP, metadata={"tags": ["setup", "hide-input"]}),
        new_code_cell(WORK, metadata={"tags": ["hide-input"]}),
        new_markdown_cell("Add them.", metadata={"tags": ["solution"]}),
        new_code_cell("sum(p.sizes)", metadata={"tags": ["solution"]}),
    ]
    metadata = nbformat.read(CHAPTERS["findings"].path, as_version=4).metadata
    nbformat.write(new_notebook(cells=cells, metadata=metadata), root / "book/papers/toy.ipynb")
    (root / "book/intro.md").write_text("# Front\n\n{glue:text}`papers/toy.ipynb::total`\n")
    (root / "book/manual/rerunning.md").write_text("# Again\n")
    chapters = [{"file": "book/papers/toy"}, {"file": "book/manual/rerunning"}]
    toc = {"format": "jb-book", "root": "book/intro", "chapters": chapters}
    (root / "_toc.yml").write_text(yaml.safe_dump(toc))

    def run(*words):
        command = [sys.executable, "-m", "ssrel", *words]
        here = os.environ | {"PYTHONPATH": str(root)}
        return subprocess.run(command, cwd=root, env=here, capture_output=True, text=True)

    run.root = root
    return run


def contents(folder):
    return {file: file.read_bytes() for file in folder.rglob("*") if file.is_file()}


def test_run_writes_three_files_and_a_failed_run_leaves_them(toy):
    out = toy.root / "out"
    (toy.root / "values.yml").write_text("sizes: [9]\nseed: 4\n")
    done = toy("run", "toy", "-f", "values.yml", "-p", "sizes", "[5, 6]", "--out", "out")
    assert done.returncode == 0, done.stderr
    assert pd.read_csv(out / "toy.csv")["size"].tolist() == [5, 6]

    page = BeautifulSoup((out / "toy.html").read_text(), "html.parser").article
    rows = [[cell.text for cell in row("td")] for row in page("tr")]
    assert ["sizes", "[5, 6]", "the sizes to add up"] in rows
    assert ["seed", "4", "unused"] in rows
    assert ["<b>x</b>"] in rows
    assert page.select_one(".admonition .math").text == r"\(n = 11\)"
    (solution,) = page.select("details.solution")
    assert solution.text.split() == ["Show", "solution", "Add", "them.", "sum(p.sizes)", "11"]
    assert [link["href"] for link in page("a")] == ["toy.ipynb", "toy.csv"]
    assert "UserWarning: careful" in page.select_one(".stderr").text
    assert "/" not in page.select_one(".stderr").text
    assert str(toy.root.parent) not in (out / "toy.ipynb").read_text()

    before = contents(out)
    failed = toy("run", "toy", "-p", "sizes", "13", "--out", "out")
    assert failed.returncode == 2
    assert "check failed: The total is lucky." in failed.stderr
    assert "Traceback" not in failed.stderr
    assert contents(out) == before


def test_book_rebuilds_only_what_changed_and_loses_nothing(toy):
    site = toy.root / "_build/html"

    def build(changed=None, text="\n# changed\n"):
        if changed:
            with (toy.root / changed).open("a") as file:
                file.write(text)
        done = toy("book")
        return done.returncode, "executing toy" in done.stderr

    assert build() == (0, True)
    assert "3 in all" in (site / "book/intro.html").read_text()
    (site / "CNAME").write_text("mine")
    assert build("ssrel/display/report.py") == (0, False)
    assert (site / "CNAME").read_text() == "mine"

    before = contents(site)
    assert build("book/intro.md", "\n[a broken link](gone.md)\n") == (2, False)
    assert build("ssrel/io/writing.py") == (2, True)
    assert build("book/papers/toy.ipynb", "\n") == (2, True)
    assert contents(site) == before
    assert {file.name for file in site.parent.iterdir()} == {".ssrel-cache", "html"}


def test_book_refuses_a_folder_that_it_did_not_make(cli, tmp_path):
    (tmp_path / "html").mkdir()
    (tmp_path / "html/index.html").write_text("mine")
    status, _, errors = cli("book", "--out", tmp_path)
    assert (status, contents(tmp_path)) == (2, {tmp_path / "html/index.html": b"mine"})
    assert "not made by ssrel" in errors


def test_run_will_not_overwrite_the_source(toy):
    done = toy("run", "toy", "--out", "book/papers")
    assert done.returncode == 2
    assert "source" in done.stderr


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["inverse-chan"], "did you mean 'inverse-chen'"),
        (["inverse-chen", "-p", "lamda1", "2"], "did you mean 'lambda1'"),
        (["inverse-chen", "-p", "lambda1", "-2"], "lambda1 must be a positive number"),
        (["inverse-chen", "-p", "sizes", "[[10, 20]"], "sizes must be"),
        (["inverse-chen", "-p", "seed", "print(1)"], "seed must be a whole number"),
        (["inverse-chen", "-p", "seed", "1", "-p", "seed", "2"], "seed is given twice"),
        (["inverse-chen", "-f", "gone.yml"], "gone.yml"),
        (["reliability", "-p", "s", "5", "-p", "k", "2"], "s (with k = 2) must be"),
    ],
)
def test_bad_values_are_refused_before_anything_is_written(cli, tmp_path, words, message):
    status, _, errors = cli("run", *words, "--out", tmp_path / "out")
    assert status == 2
    assert message in errors
    assert not (tmp_path / "out").exists()


def test_text_reaches_the_notebook_as_text(toy):
    (toy.root / "values.yml").write_text("""seed: '7 # "; seed = 8 #\\'\n""")
    assert toy("run", "toy", "-f", "values.yml", "--out", "out").returncode == 0
    assert "<td>seed</td>\n<td>7</td>" in (toy.root / "out/toy.html").read_text()


@pytest.mark.parametrize("chapter", CHAPTERS.values(), ids=CHAPTERS)
def test_notebook_declares_its_parameters_and_holds_no_output(cli, chapter):
    parameters = chapter.declared
    assert set(parameters) == set(chapter.kinds)
    assert all(each.meaning and "=" not in each.meaning for each in parameters.values())
    chapter.settle({name: each.default for name, each in parameters.items()})
    status, shown, _ = cli("run", chapter.id, "--help")
    assert status == 0
    assert set(parameters) <= set(shown.splitlines())
    assert not any(cell.get("outputs") for cell in nbformat.read(chapter.path, 4).cells)


@pytest.mark.parametrize("words", [["book"], ["run", "findings"]])
def test_without_the_extra_the_commands_say_what_to_install(cli, monkeypatch, tmp_path, words):
    monkeypatch.setitem(sys.modules, "papermill", None)
    status, _, errors = cli(*words, "--out", tmp_path)
    assert status == 2
    assert 'pip install ".[book]"' in errors
