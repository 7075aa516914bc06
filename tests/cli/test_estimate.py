import csv
import io
import json
import re
from pathlib import Path

import numpy as np
import pytest

import ssrel

RNG = np.random.default_rng(5)
X, Y, Z = (scale * RNG.weibull(4, n).round(3) for scale, n in ((5, 20), (3, 15), (9, 12)))
LONG = ["--group", "lot", "--value", "load"]
EXAMPLE = Path(__file__).parents[2] / "book/manual/example.csv"


def write(path, samples):
    with path.open("w", newline="", encoding="utf-8") as file:
        rows = [(name, value, int(value > 6)) for name in samples for value in samples[name]]
        csv.writer(file).writerows([("lot", "load", "censored"), *rows])
    return path


@pytest.fixture
def estimate(cli, tmp_path):
    path = write(tmp_path / "data.csv", {"x": X, "y": Y, "z": Z, "bad": [2, 1, -4]})
    return lambda words: cli("estimate", path, *LONG, "--strength", "x", *words.split())


@pytest.mark.parametrize(
    "words, samples, options",
    [
        ("--stress y", (X, Y), {}),
        ("--stress y --upper z --family Normal", (X, Y), {"upper": Z, "family": "normal"}),
        ("--strength z --stress y --system series", ([X, Z], Y), {"s": 2}),
        ("--stress y --stress z --prior 0.1", (X, [Y, Z]), {"prior": 0.1}),
        ("--stress y --censored censored", (X, Y), {"censored": {"strength": X > 6}}),
        (
            "--stress y --system 2-of-4 --family weibull --known shape=4 --estimator umvue",
            (X, Y),
            {"s": 2, "k": 4, "family": "weibull", "known": {"shape": 4}, "estimator": "umvue"},
        ),
        (
            "--stress y --family weibull --separate --confidence-level 0.8",
            (X, Y),
            {"family": "weibull", "separate": True, "confidence_level": 0.8},
        ),
    ],
)
def test_json_matches_the_python_call(estimate, words, samples, options):
    status, out, err = estimate(f"{words} --format json")
    expected = ssrel.estimate(*samples, **options)
    found = json.loads(out)
    assert status == 0
    assert (found["n"], found["family"]) == (expected.n, expected.family)
    assert [found["reliability"], *found["interval"], found["lower_bound"]] == pytest.approx(
        [expected.reliability, *expected.interval, expected.lower_bound]
    )
    unused_flags = "--censored" not in words
    assert found["warnings"][unused_flags:] == expected.warnings
    assert err.count("warning: ") == len(found["warnings"])


def test_the_example_prints_the_count_for_each_role(cli):
    status, out, _ = cli("estimate", EXAMPLE, "--strength", "strength", "--stress", "stress")
    assert status == 0
    assert re.search(r"strength +30 values\nstress +24 values", out)


@pytest.mark.parametrize(
    "words, message",
    [
        ("--stress bad --family weibull", "bad, row 51: weibull needs positive values; got -4"),
        ("--stress y --family weibull --known shape", "NAME=VALUE"),
        ("--stress y --family weibull --known shape=1 --known shape=2", "twice"),
        ("--stress y --family weibull --known shape=nan", "shape must be a positive number"),
        ("--stress y --strength z", "need --system"),
        ("--stress y --upper z --system 2-of-3", "no upper stress"),
        ("--stress y --system between", "one upper stress"),
        ("--stress x", "more than once"),
        ("--stress y --report data.csv", ".html"),
        ("--stress y --report missing/page.html", "a folder that exists"),
    ],
)
def test_bad_input_exits_2_and_names_the_cause(estimate, words, message):
    status, out, err = estimate(words)
    assert (status, out) == (2, "")
    assert message in err


def test_names_stay_text_in_the_report_and_in_csv(cli, tmp_path):
    formula, markup = "=1+1", r"<b>$\frac$ 強度</b>"
    path, page = write(tmp_path / "a&b.csv", {formula: X, markup: Y[:5]}), tmp_path / "page.html"
    roles = [f"--strength={formula}", "--stress", markup]
    status, out, _ = cli("estimate", path, *LONG, *roles, "--report", page, "--format", "csv")
    (row,) = csv.DictReader(io.StringIO(out))
    assert (status, row["strength"], row["strength_n"]) == (0, "'=1+1", "20")
    text = page.read_text(encoding="utf-8")
    assert "<b>" not in text and "&lt;b&gt;" in text and "a&amp;b.csv" in text
    assert re.findall(r'(?:src|href)="(.{10})', text) == ["data:image"] * 2


def test_a_report_needs_no_fit(cli, tmp_path):
    path, page = write(tmp_path / "flat.csv", {"x": [0, 0], "y": [0, 0]}), tmp_path / "page.html"
    assert cli("estimate", path, *LONG, "--strength=x", "--stress=y", "--report", page)[0] == 0
    assert "all equal" in page.read_text(encoding="utf-8")
