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
    "audit.closed_form": "check_closed_form=model.checking:check_powers model.checking",
    "chapters": "io.notebooks",
    "contest": "simulation.contest",
    "design": "simulation.design",
    "engine": "simulation.study",
    "engine.running": "simulation.running",
    "engine.sampling": "simulation.sampling",
    "engine.summary": "simulation.summary",
    "engine.tally": "simulation.tally",
    "errors": "io.errors",
    "estimators": "inference.estimators",
    "families": "model.power_families",
    "inference": "inference.arguments inference.analysis inference.sample_families",
    "inference.analysis": "inference.arguments inference.sample_families inference.question",
    "interference": "model.interference",
    "page": "display.page",
    "papers": "PAPERS=audit.paper:papers()",
    "papers.generalized_exponential": "WITH_TRUE_PILOT=generalized-exponential:with_true_pilot",
    "papers.paper": "audit.paper",
    "parameters": "io.parameters",
    "plots": "display.style",
    "plots.data": "interference=display.data_plots:interference_plot display.data_plots",
    "plots.papers": "display.audit_plots",
    "plots.risk": "display.risk_plots",
    "quadrature": "model.quadrature",
    "reading": "io.numerals io.samples io.sources",
    "report": "display.report",
    "reproduction": "display.reproduction",
    "reproduction.comparison": "display.reproduction",
    "reproduction.results": "display.reproduction audit.paper",
    "reproduction.simulation": "display.reproduction display.studies",
    "risk": "simulation.risk",
    "study": "simulation.study",
    "study.declaration": "simulation.declaration",
    "study.functions": "simulation.functions",
    "study.store": "simulation.store",
    "study.workers": "simulation.workers",
    "systems": "model.systems",
    "umvue": "inference.umvue",
    "writing": "io.writing",
}


def _renamed(home: str, name: str) -> Any:
    chapters = import_module("ssrel.io.notebooks").CHAPTERS if "." not in home else {}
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
