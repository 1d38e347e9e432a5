import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel

from gui.kit.dialogs import Dialog
from gui.kit.status import Status
from gui.kit.theme import Tone
from gui.units.dialog import UnitDialog

AWKWARD = '<b>=1+1 & "año"'


@pytest.fixture
def editor(window, click):
    def open_editor(button):
        click(getattr(window.top_bar, f"{button}_button"))
        return next(each for each in window.findChildren(UnitDialog) if each.isVisible())

    return open_editor


def test_another_stack_is_added_chosen_and_remembered(window, editor, click, open_window):
    dialog = editor("add")
    dialog.identity.set_values(name=AWKWARD)
    dialog.stack.set_values(model="other", cells=20, area_cm2=22)
    click(dialog.accept_button)
    assert window.top_bar.units.currentText() == AWKWARD
    profile = open_window().workspace.profile
    assert (profile.cells, profile.area_cm2) == (20, 22)
    assert profile.limit("voltage_low").warning < 20 * 0.5


def test_a_name_in_use_keeps_the_dialog_open(workspace, editor, click):
    dialog = editor("add")
    dialog.identity.set_values(name=workspace.unit.name.upper())
    click(dialog.accept_button)
    assert dialog.problem.isVisible()
    assert len(workspace.records.units.all()) == 1


def test_limits_are_edited_emptied_and_checked(workspace, editor, click, qtbot):
    before, dialog = workspace.profile, editor("edit")
    dialog.tabs.setCurrentIndex(1)
    warning, _ = dialog.limits.boxes["oxygen_low"]
    warning.setValue(18.0)  # beyond the failure limit
    click(dialog.accept_button)
    assert dialog.problem.isVisible()
    assert workspace.profile == before
    warning.setValue(19.5)
    emptied, _ = dialog.limits.boxes["current_high"]
    emptied.selectAll()
    qtbot.keyClick(emptied, Qt.Key.Key_Delete)
    texts = [label.text() for label in dialog.limits.findChildren(QLabel)]
    assert texts.count("After a failure, do not restart") == 3
    click(dialog.accept_button)
    expected = before.with_limit("oxygen_low", 19.5, 18.7).with_limit("current_high", None, 75.0)
    assert workspace.profile == expected


def test_resizing_the_stack_retires_its_calibration_and_renaming_does_not(workspace, editor, click):
    workspace.use_demo_unit()
    dialog = editor("edit")
    dialog.identity.set_values(name="Bench")
    click(dialog.accept_button)
    assert workspace.calibration is not None
    dialog = editor("edit")
    dialog.stack.set_values(model="other", cells=30)
    click(dialog.accept_button)
    assert (workspace.unit.name, workspace.calibration) == ("Bench", None)


def test_removing_a_unit_asks_first(workspace, editor, click):
    workspace.use_demo_unit()
    dialog = editor("edit")
    click(dialog.remove_button)
    assert len(workspace.records.units.all()) == 2
    click(dialog.findChild(Dialog).accept_button)
    assert workspace.records.units.all() == [workspace.unit]
    assert not workspace.unit.simulated


def test_the_unit_cannot_change_under_a_live_run(window, workspace):
    real = workspace.unit
    workspace.use_demo_unit()
    workspace.set_live(Status(Tone.GOOD, "Live"))
    window.top_bar.units.set_value(real.id)
    assert window.top_bar.units.value() == workspace.unit.id != real.id
    assert workspace.bar.message.isVisible()
