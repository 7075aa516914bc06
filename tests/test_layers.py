"""The core stands alone, and a paper's chapter adds only the audit and the display.

Each test runs in a copy of the package from which every other folder has been deleted.
"""

import ast
import json
import os
import shutil
import subprocess
import sys
from collections import Counter
from importlib import import_module

import pytest

from ssrel._compat.old_paths import HOMES, RENAMED
from ssrel.audit.chapters import PACKAGE, ROOT
from ssrel.audit.paper import paper_chapters

STUDY_OF_POWERS = """
import ssrel

study = {
    "family": "generalized-exponential", "system": ["single", "2-of-3"],
    "powers": [{"strength": 3, "stress": 1}], "sizes": [10], "replications": 200, "seed": 1,
    "estimators": ["mle", "moments", "umvue", "empirical", {"weight": 0.3, "prior": 2}],
}
results = ssrel.simulate(study, exact=True, out="saved")
assert len(results) == 10 and results.R[0] == 0.75 and results.exact_mse[0] > 0
x, y = ssrel.InverseChen(2, beta=2.5), ssrel.InverseRayleigh(1)
assert abs(ssrel.reliability(x, y) + ssrel.reliability(y, x) - 1) < 1e-9
"""
RUN_CELLS = """
import json, sys

names = {"__name__": "chapter"}
for source in json.load(sys.stdin):
    exec(source, names)
"""
SUB_FOLDERS_FOR_OTHER_JOBS = ("own_table", "estimates")


def run_with_only(folders, code, tmp_path, stdin=""):
    """The front door's files stay, and with them `_compat`, whose import hook it installs."""
    kept = {*folders, "_compat"}

    def left_out(folder, names):
        if folder != str(PACKAGE):
            return [name for name in names if name in SUB_FOLDERS_FOR_OTHER_JOBS]
        return [name for name in names if (PACKAGE / name).is_dir() and name not in kept]

    shutil.copytree(PACKAGE, tmp_path / "ssrel", ignore=left_out)
    shutil.copy(ROOT / "_toc.yml", tmp_path)
    shutil.copytree(ROOT / "book/papers", tmp_path / "book/papers")
    return subprocess.run(
        [sys.executable, "-c", code],
        input=stdin,
        cwd=tmp_path / "book/papers",
        env=os.environ | {"PYTHONPATH": str(tmp_path), "MPLBACKEND": "agg"},
        capture_output=True,
        text=True,
    )


def test_a_study_of_powers_runs_on_the_core_alone(tmp_path):
    done = run_with_only(["core"], STUDY_OF_POWERS, tmp_path)
    assert done.returncode == 0, done.stderr


def test_the_other_folders_are_really_gone(tmp_path):
    done = run_with_only(["core"], "import ssrel; ssrel.Model", tmp_path)
    assert "No module named 'ssrel.symbolic'" in done.stderr


@pytest.mark.slow
@pytest.mark.parametrize("chapter", paper_chapters().values(), ids=paper_chapters())
def test_a_papers_chapter_adds_only_the_audit_and_the_display(chapter, tmp_path):
    cells = json.loads(chapter.path.read_bytes())["cells"]
    sources = ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"]
    done = run_with_only(["core", "audit", "display"], RUN_CELLS, tmp_path, json.dumps(sources))
    assert done.returncode == 0, done.stderr


def test_no_two_classes_have_one_name():
    names = Counter(
        node.name
        for file in PACKAGE.rglob("*.py")
        for node in ast.parse(file.read_text("utf-8")).body
        if isinstance(node, ast.ClassDef)
    )
    assert [name for name, count in names.items() if count > 1] == []


def test_every_old_path_leads_somewhere():
    for old_module, homes in HOMES.items():
        import_module(f"ssrel.{old_module}")
        for home in homes:
            import_module(f"ssrel.{home}")
    for old_path in RENAMED:
        module, _, name = old_path.rpartition(".")
        assert callable(getattr(import_module(f"ssrel.{module}"), name))
