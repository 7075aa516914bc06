"""The time that `ssrel estimate` takes, from the start of Python to the printed answer."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

# What is run, the size of each sample, the options, and the target in seconds.
RUNS = [
    ("default, 100 + 100", 100, [], 3),
    ("default, 100 + 100, censored", 100, ["--censored", "run-out"], 3),
    ("empirical, 10^6 + 10^6", 10**6, ["--family", "empirical"], 10),
    ("default, 10^6 + 10^6", 10**6, [], 10),
]


def _seconds(*words: str | Path) -> float:
    start = time.perf_counter()
    subprocess.run([sys.executable, *words], check=True, capture_output=True)
    return time.perf_counter() - start


def main() -> None:
    print("ssrel estimate, beside starting Python and reading the same file with pandas")
    with tempfile.TemporaryDirectory() as folder:
        for name, size, options, target in RUNS:
            rng, path = np.random.default_rng(1), Path(folder, f"{size}.csv")
            if not path.exists():
                value = rng.weibull(5, 2 * size) * np.repeat([500, 350], size)
                role, flag = np.repeat(["x", "y"], size), (value > 520).astype(int)
                table = pd.DataFrame({"role": role, "value": value.round(5), "run-out": flag})
                table.to_csv(path, index=False)
            roles = ["--group", "role", "--value", "value", "--strength", "x", "--stress", "y"]
            ours = _seconds("-m", "ssrel", "estimate", path, *roles, *options)
            baseline = _seconds("-c", "import sys, pandas; pandas.read_csv(sys.argv[1])", path)
            verdict = "met" if ours < target else "MISSED"
            print(
                f"  {name:30} {ours:5.2f} s, {ours / baseline:4.1f}x the baseline of "
                f"{baseline:.2f} s; target {target} s: {verdict}"
            )


if __name__ == "__main__":
    main()
