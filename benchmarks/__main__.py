"""`python -m benchmarks [NAME]...` runs the named benchmarks, or all."""

import pkgutil
import sys
from importlib import import_module

import benchmarks

if __name__ == "__main__":
    found = [info.name for info in pkgutil.iter_modules(benchmarks.__path__) if info.name[0] != "_"]
    for name in sys.argv[1:] or found:
        print(f"\n== {name} ==", flush=True)
        import_module(f"benchmarks.{name}").main()
