"""The keys that every study has, and the jobs that they make of its designs."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

from ssrel.core.engine.job import Job
from ssrel.core.engine.protocol import DEFAULT_CONFIDENCE_LEVEL, Design
from ssrel.core.io.checks import as_list, check_fraction, check_int
from ssrel.core.io.errors import InputError, input_error
from ssrel.core.io.yaml_text import read_mapping
from ssrel.core.study.entries import (
    MOST_DESIGNS,
    Keys,
    check_keys,
    per_sample,
    read_list,
    unquoted_keys,
)
from ssrel.core.study.estimator_entries import EstimatorReader
from ssrel.core.systems import System

REQUIRED_KEYS = ("sizes", "estimators", "replications", "seed")
OPTIONAL_KEYS = ("known", "confidence_level", "designs")
_NEEDED_IN_EVERY_ROW = ("sizes", "parameters", "powers")

# The first two limits keep one replication in memory, and the others keep a slip from starting a
# run of days.
MOST_SIZE = 10**6
MOST_VALUES_IN_REPLICATION = 3 * 10**6
MOST_REPLICATIONS = 10**9
MOST_RANDOM_NUMBERS = 10**12

SomeDesign = TypeVar("SomeDesign", bound=Design)


def read_keys(study: object, changes: Keys) -> Keys:
    """The keys of a study file or a mapping, with `changes` added or put in their place."""
    if isinstance(study, str | os.PathLike):
        study = read_mapping(Path(study))
    if not isinstance(study, Mapping):
        raise input_error("the study", "a mapping of its keys, a file or an ssrel.Model", study)
    return unquoted_keys({**study, **changes})


def is_study_of_parameters(keys: Keys) -> bool:
    """Whether the keys are meant as a study of `parameters`, and not of `powers`."""
    if "powers" in keys:
        return False
    rows = [row for row in as_list(keys.get("designs")) if isinstance(row, Mapping)]
    if any("powers" in row for row in rows):
        return False
    own_keys = ("parameters", "strength", "stress", "model")
    return any(key in part for part in (keys, *rows) for key in own_keys)


def keys_of_each_row(keys: Keys, row_keys: Sequence[str]) -> list[Keys]:
    """The study's keys with each row of `designs` in turn, which may hold the `row_keys`.

    A key outside the rows serves those that lack it.

    >>> rows = keys_of_each_row({"sizes": 5, "designs": [{"sizes": 9}, {}]}, ["sizes"])
    >>> [row["sizes"] for row in rows]
    [9, 5]
    """
    if "designs" not in keys:
        return [keys]
    entries = read_list("designs", keys["designs"])
    rows = [check_keys("a row of designs", entry, [], row_keys) for entry in entries]
    for key in row_keys:
        having = [key in row for row in rows]
        if key in keys and all(having):
            raise InputError(
                f"every row of designs has its own {key}, so the {key} outside them would not be "
                "used; give it in one place"
            )
        if key not in keys and key in _NEEDED_IN_EVERY_ROW and any(having) and not all(having):
            raise InputError(
                f"row {having.index(False) + 1} of designs lacks {key}; give it there, or outside "
                "the rows for all that lack it"
            )
    return [{**keys, **row} for row in rows]


def system_word(name: object) -> str:
    """A system's name without its capitals and spaces."""
    return str(name).strip().lower()


def read_sizes(entry: object, roles: Sequence[str]) -> tuple[int, ...]:
    """The size of each sample, from one entry of `sizes`."""
    if isinstance(entry, list):
        accepts = "a number, or as {strength: 20, stress: 30}"
        raise input_error("each entry of sizes", accepts, entry)
    sizes = per_sample("sizes", entry, roles)
    return tuple(check_int(name, size, 1, MOST_SIZE) for name, size in sizes)


def check_design_count(count: int) -> None:
    """Refuse too many designs. Call it before they are made."""
    check_int("the number of designs", count, 1, MOST_DESIGNS)


def make_jobs(
    keys: Keys,
    designs: Iterable[SomeDesign],
    estimator_reader: Callable[[SomeDesign], EstimatorReader],
    add_own_keys: Callable[[Job], Job] | None = None,
) -> list[Job]:
    """A checked job for each distinct design.

    `add_own_keys` completes a job with the keys that only this kind of study has.
    """
    distinct = list(dict.fromkeys(designs))
    replications = check_int("replications", keys["replications"], 2, MOST_REPLICATIONS)
    seed = check_int("seed", keys["seed"], 0)
    level = keys.get("confidence_level", DEFAULT_CONFIDENCE_LEVEL)
    level = check_fraction("confidence_level", level)

    # A prior may be given role by role, so the estimators are read once for each system.
    first_jobs: dict[System, Job] = {}
    for design in distinct:
        if design.system not in first_jobs:
            estimators = estimator_reader(design).read_all(keys["estimators"])
            design.check(estimators)
            job = Job(design, estimators, replications, seed, level)
            first_jobs[design.system] = job if add_own_keys is None else add_own_keys(job)

    _refuse_too_much_work(distinct, first_jobs)  # first, since checking many designs takes a while
    jobs = [replace(first_jobs[design.system], design=design) for design in distinct]
    for job in jobs:
        job.design.check(job.estimators)
    return jobs


def _refuse_too_much_work(designs: Iterable[Design], first_jobs: Mapping[System, Job]) -> None:
    most_values = 0
    random_numbers = 0
    for design in designs:
        plan = first_jobs[design.system].plan
        values = design.values_drawn(plan)
        most_values = max(most_values, values)
        random_numbers += plan.replications * values * (1 + design.resamples_drawn(plan))

    check_int("the sum of the sizes in one design", most_values, 1, MOST_VALUES_IN_REPLICATION)
    if random_numbers > MOST_RANDOM_NUMBERS:
        raise InputError(
            f"the study would draw {random_numbers:.1e} random numbers and the limit "
            f"is {MOST_RANDOM_NUMBERS:.0e}; lower replications or sizes, or split it"
        )
