"""Departures to try on any study. They are modelled on the findings in the book's papers."""

import itertools
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ssrel.audit.procedures import AuditedInterval, Departure, Estimators, Method, estimator_of
from ssrel.core.engine.power_design import PowerDesign
from ssrel.core.engine.protocol import Design
from ssrel.core.estimators.base import Estimator, PlugIn
from ssrel.core.estimators.sample import Sample
from ssrel.core.estimators.shrinkage import Shrinkage
from ssrel.core.io.errors import InputError
from ssrel.core.systems import System
from ssrel.core.types import Array
from ssrel.fitting.studies.bayes_estimator import BayesEstimator
from ssrel.fitting.studies.design import ParameterDesign


class _WrongDesign(NamedTuple):
    """An error that runs another design than the one that a row states."""

    name: str
    change: Callable[[Design], Design]


@dataclass(frozen=True)
class _StrengthSizeOnTop(Estimator):
    """Every sample keeps its total, and is taken to be as large as the first."""

    stated: Estimator

    def reliability(self, samples: Sequence[Sample], system: System) -> Array:
        n = samples[0].n
        miscounted = [
            Sample(sample.source, n, sample.position, total=sample.total) for sample in samples
        ]
        return self.stated.reliability(miscounted, system)


@dataclass(frozen=True)
class _TruePower(PlugIn):
    """The power that a sample was drawn with, which only a simulation can know."""

    def power(self, sample: Sample) -> Array:
        return np.full(sample.shape, sample.family.power)


def _with_borrowed_sizes(design: Design, lenders: Mapping[str, str]) -> Design:
    """The design in which each role in `lenders` has the size, and the sampling, of its lender."""
    roles = design.system.roles
    places = [
        roles.index(lenders[role]) if role in lenders else place for place, role in enumerate(roles)
    ]
    sizes = tuple(design.sizes[place] for place in places)
    if isinstance(design, ParameterDesign):
        schemes = tuple(design.schemes[place] for place in places)
        return replace(design, sizes=sizes, schemes=schemes)
    assert isinstance(design, PowerDesign)
    return replace(design, sizes=sizes)


def _with_known(design: Design, names: Sequence[str]) -> Design:
    """The design in which the estimators are told the true values of these parameters."""
    assert isinstance(design, ParameterDesign)
    true_values = {name: design.values[name] for name in names}
    return replace(design, known={**design.known, **true_values})


def _size_errors(design: Design) -> Iterator[_WrongDesign]:
    roles = list(dict.fromkeys(design.system.roles))
    for first, second in itertools.combinations(roles, 2):
        swap = partial(_with_borrowed_sizes, lenders={first: second, second: first})
        yield _WrongDesign(f"{first} and {second} sizes swapped", swap)
    for lender in roles:
        lenders = {role: lender for role in roles if role != lender}
        equalise = partial(_with_borrowed_sizes, lenders=lenders)
        yield _WrongDesign(f"every sample has the {lender} size", equalise)


def _known_parameter_errors(design: ParameterDesign) -> Iterator[_WrongDesign]:
    """Each parameter taken as known by itself, and then all that the samples share."""
    groups = [[name] for name in design.free]
    distributions = design.model.distributions
    shared = [
        name
        for name in design.free
        if all(name in distribution.parameters for distribution in distributions)
    ]
    if len(shared) > 1:
        groups.append(shared)
    for names in groups:
        change = partial(_with_known, names=names)
        yield _WrongDesign(f"{' and '.join(names)} taken as known", change)


def _design_errors(designs: Sequence[Design], methods: Mapping[str, Method]) -> list[_WrongDesign]:
    """Those that alter some design, and leave every estimator defined."""
    errors = list(_size_errors(designs[0]))
    if isinstance(designs[0], ParameterDesign):
        errors += _known_parameter_errors(designs[0])

    estimators = {label: estimator_of(method) for label, method in methods.items()}
    usable = []
    for error in errors:
        try:
            changed_designs = [error.change(design) for design in designs]
            for design in changed_designs:
                design.check(estimators)
        except InputError:
            continue
        if changed_designs != list(designs):
            usable.append(error)
    return usable


def _with_n_for_m(estimators: Estimators) -> Estimators:
    """Those that read only sizes and totals, with the strength's size used for every sample."""
    return {
        label: _StrengthSizeOnTop(stated)
        for label, stated in estimators.items()
        if stated.needs == {"total"}
    }


def _with_true_prior(estimators: Estimators) -> Estimators:
    """The shrinkage estimators, made to shrink towards the truth."""
    return {
        label: replace(stated, prior=_TruePower())
        for label, stated in estimators.items()
        if isinstance(stated, Shrinkage)
    }


def _with_swapped_priors(methods: Mapping[str, Method], names: Sequence[str]) -> dict[str, Method]:
    """The Bayes methods, with a rate for a scale or the reverse in these parameters' priors."""
    changed: dict[str, Method] = {}
    for label, method in methods.items():
        stated = estimator_of(method)
        if isinstance(stated, BayesEstimator):
            swapped = stated.with_rate_and_scale_swapped(names)
            if swapped and isinstance(method, AuditedInterval):
                changed[label] = replace(method, estimator=swapped)
            elif swapped:
                changed[label] = swapped
    return changed


def _prior_errors(
    design: ParameterDesign, methods: Mapping[str, Method]
) -> Iterator[tuple[str, dict[str, Method]]]:
    """The name and the methods of each: a swap in all the priors, and then in each by itself."""
    name = "rate and scale swapped in a prior"
    in_all = _with_swapped_priors(methods, design.free)
    yield name, in_all
    for parameter in design.free:
        in_one = _with_swapped_priors(methods, [parameter])
        if in_one != in_all:
            yield f"{name}, for {parameter} only", in_one


def common_errors(
    designs: Sequence[Design],
    stated: Mapping[str, Method],
    suspect_labels: Sequence[str],
    replications: int,
) -> Iterator[Departure]:
    """What may have been done in place of `stated`, in the columns with the suspect labels.

    `replications` are those that the study states.
    """
    suspects = {label: stated[label] for label in suspect_labels}
    estimators = {
        label: method for label, method in suspects.items() if isinstance(method, Estimator)
    }
    interval_labels = [label for label in suspects if label not in estimators]
    # Picking one of these from the list is the one free choice.
    departure = partial(Departure, description="", free_choices=1, replications=replications)

    for label, method in stated.items():
        same_kind = interval_labels if isinstance(method, AuditedInterval) else list(estimators)
        yield departure(f"holds the values of {label}", estimators=dict.fromkeys(same_kind, method))
    if isinstance(designs[0], ParameterDesign):
        for name, methods in _prior_errors(designs[0], suspects):
            if methods:
                yield departure(name, estimators=methods)
    for name, change in _design_errors(designs, suspects):
        yield departure(name, estimators=suspects, design=change)
    if isinstance(designs[0], PowerDesign):
        yield departure("n in place of m", estimators=_with_n_for_m(estimators))
        yield departure("true powers as the prior", estimators=_with_true_prior(estimators))
    yield departure("one replication", estimators=estimators, replications=1, mse_divisor=1)
    yield departure(
        f"one replication, MSE over {replications:,}",
        estimators=estimators,
        replications=1,
        mse_divisor=replications,
    )
