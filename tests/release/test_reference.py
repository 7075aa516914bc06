"""All that a release's reference page lists keeps its path, its arguments and its members."""

import functools
import importlib
import inspect
import pkgutil
import re

import ssrel

# As in `.. autoclass:: ssrel.Model` with `:members: derive, check` on the next line.
DIRECTIVE = re.compile(
    r"^\.\. auto(?:function|class):: (?P<path>[\w.]+)(?P<no_constructor>\(\))?"
    r"(?P<has_members>\n +:members:(?P<members>.*))?",
    re.MULTILINE,
)
BY_POSITION = {"POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD"}
VARIADIC = {"VAR_POSITIONAL", "VAR_KEYWORD"}


def directives(page):
    return list(DIRECTIVE.finditer(page.read_text("utf-8")))


def is_importable(path):
    """Whether `from module import name` works. `ssrel.show` is an attribute, and no module."""
    module, _, name = path.rpartition(".")
    try:
        return hasattr(importlib.import_module(module), name)
    except ModuleNotFoundError:
        return False


def default_of(argument):
    if argument.default is argument.empty:
        return "required"
    if isinstance(argument.default, str | int | float | tuple | list | dict | None):
        return repr(argument.default)
    return "optional"  # The repr of any other object holds names that are private.


def arguments(function):
    """The name, kind and default of each. No caller sees the name of `*args` or `**keys`."""
    return [
        ["*", each.kind.name, "optional"]
        if each.kind.name in VARIADIC
        else [each.name, each.kind.name, default_of(each)]
        for each in inspect.signature(function).parameters.values()
    ]


def public_members(cls):
    """Its methods, properties and fields."""
    fields = [name for base in cls.__mro__ for name in inspect.get_annotations(base)]
    return {name for name in [*dir(cls), *fields] if not name.startswith("_")}


def interface(directive):
    """The arguments of all that the directive documents, or None for an attribute."""
    path, found = directive["path"], pkgutil.resolve_name(directive["path"])
    described = {} if directive["no_constructor"] else {path: arguments(found)}
    if inspect.isclass(found):
        members = public_members(found)
        if listed := re.findall(r"\w+", directive["members"] or ""):
            members &= set(listed)
        elif not directive["has_members"]:  # The page then shows only the constructor's fields.
            members &= set(inspect.signature(found).parameters)
        for name in sorted(members):
            member = getattr(found, name, None)
            described[f"{path}.{name}"] = arguments(member) if callable(member) else None
    return described


def takes_the_same_calls(old, new):
    """Whether every old argument is as it was, and any new one is optional and displaces none."""
    if old is None or new is None:
        return old is new
    by_position = [argument for argument in old if argument[1] in BY_POSITION]
    added = [argument for argument in new if argument not in old]
    return (
        new[: len(by_position)] == by_position
        and all(argument in new for argument in old)
        and all(default != "required" for _, _, default in added)
    )


def test_every_path_works_by_import_and_by_attribute(reference_page, released):
    paths = [directive["path"] for directive in directives(reference_page)]
    importable = [path for path in paths if is_importable(path)]
    assert set(released("importable", importable)) <= set(importable)
    for path in paths:
        by_attribute = functools.reduce(getattr, path.split(".")[1:], ssrel)
        assert by_attribute is pkgutil.resolve_name(path)


def test_arguments_and_members_are_kept(reference_page, released):
    now = {}
    for directive in directives(reference_page):
        now |= interface(directive)
    then = released("reference", now)
    assert sorted(then.keys() - now.keys()) == []
    changed = [path for path in then if not takes_the_same_calls(then[path], now[path])]
    assert {path: now[path] for path in changed} == {path: then[path] for path in changed}


def test_a_changed_argument_is_caught():
    old = arguments(lambda x, y=1, *, z=None: None)
    assert takes_the_same_calls(old, arguments(lambda x, y=1, new=0, *, z=None: None))
    for changed in (
        lambda x, y=2, *, z=None: None,
        lambda x, new=0, y=1, *, z=None: None,
        lambda x, *, y=1, z=None: None,
        lambda x, y=1, *, renamed=None: None,
        lambda x, y=1, *, z=None, new: None,
    ):
        assert not takes_the_same_calls(old, arguments(changed))
