"""What release 0.1 gave its users still works. See README.md in this folder."""

import json
from pathlib import Path

import pytest

EXPECTED = Path(__file__).parent / "expected"


def pytest_addoption(parser):
    parser.addoption("--record", action="store_true", help="write tests/release/expected anew")


@pytest.fixture
def released(request):
    """`released(name, now)` is what the release gave in place of `now`."""

    def look_up(name, now):
        file = EXPECTED / f"{name}.json"
        if request.config.getoption("record", False):
            file.write_text(json.dumps(now) + "\n", "utf-8")
        return json.loads(file.read_text("utf-8"))

    return look_up
