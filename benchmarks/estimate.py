"""The time that `ssrel estimate` takes, from the start of Python to the printed answer."""

import subprocess
import sys
import tempfile
import time
import timeit
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
from scipy import stats

import ssrel

ROLES = ["--strength", "x", "--stress", "y"]
LONG = ["--group", "role", "--value", "value", *ROLES]
PANDAS = "import sys, pandas; pandas.read_csv(sys.argv[1])"

# What is run, the size of each sample, the options, and the target over the baseline.
RUNS = [
    ("default, 100 + 100", 100, [], None),
    ("default, 100 + 100, censored", 100, ["--censored", "run-out"], None),
    ("empirical, 10^6 + 10^6", 10**6, ["--family", "empirical"], 4),
    ("default, 10^6 + 10^6", 10**6, [], 4),
]
WORKBOOK_TARGET, FIT_TARGET = 3, 2


def _seconds(*words: str | Path) -> float:
    start = time.perf_counter()
    subprocess.run([sys.executable, *words], check=True, capture_output=True)
    return time.perf_counter() - start


def _estimate(path: Path, *options: str) -> float:
    return _seconds("-m", "ssrel", "estimate", path, *options)


def _values(size: int) -> np.ndarray:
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
    verdict = f"; target {target}x: {'met' if ratio <= target else 'MISSED'}" if target else ""
    beside = f"{ratio:4.1f}x the baseline of {baseline:.2f} {unit}"
    print(f"  {name:30} {ours:5.2f} {unit}, {beside}{verdict}")


def text_files(folder: Path) -> None:
    print("ssrel estimate, beside starting Python and reading the same file with pandas")
    for name, size, options, target in RUNS:
        if not (path := folder / f"{size}.csv").exists():
            value = _values(size).ravel()
            role, flag = np.repeat(["x", "y"], size), (value > 520).astype(int)
            pd.DataFrame({"role": role, "value": value, "run-out": flag}).to_csv(path, index=False)
        _show(name, _estimate(path, *LONG, *options), _seconds("-c", PANDAS, path), target)


def workbooks(folder: Path) -> None:
    print("ssrel estimate on a workbook, beside the same two columns as text")
    for power in (5, 6):
        x, y = _values(10**power)
        pd.DataFrame({"x": x, "y": y}).to_csv(text := folder / "wide.csv", index=False)
        _write_workbook(book := folder / "wide.xlsx", x, y)
        name = f"default, 10^{power} + 10^{power}"
        _show(name, _estimate(book, *ROLES), _estimate(text, *ROLES), WORKBOOK_TARGET)


def one_fit(rounds: int = 30) -> None:
    print("one Weibull fit with its interval and no checks, beside SciPy's two fits without one")
    x, y = _values(100)
    work = {
        "SciPy": lambda: [stats.weibull_min.fit(values, floc=0) for values in (x, y)],
        "common shape, 100 + 100": lambda: ssrel.estimate(x, y, family="weibull", checks=False),
        "separate fits, 100 + 100": lambda: ssrel.estimate(
            x, y, family="weibull", checks=False, separate=True
        ),
    }
    times = [[timeit.timeit(each, number=1) for each in work.values()] for _ in range(rounds)]
    baseline, *ours = 1000 * np.min(times, axis=0)
    for name, time_taken in zip([*work][1:], ours, strict=True):
        _show(name, time_taken, baseline, FIT_TARGET, "ms")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        text_files(Path(folder))
        workbooks(Path(folder))
    one_fit()


if __name__ == "__main__":
    main()
