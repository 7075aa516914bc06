"""What a user may choose about an analysis, apart from the samples and the system."""

from collections.abc import Mapping
from dataclasses import dataclass

from ssrel.core.io.checks import check_choice, check_fraction
from ssrel.core.io.errors import InputError, input_error
from ssrel.core.types import Seed
from ssrel.fitting import methods
from ssrel.fitting.studies.bayes_estimator import BAYES_INTERVALS
from ssrel.fitting.studies.intervals import INTERVALS

# Every name that a study accepts. The last three are those of a study of powers.
ESTIMATORS = (
    *methods.ESTIMATORS,
    "umvue",
    "bayes",
    "empirical",
    "unbiased",
    "moments",
    "percentile",
)

# Below a half, a lower bound would lie above the estimate. The top is a judgement: further into
# the tails, the approximate limits deserve little trust.
_LOWEST_LEVEL = 0.5
_HIGHEST_LEVEL = 0.9999

# The share of specimens that must exceed an A-basis or a B-basis value, as in aerospace design.
BASIS_RELIABILITIES = {"A": 0.99, "B": 0.9}


@dataclass(frozen=True, kw_only=True)
class AnalysisOptions:
    """The options of `ssrel.estimate`, whose docstring describes them.

    `capacity`, `load` and `upper_load` are its `strength`, `stress` and `upper`, where those are
    known and not measured. The options that depend on the samples are checked during the analysis,
    and the others here.
    """

    family: object = None
    known: Mapping[str, float] | None = None
    separate: bool = False
    estimator: str = "mle"
    prior: float | None = None
    confidence_level: float = 0.95
    rng: Seed = 0
    load: object = None
    upper_load: object = None
    capacity: object = None
    allowable: float | str | None = None
    checks: bool = True
    interval: str | None = None
    parameter_prior: Mapping[str, object] | None = None
    loss: object = None

    def __post_init__(self) -> None:
        level = check_fraction("confidence_level", self.confidence_level)
        if not _LOWEST_LEVEL <= level <= _HIGHEST_LEVEL:
            accepted = f"from {_LOWEST_LEVEL} to {_HIGHEST_LEVEL}"
            raise input_error("confidence_level", accepted, self.confidence_level)
        if self.prior is not None:
            check_fraction("prior", self.prior)
        if self.allowable is not None:
            _required_reliability(self.allowable)
        self._check_methods()

    def _check_methods(self) -> None:
        check_choice("estimator", self.estimator, ESTIMATORS)
        if self.interval is not None:
            check_choice("interval", self.interval, INTERVALS)
            if self.allowable is not None:
                raise InputError(
                    "an allowable load rests on the default bound, so leave out the interval"
                )
        if not isinstance(self.parameter_prior, Mapping | None):
            accepted = "a dict, as in {'shape': 'gamma(shape=2, rate=1)'}"
            raise input_error("parameter_prior", accepted, self.parameter_prior)
        is_bayes = self.estimator == "bayes"
        if self.loss is not None and not is_bayes:
            raise InputError("a loss is for the estimator bayes, so ask for that too")
        if self.parameter_prior and not (is_bayes or self.interval in BAYES_INTERVALS):
            raise InputError(
                "priors of parameters are for the estimator bayes, or the interval credible or "
                "hpd, so ask for one of those too"
            )

    @property
    def allowable_reliability(self) -> float | None:
        """The R that the allowable load must have, if that load is asked for."""
        return None if self.allowable is None else _required_reliability(self.allowable)


def _required_reliability(allowable: float | str) -> float:
    """The probability of survival, from a number or the letter of a basis value."""
    if isinstance(allowable, str):
        letter = allowable.strip().upper()
        if letter in BASIS_RELIABILITIES:
            return BASIS_RELIABILITIES[letter]
        try:
            allowable = float(allowable)
        except ValueError:
            accepted = "a probability, A (0.99) or B (0.9)"
            raise input_error("allowable", accepted, allowable) from None
    return check_fraction("allowable", allowable)
