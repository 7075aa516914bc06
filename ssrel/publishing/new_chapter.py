"""A new chapter from a study file, by filling in `new_chapter.txt`.

The study's text enters the notebook only as Python literals, so none of it can become code.
"""

import json
import math
import re
from collections.abc import Mapping
from importlib import resources
from pathlib import Path
from typing import Any

import pandas as pd

from ssrel._simulate import read_study
from ssrel.core.engine.design import Design
from ssrel.core.io.errors import InputError, input_error
from ssrel.core.io.yaml_text import read_mapping
from ssrel.core.systems import Between, Like

_ID = re.compile(r"[A-Za-z0-9][A-Za-z0-9_-]{0,79}")
_WIDTH = 88
_METADATA = {
    "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
    "language_info": {"name": "python"},
}


def _literal(value: Any, indent: str = "") -> str:
    """Plain data as Python source, with a line for each item where one line is too short."""
    inner = indent + "    "
    if isinstance(value, Mapping):
        items, ends = [f"{_literal(k)}: {_literal(v, inner)}" for k, v in value.items()], "{}"
    elif isinstance(value, list | tuple):
        items, ends = [_literal(each, inner) for each in value], "[]"
    elif value is None or isinstance(value, int) or (type(value) is float and math.isfinite(value)):
        return repr(value)
    else:
        text = str(value)
        return json.dumps(text, ensure_ascii=False) if text.isprintable() else ascii(text)
    if len(indent + ", ".join(items)) <= _WIDTH - 16 and not any("\n" in each for each in items):
        return ends[0] + ", ".join(items) + ends[1]
    return ends[0] + "\n" + "".join(f"{inner}{each},\n" for each in items) + indent + ends[1]


def _distributions(design: Any) -> tuple[list[str], dict[str, float]]:
    """Each role's distribution as text, and the true parameters. Powers are called a, b and c."""
    if not isinstance(design, Design):
        return [each.text for each in design.model.distributions], dict(design.values)
    roles, letters = design.system.roles, {"strength": "a", "stress": "b", "upper": "c"}
    names = [
        letters[role] + str(roles[: i + 1].count(role)) * (roles.count(role) > 1)
        for i, role in enumerate(roles)
    ]
    known = "".join(f", {name}={value:.15g}" for name, value in design.family.known.items())
    texts = [f"{design.family.name}(power={name}{known})" for name in names]
    return texts, dict(zip(names, design.powers, strict=True))


def _model(design: Any, texts: list[str], study: Mapping[str, Any]) -> str:
    """The arguments of `ssrel.Model`."""
    arguments: dict[str, Any] = {}
    for role in dict.fromkeys(design.system.roles):
        own = [text for text, r in zip(texts, design.system.roles, strict=True) if r == role]
        arguments[role] = own if own[1:] else own[0]
    arguments["system"] = design.system.name
    arguments |= {key: study[key] for key in ("support", "ranges") if key in study}
    return "\n".join(f"    {key}={_literal(value, '    ')}," for key, value in arguments.items())


def _trial(system: Any) -> str:
    """Code that draws each strength and stress, and finds whether the system works."""
    if isinstance(system, Between):
        draws = "strength, stress, upper = (law.ppf(rng.random(trials)) for law in laws)"
        return f"{draws}\nworks = (stress < strength) & (strength < upper)"
    if isinstance(system, Like) and system.k == 1:
        draws = "strength, stress = (law.ppf(rng.random(trials)) for law in laws)"
        return f"{draws}\nworks = stress < strength"
    count = system.roles.count("strength")
    components = f"[laws[0]] * {system.k}" if count == 1 else f"laws[:{count}]"
    return (
        f"stress = np.max([law.ppf(rng.random(trials)) for law in laws[{count}:]], axis=0)\n"
        f"works = sum(law.ppf(rng.random(trials)) > stress for law in {components}) >= {system.s}"
    )


def _fields(study: Mapping[str, Any]) -> dict[str, str]:
    """The source that stands for each @name in the template's code."""
    jobs = read_study(study)
    first, designs = jobs[0], pd.DataFrame([job.design.columns for job in jobs])
    varying = [name for name in designs if designs[name].nunique(dropna=False) > 1]
    varying = varying or ["strength_size"]
    texts, values = _distributions(first.design)
    entries, blanks = (
        [first.design.columns.get(k, "") for k in varying],
        [""] * len(first.estimators),
    )
    data = {
        "replications": first.replications,
        "seed": first.seed,
        "values": values,
        "study": study,
        "varying": varying,
        "intervals": first.intervals,
        "level": first.confidence_level,
        "columns": [*varying, "quantity", *first.estimators],
        "rows": [[*entries, quantity, *blanks] for quantity in ("mean", "mse")],
    }
    code = {"model": _model(first.design, texts, study), "trial": _trial(first.design.system)}
    return code | {name: _literal(value) for name, value in data.items()}


def notebook(name: str, study: Mapping[str, Any]) -> dict[str, Any]:
    """The chapter for this study, as the data of a notebook file."""
    if not _ID.fullmatch(name):
        raise input_error("ID", "up to 80 letters, digits, hyphens and underscores", name)
    title = re.sub("[-_]+", " ", name).strip()
    fields = _fields(study) | {"id": name, "title": title[0].upper() + title[1:]}
    template = resources.files(__package__).joinpath("new_chapter.txt").read_text("utf-8")
    cells: list[dict[str, Any]] = []
    for part in re.split("^%% ", template, flags=re.MULTILINE)[1:]:
        heading, _, text = part.rstrip().partition("\n")
        kind, *tags = heading.split()
        if "intervals" in tags and fields["intervals"] == "[]":
            continue
        # One pass, so that an @ in the study's own text is left alone.
        source = re.sub(r"@([a-z]+)", lambda found: fields[found[1]], text)
        tags = [tag for tag in tags if tag != "intervals"]
        cell = {
            "id": f"cell-{len(cells)}",
            "metadata": {"tags": tags},
            "source": source.splitlines(keepends=True),
        }
        code: dict[str, Any] = {"cell_type": "code", "execution_count": None, "outputs": []}
        cells.append((code if kind == "code" else {"cell_type": "markdown"}) | cell)
    return {"cells": cells, "metadata": _METADATA, "nbformat": 4, "nbformat_minor": 5}


def write_chapter(name: str, study: Path, folder: Path) -> Path:
    """Write the chapter to a file that does not exist yet, and return its path."""
    text = json.dumps(
        notebook(name, read_mapping(study)), indent=1, sort_keys=True, ensure_ascii=False
    )
    path = folder / f"{name}.ipynb"
    folder.mkdir(parents=True, exist_ok=True)
    try:
        with path.open("x", encoding="utf-8", newline="\n") as file:
            file.write(text + "\n")
    except FileExistsError:
        raise InputError(f"{path} exists already; give another ID or --out") from None
    return path
