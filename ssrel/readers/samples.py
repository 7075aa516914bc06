"""Named samples from wide tables, a column each, or from long ones with a group column."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ssrel.core.io.errors import InputError
from ssrel.readers.extraction import Sample, extract
from ssrel.readers.flags import condition
from ssrel.readers.groups import group_key
from ssrel.readers.heuristics.find_header import Source
from ssrel.readers.sources import no_column, open_sources
from ssrel.readers.table import Table, listing

Names = str | Sequence[str] | None


@dataclass(frozen=True)
class Samples:
    """The samples, what was assumed or skipped, and what may have been misread."""

    each: list[Sample]
    notes: list[str]
    warnings: list[str]

    @property
    def values(self) -> list[np.ndarray]:
        """For each sample, its numbers."""
        return [sample.values for sample in self.each]

    @property
    def censored(self) -> list[np.ndarray]:
        """For each sample, which values are run-outs."""
        return [np.isinf(sample.high) for sample in self.each]

    @property
    def rows(self) -> list[np.ndarray]:
        """For each sample, its rows in the file."""
        return [sample.rows for sample in self.each]


def _listed(names: Names) -> list[str]:
    return [names] if isinstance(names, str) else list(names or ())


def _planned(
    names: Sequence[str], group: str | None, values: list[str], options: dict[str, list[str]]
) -> list[Sample]:
    """The samples to look for, with the columns that each needs."""
    if group is not None and not values:
        raise InputError("--group and --value go together: the columns of names and of values")
    if len(values) > 2:
        raise InputError("give --value once, or twice for the lower and upper ends of intervals")
    if not all(map(str.strip, [*names, *values, *_listed(group)])):
        raise InputError("the name of a column or group is empty")
    for option, columns in options.items():
        if len(columns) not in (0, 1, len(names)):
            raise InputError(f"give {option} once, or once for each of the {len(names)} samples")
    samples = []
    for i, name in enumerate(names):
        own = {key: x[i % len(x)] for key, x in options.items() if x and x[i % len(x)]}
        if {"--censored", "--failed"} <= set(own):
            raise InputError(f"{name!r} has both --censored and --failed; give '' for one of them")
        headings = values if group else [f"{name}/{x}" for x in values] or [name]
        samples.append(Sample(name, headings, own))
    return samples


def _locate(
    sources: Sequence[Source], samples: list[Sample], group: str | None, options: Sequence[str]
) -> dict[Source, tuple[Table, list[Sample]]]:
    """The tables to read, each with its samples. The `options` name further columns."""

    def columns(some: Sequence[Sample]) -> list[str]:
        return list(dict.fromkeys(x for each in some for x in (*_listed(group), *each.headings)))

    tables, whole, several = {}, [], len(sources) > 1
    for source in sources:
        held = [x for x in samples if not several or source.find(columns([x]))]
        if (table := source.table(columns(held))) and group and several:
            labels = table.levels(np.arange(len(table.rows)), table.column(group))[1]
            held = [x for x in held if group_key(x.name) in map(group_key, labels)]
        if table and held:
            tables[source] = table, held
            whole += [source] * (held == samples and all(condition(table, x) for x in options))
    # A sheet that has everything is meant, rather than others in its workbook that have a part.
    tables = {x: y for x, y in tables.items() if x in whole or all(x.path != w.path for w in whole)}
    for sample in samples:
        name = sample.name
        titles = [x.sheet or x.path.name for x, (_, held) in tables.items() if sample in held]
        if not titles and group and any(x.find(columns(samples)) for x in sources):
            raise InputError(f"no file or sheet has the group {name!r} under {group!r}")
        if not titles:
            raise no_column(sources, columns([sample] if several else samples), hints=True)
        if len(titles) > 1:
            path = "" if group else f"ask for {titles[0] + '/' + name!r}, "
            raise InputError(
                f"{name!r} is in each of {listing(titles)}; {path}keep one, or choose with --sheet"
            )
    return tables


def read_samples(
    path: str | Path | Sequence[str | Path],
    names: Sequence[str],
    *,
    group: str | None = None,
    value: Names = None,
    censored: Names = None,
    failed: Names = None,
    left_censored: Names = None,
    count: Names = None,
    where: Names = None,
    missing: Names = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: Names = None,
) -> Samples:
    """The samples called `names` in one or more files. The options are those of `ssrel estimate`.

    `censored`, `failed`, `left_censored` and `count` each name one column for all the samples, or
    one for each with "" where there is none.
    """
    paths = [Path(x) for x in ([path] if isinstance(path, str | os.PathLike) else path)]
    given = {"censored": censored, "failed": failed, "left-censored": left_censored, "count": count}
    options, where = {f"--{key}": _listed(x) for key, x in given.items()}, _listed(where)
    samples = _planned(names, group, _listed(value), options)
    others = [*where, *(x for sample in samples for x in sample.options.values())]
    words = [*names, *_listed(group), *_listed(value), *others]
    sheets = list(filter(None, _listed(sheet)))
    sources = open_sources(paths, words, decimal=decimal, encoding=encoding, sheets=sheets)
    tables = _locate(sources, samples, group, others)
    for text in others:
        if not any(condition(table, text) for table, _ in tables.values()):
            next(iter(tables.values()))[0].column(text.partition("=")[0] or text)
    notes, warnings = list[str](), list[str]()
    for source, (table, own) in tables.items():
        title = f"{source.sheet or source.path.name}: " * (len(tables) > 1)
        try:
            _share_options(table, own, options, wide=group is None)
            table.missing = _listed(missing)
            extract(table, own, group, where)
        except InputError as error:
            raise InputError(f"{title}{error}") from None
        notes += (title + x for x in table.notes)
        warnings += (title + x for x in table.warnings)
    for unused in set(paths) - {source.path for source in tables}:
        warnings.append(f"nothing is read from {unused.name}")
    return Samples(samples, list(dict.fromkeys(notes)), list(dict.fromkeys(warnings)))


def _share_options(
    table: Table, samples: list[Sample], options: dict[str, list[str]], wide: bool
) -> None:
    """An option that is given once serves every sample of the tables that have its column."""
    for option, columns in options.items():
        if len(columns) != 1 or not columns[0]:
            continue
        if not condition(table, columns[0]):
            table.notes.append(
                f"there is no column {columns[0]!r} here, so {option} is not applied"
            )
            for sample in samples:
                del sample.options[option]
        elif wide and len(samples) > 1:
            verb = "counts" if option == "--count" else "flags"
            table.notes.append(
                f"{columns[0]!r} {verb} every sample; to apply it only to some, give {option} "
                "once for each sample, with '' for none"
            )
