"""Which table holds each sample, among several files and sheets."""

from collections.abc import Sequence

import numpy as np

from ssrel.io.errors import InputError
from ssrel.io.finding import Source
from ssrel.io.flags import condition
from ssrel.io.groups import group_key
from ssrel.io.sources import no_column
from ssrel.io.table import Table, listing


def _held(
    source: Source, names: Sequence[str], headings: Sequence[list[str]], group: str | None
) -> tuple[Table, list[int]] | None:
    """The table in one of several sources, and the samples that it holds."""
    held = [i for i in range(len(names)) if source.find(headings[i])]
    wanted = [x for i in held for x in headings[i]]
    if not (held and (found := source.find(wanted))):
        return None
    table = source.table(found, wanted)
    if group:
        labels = table.levels(np.arange(len(table.rows)), table.column(group))[1]
        held = [i for i in held if group_key(names[i]) in set(map(group_key, labels))]
    return table, held


def locate(
    sources: Sequence[Source],
    names: Sequence[str],
    headings: Sequence[list[str]],
    group: str | None,
    options: Sequence[str],
) -> dict[Source, tuple[Table, list[int]]]:
    """The tables to read, each with the positions in `names` of its samples.

    A sample needs the columns in its `headings`. The `options` name further columns.
    """
    wanted = list(dict.fromkeys(x for each in headings for x in each))
    if len(sources) == 1:
        if not (found := sources[0].find(wanted)):
            raise no_column(sources, wanted, hints=True)
        return {sources[0]: (sources[0].table(found, wanted), list(range(len(names))))}
    tables = {x: held for x in sources if (held := _held(x, names, headings, group)) and held[1]}
    # A sheet that has everything is meant, rather than others in its workbook that have a part.
    whole = [
        source
        for source, (table, held) in tables.items()
        if len(held) == len(names) and all(condition(table, x) for x in options)
    ]
    tables = {x: y for x, y in tables.items() if x in whole or all(x.path != w.path for w in whole)}
    for i, name in enumerate(names):
        titles = [x.sheet or x.path.name for x, (_, held) in tables.items() if i in held]
        if not titles and group and any(x.find(wanted) for x in sources):
            raise InputError(f"no file or sheet has the group {name!r} under {group!r}")
        if not titles:
            raise no_column(sources, headings[i], hints=True)
        if len(titles) > 1:
            path = "" if group else f"ask for {titles[0] + '/' + name!r}, "
            raise InputError(
                f"{name!r} is in each of {listing(titles)}; {path}keep one, or choose with --sheet"
            )
    return tables
