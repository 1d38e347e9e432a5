import json
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Annotated

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import i18n
from engine.core.documents import Format, NewerFormatError
from engine.core.entries import length, one_of, within
from engine.core.notices import InputError
from engine.domain.profile import nexa_profile, profile_document, profile_from_document


class Gas(StrEnum):
    AIR = "air"
    HYDROGEN = "hydrogen"


@dataclass(frozen=True)
class Pipe:
    gas: Gas
    span_bar: tuple[float, float]
    bore_mm: Annotated[float, within(1, 50)] | None = None


@dataclass(frozen=True)
class Bench:
    name: str
    cells: Annotated[int, within(1, 100)]
    pipes: Mapping[str, Annotated[tuple[Pipe, ...], length(0, 2)]]
    rooms: frozenset[Annotated[str, one_of(("a", "b", "c"))]] = frozenset()
    spares: Mapping[int, Mapping[int, bool]] = field(default_factory=dict)


def name_the_bench(tables):
    tables["name"] = tables.pop("title").strip()
    return tables


def group_the_pipes(tables):
    tables["pipes"] = {tables["name"]: tables["pipes"]}
    for pipe in tables["pipes"][tables["name"]]:
        pipe["span_bar"] = [0, pipe.pop("bar")]
    return tables


FORMAT = Format("bench", Bench, (name_the_bench, group_the_pipes), strict=True)
BENCH = Bench("B", 47, {"B": (Pipe(Gas.AIR, (0.0, 2.5)),)})
PIPE = {"gas": "air", "span_bar": [0, 2.5]}


def stored(version, /, **changes):
    tables = {
        1: {"title": " B ", "pipes": [{"gas": "air", "bar": 2.5}]},
        2: {"name": "B", "pipes": [{"gas": "air", "bar": 2.5}]},
        3: {"name": "B", "pipes": {"B": [PIPE]}},
    }
    return (
        {"format": "stackscout-bench", "version": version, "cells": 47} | tables[version] | changes
    )


def refusal(document):
    with pytest.raises(InputError) as raised:
        FORMAT.read(document, "b.json")
    return raised.value.notice


@pytest.mark.parametrize("version", [1, 2, 3])
def test_each_version_takes_only_the_migrations_after_it(version):
    document = stored(version)
    assert FORMAT.read(document) == BENCH
    assert document == stored(version)


def test_opening_an_old_file_leaves_it_and_saving_writes_the_newest_version(tmp_path):
    path = tmp_path / "b.json"
    path.write_text(json.dumps(stored(1)))
    bench = FORMAT.load(path)
    assert json.loads(path.read_text()) == stored(1)
    FORMAT.save(path, bench)
    assert (json.loads(path.read_text())["version"], FORMAT.load(path)) == (3, BENCH)


def test_an_old_document_that_cannot_be_migrated_is_explained():
    assert i18n.say(refusal(stored(1, pipes=[{}]))) == "b.json: “bar” is missing."
    assert refusal(stored(1, title=3)).key == "common.error.wrong_format"
    assert refusal(stored(1, cells=0)).values["entry"] == "cells"


def test_nested_values_and_numpys_numbers_come_back_the_same(tmp_path):
    pipes = {"ñ": (Pipe(Gas.HYDROGEN, (np.float64(0.1), 4.0), 6.0),)}
    bench = Bench("B", np.int64(3), pipes, frozenset("cab"), {2: {3: True}})
    FORMAT.save(tmp_path / "b.json", bench)
    assert FORMAT.load(tmp_path / "b.json") == FORMAT.read(FORMAT.document(bench)) == bench
    assert FORMAT.document(bench)["rooms"] == ["a", "b", "c"]


def test_a_name_that_is_not_unicode_can_be_stored(tmp_path):
    FORMAT.save(tmp_path / "b.json", replace(BENCH, name="a\udcf1o ñ.csv"))
    assert FORMAT.load(tmp_path / "b.json").name == "a?o ñ.csv"


@pytest.mark.parametrize(
    ("content", "key"),
    [
        ('{"format": "stackscout-bench", "version": 4}', "newer_format"),
        ('{"format": "stackscout-bench", "version": "1"}', "wrong_format"),
        ('{"format": "stackscout-bench", "version": 0}', "wrong_format"),
        ('{"format": "stackscout-other", "version": 1}', "wrong_format"),
        ("[1]", "wrong_format"),
        ("[" * 100_000, "not_json"),
    ],
    ids=["newer", "version-as-text", "version-0", "other-kind", "list", "endless"],
)
def test_another_format_or_a_later_version_is_refused(tmp_path, content, key):
    (tmp_path / "b.json").write_text(content)
    with pytest.raises(InputError, match=key) as raised:
        FORMAT.load(tmp_path / "b.json")
    assert isinstance(raised.value, NewerFormatError) == (key == "newer_format")


@pytest.mark.parametrize(
    ("changes", "entry", "english", "spanish"),
    [
        ({"cells": 2.5}, "cells", "whole number from 1 to 100", "entero entre 1 y 100"),
        ({"cells": True}, "cells", "whole number", "entero"),
        ({"cels": 2}, "cels", "spelling", "escrita"),
        ({"name": 2}, "name", "text", "texto"),
        ({"rooms": ["a", "z"]}, "rooms[2]", "a, b, c", "a, b, c"),
        ({"rooms": "a"}, "rooms", "list", "lista"),
        ({"spares": {"1": {"2": "yes"}}}, "spares.1.2", "true or false", "true o false"),
        ({"pipes": []}, "pipes", "group", "grupo"),
        ({"pipes": {"x": [PIPE] * 3}}, "pipes.x", "0 to 2", "0 a 2"),
        ({"pipes": {"x": [PIPE, {}]}}, "pipes.x[2].gas", "missing", "falta"),
        ({"pipes": {"x": [PIPE | {"gas": 1}]}}, "pipes.x[1].gas", "air, hydrogen", "air, hydrogen"),
        ({"pipes": {"x": [PIPE | {"bore_mm": 0}]}}, "pipes.x[1].bore_mm", "1 to 50", "1 y 50"),
    ],
)
def test_a_wrong_entry_is_named_in_both_languages(changes, entry, english, spanish):
    said = refusal(stored(3, **changes))
    assert said.values["entry"] == entry
    assert f"“{entry}”" in i18n.say(said) and english in i18n.say(said)
    i18n.set_language("es")
    assert f"«{entry}»" in i18n.say(said) and spanish in i18n.say(said)


@pytest.mark.parametrize(
    "number", [np.nan, np.inf, -np.inf, 10**400], ids=["nan", "inf", "-inf", "huge"]
)
def test_a_number_with_no_range_of_its_own_must_still_be_finite(number):
    said = refusal(stored(3, pipes={"x": [PIPE | {"span_bar": [0, number]}]}))
    assert said.values["entry"] == "pipes.x[1].span_bar[2]"


def test_only_a_strict_format_refuses_an_unknown_key():
    assert replace(FORMAT, strict=False).read(stored(3, note=np.nan, cells=47.0)) == BENCH


def test_what_version_1_of_a_stack_profile_let_pass_still_opens():
    document = profile_document(nexa_profile()) | {"model": "H-100", "cells": 47.5}
    document["limits"][0]["above"] = 1
    assert profile_from_document(document) == replace(nexa_profile(), model="other")


@given(
    st.sampled_from(sorted(vars(BENCH))),
    st.recursive(
        st.none() | st.booleans() | st.integers() | st.floats() | st.sampled_from(["a", "\udcf1"]),
        lambda inner: st.lists(inner) | st.dictionaries(st.sampled_from([*PIPE, "1"]), inner),
        max_leaves=5,
    ),
)
def test_any_value_is_kept_or_refused_by_name(name, value):
    try:
        bench = FORMAT.read(stored(3, **{name: value}))
    except InputError as error:
        assert error.notice.values["entry"].startswith(name)
    else:
        assert FORMAT.read(FORMAT.document(bench)) == bench
