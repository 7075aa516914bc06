"""Uses what the reference page names in its prose and tables, after `import ssrel` alone."""

import json

from matplotlib.figure import Figure

import ssrel

printed = {}

model = ssrel.Model("weibull(shape=c, scale=s)", "1-exp(-rate*x)", system="2-of-3")
values = {"c": 2.0, "s": 3.0, "rate": 1.5}
printed["parameters"] = list(model.parameters)
printed["roles"] = list(model.system.roles)
printed["ppf"] = [float(entry.at(values).ppf(0.3)) for entry in model.distributions]
printed["pdf"] = [float(entry.at(values).pdf(0.7)) for entry in model.distributions]
printed["reliability"] = float(model.reliability(**values))
printed["failure_probability"] = float(model.failure_probability(**values))
fixed_load = ssrel.Model("exponential", 400).distributions[1]
printed["load"] = float(fixed_load.at({}).ppf(0.3))

# Each long path works as an attribute, with no import of its own, once there is such a result.
exponentials = ssrel.Model("1-exp(-a*x)", "1-exp(-b*x)")
derivation = exponentials.derive(a=1, b=4)
assert isinstance(derivation, ssrel.model.derivation.Derivation)
assert derivation.steps[0].text and derivation.steps[0].latex
finding = exponentials.check("b/(a+b)")
assert isinstance(finding, ssrel.model.checking.Finding) and finding
result = ssrel.estimate([5, 7, 8, 4], [1, 3, 6], family="exponential", rng=1)
assert isinstance(result, ssrel.inference.result.Estimate)
family = ssrel.InverseChen(2, beta=2.5)
assert isinstance(family, ssrel.model.power_families.Family)
audit = ssrel.audit.audit_table("paper-of-powers.yml", "table-of-powers.csv", replications=2000)
assert isinstance(audit, ssrel.audit.cells.Audit)

printed["derived"] = derivation.reliability
printed["estimate"] = result.to_dict()
printed["verdicts"] = list(audit.cells.verdict)
printed["stated"] = dict.fromkeys(audit.stated)
printed["departures"] = dict.fromkeys(audit.departures.columns)
printed["to_exponential"] = float(family.to_exponential(0.9))
printed["from_exponential"] = float(family.from_exponential(0.9))


@ssrel.estimator
def cautious(sample):
    assert sample.position in (0, 1)
    assert sample.source.power > 0
    return (sample.n - 2) / sample.total


design = {"family": "inverse-rayleigh", "system": "single", "sizes": 30}
design["powers"] = {"strength": 2, "stress": 3}
printed["exact_mse"] = [ssrel.exact_mse(design, each) for each in ("mle", cautious)]

accept = ssrel.accept
kinds_and_values = [
    (accept.POWER, 2.5),
    (accept.FRACTION, 0.5),
    (accept.REPLICATIONS, 100),
    (accept.SEED, 0),
    (accept.number(least=1, most=2), 1.5),
    (accept.whole_number(least=1, most=5), 3),
    (accept.choice(["one", "two"]), "two"),
    (accept.list_of(accept.POWER, most=24), 2),
    (accept.sizes("n", "m", least=1), [[10, 20]]),
    (accept.Kind(accepts="anything", convert=lambda name, value: value), "word"),
]
assert all(isinstance(kind, accept.Kind) for kind, _ in kinds_and_values)
assert isinstance(ssrel.audit.PRIOR, accept.Kind)
printed["accepted"] = [kind.convert("name", value) for kind, value in kinds_and_values]

plots = ssrel.plots
colours = ["BLACK", "BLUE", "GREEN", "GREY", "ORANGE", "PINK", "SKY", "VERMILION"]
assert all(isinstance(getattr(plots, name), str) for name in colours)
printed["ROLE_COLOURS"] = dict.fromkeys(plots.ROLE_COLOURS)
printed["ESTIMATOR_COLOURS"] = dict.fromkeys(plots.ESTIMATOR_COLOURS)
axes = Figure().subplots()
plots.ratio_axis(ax=axes, widest=8)
printed["ratio_axis"] = [axes.get_xscale(), *axes.get_xlim()]

assert isinstance(ssrel.__version__, str)
print(json.dumps(printed))
