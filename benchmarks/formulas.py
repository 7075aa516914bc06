"""`ssrel derive` and `ssrel check` on 24 formulas from the literature, as whole commands."""

import json
import statistics
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

CASES = Path(__file__).parents[1] / "tests/symbolic/closed-forms.json"
TARGET_SECONDS = 3


class TimedCommand(NamedTuple):
    """The words after `ssrel`, and the exit status that counts as success."""

    words: list[str]
    expected_status: int


def run_python(*words: str) -> tuple[float, subprocess.CompletedProcess]:
    """The seconds that a new Python process takes, and the finished process."""
    start = time.perf_counter()
    process = subprocess.run([sys.executable, *words], capture_output=True, text=True)
    return time.perf_counter() - start, process


def model_options(case: dict) -> list[str]:
    words = ["--support", *case["support"]]
    for name in ("strength", "stress", "upper", "system"):
        if name in case:
            words += [f"--{name}", case[name]]
    for name, (low, high) in case["ranges"].items():
        words += ["--range", name, str(low), str(high)]
    return words


def derive(case: dict) -> TimedCommand:
    return TimedCommand(["derive", *model_options(case)], expected_status=0)


def check_as_printed(case: dict) -> TimedCommand:
    words = ["check", case["formula"], *model_options(case)]
    return TimedCommand(words, expected_status=0 if case["holds"] else 1)


def check_slightly_wrong(case: dict) -> TimedCommand:
    words = ["check", f"1.00001*({case['formula']})", *model_options(case)]
    return TimedCommand(words, expected_status=1)


def report(label: str, commands: list[TimedCommand], loading_seconds: float) -> None:
    """Run the commands, and print how many succeed and how long they take."""
    times = []
    successes = 0
    for command in commands:
        seconds, process = run_python("-m", "ssrel", *command.words)
        times.append(seconds)
        if process.returncode == command.expected_status and not process.stderr:
            successes += 1
    median = statistics.median(times)
    outcome = "met" if median < TARGET_SECONDS else "MISSED"
    print(
        f"  {label:26} {successes} of {len(commands)}; median {median:.1f} s "
        f"({median / loading_seconds:.1f}x loading the libraries), slowest {max(times):.1f} s; "
        f"target {TARGET_SECONDS} s: {outcome}"
    )


def main() -> None:
    cases = json.loads(CASES.read_text("utf-8"))
    loading_times = []
    for _ in range(3):
        seconds, _ = run_python("-c", "import sympy, pandas, scipy.special")
        loading_times.append(seconds)

    for label, command_for in (
        ("derived", derive),
        ("right verdict", check_as_printed),
        ("rejected at 1.00001 times", check_slightly_wrong),
    ):
        report(label, [command_for(case) for case in cases], min(loading_times))


if __name__ == "__main__":
    main()
