"""What an analysis finds, as plain records. `result.Estimate` documents the fields."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypedDict

from ssrel.core.types import Continuous
from ssrel.estimation.models.diagnostics import FitSummary
from ssrel.estimation.models.fitted_model import FittedModel
from ssrel.fitting.censored_sample import CensoredSample

TextRows = Sequence[Sequence[str]]
JsonObject = Mapping[str, Any]


@dataclass(frozen=True)
class ReadingLog:
    """What was assumed or doubted while the samples were read, from files or from Python."""

    notes: Sequence[str] = ()
    warnings: Sequence[str] = ()
    first_rows: Mapping[str, TextRows] = field(default_factory=dict)  # by the sample's name


@dataclass(frozen=True)
class EstimateDetails:
    """What the plots and the report need, beyond the numbers of an estimate."""

    samples: Mapping[str, CensoredSample]  # by role
    distributions: Mapping[str, Continuous | float]  # by role: fitted, known, or a fixed load
    reading: ReadingLog
    model: FittedModel | None = None  # the fit behind `distributions`, if there is one


class SeparateFits(TypedDict):
    """The field `separate` of an estimate: the answer if the samples share no parameter."""

    reliability: float
    failure_probability: float
    lower_bound: float
    failure_upper_bound: float


class BatchSummary(TypedDict):
    """The field `batches` of an estimate. With the lognormal family it describes the logarithms."""

    count: int
    mean: float
    sd: float  # of a specimen from a new batch
    between_sd: float
    within_sd: float


@dataclass(frozen=True, repr=False)
class EstimateFields:
    """The contents of an `Estimate`, in the order in which JSON gives them."""

    reliability: float
    interval: tuple[float, float]
    lower_bound: float
    failure_probability: float
    failure_upper_bound: float
    confidence_level: float
    interval_method: str
    estimator: str
    family: str
    system: str
    n: dict[str, int]
    censored: dict[str, int]
    fit: FitSummary | None
    ranking: Sequence[JsonObject]
    warnings: list[str]
    separate: SeparateFits | None
    load: float | str | None
    allowable_load: float | None
    allowable_reliability: float | None
    notes: list[str]
    capacity: float | str | None
    batches: BatchSummary | None
    bound_families: list[str] | None
    parameters: Mapping[str, Mapping[str, float | None]] | None
    details: EstimateDetails = field(compare=False)
