"""Studies of any model, against exact results and against SciPy."""

import io

import numpy as np
import pandas as pd
import pytest
import yaml
from scipy import optimize, stats

import ssrel
from ssrel._simulate import read_study
from ssrel.core.engine.job import Job
from ssrel.core.engine.replicate import replicate
from ssrel.core.io.errors import InputError, Note
from ssrel.formulas.named_families import NAMED_FAMILIES

PRIOR = "gamma(shape=2, scale=1)"
BURR = {
    "strength": "1-(1+x^c)^(-alpha1)",
    "stress": "1-(1+x^c)^(-alpha2)",
    "parameters": [{"alpha1": 1.5, "alpha2": 3, "c": 2}],
    "sizes": [{"strength": 20, "stress": 30}],
    "estimators": ["mle"],
    "replications": 500,
    "seed": 1,
}
RATES = {"strength": "1-exp(-a*x)", "stress": "1-exp(-b*x)", "parameters": {"a": 1, "b": 3}}
EXPONENTIAL = BURR | RATES | {"sizes": 12, "replications": 4000}
BAYES = {"name": "bayes", "priors": {"alpha1": PRIOR, "alpha2": PRIOR, "c": PRIOR}}
INVERSE = {"strength": "exp(-b/x^2)", "stress": "exp(-a/x^2)"}  # R is the same


def estimates(study):
    (job,) = read_study(study)
    found = replicate(job.design, job.estimators, job.replications, job.seed)
    return {label: each["estimate"] for label, each in found.items()}


def seen(study):
    """The samples that a study's estimators are given, with a row for each replication."""
    (job,) = read_study(study)
    return [sample.x.T for sample in next(job.design.blocks(job.plan, 0, job.replications))]


@pytest.mark.parametrize(
    ("change", "failures"),
    [
        ({}, (12, 12)),
        ({"sampling": {"failures": 5}}, (5, 5)),
        ({"sampling": {"strength": {"progressive": [4, 0, 3, 1]}}}, (4, 12)),
        ({"sampling": "upper-records", "sizes": {"strength": 4, "stress": 7}}, (4, 7)),
        ({"sampling": "lower-records", "sizes": {"strength": 7, "stress": 4}} | INVERSE, (4, 7)),
    ],
)
def test_the_odds_of_the_mle_have_an_f_distribution(change, failures):
    ratio = stats.f(2 * failures[0], 2 * failures[1], scale=3)  # of R / (1 - R)
    found = estimates(EXPONENTIAL | change)["mle"]
    assert stats.kstest(found / (1 - found), ratio.cdf).pvalue > 1e-3
    row = ssrel.simulate(EXPONENTIAL | change).iloc[0]
    mse = ratio.expect(lambda odds: (odds / (1 + odds) - 0.75) ** 2)
    assert (row.R, row.failed) == (pytest.approx(0.75), 0) and abs(row.mse - mse) < 4 * row.mse_se


def test_intervals_match_their_exact_coverage_and_width():
    ratio, z, se = stats.f(10, 10, scale=3), stats.norm.ppf(0.95), np.sqrt(2 / 5)
    study = EXPONENTIAL | {"sampling": {"failures": 5}, "confidence_level": 0.9}
    row = ssrel.simulate(study, intervals=["wald", "logit", "profile"]).iloc[0]
    odds = ratio.ppf((np.arange(100_000) + 0.5) / 100_000)
    r = odds / (1 + odds)
    deviance = 10 * np.log((1 + odds / 3) ** 2 / (4 * odds / 3))
    exact = {
        "coverage_wald": np.mean(abs(r - 0.75) <= z * se * r * (1 - r)),
        "width_wald": np.mean(2 * z * se * r * (1 - r)),
        "coverage_logit": np.mean(abs(np.log(odds / 3)) <= z * se),
        "coverage_profile": np.mean(deviance <= z**2),
    }
    for name, value in exact.items():
        assert abs(row[name] - value) < 4 * row[f"{name}_se"], name


def test_bootstrap_draws_by_the_same_scheme():
    """Here the log odds less their truth are a symmetric pivot, so the percentiles are exact."""
    study = EXPONENTIAL | {"sampling": {"failures": 4}, "replications": 1500, "resamples": 39}
    row = ssrel.simulate(study, intervals="bootstrap").iloc[0]
    assert abs(row.coverage_bootstrap - 0.95) < 4 * row.coverage_bootstrap_se
    assert row.mse == pytest.approx(ssrel.simulate(study).mse[0], rel=1e-12)


def test_bayes_matches_the_conjugate_posterior():
    priors = {"a": PRIOR, "b": "gamma(shape=3, scale=2)"}
    study = EXPONENTIAL | {"estimators": [{"priors": priors}], "replications": 5}
    (job,) = read_study(study)
    found = replicate(job.design, job.estimators, 5, 1, ["credible"])["bayes"]
    for row, (x, y) in enumerate(zip(*seen(study), strict=True)):
        odds = stats.betaprime(15, 14, scale=(1 + x.sum()) / (0.5 + y.sum()))
        assert found["estimate"][row] == pytest.approx(odds.expect(lambda o: o / (1 + o)), abs=1e-3)
        low, high = odds.interval(0.95)
        width = high / (1 + high) - low / (1 + low)
        assert found["width_credible"][row] == pytest.approx(width, rel=0.03)


@pytest.mark.parametrize(
    "sampling", ["complete", {"time": 0.9}, {"failures": 15}, {"ranked-sets": 5}, "upper-records"]
)
def test_each_replication_matches_scipys_optimiser(sampling):
    study = BURR | {"sampling": sampling, "replications": 4}

    def log_likelihood(x, n, alpha, c):
        law = stats.burr12(c, alpha)
        log_f, log_s, rank = law.logpdf(x), -alpha * np.log1p(x**c), np.arange(len(x)) % 5
        if sampling == {"time": 0.9}:
            return np.where(x < 0.9, log_f, log_s).sum()
        if sampling == {"ranked-sets": 5}:
            return (log_f + rank * law.logcdf(x) + (4 - rank) * log_s).sum()
        if sampling == "upper-records":
            return log_f.sum() - log_s[:-1].sum()
        return log_f.sum() + (n - len(x)) * log_s[-1]

    def cost(logs, x, y):
        a, b, c = np.exp(logs)
        return -log_likelihood(x, 20, a, c) - log_likelihood(y, 30, b, c)

    for ours, x, y in zip(estimates(study)["mle"], *seen(study), strict=True):
        a, b, _ = np.exp(optimize.minimize(cost, np.zeros(3), (x, y)).x)
        assert ours == pytest.approx(b / (a + b), abs=2e-5)


def test_ranked_sets_have_the_laws_of_their_order_statistics():
    x, _ = seen(EXPONENTIAL | {"sampling": {"ranked-sets": 3}})
    for place in range(6):
        rank = place % 3 + 1
        assert stats.kstest(1 - np.exp(-x[:, place]), stats.beta(rank, 4 - rank).cdf).pvalue > 1e-3


def test_a_test_that_ends_before_any_failure_is_a_counted_failure():
    study = EXPONENTIAL | {"sampling": {"strength": {"time": 0.1}}, "intervals": ["logit"]}
    results = ssrel.simulate(study)
    chance = np.exp(-12 * 0.1)
    assert stats.binomtest(results.failed[0], 4000, chance).pvalue > 1e-3
    assert results.failed_logit[0] == results.failed[0]


def test_efficiency_is_over_the_replications_in_which_both_worked():
    def wild_where_the_mle_fails(x, y, axis):
        return np.where(x.min(axis) < 0.1, 0.5, 0.0)

    study = EXPONENTIAL | {"sampling": {"strength": {"time": 0.1}}}
    results = ssrel.simulate(study, estimators=["mle", wild_where_the_mle_fails])
    assert results.efficiency[1] == pytest.approx(results.mse[0] / 0.25**2)


def test_a_known_baseline_gives_the_exact_risk_of_the_study_of_powers():
    common = {"system": "2-of-4", "sizes": 10, "replications": 4000, "seed": 1}
    common |= {"family": "inverse-chen", "known": {"beta": 2.5}}
    shrunk = {"weight": "B(1,n)", "base": "mle"}
    exact = ssrel.simulate(
        common,
        powers={"strength": 2, "stress": 3},
        estimators=["mle", shrunk | {"prior": {"strength": 2.5, "stress": 3}}],
        exact=True,
    )
    fitted = ssrel.simulate(
        common,
        parameters={"power1": 2, "power2": 3},
        estimators=["mle", shrunk | {"prior": {"power1": 2.5, "power2": 3}}],
    )
    assert (abs(fitted.mse - exact.exact_mse) < 4 * fitted.mse_se).all()


def test_thompsons_weight_uses_the_variance_of_the_mle():
    study = EXPONENTIAL | {"estimators": [{"weight": {"thompson": 0.5}, "prior": {"a": 2}}]}
    a, b = (1 / x.mean(axis=1) for x in seen(study | {"replications": 20}))
    weight = 0.5 * (a - 2) ** 2 / ((a - 2) ** 2 + a**2 / 12)
    found = estimates(study | {"replications": 20})["shrinkage"]
    np.testing.assert_allclose(found, b / (b + weight * a + (1 - weight) * 2), rtol=1e-5)


def test_shrinking_the_shape_and_fitting_the_powers_again():
    shrunk = {"weight": 0, "prior": {"c": 3}, "refit": True}
    found = estimates(BURR | {"estimators": [shrunk], "replications": 20})["shrinkage"]
    a, b = (1 / np.log1p(x**3).mean(axis=1) for x in seen(BURR | {"replications": 20}))
    np.testing.assert_allclose(found, b / (a + b), rtol=1e-7)


def test_draws_that_underflow_are_counted_as_failures():
    tiny = {"power1": 3e-4, "power2": 1e-4, "rate": 1}
    keys = {"sizes": 20, "estimators": ["mle", "empirical"], "replications": 50, "seed": 1}
    with pytest.warns(Note, match="computer to hold"):
        results = ssrel.simulate({"family": "generalized-exponential", "parameters": tiny} | keys)
    assert list(results.failed) == [50, 50]


def test_a_wrong_known_value_is_used_on_the_same_samples():
    study = BURR | {"known": {"c": 3}, "replications": 20}
    a, b = (1 / np.log1p(x**3).mean(axis=1) for x in seen(BURR | {"replications": 20}))
    np.testing.assert_allclose(estimates(study)["mle"], b / (a + b), rtol=1e-7)
    results = ssrel.simulate(study, known=[{}, {"c": 3}])
    assert list(results.known) == ["none", "c=3"] and list(results.c) == [2, 2]


def test_no_estimator_reads_the_truth():
    shrunk = {"weight": {"thompson": 1}, "prior": {"c": 1}}
    (job,) = read_study(BURR | {"estimators": ["mle", "spacings", BAYES, shrunk]})
    first, second = (next(job.design.blocks(job.plan, 0, 5)) for _ in range(2))
    assert not hasattr(second.experiment, "values")
    for sample in second:  # the only place where the data hold the truth
        sample.source = None
    with np.errstate(all="ignore"):
        errors = [job.design.outcomes(job.plan, data)[0].errors for data in (first, second)]
    assert np.isfinite(errors).all() and np.array_equal(*errors)


def test_own_functions_and_the_empirical_estimate():
    own = {
        "mle": "mle",
        "rate": ssrel.estimator(lambda sample: 1 / sample.mean),
        "dict": lambda x, y, axis: {"a": 1 / x.mean(axis), "b": 1 / y.mean(axis)},
        "dict, one at a time": lambda x, y: {"a": 1 / x.mean(), "b": 1 / y.mean()},
        "empirical": "empirical",
        "pairs": lambda x, y: np.mean(x[:, None] > y),
    }
    mse = ssrel.simulate(EXPONENTIAL, estimators=own, replications=200).mse
    np.testing.assert_allclose(mse, [mse[0]] * 4 + [mse[5]] * 2, rtol=1e-6)
    with pytest.raises(InputError, match="only in a study of `powers`"):
        ssrel.simulate(EXPONENTIAL, estimators=[ssrel.estimator(lambda s: s.n / s.total)])
    with pytest.raises(InputError, match="alpha1, alpha2, c are unknown"):
        ssrel.simulate(BURR, estimators=[own["rate"]])


def test_a_model_with_a_fixed_load():
    model = ssrel.Model("exponential(mean=mean)", 0.5)
    keys = {"parameters": {"mean": 2}, "sizes": 10, "replications": 4000, "seed": 1}
    results = ssrel.simulate(model, estimators=["mle", "empirical"], **keys)
    r = np.exp(-0.25)
    exact = (
        stats.gamma(10, scale=0.2).expect(lambda m: (np.exp(-0.5 / m) - r) ** 2),
        r * (1 - r) / 10,
    )
    assert (abs(results.mse - list(exact)) < 4 * results.mse_se).all() and results.true_mean[0] == 2


@pytest.mark.parametrize("family", NAMED_FAMILIES)
def test_every_named_family_runs(family):
    names = ssrel.Model(family, family).parameters
    values = {name: {"1": 3.0, "2": 2.0}.get(name[-1], 3.0) for name in names}
    if family == "uniform":
        values["low"] = 0.0
    keys = {"sizes": 200, "estimators": ["mle"], "replications": 40, "seed": 1}
    row = ssrel.simulate({"family": family, "parameters": values} | keys).iloc[0]
    assert row.failed <= 2 and abs(row.bias) < 4 * row.bias_se and row.empirical_se < 0.04


def test_results_do_not_depend_on_workers_and_resume(tmp_path, monkeypatch):
    study = BURR | {"replications": 3000, "intervals": ["logit"], "sampling": {"failures": 15}}
    first = ssrel.simulate(study, jobs=2, out=tmp_path)
    pd.testing.assert_frame_equal(first, ssrel.simulate(study), check_exact=True)
    assert "width_wald" in ssrel.simulate(study, intervals=["wald"], out=tmp_path)
    monkeypatch.setattr(Job, "run_piece", None)
    pd.testing.assert_frame_equal(first, ssrel.simulate(study, out=tmp_path), check_exact=True)


@pytest.mark.slow
def test_dask_gives_the_same_numbers():
    distributed = pytest.importorskip("distributed")
    study = BURR | {"replications": 3000, "intervals": ["bootstrap"], "resamples": 19}
    options = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=2, **options) as cluster:
        remote = ssrel.simulate(study, scheduler=cluster.scheduler_address)
    pd.testing.assert_frame_equal(remote, ssrel.simulate(study), check_exact=True)


def test_a_saved_design_is_not_reused_under_other_ranges(tmp_path):
    study = BURR | {"replications": 50}
    assert ssrel.simulate(study, out=tmp_path).failed[0] == 0
    narrow = study | {"ranges": {"c": [1.6, 2.4]}}
    resumed = ssrel.simulate(narrow, out=tmp_path)
    assert resumed.mse[0] != ssrel.simulate(study).mse[0]
    pd.testing.assert_frame_equal(resumed, ssrel.simulate(narrow))


def test_profile_limits_need_no_slow_integral_far_below_the_contour(monkeypatch):
    monkeypatch.setattr("ssrel.formulas.system_reliability._last_resort", None)
    law = "1-exp(1-(1+{}*(-log(1-x))^c)^d)"
    study = {"strength": law.format("a"), "stress": law.format("b"), "support": [0, 1]}
    study |= {"parameters": {"a": 2, "b": 1, "c": 1.5, "d": 2}, "sizes": 30, "replications": 100}
    row = ssrel.simulate(BURR | study, intervals=["profile"]).iloc[0]
    assert row.failed_profile < 50 and row.coverage_profile > 0.85


def test_yaml_may_spell_infinity_in_its_own_way(tmp_path):
    logistic = {"strength": "1/(1+exp(a-x))", "stress": "1/(1+exp(b-x))"}
    line = [-np.inf, np.inf]
    study = EXPONENTIAL | logistic | {"support": line, "ranges": {"a": line}, "replications": 20}
    (path := tmp_path / "study.yml").write_text(yaml.safe_dump(study))
    assert "-.inf" in path.read_text()
    pd.testing.assert_frame_equal(ssrel.simulate(path), ssrel.simulate(study))


UNBOUNDED = {
    "strength": "1-exp(-a*sqrt(x-k)) for x > k",
    "stress": "1-exp(-b*sqrt(x-k)) for x > k",
    "parameters": {"a": 2, "b": 3, "k": 1},
}
PARETO = {
    "strength": "1-(k/x)^a",
    "stress": "1-(k/x)^b",
    "support": ["k", "inf"],
    "parameters": {"a": 2, "b": 3, "k": 1},
}


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (UNBOUNDED, "rises without limit as an end of the support nears the data"),
        (PARETO | {"known": {"k": 1.5}}, "outside the support"),
        ({"sampling": {"time": 1e-6}}, "before any unit has failed"),
        ({"strength": "(1-exp(-x))^a", "parameters": {"a": 1e-4, "b": 3}}, "computer to hold"),
        ({"stress": "1-exp(-b*c*x)", "parameters": {"a": 1, "b": 3, "c": 1}}, "no smooth peak"),
    ],
)
def test_a_note_says_why_every_fit_failed(change, cause):
    with pytest.warns(Note, match=f"mle failed in most .*{cause}"):
        row = ssrel.simulate(EXPONENTIAL | change, replications=10).iloc[0]
    assert row.failed == 10 and row[["mse", "mse_minus_mle", "mse_minus_mle_se"]].isna().all()


def test_command(cli, tmp_path):
    sampling = {"strength": {"progressive": [0, 0, 5, 0, 10]}, "stress": {"failures": 20}}
    study = BURR | {"sampling": sampling, "estimators": ["mle", BAYES], "replications": 20}
    (path := tmp_path / "study.yml").write_text(yaml.safe_dump(study | {"intervals": ["wald"]}))
    status, out, _ = cli("simulate", path, "--format", "csv")
    table = pd.read_csv(io.StringIO(out))
    assert status == 0 and list(table.estimator) == ["mle", "bayes"] and table.width_wald[0] > 0
    assert table.strength_sampling[0] == "progressive 0 0 5 0 10"
    assert "stress_sampling: failures 20" in cli("simulate", path)[1]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"parameters": {"alpha1": 1, "c": 2}}, "parameters lacks alpha2"),
        ({"parameters": {"alpha1": 1, "alpha2": -1, "c": 2}}, "parameters.alpha2 must be a pos"),
        ({"known": {"k": 1}}, "a key of known must be one of"),
        ({"known": {"alpha1": 1, "alpha2": 1, "c": 1}}, "no parameter left"),
        ({"strength": "weibul"}, "did you mean 'weibull'"),
        ({"sampling": "records"}, "sampling must be one of complete"),
        ({"sampling": "failures"}, "{failures: r}"),
        ({"sampling": {"failure": 5}}, "did you mean 'failures'"),
        ({"sampling": {"failures": 25}}, "at most the 20 units"),
        ({"sampling": {"progressive": [1, 2]}}, "the size must be 5; got 20"),
        ({"sampling": {"ranked-sets": 3}}, "a multiple of 3; got 20"),
        ({"sampling": {"time": -1}}, "inside the range of the strength"),
        ({"sampling": {"failures": 9}, "estimators": ["empirical"]}, "needs the sampling comp"),
        ({"sampling": "upper-records", "estimators": ["least-squares"]}, "least-squares"),
        ({"estimators": ["umvue"]}, "give c as known"),
        ({"estimators": ["moments"]}, "is for a study that gives a `family` with `powers`"),
        ({"estimators": ["bayes"]}, "lacks a prior for alpha1, alpha2, c"),
        ({"estimators": [{"priors": {"c": "gamma(shape=k)"}}]}, "the prior of c must be"),
        ({"estimators": [{"weight": 0.5, "prior": 2}]}, "prior must be a mapping with the keys"),
        ({"estimators": [yaml.safe_load("priors: {c: gamma(shape=2, scale=1)}")]}, "in quotes"),
        (RATES | {"parameters": {"a": 1e-40, "b": 1e40}}, "within 1e-70 of 0 or 1"),
        ({"estimators": ["MLEs"]}, "bayes; got 'mles' (did you mean 'mle'?)"),
        ({"sizes": [[20, 30]]}, "{strength: 20, stress: 30}"),
        ({"system": "series"}, "series needs a list of strengths"),
        ({"intervals": ["walt"]}, "did you mean 'wald'"),
        ({"intervals": ["credible"]}, "needs a bayes estimator"),
        ({"intervals": ["bootstrap"], "replications": 10**9}, "the limit is 1e+12"),
    ],
)
def test_wrong_study_is_refused_with_its_key(change, message):
    with pytest.raises(InputError) as refusal:
        ssrel.simulate(BURR | change)
    assert message in str(refusal.value)
