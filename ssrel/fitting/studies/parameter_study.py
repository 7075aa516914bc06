"""Reading a study of `parameters`: any model, with any of its parameters unknown."""

import itertools
import warnings
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import TypeVar

from ssrel.core.engine.job import Job
from ssrel.core.engine.protocol import DEFAULT_RESAMPLES
from ssrel.core.io.checks import check_choice, check_finite, check_in_range, check_int
from ssrel.core.io.errors import InputError, Note, input_error
from ssrel.core.study.common_keys import (
    OPTIONAL_KEYS,
    REQUIRED_KEYS,
    check_design_count,
    keys_of_each_row,
    make_jobs,
    read_sizes,
    system_word,
)
from ssrel.core.study.entries import (
    Keys,
    check_keys,
    distinct_roles,
    read_list,
    read_list_or_grid,
)
from ssrel.fitting.studies.bayes_estimator import BAYES_INTERVALS, BayesEstimator
from ssrel.fitting.studies.design import RELIABILITY, ParameterDesign
from ssrel.fitting.studies.estimator_entries import ParameterEstimatorReader, read_intervals
from ssrel.fitting.studies.intervals import SMOOTH_PEAK_INTERVALS
from ssrel.fitting.studies.sampling_entries import read_schemes
from ssrel.fitting.studies.sampling_schemes import CompleteSample
from ssrel.fitting.studies.scheme_base import SamplingScheme
from ssrel.formulas.model import FormulaModel
from ssrel.formulas.parsing.names import by_parameter_name, parameter_name

LEAST_RESAMPLES = 19  # 5% of 19 + 1 is one, so these are the fewest with a 90% interval
MOST_RESAMPLES = 10**4  # each is a fit, so more would be a slip

# Floats near 1 are 1e-16 apart, so at this 1 - R a limit for R has three digits of it left.
LEAST_FAILURE_PROBABILITY_FOR_INTERVALS = 1e-13

_MODEL_OPTIONS = ("upper", "support", "ranges")
_OWN_OPTIONAL_KEYS = ("sampling", "intervals", "resamples", "targets")
_ROW_KEYS = ("system", "parameters", "known", "sizes", "sampling")  # of a row of `designs`

Setting = TypeVar("Setting")


def read_parameter_study(keys: Keys) -> list[Job]:
    """One job for each design, or an InputError that names the faulty key."""
    rows = keys_of_each_row(keys, _ROW_KEYS)
    for row in rows:
        _check_study_keys(row)
    intervals = read_intervals(keys.get("intervals"))
    designs = [
        replace(
            design,
            target_names=_read_targets(keys.get("targets"), design.model),
            own_intervals=intervals.own,
        )
        for design in _read_designs(rows)
    ]
    with_intervals = partial(_with_intervals, keys, intervals.names)
    jobs = make_jobs(keys, designs, ParameterEstimatorReader, with_intervals)
    for design in designs:
        design.check_intervals(intervals.names)
    for job in jobs:
        failure_probability = job.design.failure_probability
        if job.intervals and failure_probability < LEAST_FAILURE_PROBABILITY_FOR_INTERVALS:
            raise InputError(
                f"1 - R is {failure_probability:.1g}, so an interval for R has too few "
                "digits to show whether it holds R; leave out intervals"
            )
    _note_boundary(designs, intervals.names)
    return jobs


def _note_boundary(designs: Sequence[ParameterDesign], intervals: Sequence[str]) -> None:
    """Say in advance why the intervals that assume a smooth peak will fail."""
    names = [name for name in designs[0].built_in(intervals) if name in SMOOTH_PEAK_INTERVALS]
    if names and any(design.lacks_standard_errors() for design in designs):
        note = (
            "the MLE can lie on a boundary, where the likelihood has no smooth peak. "
            f"{', '.join(names)} cannot be found there, and will count as failed; try credible, "
            "or give that parameter under `known`"
        )
        warnings.warn(note, Note, stacklevel=5)  # at the line that called `simulate`


def _check_study_keys(keys: Keys) -> None:
    """The model is given in one of three ways, and each has its own keys."""
    if "model" in keys:
        required = ["model"]
        optional = []
    else:
        one_family = "family" in keys and "strength" not in keys and "stress" not in keys
        required = ["family"] if one_family else ["strength", "stress"]
        optional = ["system", *_MODEL_OPTIONS]
    required += ["parameters", *REQUIRED_KEYS]
    optional += [*OPTIONAL_KEYS, *_OWN_OPTIONAL_KEYS]
    check_keys("the study", keys, required, optional)


def _with_intervals(keys: Keys, names: tuple[str, ...], job: Job) -> Job:
    has_bayes = any(isinstance(estimator, BayesEstimator) for estimator in job.estimators.values())
    for name in names:
        if name in BAYES_INTERVALS and not has_bayes:
            raise InputError(f"the interval {name} needs a bayes estimator, whose priors it uses")
    resamples = keys.get("resamples", DEFAULT_RESAMPLES)
    resamples = check_int("resamples", resamples, LEAST_RESAMPLES, MOST_RESAMPLES)
    return replace(job, resamples=resamples, intervals=names)


def _read_targets(entries: object, model: FormulaModel) -> tuple[str, ...]:
    """R and the names of parameters, each once. A study that lists none has no column for them."""
    if entries is None:
        return ()
    names = [
        name if name == RELIABILITY else parameter_name(str(name), model.parameters)
        for name in read_list("targets", entries)
    ]
    if RELIABILITY in names and RELIABILITY in model.parameters:
        raise InputError("the target R could be the reliability or the parameter R; rename that")
    choices = [RELIABILITY, *model.parameters]
    return tuple(dict.fromkeys(check_choice("targets", name, choices) for name in names))


def _read_designs(rows: Sequence[Keys]) -> list[ParameterDesign]:
    """The designs of each row of `designs` in turn."""
    designs: list[ParameterDesign] = []
    models_by_system: dict[str, list[FormulaModel]] = {}  # since reading a model takes a while
    for keys in rows:
        system = repr(keys.get("system"))
        if system not in models_by_system:
            models_by_system[system] = list(_read_models(keys))
        for model in models_by_system[system]:
            _add_designs(keys, model, designs)
    return designs


def _add_designs(keys: Keys, model: FormulaModel, designs: list[ParameterDesign]) -> None:
    """Add every combination of an entry each of known, parameters, sizes and sampling."""
    parameters = _respelt(keys["parameters"], model)
    all_sizes = _read_all_sizes(keys["sizes"], model)
    all_schemes = _read_all_schemes(keys.get("sampling"), model)
    for known in _read_all_known(_respelt(keys.get("known"), model), model):
        unknown = [name for name in model.parameters if name not in known]
        entries = read_list_or_grid("parameters", parameters, unknown, known)
        check_design_count(len(designs) + len(entries) * len(all_sizes) * len(all_schemes))
        for entry in entries:
            # A known value is also the truth, unless `parameters` says otherwise.
            values = known | _read_values("parameters", entry, model, optional=known)
            for sizes, schemes in itertools.product(all_sizes, all_schemes):
                designs.append(ParameterDesign(model, values, known, sizes, schemes))


def _respelt(entries: object, model: FormulaModel) -> object:
    r"""An entry, a list or a grid, with \beta_1 and its like spelt as the model spells them."""
    if isinstance(entries, list):
        return [_respelt(entry, model) for entry in entries]
    if not isinstance(entries, Mapping):
        return entries
    if "grid" in entries:
        return {**entries, "grid": _respelt(entries["grid"], model)}
    return by_parameter_name(entries, model.parameters)


def _read_models(keys: Keys) -> Iterator[FormulaModel]:
    """The model that is given, or one for each `system`."""
    if "model" in keys:
        if not isinstance(keys["model"], FormulaModel):
            accepts = "an ssrel.Model; a file gives strength and stress"
            raise input_error("model", accepts, keys["model"])
        yield keys["model"]
        return

    for system in read_list("system", keys.get("system")):
        arguments = {role: keys.get(role, keys.get("family")) for role in ("strength", "stress")}
        word = system_word(system)
        if word in ("series", "parallel") and not isinstance(arguments["strength"], list):
            raise InputError(f"{word} needs a list of strengths; write like ones as S-of-K")
        if word == "between" and "family" in keys:
            arguments["upper"] = keys["family"]
        arguments["system"] = system
        arguments |= {option: keys[option] for option in _MODEL_OPTIONS if option in keys}
        yield FormulaModel(**arguments)


def _read_all_known(entries: object, model: FormulaModel) -> Iterator[dict[str, float]]:
    for entry in read_list_or_grid("known", entries or {}, [], model.parameters):
        if entry is None:
            yield {}
        else:
            yield _read_values("known", entry, model, optional=model.parameters)


def _read_values(
    key: str, entry: object, model: FormulaModel, optional: Collection[str]
) -> dict[str, float]:
    """A value in range for each of the model's parameters. The `optional` ones may be left out."""
    required = [name for name in model.parameters if name not in optional]
    entry = check_keys(key, entry, required, optional)
    values = {}
    for name in model.parameters:
        if name in entry:
            values[name] = check_finite(f"{key}.{name}", entry[name])
            check_in_range(f"{key}.{name}", values[name], *model.ranges[name])
    return values


def _read_all_sizes(entries: object, model: FormulaModel) -> list[tuple[int, ...]]:
    roles = _sampled_roles(model)
    return [
        _with_fixed_loads(read_sizes(entry, roles), model, for_load=1)
        for entry in read_list_or_grid("sizes", entries, distinct_roles(roles))
    ]


def _read_all_schemes(entries: object, model: FormulaModel) -> list[tuple[SamplingScheme, ...]]:
    roles = _sampled_roles(model)
    return [
        _with_fixed_loads(read_schemes(entry, roles), model, for_load=CompleteSample())
        for entry in read_list("sampling", entries)
    ]


def _sampled_roles(model: FormulaModel) -> list[str]:
    """The role of each sample. A fixed load has none, so a study gives it no size or scheme."""
    roles = zip(model.system.roles, model.distributions, strict=True)
    return [role for role, distribution in roles if not distribution.is_fixed_load]


def _with_fixed_loads(
    of_samples: Sequence[Setting], model: FormulaModel, for_load: Setting
) -> tuple[Setting, ...]:
    """A setting for each of the model's distributions, from one for each sample."""
    settings = list(of_samples)
    for position, distribution in enumerate(model.distributions):
        if distribution.is_fixed_load:
            settings.insert(position, for_load)
    return tuple(settings)
