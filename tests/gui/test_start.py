"""The lab at a glance, and filing a log under the right unit."""

import threading

import pytest

from engine.domain.profile import nexa_profile, profile_document
from engine.maintenance.standing import standings
from gui.kit.widgets import Label
from gui.start import page as start_page
from gui.start.problem_dialog import ProblemDialog
from gui.units.filing import MoveDialog
from tests.engine.maintenance.test_standing import EITHER, HEALTHY, LEAK, Bench, found
from tests.engine.records.test_same_run import unmarked_log


@pytest.fixture
def start(window, workspace, settle, wait):
    def show():
        workspace.records_changed.emit()
        page = window.show_page("start")
        settle()
        wait(lambda: len(page.lab.lines) == len(workspace.records.units.all()))
        wait(lambda: all(line.isVisible() for line in page.lab.lines))
        return page

    return show


def text(widget):
    return " ".join(label.text() for label in widget.findChildren(Label))


def runs(workspace):
    return {each.unit.name: each.run_count for each in standings(workspace.records)}


def test_the_worst_unit_is_first_and_one_click_from_its_checklist(window, workspace, start, click):
    for day, (name, diagnosis) in enumerate({"<b>": HEALTHY, "C": found("F14"), "D": LEAK}.items()):
        Bench(name).log(day, diagnosis)
    lines = start().lab.lines
    assert [line.standing.unit.name for line in lines] == ["D", "C", "<b>", "Nexa 1"]
    assert "Out of service" in text(lines[0])
    assert "No log yet" in text(lines[3])
    click(lines[1].next_button)
    order = window.pages.currentWidget().checklist.view.order
    assert (workspace.unit.name, order.subject.id) == ("C", "F14")
    assert order.original_log(workspace.records) is not None


def test_closing_a_fault_takes_a_reason_which_the_history_keeps(window, start, click):
    Bench("B").log(1, EITHER)
    click(start().lab.lines[0].problem_buttons[0])
    dialog = window.findChild(ProblemDialog)
    assert len(dialog.checklist_buttons) == 2
    dialog.form.set_values(name="T1")
    click(dialog.accept_button)
    assert dialog.problem.isVisible()
    dialog.form.set_values(reason="Stack replaced")
    click(dialog.accept_button)
    line = start().lab.lines[0]
    assert line.problem_buttons == []
    click(line.history_button)
    table = window.pages.currentWidget().tool("history").table
    assert table.texts()[0][3:] == ["Stack replaced", "T1"]


def test_the_records_are_read_off_the_gui_thread(start, monkeypatch):
    threads = []
    monkeypatch.setattr(
        start_page, "standings", lambda r: threads.append(threading.get_ident()) or standings(r)
    )
    start()
    assert threads
    assert threading.get_ident() not in threads


def test_the_unit_is_chosen_before_or_after_and_the_run_stays_one(
    window, workspace, start, settle, click, tmp_path
):
    assert not start().next_unit.isVisible()
    first, other = (
        workspace.unit,
        workspace.records.units.add("B", profile_document(nexa_profile())),
    )
    start().next_unit.set_value(other.id)
    (tmp_path / "run.csv").write_bytes(unmarked_log())
    workspace.open_logs([tmp_path / "run.csv"])
    settle()
    assert runs(workspace) == {"B": 1, "Nexa 1": 0}
    click(window.top_bar.move_button)
    click(window.findChild(MoveDialog).accept_button)
    settle()
    assert (runs(workspace), workspace.unit) == ({"B": 0, "Nexa 1": 1}, first)
    assert workspace.diagnosis_entry is not None

    copy = tmp_path / "copy.txt"
    copy.write_bytes(unmarked_log().replace(b",", b"\t"))
    workspace.use_unit(other)
    workspace.open_logs([copy])
    settle()
    assert "Nexa 1" in window.filing_strip.label.text()
    assert runs(workspace) == {"B": 0, "Nexa 1": 1}
    click(window.filing_strip.move_button)
    settle()
    assert runs(workspace) == {"B": 1, "Nexa 1": 0}
    assert not window.filing_strip.isVisible()
