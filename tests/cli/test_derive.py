import csv
import io
import json

import mpmath
import pytest
import sympy as sp

from ssrel.symbolic import derivation

BURR = "--strength", "1-(1+x^c)^(-alpha1)", "--stress", "1-(1+x^c)^(-alpha2)"


def test_json_holds_the_formula_the_steps_and_the_number(cli):
    at = "--at", "alpha1=1", "--at", "alpha2=3", "--at", "c=2"
    status, out, _ = cli("derive", *BURR, "--system", "2-of-2", *at, "--format", "json")
    found = json.loads(out)
    assert status == 0 and sp.sympify(f"{found['formula']} - alpha2/(2*alpha1 + alpha2)") == 0
    assert found["reliability"] == 0.6 and found["latex"].startswith(r"\frac{\alpha_{2}}")
    assert any("u = x^c + 1" in step["text"] for step in found["steps"])


def test_values_for_some_parameters_go_into_the_formula(cli):
    status, out, _ = cli("derive", *BURR, "--at", "alpha1=2", "--format", "csv")
    (row,) = csv.DictReader(io.StringIO(out))
    assert (status, row["formula"], row["reliability"]) == (0, "alpha2/(alpha2 + 2)", "")


def test_infinite_ends_are_read_as_values(cli):
    gumbel = "--strength", "exp(-exp(m-x))", "--stress", "exp(-exp(-x))", "--at", "m=-1"
    ends = "--support", "-inf", "inf", "--range", "m", "-inf", "inf"
    status, out, _ = cli("derive", *gumbel, *ends)
    assert status == 0 and f"R is {float(1 / (1 + mpmath.e)):.10g}" in out


def test_with_no_closed_form_there_is_the_integral_and_with_values_the_number(cli, monkeypatch):
    monkeypatch.setattr(derivation, "SEARCH_SECONDS", 0.2)
    weibulls = "--strength", "1-exp(-x^p)", "--stress", "1-exp(-(2*x)^q)"
    status, out, _ = cli("derive", *weibulls)
    assert status == 1 and "No closed form" in out and "R = Integral(" in out
    status, out, _ = cli("derive", *weibulls, "--at", "p=1.3", "--at", "q=3", "--format", "json")
    found = json.loads(out)
    exact = mpmath.quad(lambda t: mpmath.exp(-t - (mpmath.cbrt(t) / 2) ** 1.3), [0, 1, mpmath.inf])
    assert (status, found["formula"]) == (0, None)
    assert found["reliability"] == pytest.approx(float(exact), rel=1e-9)


@pytest.mark.parametrize(
    ("at", "cause"),
    [("c", "NAME=NUMBER"), ("c=two", "NAME=NUMBER"), ("c=-1", "positive"), ("d=1", "one of")],
)
def test_a_bad_value_is_refused(cli, at, cause):
    status, _, err = cli("derive", *BURR, "--at", at)
    assert status == 2 and cause in err
