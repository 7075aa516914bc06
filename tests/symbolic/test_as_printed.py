"""Models and claims as papers print them. Each `R` in the file is from SciPy or mpmath."""

import json
from pathlib import Path

import pytest

QUICK = {"unit-gompertz", "uniform"}
CASES = [
    pytest.param(case, id=case["id"], marks=[pytest.mark.slow] * (case["id"] not in QUICK))
    for case in json.loads(Path(__file__).with_name("as-printed.json").read_text("utf-8"))
]


@pytest.mark.parametrize("case", CASES)
def test_the_value_and_the_verdict_are_right_and_a_larger_claim_fails(cli, case):
    model = "--strength", case["strength"], "--stress", case["stress"], *case["options"]
    at = [word for name, value in case["at"].items() for word in ("--at", f"{name}={value}")]
    status, out, _ = cli("derive", *model, *at, "--format", "json")
    assert status == 0 and json.loads(out)["reliability"] == pytest.approx(case["R"], rel=1e-9)
    assert cli("check", case["claim"], *model)[0] == 0
    assert cli("check", case["claim"] + " + 0.0001", *model)[0] == 1


def test_what_was_read_is_shown_and_a_parameter_may_be_spelt_in_any_way(cli):
    model = "--strength", r"S(x) = e^{-\beta_1 x}", "--stress", "1-exp(-beta2*x)"
    status, out, _ = cli("check", "β₂/(β₁+β₂)", *model, "--range", r"\beta_1", "1", "2")
    plain = out.replace(" ", "")
    assert status == 0 and "Readas:R=beta2/(beta1+beta2)" in plain and "1<beta1<2" in plain
    assert "the strength has S(x) =" in out
    status, out, _ = cli("derive", *model, "--at", "β₁=1", "--at", r"\beta_2=3")
    assert status == 0 and "the strength has S(x) =" in out and "R is 0.75" in out
