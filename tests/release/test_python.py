"""Each release's documented functions and classes keep their names, arguments and values."""

import ast
import inspect
import json
import pkgutil

import numpy as np
import pytest
from scipy import stats

import ssrel
from ssrel.cli import build_parser

FAMILIES = {
    "GeneralizedExponential": {"rate": 2},
    "ExponentiatedWeibull": {"theta": 3, "scale": 2},
    "InverseChen": {"beta": 2.5},
    "InverseRayleigh": {},
}
POINTWISE = ["pdf", "logpdf", "cdf", "logcdf", "sf", "logsf", "ppf", "isf", "hazard"]


@pytest.mark.parametrize("name", ["reliability", "failure_probability", "simulate", "estimate"])
def test_function_takes_the_same_arguments(name, released):
    arguments = inspect.signature(getattr(ssrel, name)).parameters.values()
    now = [[each.name, each.kind.name] for each in arguments]
    for position, (argument, kind) in enumerate(released(f"arguments-{name}", now)):
        if kind == "KEYWORD_ONLY":
            assert argument in dict(now)
        else:
            assert now[position] == [argument, kind]


def test_commands_take_the_same_flags(released):
    (action,) = (each for each in build_parser()._actions if each.dest == "command")
    now = [
        f"{name} {flag}"
        for name, parser in action.choices.items()
        for flag in parser._option_string_actions
    ]
    assert set(released("flags", now)) <= set(now)


@pytest.mark.parametrize("name", FAMILIES)
def test_family_gives_the_same_values(name, released):
    family = getattr(ssrel, name)(2.5, **FAMILIES[name])
    assert isinstance(family, pkgutil.resolve_name("ssrel.families:Family"))
    now = {method: getattr(family, method)([0.6, 0.9]).tolist() for method in POINTWISE}
    now |= {method: getattr(family, method)() for method in ("median", "mean", "var", "std")}
    now |= {"moment": family.moment(3), "rvs": family.rvs(size=3, random_state=1).tolist()}
    for method, value in released(name, now).items():
        assert now[method] == pytest.approx(value, rel=1e-8), method


def test_reliability_gives_the_same_values(released):
    x, y, z = (ssrel.InverseChen(power, beta=2.5) for power in (2, 3, 5))
    now = [
        ssrel.reliability(x, y),
        ssrel.reliability(x, y, upper=z),
        ssrel.reliability(x, y, s=2, k=4),
        ssrel.reliability([x, z], [y, y], s=1),
        ssrel.reliability(x, ssrel.InverseRayleigh(1)),
        ssrel.failure_probability(stats.norm(900, 30), stats.weibull_min(3, scale=300)),
    ]
    assert now == pytest.approx(released("reliability", now), rel=1e-8, abs=0)


def test_estimate_has_the_same_attributes(released):
    result = ssrel.estimate([5, 7, 8, 4], [1, 3, 6], family="exponential", rng=1)
    assert isinstance(result, pkgutil.resolve_name("ssrel.inference.result:Estimate"))
    now = [name for name in dir(result) if not name.startswith("_")]
    assert set(released("attributes", now)) <= set(now)
    assert isinstance(ssrel.__version__, str)


def test_study_with_functions_gives_the_same_numbers(released):
    def from_median(x, axis):
        return np.log(2) * np.median(x, axis=axis) ** 2

    def mann_whitney(strength, stress):
        return np.mean(strength[:, None] > stress)

    study = {"family": "inverse-rayleigh", "system": "single", "replications": 300, "seed": 1}
    study |= {"powers": {"strength": 3, "stress": 1}, "sizes": [10]}
    study["estimators"] = ["mle", from_median, {"name": "MW", "function": mann_whitney}]
    now = ssrel.simulate(study).select_dtypes("number").to_dict("list")
    for column, values in released("functions", now).items():
        assert now[column] == pytest.approx(values, rel=1e-8, nan_ok=True), column


def test_notebook_finds_what_it_imports(release, notebook):
    cells = json.loads(notebook.read_bytes())["cells"]
    code = "\n".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == "code")
    imports = [node for node in ast.walk(ast.parse(code)) if isinstance(node, ast.ImportFrom)]
    ours = [node for node in imports if node.module.startswith("ssrel")]
    assert ours
    exec(compile(ast.Module(ours, []), notebook.name, "exec"), {})
