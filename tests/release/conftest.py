"""What each release gave its users still works. See README.md in this folder."""

import hashlib
import json
import os
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

import ssrel

RELEASES = sorted(file.parent for file in Path(__file__).parent.glob("*/comparison.toml"))
# A test that takes one of these arguments runs once for each such path of each release.
PATTERNS = {
    "notebook": "notebooks/*.ipynb",
    "program": "programs/*.py",
    "reference_page": "manual/reference.md",
    "saved_study": "saved/*/",
}


collect_ignore_glob = ["*/programs"]  # or the search for doctests would run them


def pytest_addoption(parser):
    parser.addoption("--record", metavar="RELEASE", help="write that release's expected/ anew")


def pytest_generate_tests(metafunc):
    """Run each test over every release. The argument `release` is the folder of its data."""
    if "command" in metafunc.fixturenames:
        cases = [case for release in RELEASES for case in command_cases(release)]
        metafunc.parametrize(("release", "command"), cases)
    elif names := PATTERNS.keys() & metafunc.fixturenames:
        (name,) = names
        cases = [
            pytest.param(release, path, id=f"{release.name}-{path.stem}")
            for release in RELEASES
            for path in sorted(release.glob(PATTERNS[name]))
        ]
        metafunc.parametrize(("release", name), cases)
    elif "release" in metafunc.fixturenames:
        metafunc.parametrize("release", RELEASES, ids=lambda release: release.name)


def command_cases(release):
    for line in (release / "commands.txt").read_text("utf-8").splitlines():
        if line and not line.startswith("#"):
            command = line.removeprefix("slow ")
            marks = [pytest.mark.slow] if line.startswith("slow ") else []
            yield pytest.param(
                release, command, id=f"{release.name}-{name_of(command)}", marks=marks
            )


def name_of(command):
    return f"{command.split()[0]}-{hashlib.sha256(command.encode()).hexdigest()[:8]}"


@pytest.fixture
def command_name(command):
    """The name of the command's file in expected/, which also ends its test's id."""
    return name_of(command)


@pytest.fixture
def comparison(release):
    """For each command, how closely its output must match the release's."""
    return tomllib.loads((release / "comparison.toml").read_text("utf-8"))


@pytest.fixture
def released(request, release):
    """`released(name, now)` is what the release gave in place of `now`."""

    def look_up(name, now):
        file = release / "expected" / f"{name}.json"
        if request.config.getoption("record", None) == release.name:
            file.write_text(json.dumps(now) + "\n", "utf-8")
        return json.loads(file.read_text("utf-8"))

    return look_up


@pytest.fixture
def fresh_python():
    """Run the ssrel under test in a new process, where nothing is imported yet. Gives stdout."""

    def run(*arguments, folder, stdin=None):
        settings = {"PYTHONPATH": str(Path(ssrel.__file__).parents[1]), "MPLBACKEND": "agg"}
        done = subprocess.run(
            [sys.executable, *arguments],
            input=stdin,
            cwd=folder,
            env=os.environ | settings,
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    return run
