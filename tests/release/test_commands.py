"""Each command gives the release's fields, and its numbers. New fields may appear."""

import csv
import io
import json
import shlex
import shutil
from dataclasses import dataclass, field

import pytest
import sympy

ROUNDING = 1e-13  # the absolute error of a difference between numbers near 1
FORMULA_FIELDS = {"formula", "derived"}


@dataclass
class Rule:
    """One table of a release's comparison.toml."""

    relative: float
    p_value: float = 0
    free: list[str] = field(default_factory=list)
    every_row: list[str] = field(default_factory=list)


def rule_for(table, comparison):
    own = comparison[table]
    return Rule(**own | {"free": comparison["free"] + own.get("free", [])})


def number_or_text(cell):
    try:
        return float(cell)
    except ValueError:
        return cell


def parsed(text, style):
    if style == "json":
        return json.loads(text)
    rows = csv.DictReader(io.StringIO(text))
    return [{name: number_or_text(cell) for name, cell in row.items()} for row in rows]


def same_formula(old, new):
    return old == new or sympy.simplify(sympy.sympify(old) - sympy.sympify(new)) == 0


def differences(old, new, rule, path=""):
    """Where `new` lacks a field of `old`, or has another value in it."""
    if isinstance(old, dict) and isinstance(new, dict):
        for key, value in old.items():
            if key not in new:
                yield f"{path}/{key} is gone"
            elif key.partition(".")[0] not in rule.free:
                yield from differences_in_field(key, value, new[key], rule, f"{path}/{key}")
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for index, pair in enumerate(zip(old, new, strict=True)):
            yield from differences(*pair, rule, f"{path}/{index}")
    elif isinstance(old, float):
        if new != pytest.approx(old, rel=rule.relative, abs=ROUNDING):
            yield f"{path}: {old!r} became {new!r}"
    elif new != old:
        yield f"{path}: {old!r} became {new!r}"


def differences_in_field(key, old, new, rule, path):
    if key == "ranking" and old:  # More families may be ranked, so match by name.
        by_family = ({row["family"]: row for row in rows or []} for rows in (old, new))
        yield from differences(*by_family, rule, path)
    elif key == "p_value" and None not in (old, new):
        if abs(old - new) > rule.p_value:
            yield f"{path}: {old} became {new}"
    elif key in FORMULA_FIELDS and all(isinstance(each, str) and each for each in (old, new)):
        if not same_formula(old, new):
            yield f"{path}: {old} became {new}"
    else:
        yield from differences(old, new, rule, path)


def shortened(rows, rule):
    """An audit has hundreds of rows. Keep two whole, and of the rest the main columns."""
    columns = {name: [row[name] for row in rows] for name in rule.every_row}
    return {"rows": len(rows), "first": rows[0], "last": rows[-1]} | columns


def test_command_gives_what_the_release_gave(
    release, command, command_name, comparison, cli, released, monkeypatch
):
    monkeypatch.chdir(release / "inputs")
    words = shlex.split(command)
    rule = rule_for(words[0], comparison)
    status, out, err = cli(*words)
    assert status in (0, 1), err
    result = parsed(out, style=words[-1])
    if words[0] == "audit":
        result = shortened(result, rule)
    now = {"command": command, "status": status, "result": result}
    assert list(differences(released(command_name, now), now, rule)) == [], command


def test_program_prints_what_it_printed(release, program, comparison, released, fresh_python):
    now = json.loads(fresh_python(program, folder=release / "inputs"))
    then = released(f"program-{program.stem}", now)
    assert list(differences(then, now, rule_for("programs", comparison))) == []


def test_a_lost_field_and_a_changed_number_are_caught():
    rule = Rule(relative=1e-8, free=["version"])
    old = [{"mean": 0.5, "fit": {"aic": 3.0}, "version": "1"}]
    assert not list(differences(old, [old[0] | {"version": "2", "new": 1}], rule))
    assert len(list(differences(old, [{"mean": 0.5001, "fit": {}}], rule))) == 3


def test_a_formula_may_be_rearranged_but_not_changed():
    old, rule = {"formula": "a/(a + b)"}, Rule(relative=0)
    assert not list(differences(old, {"formula": "1 - b/(a + b)"}, rule))
    assert list(differences(old, {"formula": "b/(a + b)"}, rule))


def times_written(folder):
    return {file.name: file.stat().st_mtime_ns for file in folder.glob("designs/*.json")}


@pytest.fixture
def resume(release, saved_study, comparison, cli):
    """Run the saved study into a copy of its folder, and check that the table is as it was."""

    def run(folder):
        study = release / "inputs" / f"{saved_study.name}.yml"
        status, _, err = cli("simulate", study, "--out", folder)
        assert status == 0, err
        then, now = (
            parsed((each / "results.csv").read_text("utf-8"), "csv")
            for each in (saved_study, folder)
        )
        assert list(differences(then, now, rule_for("simulate", comparison))) == []

    return run


def test_saved_designs_are_not_simulated_again(saved_study, resume, tmp_path):
    """A design's file is named after its estimators' reprs, so a renamed class shows here."""
    folder = shutil.copytree(saved_study, tmp_path / "saved")
    (folder / "results.csv").unlink()
    before = times_written(folder)
    resume(folder)
    assert times_written(folder) == before


def test_only_a_lost_design_is_simulated_again(saved_study, resume, tmp_path):
    folder = shutil.copytree(saved_study, tmp_path / "saved")
    kept = times_written(folder)
    lost = min(kept)
    (folder / "designs" / lost).unlink()
    del kept[lost]
    resume(folder)
    after = times_written(folder)
    assert after.pop(lost) and after == kept
