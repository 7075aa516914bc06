"""The engine runs any design that keeps the protocol, and needs nothing but the core."""

import subprocess
import sys
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest

from ssrel.core.engine.job import Job
from ssrel.core.engine.protocol import IntervalOutcomes, Outcomes, Target
from ssrel.core.engine.sampling import random_generator
from ssrel.core.estimators.classical import MLE
from ssrel.core.study.power_study import POWER_ESTIMATORS
from ssrel.core.study.run import run_study


@dataclass(frozen=True)
class NormalErrors:
    """Two targets, whose errors are normal with the standard deviations 1 and 2."""

    reliability = failure_probability = 0.5
    targets = [Target(0.5, {"target": "R"}), Target(3.0, {"target": "shape"})]
    columns = {"strength": "normal", "strength_size": 1}
    identity = "normal errors"
    runs_user_code = False
    revision = 0
    mle = MLE()

    def prepared(self, estimator):
        return estimator

    def piece_size(self, plan):
        return 1000

    def run(self, plan, start, stop):
        z = random_generator(plan.seed, self.identity, start).standard_normal((1, stop - start))
        interval = IntervalOutcomes(1.0 * (abs(z) < 1.959964), np.ones_like(z))
        yield [Outcomes(sd * z, {}, {"plus-minus": interval}) for sd in (1, 2)]

    def exact_columns(self, estimator, target):
        return {"exact_mean": target.true_value, "exact_mse": np.nan}


def test_a_design_with_two_targets_is_run_saved_and_reused(tmp_path, monkeypatch):
    jobs = [Job(NormalErrors(), {"mle": MLE()}, 10_500, 1, intervals=("plus-minus",))]
    results = run_study(jobs, folder=tmp_path, exact=True)
    assert list(results.target) == ["R", "shape"] and list(results.exact_mean) == [0.5, 3]
    assert (abs(results["mean"] - results.exact_mean) < 4 * results.mean_se).all()
    assert (abs(results.mse - [1, 4]) < 4 * results.mse_se).all()
    assert list(results["coverage_plus-minus"]) == pytest.approx([0.95, 0.95], abs=0.01)
    monkeypatch.setattr(Job, "run_piece", None)
    pd.testing.assert_frame_equal(run_study(jobs, folder=tmp_path, exact=True), results)


def test_a_study_of_powers_loads_no_folder_but_the_core(tmp_path):
    study = {
        "family": "generalized-exponential",
        "system": "single",
        "powers": {"strength": 2, "stress": 3},
        "sizes": 10,
        "estimators": [*POWER_ESTIMATORS, {"weight": 0.5, "prior": 2}],
        "replications": 100,
        "seed": 1,
    }
    program = (
        f"import sys, ssrel; ssrel.simulate({study}, exact=True, out={str(tmp_path)!r}); "
        "print(*{name.split('.')[1] for name in sys.modules if name.startswith('ssrel.')})"
    )
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert set(loaded) <= {"core", "_simulate", "_version", "_compat"}


@pytest.mark.parametrize("design", ["core.engine.power_design", "fitting.studies.design"])
def test_a_worker_starts_without_the_heavy_libraries(design):
    program = f"import sys, ssrel.core.engine.workers, ssrel.{design}; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert not {"pandas", "sympy", "scipy.special", "scipy.stats", "yaml"} & set(loaded)
