"""Known answers through the command, and each remedy of a message carried out."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

CASES = Path(__file__).parent / "estimate_cases"
SCORES = stats.norm.ppf(np.arange(0.5, 20) / 20)
COLUMNS = {
    "x": 500 + 40 * SCORES,
    "y": 400 + 8 * SCORES,
    "life": 100 * np.exp(SCORES),
    "skewed": 50 + stats.weibull_min(0.7).ppf(stats.norm.cdf(SCORES)),
    "close": 1e12 + 40 * SCORES,
    "stopped": np.ones(20, int),
    "level": np.repeat([400, 420], 10),
    "broke": np.repeat([0, 1], 10),
    "lot": np.repeat([1, 2, 3, 4], 5),
}


@pytest.fixture
def run(cli, tmp_path):
    """The result for a file of only the columns that are named, and all that was said of it."""

    def run(words):
        path = tmp_path / "data.csv"
        named = {name: values for name, values in COLUMNS.items() if name in words.split()}
        pd.DataFrame(named).to_csv(path, index=False)
        status, out, err = cli("estimate", path, *words.split(), "--format", "json")
        return (json.loads(out) if status == 0 else None), err

    return run


@pytest.mark.parametrize(
    "words, field, right",
    [
        ("batches.csv --strength strength --allowable B --batch batch", "allowable_load", 437.77),
        (
            "pass-fail.csv --strength amplitude --censored result --load 240 --pass-fail",
            "reliability",
            0.7214,
        ),
        ("fixed-strength.csv --capacity 355 --stress stress", "reliability", 0.9371),
        ("fixed-strength.csv --capacity 355 --stress stress", "lower_bound", 0.7991),
    ],
)
def test_known_answers(cli, words, field, right):
    name, *options = words.split()
    _, out, _ = cli("estimate", CASES / name, *options, "--family", "normal", "--format", "json")
    result = json.loads(out)
    assert result[field] == pytest.approx(right, rel=1e-4)
    assert result["warnings"] == []


def test_unmarked_run_outs_warn_and_flagging_them_gives_the_right_answer(cli, tmp_path):
    options = ["--strength=life", "--load=1800000", "--family=lognormal", "--no-checks"]
    _, _, err = cli("estimate", CASES / "unmarked-run-outs.csv", *options)
    assert "warning: the 2 largest values of life are equal" in err
    table = pd.read_csv(CASES / "unmarked-run-outs.csv").eval("censored = life == 2000000")
    table.to_csv(tmp_path / "flagged.csv", index=False)
    _, out, err = cli("estimate", tmp_path / "flagged.csv", *options, "--censored=censored")
    assert "0.3234" in out and "warning" not in err


TWO = "--strength x --stress y --family normal"
PROOF = "--strength level --censored stopped --load 350 --family weibull"
TRIAL = "--strength level --failed broke --pass-fail --load 390 --family normal"
CLOSE = "--strength close --load normal(mean=999999999900,sigma=9)"


@pytest.mark.parametrize(
    "words, complaint, remedied",
    [
        (TWO, "instead (--separate)", f"{TWO} --separate"),
        (f"{TWO} --known sigma=5", "leave out --known and give --separate", f"{TWO} --separate"),
        (f"{TWO} --estimator umvue", "needs another family",
         "--strength x --stress y --family exponential --estimator umvue"),
        (PROOF, "--family weibull --known shape=", f"{PROOF} --known shape=12"),
        (TRIAL, "--family normal --known sigma=", f"{TRIAL} --known sigma=10"),
        ("--strength x --allowable A", "choose a family, such as normal or weibull",
         "--strength x --allowable A --family weibull"),
        ("--strength life --allowable A --family normal", "not positive",
         "--strength life --allowable A --family weibull"),
        ("--strength life --allowable B --batch lot", "such as lognormal",
         "--strength life --allowable B --batch lot --family lognormal"),
        ("--strength x --allowable B --batch lot --family weibull", "give --family normal",
         "--strength x --allowable B --batch lot --family normal"),
        ("--strength skewed --load 50.1 --family weibull-3", "--known location=",
         "--strength skewed --load 50.1 --family weibull-3 --known location=50"),
        ("--capacity 420 --stress y --system 2-of-3", "the capacity as a distribution",
         "--capacity normal(mean=420,sigma=5) --stress y --system 2-of-3"),
        (f"{CLOSE} --family weibull", "gumbel-min in place of weibull",
         "--strength x --load normal(mean=400,sigma=9) --family gumbel-min"),
        ("--strength x --load 400 --family gumbel", "takes 'gumbel-max'",
         "--strength x --load 400 --family gumbel-min"),
    ],
)  # fmt: skip
def test_a_remedy_gives_an_answer_and_ends_the_complaint(run, words, complaint, remedied):
    assert complaint in run(f"{words} --no-checks")[1]
    result, err = run(f"{remedied} --no-checks")
    assert complaint not in err
    assert 0 < result["lower_bound"] < result["reliability"]
