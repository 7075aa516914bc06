"""An MLE on a boundary, against its closed form."""

import json

import numpy as np
import pytest

import ssrel
from ssrel._simulate import read_study
from ssrel.core.io.errors import Note
from ssrel.core.study import store

RUN = {"sizes": 8, "estimators": ["mle"], "replications": 300, "seed": 1}
PARETO = RUN | {
    "strength": "1-(k/x)^a for x > k",
    "stress": "1-(k/x)^b for x > k",
    "parameters": {"a": 1, "b": 2, "k": 1},
}


def fitted(study):
    """The MLEs, and the samples with a column for each replication."""
    (job,) = read_study(study)
    data = next(job.design.blocks(job.plan, 0, job.replications))
    return data.fit().parameters, [sample.x for sample in data]


def test_the_mle_with_a_pareto_threshold():
    row = ssrel.simulate(PARETO, replications=10_000).iloc[0]
    assert row.failed == 0
    assert abs(row["mean"] - 0.6666) < 4 * row.mean_se and abs(row.mse - 0.01341) < 4 * row.mse_se


@pytest.mark.parametrize("known", [{}, {"k": 1e6}])
@pytest.mark.parametrize("a", [0.1, 2, 300])
def test_a_pareto_threshold_is_the_least_value(a, known):
    values = {"a": a, "b": 2 * a, "k": 1e6}
    found, (x, y) = fitted(PARETO | {"parameters": values, "known": known})
    k = known.get("k", np.minimum(x, y).min(axis=0))
    np.testing.assert_allclose(found["k"], k, rtol=1e-8)
    np.testing.assert_allclose(found["a"], 1 / np.log(x / k).mean(axis=0), rtol=2e-4)


def test_censored_exponentials_with_a_threshold_each():
    model = {"strength": "1-exp(-a*(x-k)) for x > k", "stress": "1-exp(-b*(x-m)) for x > m"}
    keys = {"parameters": {"a": 1, "b": 2, "k": 5, "m": 4}, "sampling": {"failures": 5}}
    found, (x, y) = fitted(RUN | model | keys)
    np.testing.assert_allclose([found["k"], found["m"]], [x[0], y[0]], rtol=1e-8)
    total = (x - x[0]).sum(axis=0) + 3 * (x[-1] - x[0])
    np.testing.assert_allclose(found["a"], 5 / total, rtol=2e-4)


@pytest.mark.parametrize(
    ("strength", "mle"),
    [
        ("x/a for 0 < x < a", lambda x: x.max(axis=0)),
        ("a*x for 0 < x < 1/a", lambda x: 1 / x.max(axis=0)),
        ("(x+a)/(2*a) for -a < x < a", lambda x: abs(x).max(axis=0)),
        ("(x-a)/a for a < x < 2*a", lambda x: x.max(axis=0) / 2),
    ],
)
def test_a_uniforms_end_is_the_outermost_value(strength, mle):
    found, (x, _) = fitted(
        RUN | {"strength": strength, "stress": "exponential(mean=1)", "parameters": {"a": 2}}
    )
    np.testing.assert_allclose(found["a"], mle(x), rtol=1e-8)


def test_some_replications_on_the_boundary_and_some_at_a_peak():
    model = {"strength": "x/a for 0 < x < a", "stress": 0.2, "parameters": {"a": 1}}
    found, (x, _) = fitted(RUN | model | {"sampling": {"time": 0.9}})
    failures = (x < 0.9).sum(axis=0)
    assert 0.2 < (failures == 8).mean() < 0.8
    np.testing.assert_allclose(found["a"], x.max(axis=0) * 8 / failures, rtol=2e-4)


def test_an_end_of_a_range_is_an_estimate():
    model = {"strength": "1-exp(-a*x)", "stress": 0.2, "ranges": {"a": [0.5, 1]}}
    found, (x, _) = fitted(RUN | model | {"parameters": {"a": 0.8}, "replications": 1000})
    np.testing.assert_allclose(found["a"], np.clip(1 / x.mean(axis=0), 0.5, 1), atol=0.01)


def test_smooth_intervals_serve_only_what_is_free_of_the_threshold():
    names = ["wald", "logit", "profile", "bootstrap-t"]
    study = PARETO | {"sizes": 30, "intervals": names, "resamples": 39, "targets": ["R", "k"]}
    with pytest.warns(Note, match="no smooth peak"):
        of_r, of_k = (row for _, row in ssrel.simulate(study).iterrows())
    for name in names:
        assert of_k[f"failed_{name}"] == 300 and of_r[f"failed_{name}"] == 0
        assert abs(of_r[f"coverage_{name}"] - 0.95) < 0.05


def test_saved_failures_that_are_estimates_are_computed_again(tmp_path):
    first = ssrel.simulate(PARETO, out=tmp_path)
    (path,) = (tmp_path / "designs").iterdir()
    saved = json.loads(path.read_text())
    saved["rows"][0]["failed"] = 300
    saved["sha256"] = store._sha256(saved["rows"])
    path.write_text(json.dumps(saved))
    assert ssrel.simulate(PARETO, out=tmp_path).failed[0] == 300
    del saved["revision"]
    path.write_text(json.dumps(saved))
    assert ssrel.simulate(PARETO, out=tmp_path).equals(first)
