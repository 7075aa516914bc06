"""The time that `ssrel estimate` takes, from the start of Python to the printed answer."""

import subprocess
import sys
import tempfile
import time
import timeit
import zipfile
from pathlib import Path
from typing import NamedTuple

import numpy as np
import openpyxl
import pandas as pd
from scipy import stats

import ssrel

ROLES = ["--strength", "x", "--stress", "y"]
LONG_LAYOUT = ["--group", "role", "--value", "value", *ROLES]
READ_WITH_PANDAS = "import sys, pandas; pandas.read_csv(sys.argv[1])"


class Run(NamedTuple):
    """One timing of the command on a text file."""

    name: str
    size: int  # of each sample
    options: list[str]
    target: float | None = None  # the most that it should take, as a multiple of the baseline


RUNS = [
    Run("default, 100 + 100", 100, []),
    Run("default, 100 + 100, censored", 100, ["--censored", "run-out"]),
    Run("empirical, 10^6 + 10^6", 10**6, ["--family", "empirical"], target=4),
    Run("default, 10^6 + 10^6", 10**6, [], target=4),
]
WORKBOOK_TARGET = 3
FIT_TARGET = 2


def _time_python(*arguments: str | Path) -> float:
    """The seconds that a new Python process takes with these arguments."""
    start = time.perf_counter()
    subprocess.run([sys.executable, *arguments], check=True, capture_output=True)
    return time.perf_counter() - start


def _time_estimate(path: Path, *options: str) -> float:
    return _time_python("-m", "ssrel", "estimate", path, *options)


def _values(size: int) -> np.ndarray:
    """A row of Weibull strengths, and a row of stresses."""
    return (np.random.default_rng(1).weibull(5, (2, size)) * [[500], [350]]).round(5)


def _write_workbook(path: Path, x: np.ndarray, y: np.ndarray) -> None:
    """openpyxl writes the header, but would take a minute over the rows."""
    book = openpyxl.Workbook()
    book.active.append(["x", "y"])
    book.save(path)
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    rows = "".join(
        f'<row r="{i}"><c r="A{i}"><v>{a}</v></c><c r="B{i}"><v>{b}</v></c></row>'
        for i, (a, b) in enumerate(zip(x.tolist(), y.tolist(), strict=True), 2)
    )
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, part in parts.items():
            archive.writestr(name, part.replace("</sheetData>", f"{rows}</sheetData>"))


def _show(name: str, ours: float, baseline: float, target: float | None, unit: str = "s") -> None:
    ratio = ours / baseline
    verdict = ""
    if target is not None:
        verdict = f"; target {target}x: {'met' if ratio <= target else 'MISSED'}"
    beside = f"{ratio:4.1f}x the baseline of {baseline:.2f} {unit}"
    print(f"  {name:30} {ours:5.2f} {unit}, {beside}{verdict}")


def text_files(folder: Path) -> None:
    print("ssrel estimate, beside starting Python and reading the same file with pandas")
    for run in RUNS:
        path = folder / f"{run.size}.csv"
        if not path.exists():
            values = _values(run.size).ravel()
            roles = np.repeat(["x", "y"], run.size)
            table = pd.DataFrame({"role": roles, "value": values, "run-out": values > 520})
            table.astype({"run-out": int}).to_csv(path, index=False)
        ours = _time_estimate(path, *LONG_LAYOUT, *run.options)
        baseline = _time_python("-c", READ_WITH_PANDAS, path)
        _show(run.name, ours, baseline, run.target)


def workbooks(folder: Path) -> None:
    print("ssrel estimate on a workbook, beside the same two columns as text")
    text = folder / "wide.csv"
    book = folder / "wide.xlsx"
    for power in (5, 6):
        x, y = _values(10**power)
        pd.DataFrame({"x": x, "y": y}).to_csv(text, index=False)
        _write_workbook(book, x, y)
        name = f"default, 10^{power} + 10^{power}"
        _show(name, _time_estimate(book, *ROLES), _time_estimate(text, *ROLES), WORKBOOK_TARGET)


def one_fit(rounds: int = 30) -> None:
    print("one Weibull fit with its interval and no checks, beside SciPy's two fits without one")
    x, y = _values(100)
    tasks = {
        "SciPy": lambda: [stats.weibull_min.fit(values, floc=0) for values in (x, y)],
        "common shape, 100 + 100": lambda: ssrel.estimate(x, y, family="weibull", checks=False),
        "separate fits, 100 + 100": lambda: ssrel.estimate(
            x, y, family="weibull", checks=False, separate=True
        ),
    }
    # The tasks take turns, so that a busy spell of the machine slows all of them alike.
    best_ms = dict.fromkeys(tasks, np.inf)
    for _ in range(rounds):
        for name, task in tasks.items():
            best_ms[name] = min(best_ms[name], 1000 * timeit.timeit(task, number=1))
    baseline = best_ms.pop("SciPy")
    for name, ours in best_ms.items():
        _show(name, ours, baseline, FIT_TARGET, "ms")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        text_files(Path(folder))
        workbooks(Path(folder))
    one_fit()


if __name__ == "__main__":
    main()
