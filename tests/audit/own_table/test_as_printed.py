"""Tables as papers print them: parameters, censoring, losses and the usual headings.

The numbers are from plain NumPy, for exponential samples with the rates a = 1 and b = 2.
"""

from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from benchmarks.printed_tables import STUDY, simulated
from ssrel.audit import audit_table
from ssrel.core.io.errors import InputError

pytestmark = pytest.mark.filterwarnings("ignore::ssrel.core.io.errors.Note")

CASES = Path(__file__).with_name("cases")
UNSIZED = {key: value for key, value in STUDY.items() if key not in ("sizes", "intervals")}


def audited(study, *lines, replications=2000):
    return audit_table(study, [line.split(";") for line in lines], replications=replications)


def errors(failures, seed=0):
    """The MLE's errors. With r failures, the total time on test is a Gamma(r) variate."""
    rng = np.random.default_rng([seed, failures])
    a, b = (failures / rng.gamma(failures, 1 / rate, 1000) for rate in (1, 2))
    return {"a": a - 1, "b": b - 2, "R": b / (a + b) - 2 / 3}


def mse(failures, target="R"):
    return f"{(errors(failures)[target] ** 2).mean():.5f}"


def assert_all_reproduced(audit, count):
    assert list(audit.cells.verdict) == ["reproduced"] * count


@pytest.mark.parametrize(
    ("study", "table", "count"),
    [("mle", "other-estimator", 6), ("mle", "parameter-rows", 18), ("censored", "censored", 8)],
)
def test_correct_case_is_reproduced(study, table, count):
    audit = audit_table(CASES / f"{study}.yml", CASES / f"{table}.csv")
    assert_all_reproduced(audit, count)
    assert ["'Bayes'" in note for note in audit.notes] == [True] * (table == "other-estimator")


@pytest.mark.slow
def test_mistyped_prior_is_named_for_every_cell():
    files = CASES / "mistyped-prior.yml", CASES / "mistyped-prior.csv"
    cells = audit_table(*files, replications=2000).cells
    missed = cells[cells.verdict != "reproduced"]
    assert len(missed) >= 3 and set(missed.explanation) == {"rate and scale swapped in a prior"}


@pytest.mark.parametrize(
    "header",
    [
        ["n;MSE(â);MSE(b̂);MSE(R̂)"],
        [";MLE;;", ";a;b;R", "n;MSE;MSE;MSE"],
        [";MSE;;", "n;a;b;R"],
        ["MSE of the MLE", "n;a;b;R"],
    ],
)
def test_parameters_may_stand_in_the_headings(header):
    audit = audited(STUDY, *header, ";".join(["20", *(mse(20, name) for name in "abR")]))
    assert_all_reproduced(audit, 3)
    assert list(audit.cells.target) == ["a", "b", "R"]


def test_wrong_result_for_a_parameter_is_caught():
    study = STUDY | {"targets": ["b", "R"]}
    audit = audited(study, "n;;MSE", f"20;a;{mse(20, 'b')}", f";R;{mse(20)}")
    assert list(audit.cells.verdict) == ["unexplained", "reproduced"]


def censored(*schemes):
    return UNSIZED | {"designs": [{"sizes": 20, "sampling": scheme} for scheme in schemes]}


TYPE_II = censored({"failures": 5}, {"failures": 15})
PROGRESSIVE = censored({"progressive": [15, "0*4"]}, {"progressive": ["0*14", 5]})


@pytest.mark.parametrize(
    ("study", "heading", "few", "many"),
    [
        (TYPE_II, "(n, r)", "(20, 5)", "(20, 15)"),
        (TYPE_II, "r1;r2", "5;5", "15;15"),
        (TYPE_II, "", "r = 5", "r = 15"),
        (TYPE_II, "scheme;r", "Type-II;5", ";15"),
        (PROGRESSIVE, "(n, m)", "(20, 5)", "(20, 15)"),
        (PROGRESSIVE, "n;Scheme", "20;(15, 0*4)", ";(0*14, 5)"),
        (PROGRESSIVE, "R", "(15,0⁴)", "(14*0, 5)"),
        (PROGRESSIVE, "(n, m, R)", "(20, 5, (15,0,0,0,0))", "(20, 15, (0^14, 5))"),
        (
            censored(
                *({"failures": r, "time": t, "stop": "first"} for r, t in ((5, 50), (15, 60)))
            ),
            "T",
            "50",
            "60",
        ),
    ],
)
def test_sampling_tells_designs_apart(study, heading, few, many):
    assert_all_reproduced(
        audited(study, f"{heading};MSE", f"{few};{mse(5)}", f"{many};{mse(15)}"), 2
    )


def test_scheme_that_the_study_lacks_is_left_out():
    rows = f"(15, 0*4);{mse(5)}", "(0*4, 15);0.0202"
    audit = audited(PROGRESSIVE, "scheme;MSE", *rows)
    assert_all_reproduced(audit, 1)
    assert "(0*4, 15)" in audit.notes[0]
    with pytest.raises(InputError, match="removals such as"):
        audited(PROGRESSIVE, "n;scheme;MSE", "20;I;0.0202", "20;II;0.0066")


@pytest.mark.parametrize(
    ("heading", "measure", "quantity"),
    [
        ("ABias", np.mean, "bias"),
        ("ABias", lambda e: abs(e.mean()), "absolute bias"),
        ("A.Bias", lambda e: np.abs(e).mean(), "mae"),
        ("|Bias|", lambda e: abs(e.mean()), "absolute bias"),
        ("AE", lambda e: e.mean() + 2 / 3, "mean"),
        ("RMSE", lambda e: np.sqrt((e**2).mean()), "rmse"),
        ("RMSE", lambda e: (e**2).mean() * 9 / 4, "relative mse"),
    ],
)
def test_heading_has_the_meaning_under_which_it_is_right(heading, measure, quantity):
    rows = [f"{n};{measure(errors(n)['R']):.4f}" for n in (3, 5)]
    audit = audited(UNSIZED | {"sizes": [3, 5]}, f"n;{heading}", *rows, replications=10_000)
    assert_all_reproduced(audit, 2)
    assert set(audit.cells.quantity) == {quantity}
    assert bool(audit.notes) == (quantity not in ("mean", "rmse"))


def test_standard_error_of_an_rmse_is_its_spread_over_many_papers():
    rmses = [np.sqrt((errors(10, seed)["R"] ** 2).mean()) for seed in range(400)]
    cell = audited(STUDY, "n;RMSE", "10;0.2000", replications=10_000).cells.iloc[0]
    assert cell.se == pytest.approx(np.std(rmses), rel=0.12)
    assert (cell.verdict, cell.quantity) == ("unexplained", "rmse")


PRIORS = dict.fromkeys("ab", "gamma(shape=3, rate=3)")
LOSSES = STUDY | {
    "estimators": {
        "B1": {"priors": PRIORS},
        "B2": {"priors": PRIORS, "loss": {"linex": 2}},
        "mle": "mle",
    },
    "intervals": ["wald", "hpd"],
}


def test_bayes_estimators_are_told_apart_by_their_losses():
    results = {name: by_size[10] for name, by_size in simulated(1).items()}
    audit = audited(
        LOSSES,
        ";MLE;Bayes;;;;HPD",
        ";;SEL;LINEX (c = 2);LINEX (c = -2);Entropy;",
        "n;MSE;MSE;MSE;MSE;MSE;CP",
        f"10;{results['MLE'][1]};{results['Bayes'][1]};{results['LINEX'][1]};0.0071;0.0111;"
        + results["HPD"][0],
        replications=300,
    )
    assert_all_reproduced(audit, 4)
    assert list(audit.cells.estimator) == ["mle", "B1", "B2", "hpd"] and audit.left_out == 2


def test_users_function_is_audited_as_an_interval():
    def pivot(strength, stress, axis):
        odds = strength.mean(axis) / stress.mean(axis)
        quantiles = stats.f.ppf([0.975, 0.025], 2 * strength.shape[axis], 2 * stress.shape[axis])
        return tuple(odds / (odds + quantile) for quantile in quantiles)

    study = STUDY | {"intervals": ["wald", pivot]}
    audit = audited(study, "n;Pivot CP", "10;0.950", "20;0.850")
    assert list(audit.cells.verdict) == ["reproduced", "unexplained"]
