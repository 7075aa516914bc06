"""The import paths of release 0.1, which its readers' notebooks and programs still use."""

import sys
from collections.abc import Callable
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from types import ModuleType
from typing import Any

# An old module, and the modules that now hold its names. `old=module:new` marks a renamed one:
# there a chapter's id may stand for the module, and `new()` for what a function returns.
ALIASES = {
    "audit.closed_form": "check_closed_form=symbolic.checking:check_powers symbolic.checking",
    "chapters": "audit.chapters",
    "contest": "_compat.contest",
    "design": "core.engine.design",
    "engine": "core.study.run",
    "engine.running": "core.engine.running_moments",
    "engine.sampling": "core.engine.sampling",
    "engine.summary": "core.engine.summary",
    "engine.tally": "core.engine.tally",
    "errors": "core.io.errors core.io.checks",
    "estimators": "core.estimators.power_estimators",
    "families": "core.families",
    "inference": "estimation.arguments estimation.analysis estimation.models.sample_families",
    "inference.analysis": "estimation.analysis estimation.arguments "
    "estimation.models.sample_families estimation.known_stress",
    "interference": "_reliability core.reliability",
    "page": "display.page",
    "papers": "PAPERS=audit.paper:papers()",
    "papers.generalized_exponential": "WITH_TRUE_PILOT=generalized-exponential:with_true_pilot",
    "papers.paper": "audit.paper",
    "parameters": "core.io.parameter_kinds core.io.yaml_text",
    "plots": "display.style",
    "plots.data": "interference=display.estimates.plots:interference_plot display.estimates.plots",
    "plots.papers": "display.papers.plots",
    "plots.risk": "_compat.risk_plots",
    "quadrature": "core.numerics.quadrature",
    "reading": "readers.numerals readers.samples readers.sources",
    "report": "display.estimates.report",
    "reproduction": "_compat.reproduction",
    "reproduction.comparison": "_compat.reproduction",
    "reproduction.results": "_compat.reproduction audit.paper",
    "reproduction.simulation": "_compat.reproduction display.papers.studies",
    "risk": "core.exact_risk",
    "study": "_simulate core.study.run",
    "study.declaration": "_simulate core.study.declaration",
    "study.functions": "core.estimators.user_functions",
    "study.store": "core.study.store",
    "study.workers": "core.engine.workers",
    "systems": "core.systems",
    "umvue": "core.estimators.umvue",
    "writing": "core.io.writing",
    "model": "",
    "model.checking": "symbolic.checking",
    "model.derivation": "symbolic.derivation",
    "model.power_families": "core.families",
    "inference.result": "estimation.result",
}


def _renamed(home: str, name: str) -> Any:
    chapters = import_module("ssrel.audit.chapters").CHAPTERS if "." not in home else {}
    if home in chapters:
        return chapters[home].run("audit")[name]
    found = getattr(import_module(f"ssrel.{home}"), name.removesuffix("()"))
    return found() if name.endswith("()") else found


def forwarded(module: str) -> Callable[[str], Any]:
    """A `__getattr__` that finds the names of an old module where they now live."""
    old = module.removeprefix("ssrel.")

    def find(name: str) -> Any:
        missing = AttributeError(f"module {module!r} has no attribute {name!r}")
        if name.startswith("__"):
            raise missing
        # `from package import file` asks for the attribute first, and must load nothing else.
        if hasattr(sys.modules[module], "__path__") and find_spec(f"{module}.{name}"):
            return import_module(f"{module}.{name}")
        for entry in ALIASES[old].split():
            was, _, place = entry.rpartition("=")
            home, _, now = place.partition(":")
            if was == name:
                return _renamed(home, now)
            if not was and hasattr(found := import_module(f"ssrel.{home}"), name):
                return getattr(found, name)
        raise missing

    return find


class _Finder(MetaPathFinder, Loader):
    """Asked last, so it makes only the modules that have no file."""

    def find_spec(self, name: str, path: Any, target: Any = None) -> ModuleSpec | None:
        package, _, old = name.partition(".")
        known = package == "ssrel" and old in ALIASES
        return ModuleSpec(name, self, is_package=True) if known else None

    def exec_module(self, module: ModuleType) -> None:
        module.__dict__["__getattr__"] = forwarded(module.__name__)


sys.meta_path.append(_Finder())
