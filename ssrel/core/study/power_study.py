"""Reading a study of `powers`: one of the papers' families, with a known baseline."""

from collections.abc import Mapping
from dataclasses import MISSING, dataclass, fields

from ssrel.core.engine.job import Job
from ssrel.core.engine.power_design import PowerDesign
from ssrel.core.estimators.base import Estimator, PlugIn
from ssrel.core.estimators.classical import ESTIMATORS
from ssrel.core.estimators.empirical import EmpiricalEstimator
from ssrel.core.estimators.shrinkage import Prior, Shrinkage
from ssrel.core.estimators.umvue import UMVUE
from ssrel.core.families import FAMILIES
from ssrel.core.family import Family
from ssrel.core.io.checks import check_choice, check_positive
from ssrel.core.io.errors import InputError, input_error
from ssrel.core.io.parameter_kinds import number
from ssrel.core.study.common_keys import (
    OPTIONAL_KEYS,
    REQUIRED_KEYS,
    check_design_count,
    is_study_of_parameters,
    keys_of_each_row,
    make_jobs,
    read_keys,
    read_sizes,
    system_word,
)
from ssrel.core.study.entries import (
    MOST_SAMPLES,
    Keys,
    check_keys,
    per_sample,
    read_list,
    read_list_or_grid,
    read_name,
)
from ssrel.core.study.estimator_entries import EstimatorReader, read_weight
from ssrel.core.systems import System, parse_system

POWER_ESTIMATORS: dict[str, Estimator] = {
    **ESTIMATORS,
    "umvue": UMVUE(),
    "empirical": EmpiricalEstimator(),
}

# What only a study of `parameters` takes. It is listed here so that an error can say so.
KEYS_NEEDING_PARAMETERS = ("sampling", "intervals", "resamples", "targets")
ESTIMATORS_NEEDING_PARAMETERS = ("spacings", "weighted-least-squares")

_ROW_KEYS = ("system", "powers", "known", "sizes")  # what a row of `designs` may hold

_POWER = number(1e-6, 1e6)  # room for an R within 1e-12 of 0 or 1


def read_power_study(keys: Keys) -> list[Job]:
    """One job for each design, or an InputError that names the faulty key."""
    return make_jobs(keys, _read_designs(keys), PowerEstimatorReader)


def one_design(keys: Keys, estimator: object, caller: str) -> tuple[PowerDesign, Estimator]:
    """The one design that a study's keys describe, and an estimator that is checked on it.

    `caller` is the name that an error begins with.
    """
    # Nothing is simulated, so any replications and seed will do.
    keys = read_keys(keys, {"estimators": [estimator], "replications": 2, "seed": 0})
    if not is_study_of_parameters(keys):
        designs = _read_designs(keys)
        jobs = make_jobs(keys, designs, PowerEstimatorReader)
        if len(jobs) == 1:
            (checked,) = jobs[0].estimators.values()
            return designs[0], checked
    raise InputError(f"{caller} takes one design, given by family, system, powers and sizes")


# The designs.


def _read_designs(keys: Keys) -> list[PowerDesign]:
    """The designs of each row of `designs`, or of the study's own lists."""
    designs: list[PowerDesign] = []
    # `sampling` is let through here, so that a later error can say where it belongs.
    for row in keys_of_each_row(keys, [*_ROW_KEYS, "sampling"]):
        _add_designs(row, designs)
    return designs


def _add_designs(keys: Keys, designs: list[PowerDesign]) -> None:
    """Add every combination of a system, an entry of `powers` and an entry of `sizes`."""
    _check_study_keys(keys)
    family = _read_family(keys["family"], keys.get("known"))
    for name in read_list("system", keys["system"]):
        power_entries = read_list_or_grid("powers", keys["powers"], _roles_of(name))
        size_entries = read_list_or_grid("sizes", keys["sizes"], _roles_of(name))
        check_design_count(len(designs) + len(power_entries) * len(size_entries))
        for power_entry in power_entries:
            system = _read_system(name, power_entry)
            named_powers = per_sample("powers", power_entry, system.roles)
            powers = tuple(_POWER(key, power) for key, power in named_powers)
            for size_entry in size_entries:
                sizes = read_sizes(size_entry, system.roles)
                designs.append(PowerDesign(family, system, powers, sizes))


def _check_study_keys(keys: Keys) -> None:
    for key in KEYS_NEEDING_PARAMETERS:
        if key in keys:
            raise InputError(f"{key} is for a study that gives `parameters`, not `powers`")
    if "powers" in keys and "parameters" in keys:
        raise InputError("a study gives `powers` or `parameters`, not both")
    optional = [*OPTIONAL_KEYS, "parameters"]  # so that a misspelling of it is recognised
    check_keys("the study", keys, ["family", "system", "powers", *REQUIRED_KEYS], optional)


def _read_family(name: object, known: object) -> Family:
    """The family, with the parameters of its baseline from `known`."""
    try:
        family = FAMILIES[read_name("family", name, FAMILIES)]
    except InputError as error:
        raise InputError(
            f"{error}. A study of `powers` takes only these; for any other family, give "
            "`parameters` in their place"
        ) from None

    baseline = [field for field in fields(family) if field.name != "power"]
    if known and not baseline:
        raise input_error("known", f"left out, since {name} has no other parameter", known)
    required = [field.name for field in baseline if field.default is MISSING]
    optional = [field.name for field in baseline if field.default is not MISSING]
    known = check_keys("known", {} if known is None else known, required, optional)
    return family(1, **{key: check_positive(f"known.{key}", known[key]) for key in known})


def _roles_of(system_name: object) -> list[str]:
    if system_word(system_name) == "between":
        return ["strength", "stress", "upper"]
    return ["strength", "stress"]


def _read_system(name: object, power_entry: object) -> System:
    """The system of this name, with as many strengths and stresses as there are powers."""
    roles = _roles_of(name)
    if not isinstance(power_entry, Mapping) or set(power_entry) != set(roles):
        parse_system(name)  # a misspelt system would explain the keys, so it is reported first
    powers = check_keys("powers", power_entry, roles)
    strengths = len(read_list("powers.strength", powers["strength"], MOST_SAMPLES // 2))
    stresses = len(read_list("powers.stress", powers["stress"], MOST_SAMPLES // 2))

    word = system_word(name)
    if word in ("single", "between") and (strengths > 1 or stresses > 1):
        raise input_error("powers", f"one number a role for {word}, or {{grid: ...}}", powers)
    if word in ("series", "parallel") and strengths == 1:
        raise input_error("powers.strength", f"a list of the components' powers for {word}", powers)
    return parse_system(name, strengths, stresses)


# The estimators.


@dataclass(frozen=True)
class PowerEstimatorReader(EstimatorReader):
    """What each entry of `estimators` means in a study of `powers`."""

    design: PowerDesign

    def named(self, name: object) -> Estimator:
        if isinstance(name, str) and name in ESTIMATORS_NEEDING_PARAMETERS:
            raise InputError(f"the estimator {name} is for a study that gives `parameters`")
        return POWER_ESTIMATORS[check_choice("estimators", name, POWER_ESTIMATORS)]

    def bayes(self, entry: Keys) -> Estimator:
        raise InputError("the estimator bayes is for a study that gives `parameters`")

    def shrinkage(self, entry: Keys) -> Estimator:
        check_keys("a shrinkage estimator", entry, ["weight", "prior"], ["base", "name"])
        weight = read_weight(entry["weight"])
        base = read_name("estimators.base", entry.get("base", "unbiased"), ESTIMATORS)
        return Shrinkage(weight, self._read_prior(entry["prior"]), ESTIMATORS[base])

    def _read_prior(self, value: object) -> Prior:
        """One guess for all the powers, a guess for each role, or an estimator of a power."""
        if isinstance(value, str):
            return ESTIMATORS[read_name("estimators.prior, if no number,", value, ESTIMATORS)]
        if isinstance(value, Mapping):
            guesses = per_sample("estimators.prior", value, self.design.system.roles)
            return tuple(check_positive(key, guess) for key, guess in guesses)
        if not (callable(value) or isinstance(value, Estimator)):
            return check_positive("estimators.prior", value)
        estimator = self.read(value).estimator
        if not isinstance(estimator, PlugIn):
            raise input_error("estimators.prior, if a function,", "a function of one sample", value)
        return estimator
