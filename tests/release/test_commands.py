"""Each command gives the release's fields, and its numbers. New fields may appear."""

import csv
import hashlib
import io
import json
import shlex
import shutil
from pathlib import Path

import pytest

HERE = Path(__file__).parent
LINES = (HERE / "commands.txt").read_text().splitlines()
COMMANDS = {
    line.removeprefix("slow "): [pytest.mark.slow] * line.startswith("slow ")
    for line in LINES
    if line and not line.startswith("#")
}
# A seed fixes a study up to rounding. A fit is as good as its optimiser's stopping rule.
TOLERANCES = {"simulate": 1e-8, "check": 1e-8, "estimate": 1e-3}
# Fields that must be there, but whose values are wording, or a verdict that may be corrected.
FREE = {"version", "warnings", "note", "evidence", "derived", "counter_example"}
FREE_IN_AUDIT = {"recomputed", "se", "verdict", "explanation", "expected", "loose"}
FREE_IN_AUDIT |= {"failed_share", "oddities"}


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


def differences(old, new, tolerance, free, path=""):
    """Where `new` lacks a field of `old`, or has another value in it."""
    if isinstance(old, dict) and isinstance(new, dict):
        for key, value in old.items():
            if key not in new:
                yield f"{path}/{key} is gone"
            elif key == "ranking" and value:  # More families may be ranked, so match by name.
                by_family = ({row["family"]: row for row in rows} for rows in (value, new[key]))
                yield from differences(*by_family, tolerance, free, f"{path}/{key}")
            elif key == "p_value" and None not in (value, new[key]):
                if abs(value - new[key]) > 0.12:  # Each is from 399 simulated data sets.
                    yield f"{path}/{key}: {value} became {new[key]}"
            elif key.partition(".")[0] not in free:
                yield from differences(value, new[key], tolerance, free, f"{path}/{key}")
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for index, pair in enumerate(zip(old, new, strict=True)):
            yield from differences(*pair, tolerance, free, f"{path}/{index}")
    elif new != (pytest.approx(old, rel=tolerance, abs=1e-13) if isinstance(old, float) else old):
        yield f"{path}: {old!r} became {new!r}"


def name_of(command):
    return f"{command.split()[0]}-{hashlib.sha256(command.encode()).hexdigest()[:8]}"


@pytest.mark.parametrize(
    "command", [pytest.param(each, id=name_of(each), marks=COMMANDS[each]) for each in COMMANDS]
)
def test_command_gives_what_the_release_gave(command, cli, released, monkeypatch):
    monkeypatch.chdir(HERE / "inputs")
    words = shlex.split(command)
    status, out, err = cli(*words)
    assert status in (0, 1), err
    result, free = parsed(out, words[-1]), FREE
    if words[0] == "audit":
        result, free = {"rows": len(result), "first": result[0], "last": result[-1]}, FREE_IN_AUDIT
    now = {"command": command, "status": status, "result": result}
    then = released(name_of(command), now)
    assert list(differences(then, now, TOLERANCES.get(words[0], 0), free)) == [], command


def test_a_lost_field_and_a_changed_number_are_caught():
    old = [{"mean": 0.5, "fit": {"aic": 3.0}, "version": "1"}]
    assert not list(differences(old, [old[0] | {"version": "2", "new": 1}], 1e-8, FREE))
    assert len(list(differences(old, [{"mean": 0.5001, "fit": {}}], 1e-8, FREE))) == 3


def test_a_folder_that_the_release_wrote_is_resumed(cli, tmp_path):
    folder = shutil.copytree(HERE / "saved", tmp_path / "saved")
    lost, *kept = sorted(folder.glob("designs/*.json"))
    lost.unlink()
    written = [file.stat().st_mtime_ns for file in kept]
    status, _, err = cli("simulate", HERE / "inputs/study-grid.yml", "--out", folder)
    assert status == 0, err
    assert lost.exists() and [file.stat().st_mtime_ns for file in kept] == written
    tables = (
        parsed((each / "results.csv").read_text("utf-8"), "csv")
        for each in (HERE / "saved", folder)
    )
    assert list(differences(*tables, 1e-8, FREE)) == []
