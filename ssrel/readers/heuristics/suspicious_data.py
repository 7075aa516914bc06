"""Warnings about what a file holds that was not used, and could change the answer."""

import re
import shlex
from collections.abc import Iterator, Sequence

import numpy as np
from scipy import special

from ssrel.readers import flags
from ssrel.readers.heuristics.non_data_rows import fill_down
from ssrel.readers.heuristics.units import bracketed, unit, unit_in
from ssrel.readers.numerals import is_missing, is_number
from ssrel.readers.table import STORED, Table, listing, written
from ssrel.readers.values import rough_numbers

MOST_LEVELS = 12
_MOST_ROWS = 5000
_COUNTS = re.compile(
    r"(?<![a-z])(counts?\b|freq|quantit|qty|pcs|specimens)|anzahl|^n($|_)|number of", re.IGNORECASE
).search
_OUTCOME = re.compile(r"e?sta[td](?!ion)|result|outcome|ergebnis|[cz]ens", re.IGNORECASE).match
_CAUSE = re.compile(r"caus|mode$|ursache", re.IGNORECASE).match
# Nines, as in 99.9, 9998 or -999.25; a digit repeated; the ends of integer and float types.
_CODE = re.compile(
    r"0|-1|-?9|-?(9\.?9[9.]*[0-9]?|999+\.25|([1-8])\2\2+|3276[78]|65535|214748364[78]|.*e\+[2-9]\d)"
).fullmatch


def missing_codes(values: np.ndarray) -> Iterator[float]:
    """Values that look like a code, and lie apart from the others or repeat far more than they."""
    distinct, counts = np.unique(values, return_counts=True)
    if len(distinct) < 3:
        return
    ends = {0, 1, *range(len(distinct))[-3:], int(counts.argmax())}
    suspects = {i for i in ends if _CODE(written(distinct[i]))}
    suspects |= {0} if distinct[0] < 0 < distinct[1] else set()
    suspects |= {len(distinct) - 1} if counts[-1] > 1 else set()
    rest, others = np.delete(distinct, list(suspects)), np.delete(counts, list(suspects))
    for i in sorted(suspects) if len(rest) > 1 else ():
        value, text = distinct[i], written(distinct[i])
        gap = max(rest[0] - value, value - rest[-1]) / (rest[-1] - rest[0])
        likely = "99" in text or (len(rest) > 2 and value != 9 and (value < 0 or _CODE(text)))
        padding = counts[i] > 1 and (values[-counts[i] :] == value).all()
        wrong_sign = value < 0 < rest[0] and rest[-1] > 10 and _CODE(text)
        crowd = counts[i] > max(2, 2 * others.max()) and (gap > 0 or "99" in text)
        apart = gap > (0.25 if "999" in text else 1) or (padding and gap > 0) or wrong_sign or crowd
        if apart if likely else gap > 10 and (len(rest) > 2 or value <= 0):
            yield value


def _is_planned(codes: np.ndarray) -> bool:
    """Whether the levels come in blocks or in turn, as those of a factor do, but not flags."""
    size = len(set(codes))
    return bool(np.count_nonzero(np.diff(codes)) < size or (codes[size:] == codes[:-size]).all())


def _are_counts(heading: str, numbers: np.ndarray, values: np.ndarray) -> bool:
    """Whether `numbers` could say how many specimens each of the `values` stands for."""
    if len(numbers) < 2 or not ((numbers >= 0) & (numbers % 1 == 0)).all() or numbers.max() < 2:
        return False
    rising, levels = np.mean(np.diff(numbers) == 1) > 0.6, len(set(numbers))
    if _COUNTS(heading):
        return len(numbers) < 3 or not rising
    shuffled = levels == len(numbers) and np.ptp(numbers) < 1.5 * levels
    if rising or shuffled or (np.diff(numbers) > 0).all():
        return False  # the specimens' own numbers
    # A table of frequencies lists its values in order, often in even steps.
    steps = np.diff(values)
    even = len(steps) > 1 and np.ptp(steps) < 1e-9 * abs(steps).max()
    ordered = even or (len(steps) > 3 and min(np.mean(steps < 0), np.mean(steps > 0)) < 0.15)
    if not even and values.min() <= np.median(numbers) <= values.max():
        return False  # another sample
    if levels < len(numbers) and levels == np.ptp(numbers) + 1 and _is_planned(numbers):
        return False
    # Labels, such as those of a mould's cavities, are each used about equally often.
    sizes = np.unique(numbers, return_counts=True)[1]
    labels = levels == np.ptp(numbers) + 1 and np.ptp(sizes) < min(2, sizes.min())
    varied = even or numbers.max() >= 3 * max(1, numbers.min())
    return bool(varied and (ordered or (numbers.min() <= 5 and not (labels or unit_in(heading)))))


def _are_flags(heading: str, codes: np.ndarray, words: np.ndarray) -> bool:
    """Whether a column of at most two words, and blanks, could mark some rows as censored."""
    keys = {flags.flag_key(word) for word in words if word == "*" or not is_missing(word)}
    said, worded = flags.yes_means_broke(heading), not re.search(r"\d", "".join(keys))
    if keys & {"<", ">", "<=", ">=", "≤", "≥"}:
        return True
    if (said or _CAUSE(heading)) and keys and worded and any(map(is_missing, words)):
        return True  # some rows have no cause of failure
    if len(words) == 1:
        return bool(keys & {True: flags.NO - {"f"}, False: flags.YES, None: set()}[said]) or any(
            len(key) > 1 and key in flags.RUN_OUTS for key in keys
        )
    run_outs = any(flags.yes_means_broke(word) is False for word in words)
    if len(keys) > 2 or run_outs:
        return run_outs or keys == {"-1", "0", "1"} or (len(keys) == 3 and bool(_OUTCOME(heading)))
    if keys <= flags.YES | flags.NO | flags.RUN_OUTS | flags.FAILURES or flags.says_below(heading):
        return bool(keys)
    if _OUTCOME(heading) or (said is not None and len(heading.split()) == 1):
        return True
    # Yes and no are short in any language, or one is the other denied. Names have capitals.
    short = all(len(x) <= 3 and x == x.lower() and (x[1:] or not x.isascii()) for x in words if x)
    denied = any(one in other for one in keys for other in keys - {one})
    return (keys == {"1", "2"} or (worded and (short or denied))) and not _is_planned(codes)


def _chance_alike(codes: np.ndarray, values: np.ndarray) -> float:
    """The p-value of an analysis of variance, or 1 if the levels explain under 1% of it."""
    sizes, values = np.bincount(codes), np.log(values) if values.min() > 0 else values
    means = np.bincount(codes, values) / sizes
    within, total = ((values - means[codes]) ** 2).sum(), ((values - values.mean()) ** 2).sum()
    degrees = (len(values) - len(sizes)) / 2, (len(sizes) - 1) / 2
    return special.betainc(*degrees, within / total) if within < 0.99 * total else 1


def _other_use(table: Table, column: int, at: np.ndarray, values: np.ndarray, near: bool) -> str:
    """What the rows `at` of an unused column may be, and the option that would use it."""
    heading, (codes, words) = table.heading(column), table.levels(at, column)
    name, said = shlex.quote(heading or "HEADING"), flags.yes_means_broke(heading)
    numbers = rough_numbers(table, at, column)
    counts, given = _are_counts(heading, numbers, values), np.isfinite(numbers)
    alike = given.any() and values.min() / 2 < np.median(numbers[given]) < 2 * values.max()
    removals = counts and np.mean(numbers == 0) > 0.5
    if removals or (said is False and (counts or alike) and (numbers > 2).any()):
        return "it may hold or count run-outs; if so, add them to the values, written as in >500"
    if counts:
        return f"it may count specimens; if so, give --count {name}"
    if len(words) > 2 and numbers.min() >= 0 and abs(numbers.sum() - 1) < 0.002:
        return "it adds up to 1; if it holds shares, turn them into counts and give --count"
    if len(words) <= MOST_LEVELS and _are_flags(heading, codes, words):
        option = f"--censored {name}, or --failed if it marks failures"
        option = f"--failed {name}" if said else option
        below = any(map(flags.says_below, (heading, *words)))
        return (
            f"it holds {listing(words)} and may flag censored values; if so, give "
            f"{f'--left-censored {name}' if below else option}; --where keeps one kind of row"
        )
    one_side = len(set(np.sign(numbers[given] - values[given])) - {0}) == 1
    if near and one_side and np.isin(numbers[given], values).mean() > 0.3:
        return "it may hold the other ends of intervals; if so, give --value LOW --value HIGH"
    if alike and (copy := re.fullmatch(r"(.*\D)\.+\d+", heading)) and table.header.find(copy[1]):
        return f"it may continue {copy[1]!r}; if so, put them in one column"  # as pandas renames it
    return ""


def unused_column(
    table: Table, column: int, parts: Sequence[tuple[np.ndarray, np.ndarray]], near: bool
) -> str:
    """How a column that no option names could change the samples, given as their rows and values.

    It is `near` if it could be a second --value.
    """
    fill_down(table, column)
    heading, chances = table.heading(column), []
    for at, values in parts:
        cells = table.codes[at, column]
        kept = np.arange(0, len(at), 1 + 2 * (len(at) // _MOST_ROWS))
        # One flagged row among a million must still be seen.
        rare = np.flatnonzero(~np.isin(cells, [STORED, *cells[kept]]))
        kept = np.union1d(kept, rare[:MOST_LEVELS])
        if cells.any() and (use := _other_use(table, column, at[kept], values[kept], near)):
            return use
        codes, words = table.levels(at[kept], column)
        measured = all(map(is_number, words)) and len(words) > len(kept) / 3
        if 1 < len(words) <= min(MOST_LEVELS, len(kept) / 2) and not measured:
            chances.append(_chance_alike(codes, values[kept]))
            levels = words
    if not chances:
        return ""
    # Fisher's method adds up the evidence of small samples.
    together = special.chdtrc(2 * len(chances), -2 * special.xlogy(1, chances).sum())
    if min(chances) > 0.01 and together > 0.05:
        table.notes.append(
            f"the rows are pooled over {heading or column + 1!r}; --where keeps some"
        )
        return ""
    choice = shlex.quote(f"{heading or 'HEADING'}={levels[0]}")
    return (
        f"the values differ between its {listing(levels)}, which are pooled; to keep one, give "
        f"--where {choice}{', or --censored if one marks run-outs' * (len(levels) == 2)}"
    )


def about_values(table: Table, name: str, at: np.ndarray, values: np.ndarray) -> None:
    """Warn of uncensored values that may be no measurements."""
    for code in map(written, missing_codes(values)):
        option = f"--missing{'=' if 'e' in code else ' '}{code}"
        table.warnings.append(
            f"{name!r} has {code} in row {listing(table.rows[at[values == float(code)]])}, "
            f"unlike its other values; if that means no value, give {option}"
        )
    if len(values) > 4 and (np.diff(values) == 1).all():
        table.warnings.append(f"{name!r} counts its rows; check that it is the column of values")


def about_units(table: Table, values: list[int]) -> None:
    """Warn of units, in headings or in a row below them, that differ but are not all known."""
    headings = np.array([[*bracketed(name), ""][0] for name in table.header.names])
    for row in (headings, *table.units):
        texts = sorted({x.strip("()[]") for x in row[values] if not is_missing(x)}, key=len)
        known = [x for x in texts if unit(x)]
        if len(known) < len(texts) > 1 and (
            known or texts[1][1:] == texts[0] and texts[1].isalpha()
        ):
            table.warnings.append(f"if {listing(texts)} are units, they are not converted")


def about_labels(table: Table, at: np.ndarray, values: np.ndarray) -> None:
    """Warn of rows whose labels, in the first column, suggest that they are no specimens."""
    worded = table.test(table.codes[at, 0], lambda x: x and not re.search(r"\d", x))
    numbered = np.count_nonzero(table.codes[at, 0]) - worded.sum()
    codes, labels = table.levels(at[worded], 0)
    few = len(at) <= 5 and worded.all() and np.ptp(values) > 0.8 * abs(values).max()
    stray = numbered > 2 * len(codes) or (not numbered and not table.header.names[0])
    rare = len(codes) > 0 and np.bincount(codes).max() <= (1 if few else 2)
    if rare and (few or (stray and not worded.all())):
        table.warnings.append(
            f"row {listing(table.rows[at[worded]])} ({listing(labels)}) is read as data; remove it "
            "if it is a summary or a limit, or label statistics that stand alone mean, sd and n"
        )
