"""Each remedy that a message offers is carried out, and must then give the right number.

The right values are from plain SciPy, or from a clean file of the same specimens.
"""

import json
import re
import shlex
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

CASES = Path(__file__).with_name("cases")
NON_DETECTS = (CASES / "non-detects.csv").read_text("utf-8")
FLAGGED = re.sub(r"(?m)^[^,]*,", "", NON_DETECTS)  # without the column of limits such as <4
STAIRCASE = (CASES / "pass-fail.csv").read_text("utf-8")
ROWS = "1,512\n2,547\n3,468\n4,531\n5,495\n"
CLEAN = f"id,x\n{ROWS}"
X = "--strength x --load 450 --family normal"


@pytest.fixture
def estimate(cli, save):
    """The result of a command on a file's content, and its warnings or its refusal."""

    def run(content, words):
        options = [*shlex.split(words), "--no-checks", "--format", "json"]
        status, out, err = cli("estimate", save(content), *options)
        if status:
            return None, err
        result = json.loads(out)
        return result, "\n".join(result["warnings"])

    return run


def advice(message, option):
    """The `option` with its argument, as the message spells them."""
    return re.search(rf"{option} ('[^']*'|[^\s;,]+)", message)[0]


def relabelled(content, *pairs):
    for old, new in pairs:
        content = content.replace(old, new)
    return content


@pytest.mark.parametrize(
    ("heading", "below", "detected"),
    [
        ("Censored", "TRUE", "FALSE"),
        ("flag", "1", "0"),
        ("Detected", "N", "Y"),
        ("qualifier", "U", ""),
        ("remark", "<", ""),
        ("code", "ND", ""),
    ],
)
@pytest.mark.parametrize("given", ["", "--censored"])
def test_non_detects_are_advised_into_left_censoring(estimate, heading, below, detected, given):
    content = relabelled(FLAGGED, ("Censored", heading), ("TRUE", below), ("FALSE", detected))
    question = "--strength value --load 3 --family lognormal"
    _, message = estimate(content, f"{question} {given and f'{given} {heading}'}")
    assert not re.search(r"(give|use) --censored|use --failed", message)
    result, message = estimate(content, f"{question} {advice(message, '--left-censored')}")
    assert result["reliability"] == pytest.approx(0.6624, abs=5e-5)
    assert "--" not in message


def test_a_column_with_the_limits_written_out_is_advised(estimate):
    question = "--load 3 --family lognormal --strength"
    assert "'reported' is not used" in estimate(NON_DETECTS, f"{question} value")[1]
    result, message = estimate(NON_DETECTS, f"{question} reported")
    assert (result["reliability"], message) == (pytest.approx(0.6624, abs=5e-5), "")


@pytest.mark.parametrize("words", ["failure run-out", "x o", "fail pass", "1 0", "0 1"])
def test_a_staircase_is_advised_into_pass_fail(estimate, words):
    content = relabelled(STAIRCASE, *zip(["failure", "run-out"], words.split(), strict=True))
    question = "--strength amplitude --load 240 --family normal"
    flags = advice(estimate(content, question)[1], "--censored")
    assert "give --pass-fail" in estimate(content, f"{question} {flags}")[1]
    result, message = estimate(content, f"{question} {flags} --pass-fail")
    assert result["reliability"] == pytest.approx(0.7214, abs=5e-5)
    assert "is not used" not in message


def test_failures_counted_at_each_level_are_advised_into_pass_fail(estimate):
    question = "--strength level --load 240 --family normal"
    counted = "level,tested,failed\n230,2,0\n240,7,2\n250,8,5\n260,3,2\n"
    assert "give --pass-fail, --failed and --count" in estimate(counted, question)[1]
    listed = "level,failed,n\n230,0,2\n240,1,2\n240,0,5\n250,1,5\n250,0,3\n260,1,2\n260,0,1\n"
    result, _ = estimate(listed, f"{question} --pass-fail --failed failed --count n")
    assert result["reliability"] == pytest.approx(0.7214, abs=5e-5)


@pytest.mark.parametrize("where", ["", "--where batch=1"])
def test_batches_are_advised_into_batch(estimate, where):
    content = (CASES / "batches.csv").read_text("utf-8")
    question = "--strength strength --allowable B --family normal"
    _, message = estimate(content, f"{question} {where}")
    result, message = estimate(content, f"{question} {advice(message, '--batch')}")
    assert result["allowable_load"] == pytest.approx(437.8, abs=0.05)
    assert "--batch" not in message


@pytest.mark.parametrize(
    ("content", "option", "clean"),
    [
        (CLEAN + "6,-999\n", "--missing", CLEAN),
        ("x,qty\n512,2\n468,1\n531,3\n", "--count", "x\n512\n512\n468\n531\n531\n531\n"),
        ("x,broke\n512,1\n468,1\n531,0\n495,1\n", "--failed", "x\n512\n468\n>531\n495\n"),
        ("x,s\n512,=\n468,=\n531,>\n495,=\n", "--censored", "x\n512\n468\n>531\n495\n"),
        ("x,s\n512,F\n468,F\n531,S\n495,F\n", "--censored", "x\n512\n468\n>531\n495\n"),
        (
            "temp,x\n" + re.sub(r"\d,", "20,", ROWS) + "150,312\n150,290\n150,335\n",
            "--where",
            CLEAN,
        ),
    ],
)
def test_an_option_as_advised_gives_the_number_of_the_clean_file(estimate, content, option, clean):
    remedy = advice(estimate(content, X)[1], option)
    result, message = estimate(content, f"{X} {remedy}")
    assert result["reliability"] == pytest.approx(estimate(clean, X)[0]["reliability"])
    assert option not in message


@pytest.mark.parametrize(
    ("content", "cause", "edit"),
    [
        (CLEAN + "x,511\n", "remove it", ("x,511\n", "")),
        (CLEAN.replace("3,", "Mean,529\n3,"), "remove or rename it", ("Mean,529\n", "")),
        (CLEAN.replace("1,512", "A1,ca. 512"), "write its value as a number", ("ca. ", "")),
    ],
)
def test_an_edit_as_advised_gives_the_number_of_the_clean_file(estimate, content, cause, edit):
    assert cause in estimate(content, X)[1]
    right = stats.norm.sf(450, *stats.norm.fit([512, 547, 468, 531, 495]))
    assert estimate(content.replace(*edit), X)[0]["reliability"] == pytest.approx(right)


def test_parameters_are_refused_until_they_have_their_counts(estimate):
    content = (CASES / "parameters-only.csv").read_text("utf-8")
    question = "--strength strength --stress stress --family normal"
    assert "labelled n" in estimate(content, question)[1]
    in_words = relabelled(content, ("μ", "mean"), ("σ", "sd"))
    results = [estimate(f"{text}n,12,9\n", question)[0] for text in (content, in_words)]
    assert results[0]["reliability"] == results[1]["reliability"] > 0.99


def test_one_sample_of_intervals(estimate):
    content = (CASES / "one-sample-intervals.csv").read_text("utf-8")
    question = "--load 400 --family weibull --strength"
    assert "--value LOW --value HIGH" in estimate(content, f"{question} last_ok")[1]
    result, _ = estimate(content, f"{question} life --value last_ok --value found")
    assert result["reliability"] == pytest.approx(0.7745, abs=5e-5)


@pytest.mark.parametrize(
    ("file", "words", "reliability"),
    [
        ("two-lots.csv", "--strength strength --load 420 --family normal", 0.9979),
        ("false-alarms.csv", "--strength strength --load 490 --family normal", 0.6988),
        (
            "no-header.txt",
            "--group 1 --value 2 --failed 3 --strength 2 --stress 1 --family weibull --separate",
            0.9399,
        ),
    ],
)
def test_ordinary_questions_need_no_remedy(estimate, file, words, reliability):
    result, message = estimate((CASES / file).read_text("utf-8"), words)
    assert result["reliability"] == pytest.approx(reliability, abs=5e-5)
    assert "is not used" not in message and "is read as" not in message


def tally(failures, heading="level,tested,failures"):
    rows = [f"{300 + 20 * step},5,{count}" for step, count in enumerate(failures)]
    return "\n".join([heading, *rows])


@pytest.mark.parametrize("failures", [[0, 0, 1, 0, 1, 1], [0, 1, 1, 3, 4, 5]])
@pytest.mark.parametrize(
    "options",
    [
        "--pass-fail --failed failures --count tested",
        "--failed failures --count tested",
        "--count failures",
        "",
    ],
)
def test_counted_failures_are_advised_into_a_row_for_each_outcome(estimate, failures, options):
    question = "--strength level --load 280 --family normal"
    _, message = estimate(tally(failures), f"{question} {options}")
    assert "one row for the specimens that failed at each level" in message

    levels = [300 + 20 * step for step in range(len(failures))]
    rows = [f"{x},{k},1\n{x},{5 - k},0" for x, k in zip(levels, failures, strict=True)]
    split = "\n".join(["level,tested,failures", *rows])
    result, message = estimate(split, f"{question} --pass-fail --failed failures --count tested")
    assert "one row" not in message
    data = stats.CensoredData(
        left=np.repeat(levels, failures), right=np.repeat(levels, [5 - k for k in failures])
    )
    fitted = stats.norm(*stats.norm.fit(data, loc=350, scale=50))
    assert result["reliability"] == pytest.approx(fitted.sf(280), abs=1e-4)


def test_specimens_ids_given_as_batches_draw_a_warning(estimate):
    values = [470, 465, 474, 498, 492, 500, 530, 527, 522]
    rows = [(f"{'ABC'[i // 3]}-{i % 3}", "ABC"[i // 3], x) for i, x in enumerate(values)]
    content = "id,source,x\n" + "".join(f"{name},{lot},{x}\n" for name, lot, x in rows)
    pooled, message = estimate(content, "--strength x --allowable B --batch id")
    assert "the 9 specimens are in 9 batches" in message
    by_lot, message = estimate(content, "--strength x --allowable B --batch source")
    assert "specimens are in" not in message
    assert by_lot["allowable_load"] < pooled["allowable_load"]


@pytest.mark.parametrize("odd", [">520", "520+", "<410", "≥ 520", "NA"])
@pytest.mark.parametrize("place", [0, 1])
def test_a_lone_column_may_start_with_a_limit_or_a_gap(estimate, odd, place):
    cells = ["498", "471", "505", "512", "466"]
    cells.insert(place, odd)
    question = "--load 420 --family normal"
    bare, _ = estimate("\n".join(cells), f"--strength 1 {question}")
    headed, _ = estimate("\n".join(["x", *cells]), f"--strength x {question}")
    assert bare["interval"] == headed["interval"]


@pytest.mark.parametrize(
    ("content", "cause", "edited", "options", "measured", "run_outs"),
    [
        (
            "x,share\n460,0.2\n480,0.5\n530,0.3\n",
            "turn them into counts and give --count",
            "x,share\n460,2\n480,5\n530,3\n",
            "--count share",
            [460] * 2 + [480] * 5 + [530] * 3,
            [],
        ),
        (
            "x,x.1\n512,531\n547,495\n468,\n",
            "put them in one column",
            "x\n512\n547\n468\n531\n495\n",
            "",
            [512, 547, 468, 531, 495],
            [],
        ),
        (
            "x,run-outs\n512,550\n547,550\n468,\n495,\n",
            "add them to the values, written as in >500",
            "x\n512\n547\n468\n495\n>550\n>550\n",
            "",
            [512, 547, 468, 495],
            [550, 550],
        ),
    ],
)
def test_a_column_rearranged_as_advised_gives_scipys_number(
    estimate, content, cause, edited, options, measured, run_outs
):
    assert cause in estimate(content, X)[1]
    result, message = estimate(edited, f"{X} {options}")
    fitted = stats.norm.fit(stats.CensoredData(measured, right=run_outs), loc=500, scale=30)
    assert result["reliability"] == pytest.approx(stats.norm.sf(450, *fitted), abs=1e-4)
    assert "is not used" not in message
