"""Designs in rows, targets, hybrid censoring, the UMVUE, and exact, studentised and own intervals.

Values given to four digits are from 400,000 replications of separate SciPy code.
"""

from dataclasses import replace

import numpy as np
import pytest
import yaml
from scipy import special, stats

import ssrel
from ssrel._simulate import read_study
from ssrel.core.engine.replicate import replicate
from ssrel.core.io.errors import InputError
from ssrel.fitting.studies.own_intervals import OwnInterval

MODEL = {"strength": "1-exp(-a*x)", "stress": "1-exp(-b*x)", "parameters": {"a": 1, "b": 2}}
RUN = {"estimators": ["mle"], "replications": 4000, "seed": 1}
STUDY = MODEL | RUN | {"sizes": 8}


def assert_near(row, **expected):
    for name, value in expected.items():
        assert abs(row[name] - value) < 4 * row[f"{name}_se"], name


def samples(job):
    return [sample.x.T for sample in next(job.design.blocks(job.plan, 0, job.replications))]


def test_rows_go_together_and_are_crossed_with_the_lists_outside():
    rows = yaml.safe_load("""
      - {sizes: 20, sampling: {failures: 15}}
      - {sizes: 40, sampling: {progressive: [10, 0*29]}}
      - {}
    """)
    values = [{"a": 1, "b": 2}, {"a": 2, "b": 2}]
    jobs = read_study(STUDY, designs=rows, parameters=values)
    alone = [{}, {"sampling": {"progressive": [10] + [0] * 29}}, {}]
    assert jobs == [
        job
        for row, plain in zip(rows, alone, strict=True)
        for job in read_study(STUDY | row | plain, parameters=values)
    ]
    assert [job.design.planned_failures["stress_failures"] for job in jobs[::2]] == [15, 30, 8]


def test_rows_in_a_study_of_powers():
    rows = [{"powers": {"strength": 3, "stress": b}, "sizes": 10 * b} for b in (1, 3)]
    results = ssrel.simulate(RUN, family="inverse-rayleigh", system="single", designs=rows)
    assert results[["R", "stress_size"]].to_numpy().tolist() == [[0.75, 10], [0.5, 30]]


def test_a_parameter_as_a_target(tmp_path):
    study = STUDY | {"estimators": ["mle", "umvue", "empirical"]}
    plain = ssrel.simulate(study, out=tmp_path)
    results = ssrel.simulate(study, targets=["R", "a"], out=tmp_path)
    assert "target" not in plain and list(results.target) == ["R", "R", "R", "a", "a"]
    assert list(results.mse[:3]) == list(plain.mse) and not results.failed.any()
    assert_near(results.iloc[3], mean=8 / 7, mse=5 / 21)
    assert_near(results.iloc[4], mean=1, mse=1 / 6)
    assert results.best[4]


def test_an_audit_gets_any_parameter_with_its_intervals():
    (job,) = read_study(STUDY, replications=20)
    design = replace(job.design, target_names=("b",))
    names = ["wald", "logit", "profile", "exact"]
    found = replicate(design, job.estimators, 20, 1, names)["mle"]
    b, margin = 1 / samples(job)[1].mean(axis=1), stats.norm.ppf(0.975) / np.sqrt(8)
    ratios = [-special.lambertw(-np.exp(-1 - margin**2 / 2), branch).real for branch in (0, -1)]
    widths = [2 * margin, 2 * np.sinh(margin), np.ptp(ratios)]
    widths.append(np.ptp(stats.gamma(8, scale=1 / 8).interval(0.95)))
    np.testing.assert_allclose(found["estimate"], b)
    for name, width in zip(names, widths, strict=True):
        np.testing.assert_allclose(found[f"width_{name}"], b * width, rtol=1e-4)


@pytest.mark.parametrize(
    ("sampling", "mean", "mse"),
    [
        ({"failures": 12, "time": 0.8, "stop": "first"}, 0.6678, 0.00909),
        ({"failures": 12, "time": 0.8, "stop": "last"}, 0.6584, 0.00669),
        ({"progressive": ["3*5"], "time": 0.1, "stop": "adaptive"}, 0.6527, 0.01946),
    ],
)
def test_the_mle_under_hybrid_and_adaptive_censoring(sampling, mean, mse):
    row = ssrel.simulate(STUDY, sizes=20, sampling=sampling, replications=40_000).iloc[0]
    assert_near(row, mean=mean, mse=mse)


def pair(formula):
    return {"strength": formula.replace("#", "a"), "stress": formula.replace("#", "b")}


@pytest.mark.parametrize(
    "change",
    [
        {"sampling": {"failures": 3}, "system": "2-of-3"},
        {"sampling": {"progressive": [2, 2, 0, 0], "time": 0.2, "stop": "adaptive"}},
        {"sampling": "upper-records", "sizes": {"strength": 4, "stress": 6}},
        {"known": {"b": 2}},
        {"stress": 0.3, "parameters": {"a": 1}, "system": "2-of-3"},
        {"strength": "x^a for 0 < x < 1", "stress": 0.4, "parameters": {"a": 2}},
        pair("exp(-#/x^2)") | {"sampling": "lower-records"},
        pair("weibull(scale=#, shape=c)") | {"known": {"c": 0.7}},
        pair("gumbel-max(location=#, scale=2)"),
        pair("1-(k/x)^# for x > k") | {"known": {"k": 3}},
    ],
    ids=str,
)
def test_the_umvue_is_unbiased_and_the_exact_interval_is_exact(change):
    study = STUDY | {"estimators": ["umvue"], "replications": 8000} | change
    for _, row in ssrel.simulate(study, targets=["R", "a"], intervals=["exact"]).iterrows():
        assert row.failed == row.failed_exact == 0
        assert_near(row, bias=0, coverage_exact=0.95)


def test_the_umvue_between_two_stresses():
    study = STUDY | {"upper": "1-exp(-c*x)", "parameters": {"a": 1, "b": 2, "c": 0.3}}
    assert_near(ssrel.simulate(study, estimators="umvue", sizes=3).iloc[0], bias=0)
    with pytest.raises(InputError, match="one ratio of powers"):
        ssrel.simulate(study, intervals="exact")


def test_the_umvue_is_tongs():
    (job,) = read_study(STUDY, estimators="umvue", replications=50)
    ratio = np.divide(*(x.sum(axis=1) for x in samples(job)))
    series = special.hyp2f1(1, -7, 8, np.minimum(ratio, 1 / ratio))
    found = replicate(job.design, job.estimators, 50, 1)["umvue"]["estimate"]
    np.testing.assert_allclose(found, np.where(ratio > 1, series, 1 - series), rtol=1e-8)


def test_the_studentised_bootstrap():
    study = STUDY | {"replications": 600, "resamples": 999}
    row = ssrel.simulate(study, intervals=["bootstrap-t"]).iloc[0]
    assert_near(row, **{"coverage_bootstrap-t": 0.977, "width_bootstrap-t": 0.509})


def f_interval(strength, stress, axis=None, confidence_level=None):
    odds = strength.mean(axis) / stress.mean(axis)
    return tuple(1 / (1 + 1 / (odds * f)) for f in stats.f(16, 16).interval(confidence_level))


def test_an_interval_may_be_a_function(tmp_path):
    @ssrel.estimator
    def of_samples(strength, stress):
        return {"R": f_interval(strength.x, stress.x, 0, 0.9), "a": (0, 1 / strength.mean)}

    singly = {"singly": lambda x, y: f_interval(x, y, None, 0.9)}
    study = STUDY | {"replications": 50, "confidence_level": 0.9, "targets": ["R", "a"]}
    study["intervals"] = ["exact", f_interval, of_samples, singly]
    of_r, of_a = (row for _, row in ssrel.simulate(study, out=tmp_path).iterrows())
    for label in ("f_interval", "of_samples", "singly"):
        assert of_r[f"width_{label}"] == pytest.approx(of_r.width_exact)
        assert of_r[f"coverage_{label}"] == of_r.coverage_exact
    assert of_a.width_of_samples == pytest.approx(of_a["mean"]) and of_a.failed_singly == 50

    singly["singly"] = lambda x, y: (0, 1) if x[0] > y[0] else np.nan
    changed = ssrel.simulate(study, out=tmp_path).iloc[0]
    assert changed.width_singly == 1 and 0 < changed.failed_singly < 50


def test_a_function_may_have_the_name_of_an_interval_that_is_not_listed():
    study = STUDY | {"stress": "1-exp(-b*x^2)", "replications": 5}
    assert ssrel.simulate(study, intervals={"exact": lambda x, y: (0, 1)}).width_exact[0] == 1


def test_an_audit_can_add_an_interval_of_its_own():
    (job,) = read_study(STUDY)
    design = replace(job.design, own_intervals=(OwnInterval("mine", f_interval),))
    found = replicate(design, job.estimators, 30, 1, ["mine", "exact"])["mle"]
    np.testing.assert_allclose(found["width_mine"], found["width_exact"])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"designs": [{"sizes": 5}]}, "give it in one place"),
        ({"designs": [{"size": 5}]}, "did you mean 'sizes'"),
        ({"targets": ["c"]}, "one of R, a, b"),
        ({"targets": ["a"], "known": {"a": 1}}, "the target a is not estimated"),
        ({"targets": ["a"], "estimators": ["empirical"]}, "none of the estimators estimates a"),
        ({"sampling": {"progressive": ["0x8"]}}, "0*29 for 29 zeros"),
        ({"sampling": {"progressive": ["0*999999999"]}}, "the length of a run"),
        ({"sampling": {"failures": 4, "time": 1}}, "stop: first or last"),
        ({"sampling": {"failures": 9, "time": 1, "stop": "last"}}, "at most the 8 units"),
        ({"sampling": {"progressive": [7], "time": 1, "stop": "last"}}, "stop: adaptive"),
        ({"sampling": {"time": 1}, "estimators": ["umvue"]}, "or upper records; got time"),
        ({"sampling": {"failures": 1}, "estimators": ["umvue"]}, "at least 2 failures"),
        ({"sampling": "lower-records", "intervals": ["exact"]}, "got lower-records"),
        (pair("exp(-#/x)") | {"sampling": {"failures": 4}, "intervals": "exact"}, "a power of F"),
        ({"stress": "1-exp(-b*x^2)", "estimators": ["umvue"]}, "with the same G"),
        ({"intervals": [lambda x: (0, 1)]}, "must take 2 samples"),
        ({"intervals": [lambda x, y: 0.5]}, "a lower and an upper end"),
        ({"intervals": [lambda x, y: (1, 0)]}, "lower end first"),
        ({"intervals": [{"wald": f_interval}, "Wald"]}, "another label"),
        ({"intervals": {"a, b": f_interval}}, "letters, digits"),
    ],
)
def test_refusals(change, message):
    with pytest.raises(InputError) as refusal:
        ssrel.simulate(STUDY | change, replications=5)
    assert message in str(refusal.value)


def test_a_parameter_may_be_spelt_as_a_paper_prints_it():
    def jobs(first, second):
        shrunk = {"weight": 0.5, "prior": {first: 2}}
        bayes = {"priors": {first: "gamma(shape=2, rate=1)"}}
        return read_study(
            RUN | {"strength": "1-exp(-beta1*x)", "stress": "1-exp(-beta2*x)", "sizes": 5},
            parameters={"grid": {first: [1, 2]}},
            designs=[{"known": {second: 3}}],
            targets=["R", first],
            estimators=[shrunk, bayes],
        )

    assert jobs(r"\beta_1", "β₂") == jobs("β1", r"\beta_{2}") == jobs("beta1", "beta2")


def test_the_results_show_what_was_read_from_latex():
    printed = {"strength": r"S(x) = e^{-\lambda_1 x}", "parameters": {"λ₁": 1, "b": 2}}
    row = ssrel.simulate(STUDY | printed, replications=5).iloc[0]
    assert row.strength.startswith("S(x) = ") and "lambda1*x" in row.strength
    assert (row.stress, row.lambda1, row.R) == ("1-exp(-b*x)", 1, pytest.approx(2 / 3))
