"""The `estimators` and `intervals` of a study of `parameters`, from their entries."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from ssrel.core.estimators.base import Estimator
from ssrel.core.estimators.empirical import EmpiricalEstimator
from ssrel.core.estimators.user_functions import UserFunction, as_estimator
from ssrel.core.io.checks import check_choice, check_finite
from ssrel.core.io.errors import InputError, input_error
from ssrel.core.study.entries import Keys, check_keys, plain_word, read_list, read_name
from ssrel.core.study.estimator_entries import EstimatorReader, read_weight
from ssrel.core.study.power_study import POWER_ESTIMATORS
from ssrel.fitting import methods
from ssrel.fitting.studies.bayes_estimator import BAYES_INTERVALS, read_bayes
from ssrel.fitting.studies.design import ParameterDesign
from ssrel.fitting.studies.estimators import FitEstimator, KnownBaselineUMVUE, ParameterShrinkage
from ssrel.fitting.studies.intervals import INTERVALS
from ssrel.fitting.studies.own_intervals import OwnInterval
from ssrel.formulas.parsing.names import by_parameter_name

PARAMETER_ESTIMATORS: dict[str, Estimator] = {
    **{method: FitEstimator(method) for method in methods.ESTIMATORS},
    "umvue": KnownBaselineUMVUE(),
    "empirical": EmpiricalEstimator(),
}


@dataclass(frozen=True)
class ParameterEstimatorReader(EstimatorReader):
    """What each entry of `estimators` means in a study of `parameters`."""

    design: ParameterDesign

    def named(self, name: object) -> Estimator:
        if isinstance(name, str) and name in POWER_ESTIMATORS and name not in PARAMETER_ESTIMATORS:
            raise InputError(
                f"the estimator {name} is for a study that gives a `family` with `powers`"
            )
        # `bayes` is read elsewhere, and is listed here for the sake of the error.
        offered = [*PARAMETER_ESTIMATORS, "bayes"]
        return PARAMETER_ESTIMATORS[check_choice("estimators", name, offered)]

    def bayes(self, entry: Keys) -> Estimator:
        return read_bayes(entry, self.design.model)

    def shrinkage(self, entry: Keys) -> Estimator:
        check_keys("a shrinkage estimator", entry, ["weight", "prior"], ["base", "name", "refit"])
        weight = read_weight(entry["weight"])
        prior = self._read_guesses(entry["prior"])
        refit = entry.get("refit", False)
        if not isinstance(refit, bool):
            raise input_error("estimators.refit", "true or false", refit)
        base = read_name("estimators.base", entry.get("base", "mle"), methods.ESTIMATORS)
        return ParameterShrinkage(weight, prior, base, refit)

    def _read_guesses(self, prior: object) -> str | tuple[tuple[str, float], ...]:
        """A guess for one or more parameters, or the method whose fit is the guess."""
        if isinstance(prior, str):
            key = "estimators.prior, if no mapping of parameters,"
            return read_name(key, prior, methods.ESTIMATORS)
        model = self.design.model
        if not prior:
            accepts = f"a mapping with the keys {', '.join(model.parameters)}"
            raise input_error("estimators.prior", accepts, prior)
        if isinstance(prior, Mapping):
            prior = by_parameter_name(prior, model.parameters)
        guesses = []
        for name, guess in check_keys("estimators.prior", prior, [], model.parameters).items():
            low, high = model.ranges[name]
            guesses.append((name, check_finite(f"estimators.prior.{name}", guess, low, high)))
        return tuple(guesses)


class IntervalEntries(NamedTuple):
    """The names of a study's intervals, each once, and those among them that are a user's."""

    names: tuple[str, ...]
    own: tuple[OwnInterval, ...]


def read_intervals(entries: object) -> IntervalEntries:
    """From a list of names, functions and mappings of labels to functions."""
    if entries is None or (isinstance(entries, list) and not entries):
        return IntervalEntries((), ())
    names: list[str] = []
    own: list[OwnInterval] = []
    listed = read_list("intervals", entries)
    built_in = [plain_word(entry) for entry in listed if isinstance(entry, str)]
    for entry in listed:
        if not callable(entry) and not isinstance(entry, Mapping):
            names.append(read_name("intervals", entry, INTERVALS))
            continue
        for label, function in _labelled_functions(entry).items():
            if label in BAYES_INTERVALS or label in (*names, *built_in):
                raise InputError(
                    f"an interval is called {label!r} already; give the function another label, "
                    'as in {"mine": function}'
                )
            names.append(label)
            own.append(OwnInterval(label, function))
    return IntervalEntries(tuple(dict.fromkeys(names)), tuple(own))


def _labelled_functions(entry: object) -> dict[str, UserFunction]:
    """A function has its own name as its label, unless a mapping gives it another."""
    if not isinstance(entry, Mapping):
        name = as_estimator(entry).__name__
        entry = {"function" if name == "<lambda>" else name: entry}
    elif "function" in entry and set(entry) == {"name", "function"}:
        entry = {entry["name"]: entry["function"]}
    functions = {str(label): value for label, value in entry.items() if callable(value)}
    if len(functions) < len(entry):
        raise input_error("intervals", "names, functions, or labels with a function each", entry)
    return functions
