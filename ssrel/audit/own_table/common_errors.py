"""Departures to try on any study: the slips that account for the tables of the book's papers."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from ssrel.audit.expectations import Interval
from ssrel.audit.paper import Departure
from ssrel.core.engine.design import Design
from ssrel.core.estimators.power_estimators import Estimator, Sample, Shrinkage
from ssrel.core.estimators.user_functions import estimator
from ssrel.core.io.errors import InputError
from ssrel.core.systems import System
from ssrel.core.types import Array


@dataclass(frozen=True)
class _StrengthSizeOnTop(Estimator):
    """Every sample keeps its total, and is taken to be as large as the first."""

    stated: Estimator

    def reliability(self, samples: Sequence[Sample], system: System) -> Array:
        miscounted = [Sample(s.source, samples[0].n, s.position, total=s.total) for s in samples]
        return self.stated.reliability(miscounted, system)


@estimator
def _true_power(sample: Sample) -> Any:
    return sample.source.power


def _with_sizes_of(design: Any, others: Mapping[str, str]) -> Any:
    """The design in which each of these roles has the size, and the sampling, of another."""
    roles = design.system.roles
    order = [roles.index(others[role]) if role in others else i for i, role in enumerate(roles)]
    moved = ["sizes"] if isinstance(design, Design) else ["sizes", "schemes"]
    return replace(design, **{key: tuple(getattr(design, key)[i] for i in order) for key in moved})


def _knowing(design: Any, names: Sequence[str]) -> Any:
    return replace(design, known=design.known | {name: design.values[name] for name in names})


def _other_designs(design: Any) -> Iterator[tuple[str, Any]]:
    roles = list(dict.fromkeys(design.system.roles))
    for one, other in itertools.combinations(roles, 2):
        swap = partial(_with_sizes_of, others={one: other, other: one})
        yield f"{one} and {other} sizes swapped", swap
    for role in roles:
        same = partial(_with_sizes_of, others=dict.fromkeys(set(roles) - {role}, role))
        yield f"every sample has the {role} size", same
    if not isinstance(design, Design):
        laws = design.model.distributions
        shared = [name for name in design.free if all(name in law.parameters for law in laws)]
        for names in dict.fromkeys([*((name,) for name in design.free), tuple(shared)]):
            if names:
                yield f"{' and '.join(names)} taken as known", partial(_knowing, names=names)


def _can_run(change: Any, designs: Sequence[Any], holders: Mapping[str, Any]) -> bool:
    """Whether the change alters some design, and leaves every estimator defined."""
    estimators = {k: v.estimator if isinstance(v, Interval) else v for k, v in holders.items()}
    try:
        for design in designs:
            change(design).check(estimators)
    except InputError:
        return False
    return any(change(design) != design for design in designs)


def slips(
    designs: Sequence[Any], stated: Mapping[str, Any], suspects: Sequence[str], replications: int
) -> Iterator[Departure]:
    """What may have been done in place of `stated`, in the columns with these labels."""
    holders = {label: stated[label] for label in suspects}
    points = {label: each for label, each in holders.items() if not isinstance(each, Interval)}

    def slip(name: str, estimators: Mapping[str, Any], **fields: Any) -> Departure:
        return replace(Departure(name, "", 1, estimators, replications), **fields)

    for label, source in stated.items():
        alike = [k for k in holders if (k not in points) == isinstance(source, Interval)]
        yield slip(f"holds the values of {label}", dict.fromkeys(alike, source))
    for name, change in _other_designs(designs[0]):
        if _can_run(change, designs, holders):
            yield slip(name, holders, design=change)
    if isinstance(designs[0], Design):
        by_total = {k: _StrengthSizeOnTop(v) for k, v in points.items() if v.needs == {"total"}}
        yield slip("n in place of m", by_total)
        shrunk: Mapping[str, Any] = {k: v for k, v in points.items() if isinstance(v, Shrinkage)}
        told = {label: replace(each, prior=_true_power) for label, each in shrunk.items()}
        yield slip("true powers as the prior", told)
    yield slip("one replication", points, replications=1, mse_divisor=1)
    name = f"one replication, MSE over {replications:,}"
    yield slip(name, points, replications=1, mse_divisor=replications)
