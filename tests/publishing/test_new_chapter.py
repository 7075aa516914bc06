"""`ssrel new` writes a notebook that runs, holds its study as data, and overwrites nothing."""

import json

import nbformat
import pytest

from ssrel.audit.chapters import OFF_PAGE, Chapter

COMMON = {"sizes": [10, 20], "replications": 200, "seed": 1}
POWERS = COMMON | {
    "family": "inverse-chen",
    "known": {"beta": 2.5},
    "system": "2-of-3",
    "powers": [{"strength": [1, 2, 3], "stress": [1, 0.5]}],
    "estimators": ["mle", "unbiased"],
}
BURR = COMMON | {
    "strength": "1-(1+x^c)^(-alpha1)",
    "stress": "1-(1+x^c)^(-alpha2)",
    "parameters": [{"alpha1": 1.5, "alpha2": 3, "c": 2}],
    "estimators": ["mle"],
    "intervals": ["wald"],
}
CENSORED = {
    "strength": "1-exp(-a*x)",
    "stress": "1-exp(-b*x)",
    "parameters": [{"a": 1, "b": 2}],
    "designs": [
        {"sizes": 20, "sampling": {"failures": 10}},
        {"sizes": 30, "sampling": {"failures": 25}},
    ],
    "targets": ["a", "R"],
    "estimators": ["mle"],
    "intervals": ["wald"],
    "replications": 1000,
    "seed": 1,
}


@pytest.fixture
def new(cli, tmp_path):
    def write(study, name="trial", *options):
        (tmp_path / "study.yml").write_text(json.dumps(study))
        files = "--from", tmp_path / "study.yml", "--out", tmp_path / "out"
        return cli("new", name, *files, *options)

    return write


def executed(path, edits=()):
    """The names that the notebook defines, after these replacements in its code."""
    notebook, names = nbformat.read(path, 4), {}
    nbformat.validate(notebook)
    code = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "code")
    for old, text in edits:
        assert old in code
        code = code.replace(old, text, 1)
    token = OFF_PAGE.set(True)
    try:
        exec(code, names)
    finally:
        OFF_PAGE.reset(token)
    return names


def test_chapter_derives_simulates_and_audits(new, tmp_path, capsys):
    assert new(BURR)[0] == 0
    path = tmp_path / "out/trial.ipynb"
    assert Chapter(path).settle({"seed": 5}) == {"replications": 200, "seed": 5}
    claim = 'claimed = ""', 'claimed = "alpha1/(alpha1+alpha2)"'
    names = executed(path, [claim, ('"mean", ""', '"mean", "0.6712"')])
    assert names["derivation"].reliability == pytest.approx(2 / 3)
    assert "does not hold" in capsys.readouterr().out
    assert list(names["verdicts"].cells.verdict) == ["reproduced"]
    assert list(names["intervals"].coverage) == list(names["results"].coverage_wald)


@pytest.mark.parametrize(
    "study",
    [
        BURR | {"stress": 0.5, "parameters": [{"alpha1": 1.5, "c": 2}]},
        POWERS | {"system": "between", "powers": [{"strength": 2, "stress": 1, "upper": 6}]},
    ],
    ids=["fixed load", "between"],
)
def test_simulated_systems_work_as_often_as_derived(new, tmp_path, study):
    assert new(study)[0] == 0
    names = executed(tmp_path / "out/trial.ipynb")
    truth = 1.25**-1.5 if "stress" in study else 2 * 6 / (3 * 9)
    assert names["works"].mean() == pytest.approx(truth, abs=0.006)


def test_text_in_a_study_stays_text(new, tmp_path):
    label = '"""\'\n%% code\nraise SystemExit  # @id \\ $x^{'
    study = POWERS | {"estimators": ["mle", {"name": label, "weight": 0.5, "prior": 2}]}
    assert new(study)[0] == 0
    names = executed(tmp_path / "out/trial.ipynb")
    assert names["study"] == study and label in set(names["results"].estimator)


def test_nothing_is_overwritten_and_a_refusal_writes_nothing(new, tmp_path):
    for name in ("../trial", "a b", ""):
        status, _, err = new(POWERS, name)
        assert status == 2 and "ID must be" in err
    assert new(POWERS | {"sizes": [0]})[0] == 2 and not (tmp_path / "out").exists()
    new(POWERS)
    before = (tmp_path / "out/trial.ipynb").read_bytes()
    status, _, err = new(BURR)
    assert status == 2 and "exists already" in err
    assert (tmp_path / "out/trial.ipynb").read_bytes() == before


def test_one_command_gives_a_chapter_with_its_verdicts_and_its_own_table(new, tmp_path):
    table = tmp_path / "table.csv"
    table.write_text("n;MLE\n20;0,6579\n30;0,7632\n", "utf-16")  # the second is 0.1 off
    options = "--table", table, "--quantity", "mean", "--decimal", ",", "--encoding", "utf-16"
    status, out, err = new(CENSORED, "trial", "--claim", "a/(a+b)", *options)
    assert status == 0 and out.strip() == str(tmp_path / "out/trial.ipynb")
    assert "does not hold" in err and "2 cells: 1 reproduced" in err
    table.unlink()
    names = executed(tmp_path / "out/trial.ipynb")
    assert names["finding"].verdict == "does not hold" and names["verdicts"].headline in err
    assert list(names["wins"].index) == [("R", "mle"), ("a", "mle")]
    assert len(names["intervals"]) == 4


@pytest.mark.slow
def test_a_conditional_claim_does_not_stop_the_chapter(new, tmp_path):
    study = COMMON | {
        "strength": "Max(0, 1-(k1/x)^a)",
        "stress": "1-(k2/x)^b",
        "support": ["k2", "inf"],
        "parameters": [{"a": 2, "b": 3}],
        "known": {"k1": 2, "k2": 1},
        "estimators": ["mle"],
    }
    assert new(study, "trial", "--claim", "1-a/(a+b)*(k2/k1)^b")[0] == 0
    names = executed(tmp_path / "out/trial.ipynb")
    assert names["finding"].verdict == "conditional"
    assert names["derivation"].reliability == pytest.approx(0.95)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--claim", "b/(a+"], "--claim"),
        (["--claim", "b/(a+q)"], "--claim"),
        (["--table", "absent.csv"], "absent.csv"),
        (["--table", "other.csv"], "99"),
        (["--quantity", "mse"], "need --table"),
    ],
)
def test_a_bad_claim_or_table_writes_nothing(new, tmp_path, monkeypatch, options, message):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "other.csv").write_text("n,MLE MSE\n99,0.01\n")
    status, _, err = new(CENSORED, "trial", *options)
    assert status == 2 and message in err and not (tmp_path / "out").exists()
