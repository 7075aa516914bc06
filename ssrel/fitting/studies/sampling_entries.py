"""A study's `sampling`: from one of its entries to a scheme for each sample."""

from collections.abc import Mapping, Sequence

from ssrel.core.io.checks import check_choice
from ssrel.core.io.errors import input_error
from ssrel.core.study.entries import distinct_roles, per_sample, plain_word, read_name
from ssrel.fitting.studies.sampling_schemes import SCHEMES, CompleteSample
from ssrel.fitting.studies.scheme_base import SamplingScheme


def read_schemes(entry: object, roles: Sequence[str]) -> list[SamplingScheme]:
    """From one scheme for all the roles, or one for each. A role left out is sampled completely."""
    if entry is None:
        return [CompleteSample()] * len(roles)
    if not isinstance(entry, Mapping) or any(key in _scheme_words() for key in entry):
        return [read_scheme("sampling", entry)] * len(roles)

    for key in entry:
        check_choice("a key of sampling", key, [*distinct_roles(roles), *_scheme_words()])
    by_role = {role: entry.get(role, CompleteSample.name) for role in roles}
    entries = per_sample("sampling", by_role, roles, noun="scheme")
    return [read_scheme(key, of_sample) for key, of_sample in entries]


def read_scheme(key: str, entry: object) -> SamplingScheme:
    """The scheme that has this name, or exactly these keys. An error calls the entry `key`.

    >>> print(read_scheme("sampling", {"progressive": [0, 2, 1]}))
    progressive 0 2 1
    """
    if isinstance(entry, str):
        entry = read_name(key, entry, [scheme.name for scheme in SCHEMES])
    if isinstance(entry, Mapping) and "stop" in entry:
        entry = {**entry, "stop": plain_word(entry["stop"])}
    for scheme in SCHEMES:
        if isinstance(entry, Mapping) and _has_keys_of(scheme, entry):
            return scheme.read(key, entry)
        if isinstance(entry, str) and entry == scheme.name and not scheme.keys:
            return scheme.read(key, {})
    forms = ", ".join(_form(scheme) for scheme in SCHEMES)
    raise input_error(key, f"one of {forms}", entry)


def _has_keys_of(scheme: type[SamplingScheme], entry: Mapping[str, object]) -> bool:
    """Two schemes may have the same keys, and then the word under `stop` tells them apart."""
    if not entry or set(entry) != set(scheme.keys):
        return False
    return not scheme.stops or entry["stop"] in scheme.stops


def _scheme_words() -> list[str]:
    """The names and keys that mark a mapping as one scheme, and not as one for each role."""
    words = [word for scheme in SCHEMES for word in (scheme.name, *scheme.keys)]
    return list(dict.fromkeys(words))


def _form(scheme: type[SamplingScheme]) -> str:
    """How a study writes the scheme, as in "{failures: r}"."""
    if not scheme.keys:
        return scheme.name
    pairs = ", ".join(f"{key}: {placeholder}" for key, placeholder in scheme.keys.items())
    return "{" + pairs + "}"
