"""A new chapter from a study file, by filling in `new_chapter.txt`.

The study, the claimed formula and the printed table enter the notebook only as Python literals, so
none of their text can become code.
"""

import json
import re
from collections.abc import Mapping
from importlib import resources
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from ssrel._simulate import read_study
from ssrel.core.engine.power_design import PowerDesign
from ssrel.core.io.errors import InputError, input_error
from ssrel.core.systems import Between, Components, Like, System, role_numbers
from ssrel.fitting.studies.design import ParameterDesign
from ssrel.publishing.chapters.python_literals import literal
from ssrel.symbolic.model import Model

_CHAPTER_ID = re.compile(r"[A-Za-z0-9][A-Za-z0-9_-]{0,79}")
_POWER_NAMES = {"strength": "a", "stress": "b", "upper": "c"}
_METADATA = {
    "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
    "language_info": {"name": "python"},
}


class _TrueModel(NamedTuple):
    """Each role's distribution as text, and the true values of the parameters in those texts."""

    texts: list[str]
    values: dict[str, float]


class PrintedTable(NamedTuple):
    """A paper's table as rows of text, and the arguments of `audit_table` that go with it."""

    rows: list[list[str]]
    options: Mapping[str, object]


def _taken(path: Path) -> InputError:
    return InputError(f"{path} exists already; give another ID or --out")


def chapter_path(name: str, folder: Path) -> Path:
    """Where the chapter with this ID would go, if the ID is allowed and the place is free."""
    if not _CHAPTER_ID.fullmatch(name):
        raise input_error("ID", "up to 80 letters, digits, hyphens and underscores", name)
    path = folder / f"{name}.ipynb"
    if path.exists():
        raise _taken(path)
    return path


def write_notebook(notebook: Mapping[str, object], path: Path) -> None:
    """Write a file that does not exist yet."""
    text = json.dumps(notebook, indent=1, sort_keys=True, ensure_ascii=False)
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        with path.open("x", encoding="utf-8", newline="\n") as file:
            file.write(text + "\n")
    except FileExistsError:
        raise _taken(path) from None


def chapter_notebook(
    name: str, study: Mapping[str, object], claim: str = "", table: PrintedTable | None = None
) -> dict[str, object]:
    """The chapter for this study, as the data of a notebook file. `chapter_path` checks `name`.

    In the template a line `%% KIND TAGS` begins a cell, and `@name` stands for a field. A cell with
    a tag such as `if-table` is only for the chapters that have such a thing.
    """
    title = re.sub("[-_]+", " ", name).strip()
    fields = _fields(study) | {"id": name, "title": title[0].upper() + title[1:]}
    fields["claim"] = literal(claim)
    if table:
        fields |= {"table": literal(table.rows), "options": literal(table.options)}
    conditions = {
        "if-intervals": fields["intervals"] != "[]",
        "if-claim": bool(claim),
        "if-no-claim": not claim,
        "if-table": bool(table),
        "if-no-table": not table,
    }
    template = resources.files(__package__).joinpath("new_chapter.txt").read_text("utf-8")
    cells: list[dict[str, object]] = []
    for part in re.split("^%% ", template, flags=re.MULTILINE)[1:]:
        heading, _, text = part.rstrip().partition("\n")
        kind, *words = heading.split()
        if not all(conditions.get(word, True) for word in words):
            continue
        tags = [word for word in words if word not in conditions]
        # One pass, so that an @ in the study's own text is left alone.
        source = re.sub(r"@([a-z]+)", lambda field: fields[field[1]], text)
        cells.append(_cell(f"cell-{len(cells)}", kind, tags, source))
    return {"cells": cells, "metadata": _METADATA, "nbformat": 4, "nbformat_minor": 5}


def first_model(study: Mapping[str, object]) -> Model:
    """The model that the chapter declares, which is that of the study's first design."""
    design = read_study(study)[0].design
    given = _model_arguments(design.system, _true_model(design).texts, study)
    return Model(
        given["strength"],
        given["stress"],
        given.get("upper"),
        design.system.name,
        given.get("support"),
        given.get("ranges"),
    )


def _cell(cell_id: str, kind: str, tags: list[str], source: str) -> dict[str, object]:
    cell: dict[str, object] = {
        "id": cell_id,
        "cell_type": kind,
        "metadata": {"tags": tags},
        "source": source.splitlines(keepends=True),
    }
    if kind == "code":
        cell |= {"execution_count": None, "outputs": []}
    return cell


def _fields(study: Mapping[str, object]) -> dict[str, str]:
    """The source that stands for each @name in the template's code."""
    jobs = read_study(study)
    first = jobs[0]
    designs = pd.DataFrame([job.design.columns for job in jobs])
    varying = [name for name in designs if designs[name].nunique(dropna=False) > 1]
    if not varying:
        varying = ["strength_size"]
    # The reader is to copy the paper's table into rows like these.
    design_cells = [first.design.columns.get(name, "") for name in varying]
    blank_cells = [""] * len(first.estimators)
    true_model = _true_model(first.design)
    data = {
        "replications": first.replications,
        "seed": first.seed,
        "values": true_model.values,
        "study": study,
        "varying": varying,
        "intervals": first.intervals,
        "level": first.confidence_level,
        "columns": [*varying, "quantity", *first.estimators],
        "rows": [[*design_cells, quantity, *blank_cells] for quantity in ("mean", "mse")],
    }
    fields = {name: literal(value) for name, value in data.items()}
    arguments = _model_arguments(first.design.system, true_model.texts, study)
    lines = [f"    {key}={literal(value, '    ')}," for key, value in arguments.items()]
    fields["model"] = "\n".join(lines)
    fields["trial"] = _trial_code(first.design.system)
    return fields


def _true_model(design: object) -> _TrueModel:
    if isinstance(design, ParameterDesign):
        texts = [distribution.text for distribution in design.model.distributions]
        return _TrueModel(texts, dict(design.values))
    assert isinstance(design, PowerDesign)
    roles = design.system.roles
    numbered_roles = zip(roles, role_numbers(roles), strict=True)
    names = [_POWER_NAMES[role] + number for role, number in numbered_roles]
    known = "".join(f", {name}={value:.15g}" for name, value in design.family.known.items())
    texts = [f"{design.family.name}(power={name}{known})" for name in names]
    return _TrueModel(texts, dict(zip(names, design.powers, strict=True)))


def _model_arguments(
    system: System, texts: list[str], study: Mapping[str, object]
) -> dict[str, object]:
    """The arguments of `ssrel.Model`."""
    texts_by_role: dict[str, list[str]] = {}
    for role, text in zip(system.roles, texts, strict=True):
        texts_by_role.setdefault(role, []).append(text)
    arguments: dict[str, object] = {
        role: own[0] if len(own) == 1 else own for role, own in texts_by_role.items()
    }
    arguments["system"] = system.name
    return arguments | {key: study[key] for key in ("support", "ranges") if key in study}


def _trial_code(system: System) -> str:
    """Code that draws each strength and stress, and finds whether the system works."""
    if isinstance(system, Between):
        draws = "strength, stress, upper = (law.ppf(rng.random(trials)) for law in laws)"
        return f"{draws}\nworks = (stress < strength) & (strength < upper)"
    if isinstance(system, Like) and system.k == 1:
        draws = "strength, stress = (law.ppf(rng.random(trials)) for law in laws)"
        return f"{draws}\nworks = stress < strength"
    assert isinstance(system, Components)
    count = system.roles.count("strength")
    components = f"[laws[0]] * {system.k}" if count == 1 else f"laws[:{count}]"
    return (
        f"stress = np.max([law.ppf(rng.random(trials)) for law in laws[{count}:]], axis=0)\n"
        f"works = sum(law.ppf(rng.random(trials)) > stress for law in {components}) >= {system.s}"
    )
