"""Numbers that must keep their digits, files that must not be lost, and processes that must end."""

import os
import signal
import subprocess
import sys
import time

import numpy as np
import pandas as pd
import psutil
import pytest
import yaml

import ssrel
from ssrel.core.engine.power_design import PowerDesign
from ssrel.core.estimators.umvue import UMVUE
from ssrel.core.io.errors import InputError
from ssrel.core.systems import Between, Like, Unlike

STUDY = {
    "family": "inverse-rayleigh",
    "system": "single",
    "powers": {"strength": 2, "stress": 3},
    "sizes": 50,
    "estimators": ["mle"],
    "replications": 1000,
    "seed": 1,
}


@pytest.mark.parametrize(("system", "count"), [("parallel", 2), ("series", 2), ("2-of-3", 3)])
def test_coverage_and_mse_keep_their_digits_where_r_is_nearly_one(system, count):
    study = STUDY | {"system": system, "estimators": ["mle", "umvue"], "replications": 4000}
    near, plain = (
        ssrel.simulate(study | {"powers": {"strength": [1e6] * count, "stress": stress}})
        for stress in (1e-6, 1e3)
    )
    assert near.coverage[0] == pytest.approx(0.95, abs=0.015)
    # 1 - R is proportional to the stress's power, so the MSE goes with its square.
    assert list(near.mse * 1e18) == pytest.approx(list(plain.mse), rel=0.15)
    assert abs(near.bias[1]) < 4 * near.bias_se[1]


@pytest.mark.parametrize("system", [Like(), Like(2, 4), Between(), Unlike(2, 3, 2)])
def test_umvue_of_failure_is_the_complement(system):
    totals = np.random.default_rng(1).gamma(5, size=(len(system.roles), 20))
    samples = [ssrel.Sample(ssrel.InverseRayleigh(1), 5, total=total) for total in totals]
    both = UMVUE().reliability(samples, system) + UMVUE().failure_probability(samples, system)
    np.testing.assert_allclose(both, 1, rtol=1e-11)


@pytest.mark.parametrize(
    "change",
    [
        lambda text: b"specimen,load\n1,410\n",
        lambda text: b"\xff\xfe\x00 binary",
        lambda text: text.replace(b"\n", b",note\n"),
        lambda text: text + b"checked on Monday\n",
    ],
)
def test_a_table_that_ssrel_did_not_write_is_left_alone(tmp_path, change):
    ssrel.simulate(STUDY, out=tmp_path, exact=True)
    ssrel.simulate(STUDY | {"seed": 2}, out=tmp_path)
    path = tmp_path / "results.csv"
    assert pd.read_csv(path).seed[0] == 2
    path.write_bytes(theirs := change(path.read_bytes()))
    with pytest.raises(InputError, match="would be overwritten"):
        ssrel.simulate(STUDY, out=tmp_path)
    assert path.read_bytes() == theirs


def test_quoted_numbers_are_numbers():
    quoted = {"replications": "1e3", "seed": "1", "sizes": ["50"], "confidence_level": "0.95"}
    shrunk = [{"name": "1", "weight": "0.3", "prior": "2"}]
    plain = ssrel.simulate(STUDY | {"estimators": [{"name": "1", "weight": 0.3, "prior": 2}]})
    pd.testing.assert_frame_equal(ssrel.simulate(STUDY | quoted | {"estimators": shrunk}), plain)


def test_too_large_a_study_is_refused_before_its_designs_are_checked(monkeypatch):
    checked = []
    monkeypatch.setattr(PowerDesign, "check", lambda design, estimators: checked.append(design))
    grid = {"grid": {"strength": range(1, 101), "stress": range(1, 101)}}
    with pytest.raises(InputError, match="would draw 2.0e.13 random numbers"):
        ssrel.simulate(STUDY | {"powers": grid, "replications": 10**9})
    assert len(checked) == 1


def test_a_killed_worker_gives_a_plain_message():
    here = os.getpid()

    def dies(x, axis):
        assert os.getpid() != here
        os.kill(os.getpid(), signal.SIGTERM)

    with pytest.raises(ChildProcessError, match="a worker process was killed"):
        ssrel.simulate(STUDY | {"estimators": [dies]}, jobs=2)


@pytest.mark.slow
@pytest.mark.parametrize("ending", ["terminate", "kill"])
def test_workers_end_with_their_parent(tmp_path, ending):
    study = STUDY | {"sizes": list(range(5, 500)), "replications": 10**7}
    (tmp_path / "study.yml").write_text(yaml.safe_dump(study))
    command = [sys.executable, "-m", "ssrel", "simulate", tmp_path / "study.yml", "--jobs", "2"]
    with subprocess.Popen([*command, "--out", tmp_path]) as process:
        while process.poll() is None and not any(tmp_path.glob("designs/*.json")):
            time.sleep(0.05)
        children = psutil.Process(process.pid).children(recursive=True)
        getattr(process, ending)()
    left = [c for c in psutil.wait_procs(children, timeout=10)[1] if c.status() != "zombie"]
    for child in left:
        child.kill()
    assert len(children) >= 2 and not left
