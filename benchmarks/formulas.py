"""`ssrel derive` and `ssrel check` on 24 formulas from the literature, as whole commands."""

import json
import statistics
import subprocess
import sys
import time
from pathlib import Path

CASES = Path(__file__).parents[1] / "tests/symbolic/closed-forms.json"
TARGET_SECONDS = 3


def timed(*words: str) -> tuple[float, subprocess.CompletedProcess]:
    start = time.perf_counter()
    done = subprocess.run([sys.executable, *words], capture_output=True, text=True)
    return time.perf_counter() - start, done


def options(case: dict) -> list[str]:
    words = ["--support", *case["support"]]
    for name in ("strength", "stress", "upper", "system"):
        words += [f"--{name}", case[name]] if name in case else []
    for name, ends in case["ranges"].items():
        words += ["--range", name, *map(str, ends)]
    return words


def main() -> None:
    cases = json.loads(CASES.read_text("utf-8"))
    baseline = min(timed("-c", "import sympy, pandas, scipy.special")[0] for _ in range(3))
    # For each run: what goes before the options, and the exit status that counts as success.
    runs = {
        "derived": lambda case: (["derive"], 0),
        "right verdict": lambda case: (["check", case["formula"]], int(not case["holds"])),
        "rejected at 1.00001 times": lambda case: (["check", f"1.00001*({case['formula']})"], 1),
    }
    for name, run in runs.items():
        seconds, successes = [], 0
        for case in cases:
            words, status = run(case)
            took, done = timed("-m", "ssrel", *words, *options(case))
            seconds.append(took)
            successes += done.returncode == status and not done.stderr
        median = statistics.median(seconds)
        print(
            f"  {name:26} {successes} of {len(cases)}; median {median:.1f} s "
            f"({median / baseline:.1f}x loading the libraries), slowest {max(seconds):.1f} s; "
            f"target {TARGET_SECONDS} s: {'met' if median < TARGET_SECONDS else 'MISSED'}"
        )


if __name__ == "__main__":
    main()
