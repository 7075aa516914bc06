import csv
import io
import sys
from pathlib import Path

import pandas as pd
import pytest

from ssrel.cli import main
from ssrel.core.io.writing import csv_text

EXAMPLE = "book/manual/example.csv"
SAMPLES = "--strength strength --stress stress --family empirical"
STUDY = """family: inverse-rayleigh
system: single
powers: [{strength: 2, stress: 3}]
sizes: [10]
estimators: [mle, {name: Сжатие, weight: 0.3, prior: 2}]
replications: 100
seed: 1
"""


@pytest.mark.parametrize("label", ["a\r=1+1", "a\n=1+1", "a\r\n=1+1", 'a"\r=1+1', "a,=1+1"])
def test_a_label_stays_one_cell(label):
    text = csv_text(pd.DataFrame({label: [label, "b"], "x": [1, 2]}))
    assert list(csv.reader(io.StringIO(text, newline=""))) == [
        [label, "x"],
        [label, "1"],
        ["b", "2"],
    ]
    assert text.endswith(",1\nb,2\n")


def test_a_formula_is_marked_wherever_a_cell_may_start():
    text = csv_text(pd.DataFrame({"x": ["=1", "a;=1", "a\t@b", "-1.5", "a; -1"]}))
    assert text.splitlines()[1:] == ["'=1", "a;'=1", "a\t'@b", "-1.5", "a; -1"]


@pytest.mark.parametrize(("name", "status"), [("σ", 0), ("σ2", 2)])
def test_letters_that_the_terminal_lacks_are_escaped(tmp_path, monkeypatch, name, status):
    (tmp_path / "a.csv").write_text("σ,y\n5,1\n7,6\n8,2\n", "utf-8")
    stream = io.TextIOWrapper(io.BytesIO(), "cp1252", write_through=True)
    monkeypatch.setattr(sys, "stdout", stream)
    monkeypatch.setattr(sys, "stderr", stream)
    words = ["--strength", name, "--stress", "y", "--family", "empirical"]
    assert main(["estimate", str(tmp_path / "a.csv"), *words]) == status
    assert rb"\u03c3" in stream.buffer.getvalue()


@pytest.mark.parametrize(
    ("command", "option", "first", "last"),
    [
        ("check a/(a+b)", "--system", "between", "single"),
        ("check a/(a+b) --system single", "--format", "csv", "json"),
        (f"estimate {EXAMPLE} {SAMPLES}", "--confidence-level", "0.9", "0.99"),
    ],
    ids=["system", "format", "confidence-level"],
)
def test_the_last_value_of_an_option_wins_with_a_note(
    cli, monkeypatch, command, option, first, last
):
    monkeypatch.chdir(Path(__file__).parents[2])
    status, out, err = cli(*command.split(), option, first, option, last)
    assert (status, out) == cli(*command.split(), option, last)[:2]
    assert status == 0
    assert f"note: {option} is given twice; {last} takes the place of {first}" in err


def test_the_same_value_twice_draws_no_note(cli):
    status, _, err = cli("check", "a/(a+b)", "--system", "single", "--system", "single")
    assert (status, err) == (0, "")


def test_a_study_in_a_code_page_draws_a_note(cli, tmp_path):
    (tmp_path / "study.yml").write_text(STUDY, "cp1251")
    status, _, err = cli("simulate", tmp_path / "study.yml")
    assert status == 0
    assert "note: " in err and "read as cp1252" in err


@pytest.mark.parametrize("style", ["csv", "json"])
@pytest.mark.parametrize("code_page", ["cp1252", "cp1251", "utf-16"])
def test_csv_and_json_are_utf8_in_any_console(tmp_path, monkeypatch, style, code_page):
    (tmp_path / "study.yml").write_text(STUDY, "utf-8")
    stream = io.TextIOWrapper(io.BytesIO(), code_page, write_through=True)
    monkeypatch.setattr(sys, "stdout", stream)
    assert main(["simulate", str(tmp_path / "study.yml"), "--format", style]) == 0
    read = pd.read_csv if style == "csv" else pd.read_json
    table = read(io.StringIO(stream.buffer.getvalue().decode("utf-8")))
    assert table.estimator.tolist() == ["mle", "Сжатие"]
