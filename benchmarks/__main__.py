"""`python -m benchmarks [NAME]...` runs the named benchmarks, or all those of speed."""

import sys
from importlib import import_module

OF_SPEED = ["engine", "fitted", "bayes", "interference", "formulas", "estimate"]

if __name__ == "__main__":
    for name in sys.argv[1:] or OF_SPEED:
        print(f"\n== {name} ==", flush=True)
        import_module(f"benchmarks.{name}").main()
