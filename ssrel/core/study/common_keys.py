"""The keys that every study has, and the jobs that they make of its designs."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

from ssrel.core.engine.job import Job
from ssrel.core.engine.protocol import DEFAULT_CONFIDENCE_LEVEL, Design
from ssrel.core.io.checks import check_fraction, check_int
from ssrel.core.io.errors import InputError, input_error
from ssrel.core.io.yaml_text import read_mapping
from ssrel.core.study.entries import MOST_DESIGNS, Keys, per_sample, unquoted_keys
from ssrel.core.study.estimator_entries import EstimatorReader
from ssrel.core.systems import System

REQUIRED_KEYS = ("sizes", "estimators", "replications", "seed")
OPTIONAL_KEYS = ("known", "confidence_level")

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
    return any(key in keys for key in ("parameters", "strength", "stress", "model"))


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
