"""A study file or mapping, checked and expanded into jobs."""

import itertools
import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import MISSING, fields, replace
from pathlib import Path
from typing import Any

from ssrel.core.engine.design import Design
from ssrel.core.engine.tally import RESAMPLES, Job
from ssrel.core.estimators.power_estimators import Estimator
from ssrel.core.families import FAMILIES, Family
from ssrel.core.io.checks import (
    check_choice,
    check_finite,
    check_fraction,
    check_in_range,
    check_int,
    check_positive,
)
from ssrel.core.io.errors import InputError, input_error
from ssrel.core.io.parameter_kinds import number
from ssrel.core.io.yaml_text import read_mapping
from ssrel.core.study.entries import (
    MOST_DESIGNS,
    MOST_SAMPLES,
    entries,
    listed,
    mapping,
    per_sample,
    unquoted,
)
from ssrel.core.study.estimator_entries import read_estimators, read_intervals
from ssrel.core.systems import System, parse_system
from ssrel.fitting.studies.design import ModelDesign
from ssrel.fitting.studies.sampling_schemes import SCHEMES, Scheme
from ssrel.formulas.model import FormulaModel
from ssrel.formulas.named_families import NAMED_FAMILIES

MOST_SIZE = 10**6
MOST_VALUES_IN_REPLICATION = 3 * 10**6
MOST_REPLICATIONS = 10**9
MOST_RESAMPLES = 10**4
MOST_RANDOM_NUMBERS = 10**12

Study = str | os.PathLike[str] | Mapping[str, Any] | FormulaModel

_POWER = number(1e-6, 1e6)
_REQUIRED = ("sizes", "estimators", "replications", "seed")
_OPTIONAL = ("known", "confidence_level")
_OF_A_MODEL = ("upper", "support", "ranges")
_OF_PARAMETERS = ("sampling", "intervals", "resamples")


def _family(name: Any, known: Any) -> Family:
    if isinstance(name, str) and name in NAMED_FAMILIES.keys() - FAMILIES.keys():
        raise InputError(
            f"family must be one of {', '.join(FAMILIES)} in a study of `powers`; "
            f"for {name}, give `parameters` in their place"
        )
    family = FAMILIES[check_choice("family", name, FAMILIES)]
    baseline = fields(family)[1:]
    if not baseline and known:
        raise input_error("known", f"left out, since {name} has no other parameter", known)
    required = [field.name for field in baseline if field.default is MISSING]
    optional = [field.name for field in baseline if field.default is not MISSING]
    known = mapping("known", {} if known is None else known, required, optional)
    return family(1, **{key: check_positive(f"known.{key}", value) for key, value in known.items()})


def _system(name: Any, powers: Mapping[str, Any]) -> System:
    strengths, stresses = (
        len(listed(f"powers.{role}", powers[role], MOST_SAMPLES // 2))
        for role in ("strength", "stress")
    )
    word = str(name).strip().lower()
    if word in ("single", "between") and strengths + stresses > 2:
        raise input_error("powers", f"one number a role for {word}, or {{grid: ...}}", powers)
    if word in ("series", "parallel") and strengths == 1:
        raise input_error("powers.strength", f"a list of the components' powers for {word}", powers)
    return parse_system(name, strengths, stresses)


def _sizes(entry: Any, roles: Sequence[str]) -> tuple[int, ...]:
    return tuple(check_int(*item, 1, MOST_SIZE) for item in per_sample("sizes", entry, roles))


def _power_designs(study: Mapping[str, Any]) -> list[Design]:
    family = _family(study["family"], study.get("known"))
    designs: list[Design] = []
    for name in listed("system", study["system"]):
        between = str(name).strip().lower() == "between"
        roles = ("strength", "stress", "upper") if between else ("strength", "stress")
        all_powers, all_sizes = (entries(key, study[key], roles) for key in ("powers", "sizes"))
        count = len(designs) + len(all_powers) * len(all_sizes)
        check_int("the number of designs", count, 1, MOST_DESIGNS)
        for entry in all_powers:
            if not isinstance(entry, Mapping) or set(entry) != set(roles):
                parse_system(name)  # a misspelt system would explain the keys
            system = _system(name, mapping("powers", entry, roles))
            powers = tuple(_POWER(*item) for item in per_sample("powers", entry, system.roles))
            for sizes in all_sizes:
                designs.append(Design(family, system, powers, _sizes(sizes, system.roles)))
    return designs


def _models(study: Mapping[str, Any]) -> Iterator[FormulaModel]:
    if "model" in study:
        if not isinstance(study["model"], FormulaModel):
            raise input_error(
                "model", "an ssrel.Model; a file gives strength and stress", study["model"]
            )
        yield study["model"]
        return
    options = {key: study[key] for key in _OF_A_MODEL if key in study}
    for system in listed("system", study.get("system")):
        roles = {role: study.get(role, study.get("family")) for role in ("strength", "stress")}
        word = str(system).strip().lower()
        if word in ("series", "parallel") and not isinstance(roles["strength"], list):
            raise InputError(f"{word} needs a list of strengths; write like ones as S-of-K")
        if word == "between" and "family" in study:
            roles["upper"] = study["family"]
        yield FormulaModel(**(roles | options), system=system)


def _values(
    name: str, entry: Any, model: FormulaModel, given: Mapping[str, float]
) -> dict[str, float]:
    """Values in range for the model's parameters. Those that are `given` may be left out."""
    required = [each for each in model.parameters if each not in given]
    mapping(name, entry, required, given)
    found = (each for each in model.parameters if each in entry)
    numbers = {each: check_finite(f"{name}.{each}", entry[each]) for each in found}
    return {
        key: check_in_range(f"{name}.{key}", numbers[key], *model.ranges[key]) for key in numbers
    }


def _schemes(entry: Any, roles: Sequence[str]) -> list[Scheme]:
    """One scheme for all the roles, or one for each. A role left out is sampled completely."""
    if not isinstance(entry, Mapping) or set(entry) & set(SCHEMES):
        return [Scheme.read("sampling", "complete" if entry is None else entry)] * len(roles)
    for key in entry:
        check_choice("a key of sampling", key, [*dict.fromkeys(roles), *SCHEMES])
    by_role = dict.fromkeys(roles, "complete") | dict(entry)
    return [Scheme.read(*item) for item in per_sample("sampling", by_role, roles)]


def _model_designs(study: Mapping[str, Any]) -> list[ModelDesign]:
    designs: list[ModelDesign] = []
    for model in _models(study):
        sampled = [each.fixed is None for each in model.distributions]
        roles = list(itertools.compress(model.system.roles, sampled))

        def spread(values: Sequence[Any], fixed: Any, sampled: list[bool] = sampled) -> Any:
            """With an entry for each fixed load too, which has no sample."""
            rest = iter(values)
            return tuple(next(rest) if each else fixed for each in sampled)

        all_sizes = entries("sizes", study["sizes"], dict.fromkeys(roles))
        sizes = [spread(_sizes(entry, roles), 1) for entry in all_sizes]
        all_schemes = listed("sampling", study.get("sampling"))
        schemes = [spread(_schemes(entry, roles), Scheme()) for entry in all_schemes]
        everything = dict.fromkeys(model.parameters, 0.0)
        for entry in entries("known", study.get("known") or {}, [], model.parameters):
            known = _values("known", {} if entry is None else entry, model, everything)
            unknown = [name for name in model.parameters if name not in known]
            truths = entries("parameters", study["parameters"], unknown, known)
            count = len(designs) + len(truths) * len(sizes) * len(schemes)
            check_int("the number of designs", count, 1, MOST_DESIGNS)
            for truth in truths:
                values = known | _values("parameters", truth, model, known)
                combined = itertools.product(sizes, schemes)
                designs += [ModelDesign(model, values, known, *each) for each in combined]
    return designs


def _designs(study: Any) -> list[Any]:
    """The designs of either kind of study, each once."""
    given = set(study) if isinstance(study, Mapping) else set()
    if "powers" in given or not given & {"parameters", "strength", "stress", "model"}:
        if extra := [key for key in _OF_PARAMETERS if key in given]:
            raise InputError(f"{extra[0]} is for a study that gives `parameters`, not `powers`")
        if {"powers", "parameters"} <= given:
            raise InputError("a study gives `powers` or `parameters`, not both")
        optional = [*_OPTIONAL, "parameters"]  # so that a misspelling of it is recognised
        mapping("the study", study, ["family", "system", "powers", *_REQUIRED], optional)
        return list(dict.fromkeys(_power_designs(study)))
    if "model" in given:
        required, optional = ["model"], []
    elif "family" in given and not given & {"strength", "stress"}:
        required, optional = ["family"], ["system", *_OF_A_MODEL]
    else:
        required, optional = ["strength", "stress"], ["system", *_OF_A_MODEL]
    optional += [*_OPTIONAL, *_OF_PARAMETERS]
    mapping("the study", study, [*required, "parameters", *_REQUIRED], optional)
    return list(dict.fromkeys(_model_designs(study)))


def _refuse_excess(designs: list[Any], firsts: Mapping[System, Job]) -> None:
    drawn = [firsts[design.system].values_drawn(design.sizes) for design in designs]
    check_int("the sum of the sizes in one design", max(drawn), 1, MOST_VALUES_IN_REPLICATION)
    job = firsts[designs[0].system]
    total = job.replications * sum(drawn) * (1 + job.resamples * ("bootstrap" in job.intervals))
    if total > MOST_RANDOM_NUMBERS:
        raise InputError(
            f"the study would draw {total:.1e} random numbers and the limit "
            f"is {MOST_RANDOM_NUMBERS:.0e}; lower replications or sizes, or split it"
        )


def read_study(study: Study, **changes: Any) -> list[Job]:
    """One job for each design of a study, or an InputError that names the faulty key."""
    keys: Any = read_mapping(Path(study)) if isinstance(study, str | os.PathLike) else study
    keys = {"model": keys} if isinstance(keys, FormulaModel) else keys
    keys = unquoted({**keys, **changes} if isinstance(keys, Mapping) else keys)
    designs = _designs(keys)
    replications = check_int("replications", keys["replications"], 2, MOST_REPLICATIONS)
    seed = check_int("seed", keys["seed"], 0)
    level = check_fraction("confidence_level", keys.get("confidence_level", 0.95))
    resamples = check_int("resamples", keys.get("resamples", RESAMPLES), 19, MOST_RESAMPLES)
    firsts: dict[System, Job] = {}
    for design in designs:
        if design.system not in firsts:
            estimators = read_estimators(keys["estimators"], design)
            design.check(estimators)
            intervals = read_intervals(keys.get("intervals"), estimators)
            options: Any = {"intervals": intervals, "resamples": resamples}
            firsts[design.system] = Job(design, estimators, replications, seed, level, **options)
    _refuse_excess(designs, firsts)  # first, since checking many designs takes a while
    jobs = [replace(firsts[design.system], design=design) for design in designs]
    for job in jobs:
        job.design.check(job.estimators)
        if job.intervals and job.design.failure_probability < 1e-13:
            raise InputError(
                f"1 - R is {job.design.failure_probability:.1g}, so an interval for R has too few "
                "digits to show whether it holds R; leave out intervals"
            )
    return jobs


def one_design(keys: Mapping[str, Any], estimator: Any, reader: str) -> tuple[Design, Estimator]:
    """The one design of powers that a study's keys describe, and an estimator checked on it."""
    job, *others = read_study({**keys, "estimators": [estimator], "replications": 2, "seed": 0})
    if others or not isinstance(job.design, Design):
        raise InputError(f"{reader} takes one design, given by family, system, powers and sizes")
    (checked,) = job.estimators.values()
    return job.design, checked
