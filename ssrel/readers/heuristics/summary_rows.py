"""Rows that sum up other rows, and samples that are given by a mean, an SD and a count alone."""

import re
from collections.abc import Sequence

import numpy as np

from ssrel.core.io.errors import InputError
from ssrel.readers.formats.workbooks import sums_up
from ssrel.readers.numerals import is_number
from ssrel.readers.table import BLANK, Table, listing
from ssrel.readers.values import absent, read_values, rough_numbers

MOST_STATISTICS = 14

_MEAN = r"mean|average|avg|x\u0304|mittelwert|moyenne|m[eé]dia|promedio"
_SD = r"s\.?d|st(?:d|andard)?[. _]*dev(?:iation)?|std|standardabweichung|[eé]cart.type"
_OTHERS = (
    r"median|totals?|sum|min(?:imum)?|max(?:imum)?|range|variance|cov|cv|summe|gesamt|somme|suma"
)


def _label(words: str) -> re.Pattern[str]:
    before = r"(?:(?:grand|sub|sample|overall|arithmetic)[ -]?)?"
    return re.compile(rf"{before}(?:{words})(?: values?| of .*)?[ .:=]*(?:[(\[].*)?", re.IGNORECASE)


_is_statistic = _label(rf"{_MEAN}|{_SD}|{_OTHERS}|count|(?-i:n)").fullmatch
# Single letters name a statistic only beside the other two.
_STATED = {
    "mean": _label(rf"{_MEAN}|x|x.?bar|mu|[μµ]"),
    "sd": _label(rf"{_SD}|s|sigma|σ"),
    "n": _label("n|count|size|number|specimens|anzahl"),
}


def _statistics(values: np.ndarray) -> np.ndarray:
    """What a summary may give: first the two extremes, then the mean and the sum."""
    n, mean, sd = len(values), values.mean(), values.std(ddof=1)
    spreads = np.array([sd, values.std()])
    scaled = np.outer(spreads, [1, 1 / mean, 100 / mean, n**-0.5]).flat
    extremes = values.min(), values.max()
    plain = mean, values.sum(), np.median(values), np.ptp(values), n
    return np.array([*extremes, *plain, *scaled, *spreads**2])


def _last_digit(value: float) -> float:
    """The worth of the last digit that a number needs, and at most 1."""
    digits, _, exponent = f"{value:.11e}".partition("e")
    return min(1, 10.0 ** (int(exponent) - len(digits.rstrip("0").partition(".")[2])))


@np.errstate(all="ignore")
def _chances(above: np.ndarray, rows: np.ndarray, labelled: bool) -> np.ndarray:
    """For each row and each statistic of the values `above`, the chance that they agree by luck.

    It is NaN where they do not agree.
    """
    chances = np.ones((len(rows), len(_statistics(np.arange(3.0)))))
    tested = np.zeros(len(rows), bool)
    for values, cells in zip(above.T, rows.T, strict=True):
        values = np.sort(values[np.isfinite(values)])
        if len(values) < 3 or values[0] == values[-1]:
            continue
        statistics, steps = _statistics(values), np.diff(values)
        precision = min(map(_last_digit, values[:20]))
        digits = np.array([_last_digit(x) if np.isfinite(x) else np.nan for x in cells])[:, None]
        # A measurement falls on the grid of the others, and seldom far outside them.
        step = precision * np.gcd.reduce(np.round(steps[:20] / precision).clip(0, 1e15).astype(int))
        grid = np.where(digits < precision, digits / len(values), np.maximum(digits, step))
        far = abs(cells - values.mean())[:, None] > 1.5 * np.ptp(values)
        luck = np.minimum(1, grid / 2.5 / values.std()) * np.where(far, 0.01, 1)
        luck = np.maximum(luck, (values == cells[:, None]).mean(axis=1, keepdims=True))
        luck = np.where(np.isin(statistics, statistics[:2]), 0.2 if labelled else 1, luck)
        # The values may have had more digits than the file shows, and a statistic may be cut off.
        slack = np.minimum(precision / 2 / len(values) ** 0.5, abs(statistics) / 100)
        error, given = abs(statistics) - abs(cells[:, None]), np.isfinite(cells)
        most = np.minimum(digits * (1 if labelled else 0.51), abs(statistics) / 10)
        agree = (-np.minimum(0.51 * digits, most) - slack <= error) & (error <= most + slack)
        chances[given] *= np.where(agree & (statistics * cells[:, None] >= 0), luck, np.nan)[given]
        tested |= given
    return np.where(tested[:, None], chances, np.nan)


def _shape(cells: np.ndarray) -> tuple[str, ...]:
    return tuple("0" if is_number(x) else re.sub(r"\d+", "0", x) for x in cells)


def _named(table: Table, group: int | None) -> np.ndarray:
    """Which rows start with a word such as Mean. On many rows, as max may be, it names a test."""
    if not any(map(_is_statistic, table.words[table.words > "9"])):
        return np.zeros(len(table.rows), bool)
    codes = table.codes if group is None else np.delete(table.codes, group, axis=1)
    labels = codes[np.arange(len(codes)), (codes != BLANK).argmax(axis=1)]
    rare = np.bincount(labels)[labels] < max(3, len(labels) / 4)
    return table.test(labels, _is_statistic) & rare


def _closing(
    table: Table, at: np.ndarray, named: np.ndarray, columns: list[int], group: int | None
) -> tuple[int, bool]:
    """How many of the last of the rows `at` sum up the others, and whether that is certain."""
    beside = [j for j in range(max(columns)) if j not in (*columns, group)]
    ends = [table.row(i) for i in at[-3 * MOST_STATISTICS :]]
    shapes, numbers = [_shape(row[beside]) for row in ends], None
    for size in range(min(MOST_STATISTICS, len(at) - 1), 0, -1):
        # A label that breaks the pattern of those above, as x after 11 and 12.
        usual = set(shapes[:-size])
        regular = len(usual) <= len(shapes[:-size]) / 2
        odd = np.array([regular and shape not in usual for shape in shapes[-size:]])
        known = named[-size:] | [any(map(sums_up, row[columns])) for row in ends[-size:]]
        labelled = bool((odd | known).all())
        if labelled and known[0]:
            return size, True
        if not (labelled or len(at) < 10_000):
            continue
        if numbers is None:
            numbers = np.column_stack([rough_numbers(table, at, j) for j in columns])
            numbers[np.column_stack([absent(table, at, j) for j in columns])] = np.nan
        agreements = _chances(numbers[:-size], numbers[-size:], labelled)
        chances = np.fmin.reduce(agreements, axis=1)
        # A row may head the block, and later ones may hold statistics that are not known here.
        heads = [set(row[columns]) <= {"", *table.header.names} for row in ends[-size:]]
        fits = ~np.isnan(chances) | known | (odd & heads)
        if not (fits[0] and (fits | odd).all()):
            continue
        firsts = np.unique(numbers[-size:], axis=0, return_index=True)[1]
        luck = np.nanprod(chances[firsts])
        if labelled and (known.any() or luck < 0.05):
            return size, True
        # Without labels, a weak specimen that happens to equal the SD must not be dropped.
        gaps = np.flatnonzero(abs(np.diff(table.rows[at])) > 1).tolist()
        luck *= 0.01 if gaps == [len(at) - size - 1] else 1
        if luck < 2e-3 and len(firsts) == size and not np.isnan(agreements[:, 2:4]).all():
            return size, luck < 1e-5
    return 0, False


def summary_rows(table: Table, at: np.ndarray, columns: list[int], group: int | None) -> np.ndarray:
    """Those of the rows `at` that are a summary, at either end, of the values in `columns`."""
    size, certain = _closing(table, at, _named(table, group)[at], columns, group)
    if size and not certain and (group is None or not np.ptp(table.codes[at, group])):
        table.warnings.append(
            f"row {listing(table.rows[at[-size:]])} is read as data, but equals a statistic of "
            "the rows above, such as their mean; if it is a summary, remove it or label it Mean"
        )
    end = len(at) - size * certain
    size, certain = _closing(table, at[:end][::-1], np.zeros(end, bool), columns, group)
    found = np.concatenate([at[: size * certain], at[end:]])
    table.note_skipped(found, "a summary")
    return found


def refuse_summaries(table: Table, at: np.ndarray, group: int | None) -> None:
    """Refuse a row that is called a summary, but lies among the values or is labelled aside."""
    found, last = at[_named(table, group)[at]].tolist(), len(table.rows) - 1
    aside = (code for code in table.codes[last] if _is_statistic(table.words[code]))
    if last in at and any(code not in table.codes[:last] for code in aside):
        found.append(last)
    for index in found:
        row = listing(filter(None, table.row(index)))
        raise InputError(
            f"row {table.rows[index]} looks like a summary ({row}); remove or rename it"
        )


def _stated(labels: Sequence[str]) -> dict[str, int]:
    """Where the mean, the SD and the count are among these labels."""
    found = {
        key: [i for i, x in enumerate(labels) if x and name.fullmatch(x)]
        for key, name in _STATED.items()
    }
    return {key: places[0] for key, places in found.items() if len(places) == 1}


def _stated_cells(table: Table, at: np.ndarray, column: int) -> dict[str, tuple[int, int]] | None:
    """The cells that are labelled as the mean, SD and count: in one row, or down the `column`."""
    if len(at) == 1 and (found := _stated(table.header.names)).get("mean") == column:
        meant = len(found) > 1 or bool(_is_statistic(table.header.names[column]))
        return {key: (at[0], j) for key, j in found.items()} if meant else None
    for j in range(table.codes.shape[1]) if len(at) <= MOST_STATISTICS else ():
        labels = [table.row(i)[j] for i in at]
        found = _stated(labels)
        words = [x for i, x in enumerate(labels) if i not in found.values() and x[-1:] != "%"]
        unknown = [x for x in words if not _is_statistic(x)]
        meant = len(found) == 3 or any(_is_statistic(labels[i]) for i in found.values())
        few = len(unknown) < len(found) or len(at) <= 3
        if meant and few and all(x and not re.search(r"\d", x) for x in unknown):
            return {key: (at[i], column) for key, i in found.items()}
    return None


def read_stated(
    table: Table, name: str, at: np.ndarray, column: int, options: dict[str, str]
) -> list[float] | None:
    """The mean, SD and count, if the rows `at` give a sample by its statistics."""
    if not (cells := _stated_cells(table, at[table.codes[at, column] != BLANK], column)):
        return None
    if set(options) - {"--count"}:
        raise InputError(f"{name!r} is given by statistics, so it can have no flags")
    if options:
        cells["n"] = at[0], table.column(options["--count"])
    meanings = {"mean": "mean", "sd": "standard deviation", "n": "count of specimens"}
    for key in meanings:
        if key not in cells or not table.codes[cells[key]]:
            raise InputError(
                f"{name!r} is given by statistics, not by values, and lacks its {meanings[key]}: "
                "label them mean, sd and n"
            )
    pieces = [(np.array([cells[key][0]]), cells[key][1]) for key in meanings]
    table.notes.append(f"{name!r} is given by its mean, standard deviation and count")
    return [values.item() for values, _, _ in read_values(table, pieces)]
