"""The modules of earlier releases, and where their names are today.

Both releases called themselves 0.1.0. Paths are relative to `ssrel`.
"""

_ESTIMATORS = (
    "core.estimators.sample",
    "core.estimators.base",
    "core.estimators.classical",
    "core.estimators.shrinkage",
)
_ERRORS = ("core.io.errors",)
_FAMILIES = ("core.family", "core.families")
_INTERFERENCE = ("_reliability", "_compat.interference")
_PARAMETER_KINDS = ("core.io.parameter_kinds", "core.io.yaml_text")
_STUDIES = ("_simulate", "core.study.run")
_SYSTEMS = ("core.systems", "core.chances")

# Each old module, and the modules in which to look for its names.
HOMES: dict[str, tuple[str, ...]] = {
    # The first release, d2cc64f.
    "audit.closed_form": ("symbolic.checking",),
    "audit.equations": ("_compat.papers", "audit.printed_formulas"),
    "chapters": ("audit.chapters",),
    "contest": ("_compat.contest",),
    "design": (),
    "engine": ("core.study.run",),
    "engine.running": ("core.engine.running_moments",),
    "engine.sampling": ("core.engine.sampling",),
    "engine.summary": ("core.engine.summary",),
    "engine.tally": ("core.engine.tally", "core.engine.job"),
    "errors": _ERRORS,
    "estimators": _ESTIMATORS,
    "families": _FAMILIES,
    "inference": ("estimation.arguments",),
    "inference.analysis": ("estimation.arguments", "estimation.models.sample_families"),
    "inference.result": ("estimation.result",),
    "interference": _INTERFERENCE,
    "page": ("display.page",),
    "papers": ("_compat.papers",),
    "papers.generalized_exponential": ("_compat.papers",),
    "papers.paper": ("audit.paper", "audit.procedures", "audit.priors"),
    "parameters": _PARAMETER_KINDS,
    "plots": ("display.style",),
    "plots.data": ("display.estimates.plots",),
    "plots.papers": ("display.papers.plots", "display.papers.verdict_plots"),
    "plots.risk": ("_compat.risk_plots",),
    "quadrature": ("core.numerics.quadrature",),
    "reading": ("readers.samples",),
    "report": ("display.estimates.report",),
    "reproduction": ("_compat.reproduction",),
    "reproduction.comparison": ("_compat.reproduction",),
    "reproduction.results": ("_compat.reproduction", "audit.paper"),
    "reproduction.simulation": ("_compat.reproduction",),
    "risk": ("core.exact_risk",),
    "study": _STUDIES,
    "study.declaration": ("_simulate", "core.study.common_keys"),
    "study.functions": ("core.estimators.user_functions",),
    "study.store": ("core.study.store",),
    "study.workers": ("core.engine.workers",),
    "systems": _SYSTEMS,
    "umvue": ("core.estimators.umvue",),
    "writing": ("core.io.writing",),
    # The second release, cc1c32e: the modules that held a public name, or a class that one takes.
    "audit.tables": ("audit.own_table.audit_table",),
    "display.data_plots": ("display.estimates.plots",),
    "inference.arguments": ("estimation.arguments",),
    "inference.estimators": _ESTIMATORS,
    "inference.umvue": ("core.estimators.umvue",),
    "io": (),
    "io.errors": _ERRORS,
    "io.parameters": _PARAMETER_KINDS,
    "model": (),
    "model.checking": ("symbolic.checking",),
    "model.derivation": ("symbolic.derivation",),
    "model.interference": _INTERFERENCE,
    "model.model": ("symbolic.model",),
    "model.power_families": _FAMILIES,
    "model.systems": _SYSTEMS,
    "simulation": (),
    "simulation.design": (),
    "simulation.functions": ("core.estimators.user_functions",),
    "simulation.risk": ("core.exact_risk",),
    "simulation.study": _STUDIES,
}

# The names that have changed as well, from old to new.
RENAMED = {
    "audit.closed_form.check_closed_form": "symbolic.checking.check_powers",
    "design.Design": "core.engine.power_design.PowerDesign",
    "errors.fraction": "core.io.checks.check_fraction",
    "errors.one_of": "core.io.checks.check_choice",
    "errors.positive": "core.io.checks.check_positive",
    "errors.refusal": "core.io.errors.input_error",
    "errors.whole": "core.io.checks.check_int",
    "plots.data.interference": "display.estimates.plots.interference_plot",
    "simulation.design.Design": "core.engine.power_design.PowerDesign",
}
