"""Finished designs on disk: one JSON file each, named after all that decides its numbers."""

import csv
import hashlib
import json
import math
import os
import re
import warnings
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import Any

from ssrel.core.engine.power_design import NEAR_ONE
from ssrel.core.engine.tally import Job
from ssrel.core.io.errors import InputError
from ssrel.core.io.writing import write_atomically

FORMAT = 1  # the layout of a file
STREAM = 1  # rises whenever the same job and seed would give other numbers

_HEADER = re.compile(
    r"(family|strength),.*_(size|sampling),estimator,R,mean,bias,mse,mse_se,failed,"
    r"((mean|bias|empirical|efficiency|coverage|mse|best|width|failed)\w*,)+"
    r"replications,seed,version(,exact_mean,exact_mse)?"
)

Rows = list[dict[str, Any]]


def _description(job: Job) -> dict[str, Any]:
    description = {
        "stream": STREAM,
        "design": job.design.identity,
        "estimators": [[label, repr(estimator)] for label, estimator in job.estimators.items()],
        "replications": job.replications,
        "seed": job.seed,
        "confidence_level": job.confidence_level,
    }
    if job.intervals:
        description |= {"intervals": list(job.intervals), "resamples": job.resamples}
    if job.design.failure_probability < NEAR_ONE:  # so that results without the digits are redone
        description["measured on"] = "1 - R"
    return description


def _path(folder: Path, job: Job) -> Path:
    digest = hashlib.sha256(json.dumps(_description(job)).encode()).hexdigest()
    return folder / "designs" / f"{digest[:32]}.json"


def _checksum(rows: Rows) -> str:
    return hashlib.sha256(json.dumps(rows).encode()).hexdigest()


def _is_ours(part: Any) -> bool:
    """Whether its text says all that it does. Nothing shows whether a user's code has changed."""
    if is_dataclass(part) and type(part).__module__.startswith("ssrel."):
        return all(_is_ours(getattr(part, field.name)) for field in fields(part))
    return isinstance(part, str | float | int | tuple | None)


def claim(folder: Path) -> Path:
    """Make the folder ready, and give the path of its table unless another's file lies there."""
    path = folder / "results.csv"
    if os.path.lexists(path) and not _is_our_table(path):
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


def _is_our_table(path: Path) -> bool:
    """Whether it has a study's columns and no others, and nothing but a study's rows."""
    if not path.is_file():
        return False
    try:
        with path.open(encoding="utf-8", newline="") as file:
            rows = csv.reader(file)
            if (header := next(rows, None)) is None:
                return True  # there is nothing to lose
            return bool(_HEADER.fullmatch(",".join(header))) and all(
                len(row) == len(header) and row[header.index("seed")].isdigit() for row in rows
            )
    except (UnicodeError, csv.Error):
        return False


def save(folder: Path, job: Job, rows: Rows) -> None:
    """Save a finished design."""
    plain = [
        {k: None if isinstance(v, float) and math.isnan(v) else v for k, v in row.items()}
        for row in rows
    ]
    saved = {"format": FORMAT, "job": _description(job), "rows": plain, "sha256": _checksum(plain)}
    write_atomically(_path(folder, job), json.dumps(saved, indent=1) + "\n")


def load(folder: Path, job: Job) -> Rows | None:
    """The saved rows of exactly this job, or None if it has to be run."""
    path = _path(folder, job)
    if not all(map(_is_ours, job.estimators.values())) or not path.exists():
        return None
    try:
        saved = json.loads(path.read_bytes())
        newer = saved["format"] > FORMAT
        whole = newer or (
            saved["job"] == _description(job) and saved["sha256"] == _checksum(saved["rows"])
        )
    except (ValueError, KeyError, TypeError):
        whole = False
    if not whole:
        warnings.warn(f"{path} is damaged, so its design is run again", stacklevel=2)
        return None
    if newer:
        raise InputError(f"{path} has format {saved['format']}, which needs a newer ssrel")
    return [{k: math.nan if v is None else v for k, v in row.items()} for row in saved["rows"]]
