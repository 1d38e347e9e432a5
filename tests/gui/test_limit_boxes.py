"""Alarm limits as people type them."""

import pytest
from PySide6.QtWidgets import QToolTip

from engine.core.notices import InputError
from engine.domain.profile import nexa_profile
from gui.units.limits import LimitsEditor


@pytest.fixture
def editor(qtbot):
    editor = LimitsEditor()
    editor.show_profile(nexa_profile())
    qtbot.addWidget(editor)
    editor.show()
    yield editor
    QToolTip.hideText()


def type_into(qtbot, box, text):
    box.selectAll()
    qtbot.keyClicks(box, text)


def test_a_leak_limit_with_a_thousands_mark(editor, qtbot):
    type_into(qtbot, editor.boxes["fuel_leak"][0], "7,000")
    assert editor.applied_to(nexa_profile()).limit("fuel_leak").warning == 7000


def test_a_doubtful_limit_is_not_saved_until_it_is_typed_again(editor, qtbot):
    box = editor.boxes["purge_voltage_low"][0]
    type_into(qtbot, box, "1,100")
    with pytest.raises(InputError, match=r"kit\.number\.thousands"):
        editor.applied_to(nexa_profile())
    type_into(qtbot, box, "1,1")
    assert editor.applied_to(nexa_profile()).limit("purge_voltage_low").warning == 1.1


def test_a_limit_can_be_typed_where_there_was_none(editor, qtbot):
    box = editor.boxes["fuel_leak"][0]
    box.setValue(box.minimum())
    assert box.limit() is None
    type_into(qtbot, box, "2.500")
    assert box.limit() == 2500
