import json

import pytest

from engine.core.jobs import Job
from engine.core.notices import InputError
from engine.logs.layout import parse_mapping, propose_layout
from engine.logs.preview import Question, open_or_ask, read_known_log
from engine.logs.remembered import layouts_path, remember
from engine.tables.table import read_table


def teach(log):
    table = read_table(log.save(log.lines()[1:]))
    mapping = parse_mapping("time=1:s,voltage=2,current=3,stack_temp=4:C")
    remember(table, propose_layout(table, mapping))


def test_a_file_like_the_last_opens_and_says_so(log):
    teach(log)
    session = read_known_log(log.save(log.lines()[50:]))
    assert session.channels["voltage"] == pytest.approx(log.truth["voltage"][49:])
    assert [warning.key for warning in session.warnings] == ["logs.warning.remembered"]


def test_another_logger_of_the_same_width_is_asked_about(log):
    teach(log)
    log.column(1, write=lambda volts: volts / 4)
    assert isinstance(open_or_ask(log.save(log.lines()[1:]), Job()), Question)


def test_a_new_answer_replaces_the_old(log):
    teach(log)
    teach(log)
    assert len(json.loads(layouts_path().read_text())["layouts"]) == 1


@pytest.mark.parametrize(
    "damage",
    [
        ('"column": 2', '"column": 99'),
        ('"°C"', '"psi"'),
        ('"current"', '"x"'),
        ("[", "{"),
        ('"typical"', '"t"'),
    ],
)
def test_a_damaged_layout_only_brings_the_question_back(log, damage):
    teach(log)
    layouts_path().write_text(layouts_path().read_text("utf-8").replace(*damage), "utf-8")
    assert isinstance(open_or_ask(log.path, Job()), Question)


def test_a_later_versions_layouts_are_left_alone(log):
    teach(log)
    later = layouts_path().read_bytes().replace(b'"version": 1', b'"version": 2')
    layouts_path().write_bytes(later)
    with pytest.raises(InputError):
        teach(log)
    assert read_known_log(log.save()).duration_s == 239
    assert layouts_path().read_bytes() == later
