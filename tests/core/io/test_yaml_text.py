import pytest

from ssrel.core.io.errors import InputError, Note
from ssrel.core.io.yaml_text import parse_data, read_mapping

LAUGHS = "a0: &a0 [1, 1]\n" + "".join(f"a{j + 1}: &a{j + 1} [*a{j}, *a{j}]\n" for j in range(40))


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1e5", 100_000),
        ("010", 10),
        ("1_000", 1000),
        ("-.5", -0.5),
        ("1:30", "1:30"),
        ("2-of-4", "2-of-4"),
    ],
)
def test_numbers_mean_what_they_say(text, value):
    assert parse_data("value", text) == value


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("seed: 1\nseed: 2", "line 2: seed is given twice"),
        ("a: [1, 2", "not valid YAML"),
        ("!!python/name:builtins.print", "not valid YAML"),
        (LAUGHS, "more than 200,000 values"),
        ("[" * 10**6, "nest"),
        ("[" + "1," * 499_000 + "oops", "more than 200,000 values"),
    ],
    ids=["twice", "unclosed", "code", "aliases", "deep", "long"],
)
def test_unusable_yaml_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_data("study.yml", text)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_file_reads_the_same_in_any_encoding(tmp_path, encoding):
    (tmp_path / "p.yml").write_text("# Größe\r\nname:\tGröße\r\n", encoding=encoding)
    assert read_mapping(tmp_path / "p.yml") == {"name": "Größe"}


def test_an_assumed_code_page_is_named(tmp_path):
    (tmp_path / "p.yml").write_text("name: Größe", encoding="cp1252")
    with pytest.warns(Note, match="read as cp1252"):
        assert read_mapping(tmp_path / "p.yml") == {"name": "Größe"}
