from pathlib import Path

import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent
from PySide6.QtWidgets import QLabel

from engine.domain.channels import find_unit
from engine.logs.remembered import layouts_path
from gui.diagnosis.answer import Answer
from gui.importing.dialog import ImportDialog
from gui.importing.opening import read_logs
from gui.kit.text import switch_language


@pytest.fixture
def write(tmp_path):
    def write_one(name, heading=""):
        rows = (
            f"{1000 + 100 * n} {16 - n / 100:.2f} {n / 50:.2f} {104 + n % 2}" for n in range(60)
        )
        (tmp_path / name).write_text("\n".join([heading, *rows, ""]))
        return tmp_path / name

    return write_one


@pytest.fixture
def opened():
    return []


@pytest.fixture
def read(window, workspace, settle, opened):
    """Reads logs, and returns the import dialog if one is showing."""

    def read_all(*paths, **options):
        read_logs(workspace.bar, paths, opened.extend, **options)
        settle()
        return next((d for d in window.findChildren(ImportDialog) if d.isVisible()), None)

    return read_all


def assign(dialog, **columns):
    for channel, (position, unit) in columns.items():
        dialog.cards[position].channel.set_value(channel)
        dialog.cards[position].unit.set_value(find_unit(channel, unit))


def assign_all(dialog):
    assign(dialog, time=(1, "ms"), voltage=(2, "V"), current=(3, "A"), stack_temp=(4, "F"))


def test_a_known_layout_opens_with_no_question(write, read, opened):
    assert read(write("a.txt", "time_ms voltage current temp_F")) is None
    assert opened[0].duration_s == 5.9


def test_one_answer_serves_every_file_like_it(write, read, opened, click, settle):
    dialog = read(write("a.txt"), write("b.txt"))
    assign_all(dialog)
    assert dialog.cards[4].summary.text() == "From 40 to 40.56 °C"
    click(dialog.accept_button)
    settle()
    assert [session.source for session in opened] == ["a.txt", "b.txt"]
    assert opened[1].channels["stack_temp"][0] == pytest.approx(40)


def test_a_remembered_layout_can_be_corrected(write, read, opened, click, settle):
    dialog = read(write("a.txt"))
    assign_all(dialog)
    click(dialog.accept_button)
    settle()
    dialog = read(write("a.txt"), always_ask=True)
    assert dialog.cards[4].unit.currentText() == "°F"
    assign(dialog, current=(3, "mA"))
    click(dialog.accept_button)
    settle()
    assert read(write("b.txt")) is None
    assert opened[-1].channels["current"].max() == pytest.approx(0.00118)


def test_a_unit_that_does_not_fit_keeps_the_dialog_open(write, read, opened, click, settle):
    dialog = read(write("a.txt"))
    assign(dialog, voltage=(2, ""), current=(3, ""), stack_temp=(4, ""))
    click(dialog.accept_button)
    settle()
    assert "unlikely in °C" in dialog.message.label.text()
    assert (opened, layouts_path().exists()) == ([], False)
    assign(dialog, stack_temp=(4, "F"))
    dialog.period.setValue(0.5)
    dialog.keep.setChecked(False)
    click(dialog.accept_button)
    settle()
    assert (opened[0].duration_s, layouts_path().exists()) == (29.5, False)


def test_a_channel_moves_and_the_choices_survive_a_change_of_language(write, read, opened, click):
    dialog = read(write("a.txt"))
    assert dialog.period.isVisible()
    assign_all(dialog)
    assert not dialog.period.isVisible()
    assign(dialog, voltage=(3, "V"))
    switch_language("es")
    assert [dialog.cards[n].channel.currentText() for n in (2, 3)] == ["Sin usar", "Tensión"]
    click(dialog.cancel_button)
    assert opened == []


def test_a_bad_file_gets_a_message_and_no_dialog(tmp_path, read, workspace):
    (tmp_path / "photo.csv").write_bytes(b"\x89PNG\r\n\x1a\n")
    assert read(tmp_path / "photo.csv") is None
    assert workspace.bar.message.label.text() == "photo.csv is a picture, not a log."


def test_a_cancelled_load_opens_nothing(write, workspace, settle, opened):
    read_logs(workspace.bar, [write("a.txt", "time_ms voltage current temp_F")], opened.extend)
    workspace.bar.cancel()
    settle()
    assert opened == []


def test_a_dropped_file_is_asked_about(write, window, wait):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(write("a.txt")))])
    buttons, keys = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
    window.dropEvent(QDropEvent(QPointF(9, 9), Qt.DropAction.CopyAction, data, buttons, keys))
    wait(lambda: window.findChild(ImportDialog) is not None)
    assert len(window.findChild(ImportDialog).cards) == 4


def test_the_readers_warnings_stand_beside_the_verdict(window, workspace, settle):
    workspace.open_logs([Path(__file__).parents[1] / "engine/logs/cases/frozen-last-120s.csv"])
    settle()
    workspace.go_to("diagnosis")
    settle()
    texts = [label.text() for label in window.findChild(Answer).findChildren(QLabel)]
    assert any("repeat exactly for 119 s" in text for text in texts)
