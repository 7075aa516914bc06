"""Finished designs on disk: one JSON file each, named after all that decides its numbers.

The version of ssrel is no part of that name, so an upgrade keeps a user's results. `STREAM`
marks the changes that must not keep them.
"""

import csv
import hashlib
import json
import math
import os
import re
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path

from ssrel.core.engine.errors import NEAR_ONE
from ssrel.core.engine.job import Job
from ssrel.core.engine.protocol import Row
from ssrel.core.io.errors import InputError
from ssrel.core.io.writing import write_atomically
from ssrel.core.study.saved_text import saved_text

FORMAT = 1  # rises whenever the layout of a file changes
STREAM = 1  # rises whenever the same job and seed would give other numbers

_NAME_LENGTH = 32  # hexadecimal digits: 128 bits, so that no two jobs share a file by chance

# The header of a table of results, in which the design and the intervals vary.
_HEADER = re.compile(
    r"""
    (family|strength),.*_(size|sampling),(target,)?
    estimator,R,mean,bias,mse,mse_se,failed,
    ((mean|bias|empirical|efficiency|coverage|mse|best|width|failed)[\w-]*,)+
    replications,seed,version
    (,exact_mean,exact_mse)?
    """,
    re.VERBOSE,
)


def prepare_folder(folder: Path) -> Path:
    """Make the folder ready, and give the path of its table, unless another's file lies there."""
    path = folder / "results.csv"
    if os.path.lexists(path) and not _is_table_of_results(path):
        raise InputError(
            f"{path} is not a table as ssrel writes it, and would be overwritten; "
            "move it, or choose another folder"
        )
    try:
        (folder / "designs").mkdir(parents=True, exist_ok=True)
    except (FileExistsError, NotADirectoryError):
        raise InputError(
            f"{folder / 'designs'} must be a folder, but a file is in the way"
        ) from None
    return path


def save(folder: Path, job: Job, rows: Sequence[Row]) -> None:
    """Save a finished design."""
    json_rows = [_with_null_for_nan(row) for row in rows]
    contents: dict[str, object] = {
        "format": FORMAT,
        "job": _description(job),
        "rows": json_rows,
        "sha256": _sha256(json_rows),
    }
    if job.design.revision:
        contents["revision"] = job.design.revision
    write_atomically(_path(folder, job), json.dumps(contents, indent=1) + "\n")


def load(folder: Path, job: Job) -> list[Row] | None:
    """The saved rows of exactly this job, or None if it has to be run."""
    path = _path(folder, job)
    if _runs_user_code(job) or not path.exists():
        return None
    try:
        contents = json.loads(path.read_bytes())
        is_newer = contents["format"] > FORMAT
        if not is_newer and _is_intact(contents, job):
            rows = [_with_nan_for_null(row) for row in contents["rows"]]
            is_outdated = _has_failures(rows) and contents.get("revision", 0) < job.design.revision
            return None if is_outdated else rows
    except (ValueError, KeyError, TypeError):  # it is not JSON, or not of our layout
        is_newer = False
    if is_newer:
        raise InputError(f"{path} has format {contents['format']}, which needs a newer ssrel")
    warnings.warn(f"{path} is damaged, so its design is run again", stacklevel=2)
    return None


def _description(job: Job) -> dict[str, object]:
    """All that decides a job's numbers. Its keys, and their order, are part of the format."""
    estimators = [
        [label, saved_text(estimator) or repr(estimator)]
        for label, estimator in job.estimators.items()
    ]
    description: dict[str, object] = {
        "stream": STREAM,
        "design": job.design.identity,
        "estimators": estimators,
        "replications": job.replications,
        "seed": job.seed,
        "confidence_level": job.confidence_level,
    }
    if job.intervals:
        description["intervals"] = list(job.intervals)
        description["resamples"] = job.resamples
    if job.design.failure_probability < NEAR_ONE:  # a file without this key lacks the digits
        description["measured on"] = "1 - R"
    return description


def _sha256(data: object) -> str:
    return hashlib.sha256(json.dumps(data).encode()).hexdigest()


def _path(folder: Path, job: Job) -> Path:
    name = _sha256(_description(job))[:_NAME_LENGTH]
    return folder / "designs" / f"{name}.json"


def _runs_user_code(job: Job) -> bool:
    """Then saved rows are never reused, since nothing shows whether that code has changed."""
    texts = [saved_text(estimator) for estimator in job.estimators.values()]
    return job.design.runs_user_code or None in texts


def _has_failures(rows: Sequence[Row]) -> bool:
    return any(count for row in rows for name, count in row.items() if name.startswith("failed"))


def _is_intact(contents: Mapping[str, object], job: Job) -> bool:
    return contents["job"] == _description(job) and contents["sha256"] == _sha256(contents["rows"])


def _with_null_for_nan(row: Row) -> dict[str, str | float | None]:
    """JSON has no NaN."""
    return {
        name: None if isinstance(value, float) and math.isnan(value) else value
        for name, value in row.items()
    }


def _with_nan_for_null(row: Mapping[str, str | float | None]) -> Row:
    return {name: math.nan if value is None else value for name, value in row.items()}


def _is_table_of_results(path: Path) -> bool:
    """Whether the file has a study's columns and no others, and nothing but a study's rows."""
    if not path.is_file():
        return False
    try:
        with path.open(encoding="utf-8", newline="") as file:
            rows = csv.reader(file)
            header = next(rows, None)
            if header is None:
                return True  # it is empty, so there is nothing to lose
            if not _HEADER.fullmatch(",".join(header)):
                return False
            seed = header.index("seed")
            return all(len(row) == len(header) and row[seed].isdigit() for row in rows)
    except (UnicodeError, csv.Error):
        return False
