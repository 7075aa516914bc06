"""Small files in the shapes that people keep. The right values are from plain SciPy."""

import json
import shlex
from pathlib import Path

import pytest

CASES = Path(__file__).with_name("cases")
WIDE = "--strength strength --stress stress"
LONG = f"--group kind --value load {WIDE}"
TWO_FACTORS = "two-factors.csv --group condition --value strength --strength dry --stress wet"
COUNTS = f"counts.csv {WIDE} --censored category --censored '' --family weibull --separate"
LIMIT = "'below detection limit' --family normal --separate"


@pytest.fixture
def estimate(cli, monkeypatch):
    """The result of a command, or its message if it is refused."""
    monkeypatch.chdir(CASES)

    def run(words):
        status, out, err = cli("estimate", *shlex.split(words), "--no-checks", "--format", "json")
        assert status == (0 if out else 2)
        return json.loads(out) if out else err

    return run


@pytest.mark.parametrize(
    ("words", "reliability"),
    [
        (f"flag-polarity.csv {LONG} --failed status --family weibull", 0.5937),
        (f"{COUNTS} --count quantity --count ''", 0.9835),
        (f"sentinel.txt {WIDE} --missing -999", 0.9405),
        (f"summary-rows.csv {WIDE}", 0.9479),
        ("blocks.csv --strength 'Lot A/Force' --stress 'Lot B/Force'", 0.9479),
        (f"r-table.txt {WIDE}", 0.9479),
        (f"{TWO_FACTORS} --where test=tension", 0.9479),
        (f"left-censored.csv {WIDE} --left-censored '' --left-censored {LIMIT}", 0.9548),
        (f"plain.csv {WIDE} --family gamma --separate", 0.9550),
        (f"plain.csv {WIDE} --family gumbel-max --separate", 0.9262),
        (f"plain.csv {WIDE} --family weibull-3 --known location=300", 0.8687),
        (f"two-files-strength.csv two-files-stress.csv {WIDE}", 0.9479),
        (f"summary-only.csv {WIDE} --family normal", 0.9948),
        (f"missing.csv {LONG}", 0.9479),
        (f"machine-summary.csv {WIDE}", 0.9479),
        (f"group-once.csv {LONG}", 0.9479),
        ("no-header.txt --strength 1 --stress 2", 0.9479),
        (f"format.xls {WIDE}", 0.9479),
    ],
)
def test_reliability(estimate, words, reliability):
    result = estimate(words)
    assert result["reliability"] == pytest.approx(reliability, abs=5e-5)
    assert not [x for x in result["warnings"] if "is not used" in x or "is read as" in x]


@pytest.mark.parametrize(
    ("words", "failure"),
    [
        ("--stress stress --family weibull --family normal", 0.0493),
        ("--load 430 --family weibull", 0.0196),
        ("--load 'normal(mean=400, sigma=25)' --family weibull", 0.00914),
    ],
)
def test_failure_probability(estimate, words, failure):
    result = estimate(f"plain.csv --strength strength {words}")
    assert float(f"{result['failure_probability']:.3g}") == failure


def test_intervals(estimate):
    options = f"--group kind --value left --value right {WIDE} --family normal --separate"
    # The strengths fill two bins, so the likelihood has a ridge with R from 0.9771 to 0.9776.
    assert estimate(f"interval.csv {options}")["reliability"] == pytest.approx(0.9776, abs=5e-4)


def test_a_test_with_no_failures_gives_a_bound(estimate):
    options = "--censored run-out --censored '' --family weibull --known shape=12"
    result = estimate(f"no-failures.csv {WIDE} {options}")
    assert result["lower_bound"] == pytest.approx(0.99332, abs=5e-6)


@pytest.mark.parametrize(
    ("words", "reliability", "parts"),
    [
        (
            f"flag-polarity.csv {LONG} --censored status --family weibull",
            0.8434,
            ["--failed status", "R = 0.5937"],
        ),
        (COUNTS, 0.6021, ["--count quantity"]),
        (f"sentinel.txt {WIDE}", 0.5486, ["--missing -999"]),
        (TWO_FACTORS, 0.7240, ["--where test=tension"]),
        (f"left-censored.csv {WIDE} --censored '' --censored {LIMIT}", 0.9278, ["--left-censored"]),
    ],
)
def test_a_doubtful_reading_comes_with_its_remedy(estimate, words, reliability, parts):
    result = estimate(words)
    assert result["reliability"] == pytest.approx(reliability, abs=5e-5)
    assert all(part in result["warnings"][0] for part in parts)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (f"units.csv {WIDE}", "'strength' is in kN but 'stress' is in N"),
        ("blocks.csv --strength 'Lot A' --stress 'Lot B'", "'Lot A/Force'"),
        ("plain.csv --strength strength", "give the stress"),
        (f"plain.csv {WIDE} --load 400", "takes the place of --stress"),
        ("units.csv --strength strength --stress 'Strength (kN)'", "more than once"),
        (
            f"plain.csv {WIDE} --records upper --family weibull",
            "strength, row 4: each upper record",
        ),
    ],
)
def test_refusals(estimate, words, message):
    assert message in estimate(words)


def test_the_report_has_the_warnings_and_the_first_rows(estimate, tmp_path):
    page = tmp_path / "page.html"
    estimate(f"{COUNTS} --report {shlex.quote(str(page))}")
    text = page.read_text("utf-8")
    assert all(part in text for part in ("--count quantity", "read as", ">category<"))
