"""The release's notebooks run unchanged, and today's chapters take their parameters."""

import csv
import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import ssrel

NOTEBOOKS = sorted((Path(__file__).parent / "notebooks").glob("*.ipynb"))
SITE = Path(__file__).parents[2] / "_build/html"
each_notebook = pytest.mark.parametrize("notebook", NOTEBOOKS, ids=lambda path: path.stem)
# One IPython shell runs the cells in turn, as a kernel does, and prints the CSV's first line.
READER = """
import json, sys
from IPython.core.interactiveshell import InteractiveShell
from IPython.utils.capture import capture_output

shell = InteractiveShell.instance()
for source in json.load(sys.stdin):
    with capture_output() as shown:
        done = shell.run_cell(source)
    done.raise_error()
    for output in shown.outputs:
        if "text/csv" in output.data:
            print(output.data["text/csv"].splitlines()[0])
"""


def code(notebook, tag=None):
    cells = (c for c in json.loads(notebook.read_bytes())["cells"] if c["cell_type"] == "code")
    return ["".join(c["source"]) for c in cells if tag in (None, *c["metadata"].get("tags", ()))]


def defaults(notebook):
    values = {}
    exec(*code(notebook, "parameters"), {}, values)
    return json.loads(json.dumps(values))


def columns_of_run(notebook, folder):
    done = subprocess.run(
        [sys.executable, "-c", READER],
        input=json.dumps(code(notebook)),
        cwd=folder,
        env=os.environ | {"PYTHONPATH": str(Path(ssrel.__file__).parents[1]), "MPLBACKEND": "agg"},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    (columns,) = csv.reader(done.stdout.splitlines())
    return columns


@pytest.mark.slow
@each_notebook
def test_downloaded_notebook_runs_unchanged(notebook, released, tmp_path):
    now = columns_of_run(notebook, tmp_path)
    assert set(released(f"columns-{notebook.stem}", now)) <= set(now)


@each_notebook
def test_chapter_lists_the_same_parameters(notebook, cli):
    status, out, err = cli("run", notebook.stem, "--help")
    assert status == 0, err
    assert set(defaults(notebook)) <= set(re.findall(r"^\w+$", out, re.MULTILINE))


@pytest.mark.slow
@each_notebook
def test_chapter_accepts_the_same_values(notebook, cli, tmp_path):
    (tmp_path / "values.yml").write_text(json.dumps(defaults(notebook)))
    _, _, err = cli("run", notebook.stem, "-f", tmp_path / "values.yml")
    assert "--out DIR is required" in err  # which is asked only of values that have passed


@pytest.mark.site
@each_notebook
def test_chapter_keeps_its_columns(notebook):
    (results,) = SITE.glob(f"_downloads/*/{notebook.stem}.csv")
    then = json.loads((notebook.parents[1] / f"expected/columns-{notebook.stem}.json").read_bytes())
    with results.open(encoding="utf-8", newline="") as file:
        assert set(then) <= set(next(csv.reader(file)))


@pytest.mark.site
def test_every_page_keeps_its_address():
    pages = (Path(__file__).parent / "pages.txt").read_text().split()
    assert [page for page in pages if not (SITE / page).is_file()] == []
