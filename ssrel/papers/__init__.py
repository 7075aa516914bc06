"""The papers. A module here that defines `PAPER` declares one."""

import pkgutil
from importlib import import_module

from ssrel.audit.paper import Paper

_MODULES = [import_module(f"{__name__}.{info.name}") for info in pkgutil.iter_modules(__path__)]

PAPERS: dict[str, Paper] = {m.PAPER.id: m.PAPER for m in _MODULES if hasattr(m, "PAPER")}
