"""The posterior given measured samples. `ssrel.fitting.bayes` does the numerical work.

A prior is given under the name of its parameter, such as "scale". That serves every sample that
has such a parameter, unless one has a prior to itself, under a name such as "stress.scale".
"""

from collections.abc import Mapping

from ssrel.core.io.errors import InputError
from ssrel.core.systems import role_labels
from ssrel.estimation.known_roles import KnownRole, LoadedSystem
from ssrel.estimation.models.as_experiment import role_distributions
from ssrel.estimation.models.fitted_model import FittedModel
from ssrel.estimation.models.sample_terms import likelihood_data
from ssrel.fitting.bayes import Posterior
from ssrel.fitting.bayes.priors import read_prior
from ssrel.formulas.parsing.names import parameter_name
from ssrel.formulas.parsing.spelling import check_spelling


def posterior(model: FittedModel, loaded: LoadedSystem, priors: Mapping[str, object]) -> Posterior:
    """The posterior of the model's free parameters, under independent priors."""
    distributions = role_distributions(model, loaded, "a Bayes estimate")
    terms = loaded.in_role_order(likelihood_data(model.families, model.samples))
    data = [[] if isinstance(role, KnownRole) else role for role in terms]
    by_name = _priors_in_likelihood(model, loaded, priors)
    return Posterior(distributions, loaded.system, data, model.families.known, by_name)


def _priors_in_likelihood(
    model: FittedModel, loaded: LoadedSystem, priors: Mapping[str, object]
) -> dict[str, object]:
    """The prior of each free parameter, under the name that the likelihood has for it."""
    families = model.families
    roles = loaded.only_measured(role_labels(loaded.system.roles))
    plain: dict[str, list[str]] = {}  # what each of the user's names stands for
    by_role: dict[str, list[str]] = {}
    ranges = {}
    for sample, role in enumerate(roles):
        for parameter in families.free(sample):
            name = families.names[sample][parameter]
            plain.setdefault(parameter, []).append(name)
            ranges[name] = families.written[sample].ranges[parameter]
            if parameter not in families.shared:
                by_role[f"{role.replace(' ', '')}.{parameter}"] = [name]

    found = {}
    meanings = plain | by_role
    for written in sorted(priors, key=lambda key: "." in str(key)):  # A role's own comes last.
        role, dot, parameter = str(written).rpartition(".")
        key = role + dot + parameter_name(parameter, plain)
        for name in meanings[check_spelling("a parameter with a prior", key, meanings)]:
            read_prior(key, priors[written], ranges[name])  # Its error has the user's own name.
            found[name] = priors[written]
    missing = [parameter for parameter, names in plain.items() if not set(names) <= set(found)]
    if missing:
        raise InputError(
            f"a Bayes estimate needs a prior for {' and '.join(missing)} in every sample, as in "
            f'--parameter-prior "{missing[0]}=gamma(shape=2, rate=1)", on the scale of your data'
        )
    return found
