"""A study's `estimators`: the forms that an entry takes, in either kind of study."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import NamedTuple

from ssrel.core.estimators.base import Estimator
from ssrel.core.estimators.shrinkage import SIZE_WEIGHTS, Thompson
from ssrel.core.estimators.user_functions import as_estimator
from ssrel.core.io.errors import InputError, input_error
from ssrel.core.io.parameter_kinds import number
from ssrel.core.study.entries import Keys, check_keys, plain_word, read_list

MOST_ESTIMATORS = 30  # every pair is compared, so the work grows with the square of this

_THOMPSON_FACTOR = number(1e-12, 1)


class LabelledEstimator(NamedTuple):
    """An estimator, and what the results call it."""

    label: str
    estimator: Estimator


class EstimatorReader(ABC):
    """Tells the forms of an entry apart. Each kind of study says what they mean there."""

    # A mapping that has only these keys is one entry. Any other maps labels to entries.
    entry_keys = frozenset(
        {"name", "function", "weight", "prior", "base", "refit", "priors", "loss"}
    )

    @abstractmethod
    def named(self, name: object) -> Estimator:
        """The estimator for an entry such as `mle`."""

    @abstractmethod
    def shrinkage(self, entry: Keys) -> Estimator:
        """The estimator for an entry such as `{weight: 0.3, prior: 2}`."""

    @abstractmethod
    def bayes(self, entry: Keys) -> Estimator:
        """The estimator for an entry such as `{name: bayes, priors: {...}}`."""

    def read_all(self, entries: object) -> dict[str, Estimator]:
        """The estimators by label, from a list of entries or a mapping of labels to entries."""
        if isinstance(entries, Mapping) and not self._is_one_entry(entries):
            labels = read_list("estimators", list(entries), MOST_ESTIMATORS)
            labelled = [(str(label), self.read(entries[label]).estimator) for label in labels]
        else:
            listed = read_list("estimators", entries, MOST_ESTIMATORS)
            labelled = [self.read(entry) for entry in listed]

        estimators: dict[str, Estimator] = {}
        for label, estimator in labelled:
            if label in estimators:
                raise InputError(f"estimators has two called {label!r}; give each its own name")
            estimators[label] = estimator
        return estimators

    def read(self, entry: object) -> LabelledEstimator:
        """One entry: a function, an `Estimator`, a name or a mapping."""
        if callable(entry):
            return LabelledEstimator(getattr(entry, "__name__", "function"), as_estimator(entry))
        if isinstance(entry, Estimator):
            return LabelledEstimator(type(entry).__name__, entry)
        if not isinstance(entry, Mapping):
            return self._read_name(entry)
        if set(entry) == {"name"}:
            return self._read_name(entry["name"])
        return self._read_mapping(entry)

    def _is_one_entry(self, mapping: Keys) -> bool:
        return len(mapping) > 0 and set(mapping) <= self.entry_keys

    def _read_name(self, name: object) -> LabelledEstimator:
        name = plain_word(name)
        if isinstance(name, str) and name == "bayes":
            # It is read with no priors, so that the error can list the ones that it lacks.
            return LabelledEstimator(name, self.bayes({"priors": {}}))
        return LabelledEstimator(str(name), self.named(name))

    def _read_mapping(self, entry: Keys) -> LabelledEstimator:
        if callable(entry.get("function")):
            check_keys("an estimator function", entry, ["function"], ["name"])
            function = as_estimator(entry["function"])
            return LabelledEstimator(str(entry.get("name", function.__name__)), function)
        meant_as_bayes = plain_word(entry.get("name")) == "bayes" and "weight" not in entry
        if "priors" in entry or meant_as_bayes:
            return LabelledEstimator(str(entry.get("name", "bayes")), self.bayes(entry))
        return LabelledEstimator(str(entry.get("name", "shrinkage")), self.shrinkage(entry))


def read_weight(value: object) -> float | str | Thompson:
    """A shrinkage entry's `weight`: a constant, a name in `SIZE_WEIGHTS`, or Thompson's."""
    if isinstance(value, Mapping):
        check_keys("estimators.weight", value, ["thompson"])
        return Thompson(_THOMPSON_FACTOR("estimators.weight.thompson", value["thompson"]))
    if isinstance(value, str) and value.replace(" ", "") in SIZE_WEIGHTS:
        return value.replace(" ", "")
    if isinstance(value, int | float) and not isinstance(value, bool) and 0 <= value <= 1:
        return float(value)
    names = ", ".join(f'"{name}"' for name in SIZE_WEIGHTS)
    accepts = f"a number from 0 to 1, {{thompson: FACTOR}} or one of {names}"
    raise input_error("estimators.weight", accepts, value)
