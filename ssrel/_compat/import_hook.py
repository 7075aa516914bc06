"""Making each module of `old_paths` importable, though it has no file.

Such a module is empty. When it is asked for a name, it imports the module that has the name today.
"""

import sys
from collections.abc import Sequence
from functools import partial
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

from ssrel._compat.old_paths import HOMES, RENAMED


def install() -> None:
    """Python asks this finder last, so it never hides a module that has a file."""
    sys.meta_path.append(_OldModuleFinder())


def is_old_module(path: str) -> bool:
    """Whether an earlier release had a module `ssrel.PATH` that has since moved."""
    return path in HOMES


class _OldModuleFinder(MetaPathFinder, Loader):
    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        package, _, old_module = name.partition(".")
        if package == "ssrel" and is_old_module(old_module):
            return ModuleSpec(name, self, is_package=True)
        return None

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__getattr__"] = partial(_look_up, module.__name__.removeprefix("ssrel."))


def _look_up(old_module: str, name: str) -> object:
    old_path = f"{old_module}.{name}"
    if is_old_module(old_path):
        return import_module(f"ssrel.{old_path}")
    if old_path in RENAMED:
        home, _, new_name = RENAMED[old_path].rpartition(".")
        return getattr(import_module(f"ssrel.{home}"), new_name)
    # Python probes a module for names such as __file__, which must load nothing.
    if not name.startswith("__"):
        for home in HOMES[old_module]:
            module = import_module(f"ssrel.{home}")
            if hasattr(module, name):
                return getattr(module, name)
    raise AttributeError(f"module 'ssrel.{old_module}' has no attribute {name!r}")
