"""How often the reader errs, both ways, on generated files.

Of ordinary files, it counts those that lose a specimen, are refused, or draw a warning. Then it
plants a misreading in such files, and counts those that are neither handled nor warned of. The
generator describes what people keep, and uses nothing of the reader's rules.
"""

import sys
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TypeVar

import numpy as np
from numpy.random import Generator

from ssrel.core.io.errors import InputError
from ssrel.readers.samples import FileSamples, read_samples

ORDINARY_FILES = 10_000
FILES_PER_MISREADING = 200
SEED = 2027

Cells = list[str]
T = TypeVar("T")

# Columns that have no effect on the values: some headings, and the sets of labels found there.
FACTORS = [
    (["panel", "Panel", "plate", "shift", "side"], ["1 2", "1 2 3", "A B"]),
    (["batch", "Lot", "heat", "Charge"], ["1 2 3", "A B", "L101 L102 L107", "7 8 11 12"]),
    (["sex", "Gender"], ["M F", "male female", "1 2", "0 1", "m f"]),
    (["operator", "Tested by", "tech"], ["Kim Lee", "Max Ana Jo", "SD JB", "1 2", "ab cd"]),
    (["machine", "rig", "cavity", "position"], ["1 2", "1 2 3 4", "M1 M2", "top mid bot"]),
    (["orientation", "direction"], ["L T", "0 90", "X Y", "N S"]),
    (["failure mode", "Mode"], ["LGM LAT AGM", "thread shank", "1 2 3"]),
    (["coated", "notched", "surface"], ["yes no", "dry wet", "good average poor"]),
    (["date", "Test date"], ["2024-05-01 2024-05-02 2024-05-06", "3/5/24 4/5/24"]),
]
SMALL_INTEGERS = ["plies", "defects", "voids", "age", "score", "bay", "grip", "x1", "pores", "day"]
REMARKS = ["retest", "slipped", "new grips", "edge chip", "see photo 2"]


@dataclass
class MadeFile:
    """A table, and the samples that a reader should find in it."""

    columns: dict[str, Cells]
    samples: dict[str, list[float]]
    digits: int
    is_long: bool
    has_header: bool = True
    separator: str = ","
    flags: dict[str, str] = field(default_factory=dict)  # options of the reader, by their names

    @property
    def height(self) -> int:
        """The number of rows below the header."""
        return max(map(len, self.columns.values()))

    def text(self) -> str:
        """The file's content. Beside semicolons, the decimal mark is a comma."""
        rows = list(zip_longest(*self.columns.values(), fillvalue=""))
        if self.has_header:
            rows.insert(0, tuple(self.columns))
        if self.separator == " ":
            rows = [tuple(cell.replace(" ", "_") or "NA" for cell in row) for row in rows]
        text = "".join(self.separator.join(row) + "\n" for row in rows)
        return text.replace(".", ",") if self.separator == ";" else text

    def read(self, path: Path) -> FileSamples:
        """Save the file, and read it as its owner would ask."""
        path.write_text(self.text(), "utf-8")
        headings = list(self.columns)

        def name(heading: str) -> str:
            return heading if self.has_header else str(headings.index(heading) + 1)

        options = {option: name(heading) for option, heading in self.flags.items()}
        if self.is_long:
            options |= {"group": name("kind"), "value": name("value")}
            return read_samples(path, list(self.samples), **options)
        return read_samples(path, [name(sample) for sample in self.samples], **options)

    def is_read_whole(self, found: FileSamples) -> bool:
        """Whether every specimen was found, and nothing else."""
        return [values.tolist() for values in found.values] == list(self.samples.values())


def _pick(rng: Generator, choices: Sequence[T]) -> T:
    return choices[rng.integers(len(choices))]


def _written(values: Sequence[float] | np.ndarray, digits: int) -> Cells:
    return [f"{value:.{digits}f}" for value in values]


def _measurements(rng: Generator, size: int, scale: float, step: float) -> np.ndarray:
    """Strengths or lives, rounded to a `step` that may be coarse enough to give ties."""
    spread = _pick(rng, [0.02, 0.05, 0.1, 0.2])
    shapes = [
        rng.normal(1, spread, size),
        rng.weibull(1.2 / spread, size),
        rng.lognormal(0, 5 * spread, size),
    ]
    return np.maximum(1, np.round(scale * _pick(rng, shapes) / step)) * step


def _specimen_labels(rng: Generator, size: int) -> Cells:
    """Numbers, or lots such as A1 to B10. The last few may be retests."""
    per_lot = -(-size // int(rng.integers(2, 5)))
    style = _pick(rng, ["{i}", "S-{i:02}", "{lot}{j}", "{lot}{j}", "{lot}-{j}", "{k}-{j}"])
    labels = [
        style.format(i=i + 1, lot="ABCD"[i // per_lot], k=i // per_lot + 1, j=i % per_lot + 1)
        for i in range(size)
    ]
    if rng.random() < 0.3:
        retest = _pick(rng, ["{}R", "{}a", "{} retest", "{}*", "R{}", "retest", "spare", ""])
        for i in range(int(rng.integers(1, 3))):
            labels[-1 - i] = retest.format(labels[i])
    return labels


def _extra_column(rng: Generator, size: int, is_sorted: bool) -> tuple[str, Cells]:
    """A column that says something else of each specimen. Sorting by value shuffles it."""
    kind = rng.random()
    if kind < 0.55:
        headings, label_sets = _pick(rng, FACTORS)
        labels = _pick(rng, label_sets).split()
        in_turn = np.arange(size) % len(labels)
        at_random = rng.integers(len(labels), size=size)
        order = at_random if is_sorted else _pick(rng, [in_turn, np.sort(in_turn), at_random])
        return _pick(rng, headings), [labels[i] for i in order]
    if kind < 0.75:
        numbers = _pick(rng, [rng.integers(1, rng.integers(4, 13), size), rng.poisson(2, size)])
        return _pick(rng, SMALL_INTEGERS), _written(numbers, 0)
    if kind < 0.93:
        heading = _pick(rng, ["thickness", "width (mm)", "t", "mass"])
        return heading, _written(rng.normal(3, 0.08, size), int(rng.integers(1, 4)))
    return "remark", [_pick(rng, REMARKS) if rng.random() < 0.15 else "" for _ in range(size)]


def ordinary_file(rng: Generator, *, one_sample: bool = False) -> MadeFile:
    """A file of one or two samples of 5 to 50 specimens, which holds nothing that misleads."""
    scale, step, digits = _pick(
        rng,
        [(500, 1, 0), (500, 0.1, 1), (500, 5, 0), (40, 1, 0), (40, 0.01, 2), (6, 1, 0)]
        + [(3, 0.1, 1), (3, 0.01, 2), (0.5, 0.0001, 4), (2e5, 1, 0), (2e5, 1000, 0)],
    )
    names = ["strength"] if one_sample or rng.random() < 0.4 else ["strength", "stress"]
    is_sorted = rng.random() < 0.1
    cells = {}
    for name, share in zip(names, [1, 0.8], strict=False):
        values = _measurements(rng, int(rng.integers(5, 51)), scale * share, step)
        cells[name] = _written(np.sort(values) if is_sorted else values, digits)
    is_long = len(names) > 1 and rng.random() < 0.5
    if is_long:
        if rng.random() < 0.3:
            cells = {"2": cells["strength"], "1": cells["stress"]}
        kinds = [name for name, values in cells.items() for _ in values]
        columns = {"kind": kinds, "value": [cell for own in cells.values() for cell in own]}
    else:
        columns = dict(cells)
    height = max(map(len, columns.values()))
    before = {}
    if rng.random() < 0.7:
        before[_pick(rng, ["specimen", "ID", "No"])] = _specimen_labels(rng, height)
    for _ in range(rng.integers(4)):
        heading, extra = _extra_column(rng, height, is_sorted)
        (before if rng.random() < 0.5 else columns)[heading] = extra
    samples = {name: list(map(float, values)) for name, values in cells.items()}
    separator = _pick(rng, [",", ",", ";", "\t", " "])
    return MadeFile(before | columns, samples, digits, is_long, rng.random() < 0.85, separator)


def _add_rows(made: MadeFile, labels: Cells, numbers: Sequence[float], digits: int) -> None:
    """Append rows to a table of one sample, with the labels in its column of specimens."""
    blanks = [""] * len(labels)
    made.columns = {"No": _written(range(1, made.height + 1), 0)} | made.columns
    first = next(iter(made.columns))
    for heading, cells in made.columns.items():
        own = _written(numbers, digits) if heading == "strength" else blanks
        cells += labels if heading == first else own


def _summary(label_sets: list[Cells]) -> Callable[[Generator, MadeFile], None]:
    """What plants a mean, and perhaps an SD, under one of these sets of labels."""

    def plant(rng: Generator, made: MadeFile) -> None:
        values, labels = made.samples["strength"], _pick(rng, label_sets)
        statistics = [np.mean(values), np.std(values, ddof=1)][: len(labels)]
        _add_rows(made, labels, statistics, made.digits + int(rng.integers(3)))

    return plant


def _set_strengths(made: MadeFile, values: np.ndarray) -> None:
    made.columns["strength"] = _written(values, made.digits)
    made.samples = {"strength": []}  # no plain reading of the values is right


def _plant_flags(rng: Generator, made: MadeFile) -> None:
    headings = ["censored", "status", "event", "runout", "d", "flag", "Bruch", "rottura", "delta"]
    marks = _pick(rng, ["0 1", "no yes", "FALSE TRUE", "F S", "failure run-out", "1 2"]).split()
    flagged = rng.permutation(np.arange(made.height) < max(1, made.height * rng.uniform(0.1, 0.5)))
    made.columns[_pick(rng, headings)] = [marks[int(flag)] for flag in flagged]
    made.samples = {"strength": []}


def _plant_counts(rng: Generator, made: MadeFile) -> None:
    classes = int(rng.integers(5, 13))
    counts = 1 + rng.poisson(30 * np.exp(-(np.linspace(-2, 2, classes) ** 2)))
    values = 400 + 10 * np.cumsum(rng.integers(1, _pick(rng, [2, 4]), classes))
    heading = _pick(rng, ["count", "n", "freq", "Anzahl", "f", "bolts", "observed", "darab"])
    made.columns = {heading: _written(counts, 0)}
    _set_strengths(made, values)


def _plant_code(rng: Generator, made: MadeFile) -> None:
    row = int(rng.integers(made.height))
    made.columns["strength"][row] = _pick(rng, ["-999", "-1", "-99", "9999999", "-9999"])
    del made.samples["strength"][row]


def _plant_factor(rng: Generator, made: MadeFile) -> None:
    is_hot = np.arange(made.height) % 2
    made.columns["temperature"] = _written(20 + 130 * is_hot, 0)
    _set_strengths(made, rng.normal(500 - 90 * is_hot, 30))  # three SDs apart


def _plant_non_detects(rng: Generator, made: MadeFile) -> None:
    values = rng.lognormal(1.5, 0.7, made.height)
    limits = rng.choice(_pick(rng, [[3], [2, 4], [1, 2, 5]]), made.height)
    values[0] = limits[0] / 2
    made.columns["Censored"] = [str(flag).upper() for flag in values < limits]
    made.flags, made.digits = {"censored": "Censored"}, 2
    _set_strengths(made, np.maximum(values, limits))


def _plant_pass_fail(rng: Generator, made: MadeFile) -> None:
    """A staircase, or a test at five set levels."""
    strengths = rng.normal(250, 12, made.height)
    levels = 230 + 10 * (np.arange(made.height) % 5)
    if rng.random() < 0.5:
        levels[0] = 250
        for i in range(1, made.height):
            levels[i] = levels[i - 1] + (10 if strengths[i - 1] > levels[i - 1] else -10)
    made.columns["result"] = np.where(strengths > levels, "run-out", "failure").tolist()
    made.flags = {"censored": "result"}
    _set_strengths(made, levels)


MISREADINGS = {
    "summary, in English": _summary([["Mean"], ["Average", "SD"], ["mean", "Std dev"]]),
    "summary, in other words": _summary([["x"], ["x", "s"], ["Keskiarvo"], ["Gem", "Afw"]]),
    "mean and SD, unlabelled": _summary([["", ""]]),
    "mean, unlabelled": _summary([[""]]),
    "unused flags": _plant_flags,
    "unused counts": _plant_counts,
    "a code for no value": _plant_code,
    "a second factor": _plant_factor,
    "non-detects as run-outs": _plant_non_detects,
    "pass/fail levels as strengths": _plant_pass_fail,
}


def ordinary_outcomes(files: int, seed: int, path: Path) -> Counter[str]:
    """How many ordinary files were misread, refused or warned of. Each is saved at `path`."""
    outcomes: Counter[str] = Counter()
    for index in range(files):
        made = ordinary_file(np.random.default_rng([seed, index]))
        try:
            found = made.read(path)
        except InputError:
            outcomes["refused"] += 1
            continue
        outcomes["misread"] += not made.is_read_whole(found)
        outcomes["warned"] += bool(found.warnings)
    return outcomes


def planted_outcomes(misreading: str, files: int, seed: int, path: Path) -> Counter[str]:
    """How many files with this misreading were handled, refused, warned of or missed."""
    outcomes: Counter[str] = Counter()
    for index in range(files):
        rng = np.random.default_rng([seed, index])
        made = ordinary_file(rng, one_sample=True)
        made.has_header = True
        MISREADINGS[misreading](rng, made)
        try:
            found = made.read(path)
        except InputError:
            outcomes["refused"] += 1
            continue
        if made.is_read_whole(found):
            outcomes["handled"] += 1
        else:
            outcomes["warned" if found.warnings else "missed"] += 1
    return outcomes


def main(seed: int = SEED) -> None:
    """Print both measures."""
    with TemporaryDirectory() as folder:
        path = Path(folder, "data.txt")
        found = ordinary_outcomes(ORDINARY_FILES, seed, path)
        print(
            f"Of {ORDINARY_FILES:,} ordinary files, {found['misread']} lost or gained a specimen, "
            f"{found['refused']} were refused and {found['warned']} drew a warning."
        )
        kinds = ["handled", "refused", "warned", "missed"]
        print(f"{f'of {FILES_PER_MISREADING} files with':32}", *(f"{kind:>8}" for kind in kinds))
        for misreading in MISREADINGS:
            found = planted_outcomes(misreading, FILES_PER_MISREADING, seed, path)
            print(f"{misreading:32}", *(f"{found[kind]:8}" for kind in kinds))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
