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


@pytest.fixture
def new(cli, tmp_path):
    def write(study, name="trial"):
        (tmp_path / "study.yml").write_text(json.dumps(study))
        return cli("new", name, "--from", tmp_path / "study.yml", "--out", tmp_path / "out")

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
