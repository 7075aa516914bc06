"""Each release's notebooks run unchanged, and today's chapters take their parameters."""

import csv
import json
import re
from pathlib import Path

import pytest

SITE = Path(__file__).parents[2] / "_build/html"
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


@pytest.mark.slow
def test_downloaded_notebook_runs_unchanged(notebook, released, fresh_python, tmp_path):
    out = fresh_python("-c", READER, folder=tmp_path, stdin=json.dumps(code(notebook)))
    (now,) = csv.reader(out.splitlines())
    assert set(released(f"columns-{notebook.stem}", now)) <= set(now)


def test_chapter_lists_the_same_parameters(release, notebook, cli):
    status, out, err = cli("run", notebook.stem, "--help")
    assert status == 0, err
    assert set(defaults(notebook)) <= set(re.findall(r"^\w+$", out, re.MULTILINE))


@pytest.mark.slow
def test_chapter_accepts_the_same_values(release, notebook, cli, tmp_path):
    (tmp_path / "values.yml").write_text(json.dumps(defaults(notebook)))
    _, _, err = cli("run", notebook.stem, "-f", tmp_path / "values.yml")
    assert "--out DIR is required" in err  # which is asked only of values that have passed


@pytest.mark.site
def test_chapter_keeps_its_columns(release, notebook):
    (results,) = SITE.glob(f"_downloads/*/{notebook.stem}.csv")
    then = json.loads((release / f"expected/columns-{notebook.stem}.json").read_bytes())
    with results.open(encoding="utf-8", newline="") as file:
        assert set(then) <= set(next(csv.reader(file)))


@pytest.mark.site
def test_every_page_keeps_its_address(release):
    pages = (release / "pages.txt").read_text().split()
    assert [page for page in pages if not (SITE / page).is_file()] == []
