import io
import json
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml

import ssrel
from ssrel.core.engine.job import Job
from ssrel.core.io.errors import InputError

STUDY = {
    "family": "generalized-exponential",
    "known": {"rate": 1},
    "system": "between",
    "powers": [{"strength": 2, "stress": 2, "upper": 2}],
    "sizes": [{"strength": 30, "stress": 60, "upper": 30}, 10],
    "estimators": ["mle", "least-squares", {"weight": {"thompson": 0.5}, "prior": 2}],
    "replications": 2000,
    "seed": 1,
}
MANY_PIECES = STUDY | {"replications": 300_000}
SAVED = Path(__file__).parents[2] / "saved"


def same(one, other):
    pd.testing.assert_frame_equal(
        one.reset_index(drop=True), other.reset_index(drop=True), check_exact=True
    )


def write(folder, study):
    (folder / "study.yml").write_text(yaml.safe_dump(study))
    return folder / "study.yml"


def test_command_prints_a_tidy_table_with_seed_and_version(cli, tmp_path):
    status, out, _ = cli("simulate", write(tmp_path, STUDY), "--format", "csv")
    table = pd.read_csv(io.StringIO(out))
    assert status == 0 and list(table.mse) == pytest.approx(list(ssrel.simulate(STUDY).mse), 1e-13)
    assert "upper_size,estimator,R,mean,bias,mse,mse_se,failed" in out
    assert set(table.seed) == {1} and set(table.version) == {ssrel.__version__}
    assert list(table.R) == pytest.approx([1 / 6] * 6)
    records = json.loads(cli("simulate", tmp_path / "study.yml", "--format", "json")[1])
    assert [record["mse"] for record in records] == list(ssrel.simulate(STUDY).mse)


def test_results_do_not_depend_on_jobs():
    same(ssrel.simulate(MANY_PIECES), ssrel.simulate(MANY_PIECES, jobs=2))


def test_adding_a_design_leaves_the_others_unchanged_and_a_seed_changes_them():
    alone = ssrel.simulate(STUDY)
    same(alone, ssrel.simulate(STUDY | {"sizes": [7, *STUDY["sizes"]]})[3:])
    assert (alone.mse != ssrel.simulate(STUDY | {"seed": 2}).mse).all()


def test_grids_and_unlike_components():
    grid = {"grid": {"strength": [1, 3], "stress": [1, 2], "upper": 4}}
    assert len(ssrel.simulate(STUDY | {"powers": grid})) == 4 * 2 * 3
    parallel = {"system": "parallel", "powers": {"strength": [1, 2], "stress": [0.5, 0.5]}}
    row = ssrel.simulate(STUDY | parallel | {"sizes": {"strength": [5, 6], "stress": 9}}).iloc[0]
    assert (row.R, row.strength_size, row.stress_size) == (0.75, "5 6", "9 9")


def test_own_functions_see_the_same_samples_as_the_mle():
    def one_at_a_time(x):
        x.sort()
        return -len(x) / np.log(1 - np.exp(-x)).sum()

    def many_at_once(x, axis):
        return -1 / np.log(1 - np.exp(-x)).mean(axis)

    def of_all_samples(strength, stress, upper):
        a, b, c = map(one_at_a_time, (strength, stress, upper))
        return a * c / (a + b) / (a + b + c)

    own = [one_at_a_time, many_at_once, {"name": "R itself", "function": of_all_samples}]
    results = ssrel.simulate(STUDY | {"sizes": 8, "estimators": ["mle", *own]})
    assert list(results.estimator) == ["mle", "one_at_a_time", "many_at_once", "R itself"]
    np.testing.assert_allclose(results.mse, results.mse[0], rtol=1e-9)


@pytest.mark.parametrize("function", [lambda x, axis: x.mean(), lambda x: None, lambda x, y: 0.5])
def test_function_of_the_wrong_form_is_refused(function):
    with pytest.raises(InputError, match="must (return one real number|take one sample)"):
        ssrel.simulate(STUDY | {"estimators": [function]})


def test_saved_designs_are_reused_only_for_the_same_job(tmp_path, monkeypatch):
    first = ssrel.simulate(STUDY, out=tmp_path)
    other_prior = ["mle", "least-squares", {"weight": {"thompson": 0.5}, "prior": 3}]
    changes = [
        {"seed": 2},
        {"replications": 2001},
        {"known": {"rate": 2}},
        {"estimators": other_prior},
        {"confidence_level": 0.9},
    ]
    for change in changes:
        same(ssrel.simulate(STUDY | change, out=tmp_path), ssrel.simulate(STUDY | change))
    monkeypatch.setattr(Job, "run_piece", None)
    same(ssrel.simulate(STUDY, out=tmp_path), first)


def test_changed_function_is_never_served_from_disk(tmp_path):
    constant = [1.0]
    study = STUDY | {"estimators": [lambda x, y, z: constant[0]], "replications": 10}
    ssrel.simulate(study, out=tmp_path)
    constant[0] = 0.5
    assert ssrel.simulate(study, out=tmp_path)["mean"][0] == pytest.approx(0.5)


def test_damaged_file_is_recomputed_and_a_newer_format_is_left_alone(tmp_path):
    first = ssrel.simulate(STUDY, out=tmp_path)
    path = next((tmp_path / "designs").iterdir())
    for damaged in (path.read_text()[:200], path.read_text().replace('"failed": 0', '"failed": 1')):
        path.write_text(damaged)
        with pytest.warns(UserWarning, match="damaged"):
            same(ssrel.simulate(STUDY, out=tmp_path), first)
    path.write_text('{"format": 99}')
    with pytest.raises(InputError, match="newer ssrel"):
        ssrel.simulate(STUDY, out=tmp_path)
    assert path.read_text() == '{"format": 99}'


def test_format_1_results_open_and_are_what_the_engine_still_gives(tmp_path, monkeypatch):
    """If the second half fails, the engine's numbers have changed: raise `store.STREAM`."""
    folder = shutil.copytree(SAVED / "format-1", tmp_path / "saved")
    fresh = ssrel.simulate(folder / "study.yml").drop(columns="version")
    monkeypatch.setattr(Job, "run_piece", None)
    opened = ssrel.simulate(folder / "study.yml", out=folder).drop(columns="version")
    pd.testing.assert_frame_equal(opened, fresh, rtol=1e-9, atol=1e-15)


def test_killed_run_resumes_to_the_same_result(tmp_path):
    study = write(tmp_path, MANY_PIECES | {"sizes": list(range(10, 22))})
    designs = tmp_path / "out" / "designs"
    command = [sys.executable, "-m", "ssrel", "simulate", study, "--out", designs.parent]
    with subprocess.Popen(command) as process:
        while process.poll() is None and not any(designs.glob("*.json")):
            time.sleep(0.01)
        process.kill()
    assert 0 < len(list(designs.glob("*.json"))) < 12
    same(ssrel.simulate(study, out=designs.parent), ssrel.simulate(study))


def test_dask_cluster_gives_the_same_result_though_a_worker_is_lost(tmp_path):
    distributed = pytest.importorskip("distributed")
    marker, here = tmp_path / "a worker died", os.getpid()

    def dies_once(x, axis):
        if os.getpid() != here and not marker.exists():
            marker.touch()
            os.kill(os.getpid(), signal.SIGKILL)
        return x.mean(axis)

    study = MANY_PIECES | {"estimators": ["mle", dies_once]}
    options = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster:
        remote = ssrel.simulate(study, scheduler=cluster.scheduler_address)
        cluster.wait_for_workers(2, timeout=120)  # It cannot close while it restarts a worker.
    assert marker.exists()
    same(remote, ssrel.simulate(study))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"replicatons": 5}, "did you mean 'replications'"),
        ({"family": "weibull"}, "family must be one of generalized-exponential"),
        ({"family": "inverse-chen", "known": {}}, "known lacks beta"),
        ({"family": "inverse-rayleigh"}, "known must be left out"),
        ({"known": {"rate": -1}}, "known.rate must be a positive number"),
        ({"system": "betwen"}, "system must be single, between"),
        ({"system": "single"}, "a key of powers must be one of strength, stress"),
        ({"powers": [{"strength": -2, "stress": 2, "upper": 2}]}, "powers.strength must be a pos"),
        ({"powers": [{"strength": [1, 2], "stress": 2, "upper": 2}]}, "grid"),
        ({"powers": []}, "entries in powers"),
        ({"sizes": [2.5]}, "sizes must be a whole number from 1 to 1,000,000"),
        ({"sizes": [2]}, "sizes must be at least 3 for the estimator shrinkage"),
        ({"estimators": ["mle", "mle"]}, "two called 'mle'"),
        ({"estimators": [{"weight": 0.3}]}, "lacks prior"),
        ({"estimators": [{"weight": 2, "prior": 1}]}, "weight must be a number from 0 to 1"),
        ({"replications": 10**10}, "replications must be a whole number from 2 to"),
        ({"replications": 10**9, "sizes": [1000]}, "the limit is 1e+12"),
        ({"seed": True}, "seed must be a whole number"),
    ],
)
def test_wrong_study_is_refused_with_its_key(cli, tmp_path, change, message):
    status, out, err = cli("simulate", write(tmp_path, STUDY | change))
    assert (status, out) == (2, "") and message in err


def test_importing_ssrel_loads_no_heavy_library():
    probe = (
        "import sys, ssrel; print(*{'sympy', 'matplotlib', 'IPython', 'pandas'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", probe], text=True).strip() == ""
