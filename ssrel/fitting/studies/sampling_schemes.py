"""Sampling schemes: how each draws a sample, and the terms that it gives the likelihood.

Every scheme is drawn on the scale -ln S(X) or -ln F(X), which is exponential whatever the law.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ssrel.core.io.checks import check_choice, check_finite, check_int
from ssrel.core.io.errors import InputError, input_error
from ssrel.core.types import Array
from ssrel.fitting.likelihood import Term
from ssrel.formulas.frozen import FrozenDistribution

_WORDS = ("complete", "upper-records", "lower-records")
_FORMS = {
    "failures": "{failures: r}",
    "time": "{time: t}",
    "progressive": "{progressive: [...]}",
    "ranked-sets": "{ranked-sets: m}",
}
SCHEMES = (*_WORDS, *_FORMS)

# (n, their shapes or None for exponentials) -> n Gamma variates in a row for each replication
Gammas = Callable[[int, Any], Array]


@dataclass(frozen=True)
class Scheme:
    """A way to sample. `setting` is the failures, time, removals or set size that it takes."""

    kind: str = "complete"
    setting: Any = None

    @classmethod
    def read(cls, name: str, entry: Any) -> "Scheme":
        """The scheme in a study file, where `name` is its key.

        >>> print(Scheme.read("sampling", {"progressive": [0, 2, 1]}))
        progressive 0 2 1
        """
        if isinstance(entry, str) and check_choice(name, entry, SCHEMES) in _WORDS:
            return cls(entry)
        if not (isinstance(entry, Mapping) and len(entry) == 1 and set(entry) <= set(_FORMS)):
            raise input_error(name, f"one of {', '.join([*_WORDS, *_FORMS.values()])}", entry)
        ((kind, setting),) = entry.items()
        key = f"{name}.{kind}"
        if kind == "time":
            return cls(kind, check_finite(key, setting))
        if kind != "progressive":
            return cls(kind, check_int(key, setting))
        if not isinstance(setting, list | tuple | np.ndarray) or not len(setting):
            raise input_error(key, "a list of the units removed at each failure", setting)
        return cls(kind, tuple(check_int(f"each entry of {key}", each, 0) for each in setting))

    def __str__(self) -> str:
        settings = self.setting if isinstance(self.setting, tuple) else [self.setting]
        return " ".join(str(each) for each in [self.kind, *settings] if each is not None)

    def check(self, role: str, n: int, law: FrozenDistribution) -> None:
        """Raise InputError unless the scheme suits this size and distribution."""
        name, setting = f"sampling.{role}.{self.kind}", self.setting
        if self.kind == "failures" and setting > n:
            raise input_error(name, f"at most the {n} units on test", setting)
        if self.kind == "progressive" and len(setting) + sum(setting) != n:
            raise InputError(
                f"{name} has {len(setting)} failures and {sum(setting)} removals, so the size must "
                f"be {len(setting) + sum(setting)}; got {n}"
            )
        if self.kind == "ranked-sets" and n % setting:
            raise InputError(
                f"{name} measures {setting} values in each cycle, so the size must be a multiple "
                f"of {setting}; got {n}"
            )
        if self.kind == "time" and not np.isfinite([law.logcdf(setting), law.logsf(setting)]).all():
            raise input_error(name, f"inside the range of the {role}'s values", setting)

    def draw(self, gammas: Gammas, law: FrozenDistribution, n: int) -> tuple[Array, list[Term]]:
        """The values seen, with a row for each replication, and the likelihood's terms."""
        if self.kind == "ranked-sets":
            below = np.arange(n) % self.setting
            above = self.setting - 1 - below
            # The value of a given rank in its set has S(X) distributed as a Beta variate.
            lower, upper = gammas(n, below[:, None] + 1), gammas(n, above[:, None] + 1)
            x = law.from_hazard(np.log1p(lower / upper))
            return x, _terms(x, below=below, above=above)
        if self.kind in ("failures", "progressive"):
            removed = self.setting
            if self.kind == "failures":
                removed = [0] * (self.setting - 1) + [n - self.setting]
            at_risk = np.cumsum(np.add(removed[::-1], 1))[::-1]
            x = law.from_hazard((gammas(len(removed), None) / at_risk).cumsum(axis=1))
            return x, _terms(x, above=np.array(removed))
        draws = gammas(n, None)
        if self.kind.endswith("records"):
            rising, broken = self.kind == "upper-records", np.append(np.full(n - 1, -1), 0)
            x = law.quantile(np.log(draws.cumsum(axis=1)), mirrored=rising)
            return x, _terms(x, above=broken) if rising else _terms(x, below=broken)
        x = law.quantile(np.log(draws), law.curves.mirrored)
        if self.kind == "complete":
            return x, _terms(x)
        seen, x = (x < self.setting).astype(float), np.minimum(x, self.setting)
        return x, [Term("density", x, seen), Term("above", x, 1 - seen)]


def _terms(x: Array, **weights: Any) -> list[Term]:
    """The density at every value, and the other kinds of term whose weights are not all zero."""
    terms = [Term("density", x)]
    for kind, each in weights.items():
        used = np.flatnonzero(each)
        if 2 * used.size > each.size:  # then sharing the work on x is quicker than picking
            terms.append(Term(kind, x, each.astype(float)))
        elif used.size:
            terms.append(Term(kind, x[:, used], each[used].astype(float)))
    return terms
