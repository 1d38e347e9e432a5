import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from dataclasses import replace
from html.parser import HTMLParser
from pathlib import Path

import openpyxl
import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QPlainTextEdit

from engine.demo import DEMO_LOGS, HEALTHY_LOG
from engine.logs.reader import read_log
from engine.maintenance.library import Subject, load_library
from engine.maintenance.upkeep import due
from engine.maintenance.work_order import WorkOrder
from engine.records import database
from engine.records.store import Records, records_path
from engine.records.work import Result, WorkOutcome
from gui.kit.dialogs import Dialog
from gui.kit.text import switch_language
from gui.window.batch import BatchDialog

AWKWARD = "<b>ñ</b> =1+1 \"a\" 'b' &amp;"
DONE, PROBLEM = Result.DONE, Result.PROBLEM
WORK_UNTIL_KILLED = """
import faulthandler, time
from PySide6.QtWidgets import QApplication
from gui.settings import load_settings
from gui.window.main_window import MainWindow

faulthandler.dump_traceback_later(300, exit=True)  # time enough to compile the kernels
application = QApplication([])
window = MainWindow(load_settings())

def wait_until(happened):
    while not happened():
        application.processEvents()
        time.sleep(0.02)

window.workspace.open_demo()
wait_until(lambda: not window.workspace.jobs.busy)
step = window.show_page("maintenance").checklist.view.step
for _ in range(3):
    step.buttons["done"].click()
    wait_until(lambda: not window.workspace.jobs.busy)
step.form.editors["note"].insert("half a no")
wait_until(lambda: not step.is_being_typed_in and not window.workspace.jobs.busy)
print("typed", flush=True)
application.exec()
"""


def shown_text(path):
    pieces = []
    parser = HTMLParser()
    parser.handle_data = pieces.append
    parser.feed(path.read_text(encoding="utf-8"))
    return "\n".join(pieces)


def open_dialog(window, kind=Dialog):
    (dialog,) = (each for each in window.findChildren(kind) if each.isVisible())
    return dialog


@pytest.fixture
def click(click, view, qtbot):
    """Also waits until what the click entered is stored."""

    def press(button):
        click(button)
        stored(view, qtbot)

    return press


def stored(view, qtbot):
    done = []
    view.saver.queue.then(lambda: done.append(True))
    qtbot.waitUntil(lambda: bool(done), timeout=60_000)


@pytest.fixture
def page(window):
    return window.show_page("maintenance")


@pytest.fixture
def view(page):
    return page.checklist.view


@pytest.fixture
def start(page, workspace):
    return lambda name: page.handle(
        WorkOrder(workspace.unit.id, Subject(name), load_library().get(name))
    )


@pytest.fixture
def finish_steps(view, click):
    def finish():
        while view.step.isVisible():
            click(view.step.buttons[DONE])

    return finish


@pytest.fixture
def killed_in_mid_checklist():
    command, root = [sys.executable, "-c", WORK_UNTIL_KILLED], Path(__file__).parents[2]
    with subprocess.Popen(command, cwd=root, stdout=subprocess.PIPE, text=True) as program:
        try:
            assert program.stdout.readline() == "typed\n"
        finally:
            program.kill()


def test_fault_checklist_kill_resume_verification_and_report(
    killed_in_mid_checklist, window, page, view, click, pick, settle, finish_steps, qtbot, tmp_path
):
    workspace = window.workspace
    (unfinished,) = (item for item in due(workspace.records) if item.kind == "unfinished")
    workspace.go_to("maintenance", unfinished)
    assert (view.order.subject.id, view.step_id) == ("F14", "cooling_filter")
    assert view.step.form.values()["note"] == "half a no"
    assert view.schematic.subsystem == "cooling"

    qtbot.keyClicks(view.technician.editors["name"], "R. Test")
    view.step.form.editors["note"].insert(f"te {AWKWARD}")
    click(view.step.buttons[PROBLEM])
    finish_steps()
    assert "cooling_clear" in view.order.route.results

    pick(DEMO_LOGS[0].path)
    click(view.verification.open_button)
    qtbot.waitUntil(view.verification.problem.isVisible, timeout=60_000)
    assert "Make a new run" in view.verification.problem.label.text()
    click(view.verification.demo_button)
    qtbot.waitUntil(lambda: view.order.is_closed, timeout=60_000)
    assert view.verification.outcome.label.text() == "Cleared"
    assert not any(item.kind == "unfinished" for item in due(workspace.records))

    workspace.use_unit(
        workspace.records.units.save(replace(workspace.unit, name=AWKWARD), workspace.unit)
    )
    pick(tmp_path / "report.html")
    click(page.checklist.report_button)
    settle()
    open_dialog(window).reject()
    text = shown_text(tmp_path / "report.html")
    for expected in (
        "(F14)",
        "work: Cleared",
        f"half a note {AWKWARD}",
        "R. Test",
        HEALTHY_LOG.name,
    ):
        assert expected in text
    assert f"{AWKWARD} · {DEMO_LOGS[0].path.name}" in text


def test_looking_at_a_checklist_records_nothing_and_a_new_log_takes_over(workspace, view, settle):
    for index, subject in ((0, "F14"), (2, "F4")):
        workspace.open_demo(index)
        settle()
        assert view.order.subject.id == subject
    assert workspace.records.work.of_unit(workspace.unit.id) == []


def test_a_log_opened_from_the_top_bar_can_verify_and_another_fault_keeps_the_work_open(
    workspace, page, view, settle, click, finish_steps
):
    workspace.open_demo()
    settle()
    workspace.go_to("maintenance", "checklist")
    finish_steps()
    workspace.open_demo(2)
    settle()
    workspace.go_to("maintenance")
    click(view.verification.current_button)
    assert (view.order.work.outcome, view.order.is_closed) == (WorkOutcome.OTHER_PROBLEM, False)
    page.checklist.choice.setCurrentIndex(0)
    assert view.order.subject.id == "F4"


def test_a_live_run_verifies_when_the_monitor_hands_it_back(workspace, view, settle, finish_steps):
    workspace.open_demo()
    settle()
    workspace.go_to("maintenance", "checklist")
    finish_steps()
    workspace.show_session(read_log(HEALTHY_LOG), HEALTHY_LOG)
    workspace.go_to("maintenance", "verify_open_log")  # before its diagnosis has finished
    settle()
    assert (view.order.work.outcome, view.order.is_closed) == (WorkOutcome.CLEARED, True)


def test_an_unsafe_step_halts_the_list_until_it_is_done(view, start, click):
    start("fuel_leak")
    click(view.step.buttons[PROBLEM])
    assert view.step.halt.isVisible()
    assert not view.step.buttons[Result.SKIPPED].isVisible()
    assert view.steps.count() == 1
    click(view.step.buttons[DONE])
    assert view.step_id == "ventilate"


def test_a_halt_takes_the_unit_out_of_service_and_no_list_then_offers_a_run(
    workspace, view, start, click, finish_steps
):
    start("F11")
    click(view.step.buttons[PROBLEM])
    finish_steps()
    assert not workspace.may_run
    assert view.finish.isVisible() and not view.verification.isVisible()
    assert "out of service" in view.finish.outcome.label.text()
    start("exercise")
    assert [step.id for step in view.order.route.steps][-1] == "leak_test"


def test_the_buttons_say_what_they_mean_and_a_skipped_remedy_forbids_the_run(
    view, start, click, finish_steps
):
    def labels():
        return [button.text() for button in view.step.buttons.values() if button.isVisible()]

    start("F11")
    assert labels() == ["Done", "Problem found"]
    view.steps.chosen.emit("ready")
    assert not view.step.buttons[DONE].isEnabled()
    view.steps.chosen.emit("stop")
    for _ in range(3):
        click(view.step.buttons[DONE])
    assert labels() == ["Nothing wrong", "Problem found", "Skip"]
    click(view.step.buttons[PROBLEM])
    click(view.step.buttons[Result.SKIPPED])
    assert "step 4 found a problem" in view.prohibition.label.text()
    finish_steps()
    assert not view.verification.isVisible()
    assert "has not been put right" in view.finish.outcome.label.text()


def test_a_keystroke_does_not_erase_a_halt_stored_elsewhere(view, start, click, qtbot):
    start("F11")
    click(view.step.buttons[DONE])
    view.order.answered(Records(), "close_hydrogen", PROBLEM, "")
    qtbot.keyClicks(view.step.form.editors["note"], "x")
    view.flush()
    stored(view, qtbot)
    assert view.order.route.halted


def test_typing_survives_a_change_of_language_and_of_step(view, start, qtbot):
    start("F11")
    view.step.form.editors["note"].insert(AWKWARD)
    switch_language("es")
    assert view.step.action.text().startswith("Pare el módulo")
    qtbot.keyClick(view.steps, Qt.Key.Key_Down)
    assert (view.step_id, view.step.form.values()["note"]) == ("close_hydrogen", "")
    qtbot.keyClick(view.steps, Qt.Key.Key_Up)
    assert view.step.form.values()["note"] == AWKWARD


def test_answers_wait_for_a_lock_in_order_and_are_not_shown_as_stored(view, start, qtbot):
    start("F11")
    with closing(sqlite3.connect(records_path())) as other:
        other.execute("BEGIN EXCLUSIVE")
        view.step.form.editors["note"].insert("hissing")
        for result in (DONE, PROBLEM):
            view.step.buttons[result].click()
        qtbot.wait(50)
        assert (view.step_id, view.order.work, view.problem.isVisible()) == ("stop", None, False)
    stored(view, qtbot)
    answer = Records().work.get(view.order.work.id).answers["stop"]
    assert (answer.result, answer.note) == (PROBLEM, "hissing")
    assert Records().service.is_out(view.order.unit_id)


def test_an_answer_that_fails_says_so_keeps_the_typing_and_allows_no_run(
    workspace, view, start, click, monkeypatch
):
    monkeypatch.setattr(database, "_WAIT_FOR_LOCK_S", 0.01)
    start("F11")
    with closing(sqlite3.connect(records_path())) as other:
        other.execute("BEGIN IMMEDIATE")
        view.step.form.editors["note"].insert("hissing")
        click(view.step.buttons[PROBLEM])
    assert "Your answer was not saved" in view.problem.label.text()
    assert (view.order.work, workspace.may_run) == (None, False)
    assert view.step.form.values()["note"] == "hissing"
    click(view.step.buttons[PROBLEM])
    assert (view.order.answer_to("stop").note, view.problem.isVisible()) == ("hissing", False)


def test_a_halt_is_never_stored_without_its_hold(view, start, click):
    start("F11")
    with Records().database.writing() as transaction:
        transaction.run(
            "CREATE TRIGGER full BEFORE INSERT ON holds BEGIN SELECT RAISE(FAIL, 'full'); END"
        )
    click(view.step.buttons[PROBLEM])
    assert (view.problem.isVisible(), Records().work.of_unit(view.order.unit_id)) == (True, [])


def test_closing_the_window_stores_what_waits(window, view, start):
    start("F11")
    for result in (DONE, PROBLEM):
        view.step.buttons[result].click()
    view.step.form.editors["note"].insert("last words")
    window.close()
    (work,) = Records().work.of_unit(view.order.unit_id)
    assert (work.results, work.answers["stop"].note) == ({"stop": PROBLEM}, "last words")


def test_work_closed_in_another_window_is_explained(view, start, click):
    start("F11")
    click(view.step.buttons[DONE])
    Records().work.close(view.order.work.id)
    click(view.step.buttons[DONE])
    assert "has been closed" in view.problem.label.text()


def test_a_replaced_part_offers_recalibration_and_the_history_names_who_did_it(
    window, page, view, start, click, finish_steps, tmp_path
):
    window.workspace.settings.update(technician="=1+1")
    start("F13")
    while view.step_id != "fan_motor":
        click(view.step.buttons[DONE])
    click(view.step.buttons[PROBLEM])
    finish_steps()
    click(view.close_button)
    click(open_dialog(window).accept_button)
    assert view.verification.calibrate_button.isVisible()
    page.tool("history").table.export(tmp_path / "history.xlsx")
    _, row = openpyxl.load_workbook(tmp_path / "history.xlsx").active.rows
    assert [(cell.value, cell.data_type) for cell in row[3:]] == [
        ("Closed without verification", "s"),
        ("=1+1", "s"),
    ]


def test_an_exercise_needs_no_verification_and_can_be_signed_afterwards(
    view, start, click, finish_steps, qtbot
):
    start("exercise")
    finish_steps()
    assert not view.verification.isVisible()
    click(view.finish.button)
    assert (view.order.is_closed, view.finish.outcome.label.text()) == (True, "Completed")
    qtbot.keyClicks(view.technician.editors["name"], "R. Test\r")
    stored(view, qtbot)
    work = Records().work.get(view.order.work.id)
    assert {work.technician, work.answers["ready"].technician} == {"R. Test"}


def test_discarding_leaves_no_trace(window, page, view, start, click):
    start("F11")
    click(view.step.buttons[DONE])
    click(view.discard_button)
    click(open_dialog(window).accept_button)
    assert page.checklist.empty.isVisible()
    assert window.workspace.records.work.of_unit(window.workspace.unit.id) == []


def test_an_edit_is_checked_before_it_is_saved_and_then_prints(
    window, page, click, pick, settle, tmp_path
):
    library = page.tool("library")
    click(library.edit_button)
    dialog = open_dialog(window)
    editor = dialog.findChild(QPlainTextEdit)
    text = editor.toPlainText()
    editor.setPlainText(text.replace("safety =", "safty ="))
    click(dialog.accept_button)
    assert "safty" in dialog.problem.label.text()
    editor.setPlainText(text.replace("Ventilate the room.", "Open <both> windows."))
    click(dialog.accept_button)
    pick(tmp_path / "blank.html")
    click(library.print_button)
    settle()
    open_dialog(window).reject()
    assert "Open <both> windows." in shown_text(tmp_path / "blank.html")


def test_damaged_records_are_recovered_from_the_windows_own_backup(
    window, page, workspace, click, pick, settle, tmp_path
):
    workspace.records.units.save(replace(workspace.unit, name=AWKWARD), workspace.unit)
    card = page.tool("history").backup
    pick(tmp_path / "lab.zip")
    click(card.save_button)
    settle()
    records_path().write_bytes(b"damaged" * 99)
    workspace.reload()
    assert workspace.records_problem is not None
    click(card.restore_button)
    click(open_dialog(window).accept_button)
    settle()
    assert (workspace.records_problem, workspace.unit.name) == (None, AWKWARD)


def test_a_folder_gives_a_sortable_table_and_a_bad_file_does_not_stop_it(
    window, workspace, settle, click, tmp_path
):
    folder = tmp_path / "logs"
    folder.mkdir()
    shutil.copy(DEMO_LOGS[0].path, folder / "a.csv")
    (folder / "b.png").write_bytes(b"\x89PNG\r\n\x1a\n" + bytes(99))
    shutil.copy(HEALTHY_LOG, folder / "c.csv")
    workspace.use_demo_unit()
    workspace.open_logs([folder])
    settle()
    dialog = open_dialog(window, BatchDialog)
    assert [row[3] for row in dialog.table.texts()] == ["Fault", "Not read", "Healthy"]
    assert workspace.records.sessions.of_unit(workspace.unit.id) == []
    click(dialog.keep_button)
    settle()
    assert len(workspace.records.diagnoses.of_unit(workspace.unit.id)) == 2
    dialog.table.view.sortByColumn(3, Qt.SortOrder.DescendingOrder)
    dialog.table.view.selectRow(1)
    click(dialog.open_button)
    settle()
    assert workspace.session_path == folder / "c.csv"


def test_a_cancelled_batch_says_that_it_is_incomplete(window, workspace, click):
    workspace.open_logs([log.path for log in DEMO_LOGS])
    dialog = open_dialog(window, BatchDialog)
    click(dialog.bar.cancel_button)
    assert dialog.bar.message.isVisible()
    assert "were not diagnosed" in dialog.bar.message.label.text()


def test_a_step_chosen_in_a_narrow_window_comes_into_sight(window, page, view, start, wait):
    window.resize(910, 480)
    start("F14")
    scroll = page.checklist.verticalScrollBar()
    wait(lambda: scroll.maximum() > view.step.height())
    scroll.setValue(scroll.maximum())
    view.steps.setCurrentRow(2)
    assert not view.step.action.visibleRegion().isEmpty()
