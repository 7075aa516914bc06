"""A study's `estimators` and `intervals`, from their names and entries."""

from collections.abc import Mapping
from typing import Any

from ssrel.core.engine.design import Design
from ssrel.core.estimators.power_estimators import (
    ESTIMATORS,
    SIZE_WEIGHTS,
    Estimator,
    PlugIn,
    Prior,
    Shrinkage,
    Thompson,
)
from ssrel.core.estimators.umvue import UMVUE
from ssrel.core.estimators.user_functions import as_estimator
from ssrel.core.io.checks import check_choice, check_finite, check_positive
from ssrel.core.io.errors import InputError, input_error
from ssrel.core.io.parameter_kinds import number
from ssrel.core.study.entries import listed, mapping, per_sample
from ssrel.fitting.bayes import read_prior
from ssrel.fitting.studies.design import ModelDesign
from ssrel.fitting.studies.estimators import FITS, INTERVALS, Bayes, Empirical, Fitted, ShrunkFit

MOST_ESTIMATORS = 30

_ENTRY_KEYS = {"name", "function", "weight", "prior", "base", "refit", "priors"}
_OF_POWERS: dict[str, Estimator] = {**ESTIMATORS, "umvue": UMVUE(), "empirical": Empirical()}
_OF_MODELS: dict[str, Estimator] = {name: Fitted(name) for name in FITS}
_OF_MODELS["empirical"] = Empirical()


def _weight(value: Any) -> float | str | Thompson:
    if isinstance(value, Mapping):
        factor = mapping("estimators.weight", value, ["thompson"])["thompson"]
        return Thompson(number(1e-12, 1)("estimators.weight.thompson", factor))
    if isinstance(value, str) and value.replace(" ", "") in SIZE_WEIGHTS:
        return value.replace(" ", "")
    if isinstance(value, int | float) and not isinstance(value, bool) and 0 <= value <= 1:
        return float(value)
    names = ", ".join(f'"{name}"' for name in SIZE_WEIGHTS)
    accepts = f"a number from 0 to 1, {{thompson: FACTOR}} or one of {names}"
    raise input_error("estimators.weight", accepts, value)


def _prior(value: Any, design: Design) -> Prior:
    if isinstance(value, str):
        return ESTIMATORS[check_choice("estimators.prior, if no number,", value, ESTIMATORS)]
    if callable(value) or isinstance(value, Estimator):
        if isinstance(prior := _estimator(value, design)[1], PlugIn):
            return prior
        raise input_error("estimators.prior, if a function,", "a function of one sample", value)
    if not isinstance(value, Mapping):
        return check_positive("estimators.prior", value)
    guesses = per_sample("estimators.prior", value, design.system.roles)
    return tuple(check_positive(*item) for item in guesses)


def _shrinkage(entry: Mapping[str, Any], design: Design | ModelDesign) -> Estimator:
    optional = ["base", "name"] + ["refit"] * isinstance(design, ModelDesign)
    mapping("a shrinkage estimator", entry, ["weight", "prior"], optional)
    weight, prior = _weight(entry["weight"]), entry["prior"]
    if isinstance(design, Design):
        base = ESTIMATORS[
            check_choice("estimators.base", entry.get("base", "unbiased"), ESTIMATORS)
        ]
        return Shrinkage(weight, _prior(prior, design), base)
    if isinstance(prior, str):
        check_choice("estimators.prior, if no mapping of parameters,", prior, FITS)
    else:
        guesses = mapping("estimators.prior", prior or None, [], design.model.parameters)
        prior = tuple(
            (name, check_finite(f"estimators.prior.{name}", guess, *design.model.ranges[name]))
            for name, guess in guesses.items()
        )
    if not isinstance(refit := entry.get("refit", False), bool):
        raise input_error("estimators.refit", "true or false", refit)
    method = check_choice("estimators.base", entry.get("base", "mle"), FITS)
    return ShrunkFit(weight, prior, method, refit)


def _bayes(entry: Mapping[str, Any], design: ModelDesign) -> Bayes:
    mapping("a Bayes estimator", entry, ["priors"], ["name"])
    priors = mapping("estimators.priors", entry["priors"], [], design.model.parameters)
    for name, text in priors.items():
        read_prior(name, text)
    return Bayes(tuple(sorted(priors.items())))


def _estimator(entry: Any, design: Design | ModelDesign) -> tuple[str, Estimator]:
    if callable(entry):
        return getattr(entry, "__name__", "function"), as_estimator(entry)
    if isinstance(entry, Estimator):
        return type(entry).__name__, entry
    named = _OF_POWERS if isinstance(design, Design) else _OF_MODELS
    if isinstance(entry, Mapping) and set(entry) == {"name"}:
        entry = entry["name"]
    if isinstance(entry, str) and entry == "bayes":
        entry = {"priors": {}}
    if not isinstance(entry, Mapping):
        if isinstance(entry, str) and entry in (_OF_POWERS | _OF_MODELS).keys() - named.keys():
            needs = "`parameters`" if entry in _OF_MODELS else "a `family` with `powers`"
            raise InputError(f"the estimator {entry} is for a study that gives {needs}")
        offered = [*named, "bayes"] if named is _OF_MODELS else named
        return entry, named[check_choice("estimators", entry, offered)]
    if callable(entry.get("function")):
        mapping("an estimator function", entry, ["function"], ["name"])
        function = as_estimator(entry["function"])
        return str(entry.get("name", function.__name__)), function
    if "priors" not in entry and (entry.get("name") != "bayes" or "weight" in entry):
        return str(entry.get("name", "shrinkage")), _shrinkage(entry, design)
    if isinstance(design, Design):
        raise InputError("the estimator bayes is for a study that gives `parameters`")
    return str(entry.get("name", "bayes")), _bayes(entry, design)


def read_estimators(given: Any, design: Design | ModelDesign) -> dict[str, Estimator]:
    """The estimators by their labels, from a list of entries or a mapping of labels to entries."""
    estimators: dict[str, Estimator] = {}
    labelled = isinstance(given, Mapping) and not (given and set(given) <= _ENTRY_KEYS)
    for entry in listed("estimators", list(given) if labelled else given, MOST_ESTIMATORS):
        label, estimator = _estimator(given[entry] if labelled else entry, design)
        label = str(entry) if labelled else label
        if label in estimators:
            raise InputError(f"estimators has two called {label!r}; give each its own name")
        estimators[label] = estimator
    return estimators


def read_intervals(given: Any, estimators: Mapping[str, Estimator]) -> tuple[str, ...]:
    """The names of the intervals."""
    if given is None or (isinstance(given, list) and not given):
        return ()
    names = [check_choice("intervals", name, INTERVALS) for name in listed("intervals", given)]
    if "credible" in names and not any(isinstance(each, Bayes) for each in estimators.values()):
        raise InputError("the interval credible needs a bayes estimator, whose priors it uses")
    return tuple(dict.fromkeys(names))
