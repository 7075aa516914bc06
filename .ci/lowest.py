"""Print each dependency at its lower bound, as a requirements file. One without a bound fails."""

import re
import sys
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
extras = project["optional-dependencies"]
for requirement in project["dependencies"] + extras["book"] + extras["chapters"] + extras["dask"]:
    if requirement.startswith("ssrel["):  # one extra that includes another
        continue
    bound = re.match(r"([\w.-]+)>=([\w.]+)", requirement)
    if not bound:
        sys.exit(f"pyproject.toml gives {requirement} no lower bound")
    print(f"{bound[1]}=={bound[2]}")
