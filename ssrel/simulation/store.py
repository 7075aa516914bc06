"""Finished designs on disk: one JSON file each, named after all that decides its numbers."""

import hashlib
import json
import math
import warnings
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import Any

from ssrel.io.errors import InputError
from ssrel.io.writing import write_atomically
from ssrel.simulation.tally import Job

FORMAT = 1  # the layout of a file
STREAM = 1  # rises whenever the same job and seed would give other numbers

Rows = list[dict[str, Any]]


def _description(job: Job) -> dict[str, Any]:
    return {
        "stream": STREAM,
        "design": job.design.identity,
        "estimators": [[label, repr(estimator)] for label, estimator in job.estimators.items()],
        "replications": job.replications,
        "seed": job.seed,
        "confidence_level": job.confidence_level,
    }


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
        whole = newer or (saved["job"], saved["sha256"]) == (
            _description(job),
            _checksum(saved["rows"]),
        )
    except (ValueError, KeyError, TypeError):
        whole = False
    if not whole:
        warnings.warn(f"{path} is damaged, so its design is run again", stacklevel=2)
        return None
    if newer:
        raise InputError(f"{path} has format {saved['format']}, which needs a newer ssrel")
    return [{k: math.nan if v is None else v for k, v in row.items()} for row in saved["rows"]]
