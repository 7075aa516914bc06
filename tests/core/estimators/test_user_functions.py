import numpy as np
import pandas as pd
import pytest

import ssrel
from ssrel.core.estimators.classical import Unbiased
from ssrel.core.io.errors import InputError

STUDY = {
    "family": "generalized-exponential",
    "system": "single",
    "powers": {"strength": 3, "stress": 2},
    "sizes": {"strength": 10, "stress": 30},
    "replications": 2000,
    "seed": 1,
}


def run(estimators, exact=False, **changes):
    results = ssrel.simulate(STUDY | {"estimators": estimators} | changes, exact=exact)
    return results.set_index("estimator")


@ssrel.estimator
def mle(sample):
    return sample.n / sample.total


def test_functions_of_totals_give_the_numbers_of_the_built_in_estimators():
    own = {
        "MLE": mle,
        "Sh": ssrel.estimator(lambda sample, weight=0.3: weight * mle(sample) + (1 - weight) * 2),
        "Ub": ssrel.estimator(lambda *samples: [(s.n - 1) / s.total for s in samples]),
    }
    built_in = {"MLE": "mle", "Sh": {"weight": 0.3, "prior": 2, "base": "mle"}, "Ub": Unbiased()}
    ours, theirs = run(own, exact=True), run(built_in, exact=True)
    pd.testing.assert_frame_equal(ours, theirs, rtol=1e-6)
    assert (abs(ours.mse - ours.exact_mse) < 4 * ours.mse_se).all()


def test_own_mle_is_the_yardstick():
    results = run({"Mle": ssrel.estimator(lambda x, y: (5 * mle(x), mle(y))), "plain": mle})
    assert results.efficiency["Mle"] == 1
    assert results.efficiency["plain"] == pytest.approx(results.mse["Mle"] / results.mse["plain"])


def test_first_value_is_the_first_drawn_beside_an_estimator_that_orders():
    first = ssrel.estimator(lambda x, y: 1.0 * (x.x[0] > y.x[0]))
    row = run({"ls": "least-squares", "first": first}, exact=True).loc["first"]
    assert abs(row.bias) < 4 * row.bias_se and np.isnan(row.exact_mse)


@pytest.mark.parametrize("beside", ["mle", "least-squares"])
def test_reading_what_the_trial_call_did_not_is_refused(beside):
    fickle = ssrel.estimator(lambda s: mle(s) if s.total.size < 100 else 1 / s.t[0])
    with pytest.raises(InputError, match="not drawn"):
        run([beside, fickle])


def test_a_mean_over_all_replications_is_refused_and_a_constant_is_not():
    with pytest.raises(InputError, match="one real number for each replication"):
        run([ssrel.estimator(lambda sample: 1 / sample.t.mean())])
    assert run({"told": ssrel.estimator(lambda sample: sample.source.power)}).mse["told"] == 0


def test_a_function_cannot_alter_the_others_samples():
    @ssrel.estimator
    def vandal(sample):
        sample.total *= 7
        total = sample.total
        total[:] = 1
        return total

    assert run([vandal, mle]).mse["mle"] == run([mle]).mse["mle"]


def test_several_systems():
    results = run([mle], system=["single", "2-of-3"])
    assert list(results.R) == pytest.approx([0.6, 3 / (3 + 2 / 3) * 2 / (2 + 2 / 3)])


@pytest.mark.parametrize(
    "change",
    [
        {"powers": {"strength": 3e-4, "stress": 1e-4}},  # underflow
        {"family": "inverse-chen", "known": {"beta": 1e-3}},  # overflow
        {"family": "exponentiated-weibull", "known": {"theta": 1e17}},  # all are rounded to 1
    ],
)
def test_draws_that_floats_cannot_hold_are_counted_as_failures(change):
    def mann_whitney(strength, stress):
        return np.mean(strength[:, None] > stress)

    results = run(["mle", mann_whitney], **change)
    assert list(results.failed) == [0, 2000] and np.isnan(results["mean"]["mann_whitney"])
