import pytest
from PySide6.QtWidgets import QApplication

from engine.demo import HEALTHY_LOG
from engine.guided.permission import EXERCISE_STEP, Request
from engine.guided.plans import Kind
from engine.logs.reader import read_log
from engine.records.work import Result
from gui.kit.dialogs import Dialog
from gui.kit.text import switch_language, words
from gui.monitor.connect_dialog import ConnectDialog
from gui.settings import load_settings
from gui.shared.guided import GuidedButton, GuidedDialog
from tests.engine.guided.test_permission import worked


@pytest.fixture
def page(window, workspace):
    workspace.use_demo_unit()
    return window.show_page("monitor")


@pytest.fixture
def beeps(monkeypatch):
    heard = []
    monkeypatch.setattr(QApplication, "beep", lambda: heard.append(1))
    return heard


@pytest.fixture
def connect(window, page, click, wait):
    def to_the_virtual_nexa():
        click(window.findChild(ConnectDialog).virtual_button)
        wait(lambda: page.guided_panel.word.text() == "Hold it")
        return page.guided_panel

    return to_the_virtual_nexa


def finish_early(window, page, click):
    click(page.guided_panel.end_button)
    (dialog,) = (each for each in window.findChildren(Dialog) if each.isVisible())
    click(dialog.accept_button)


def test_a_baseline_is_led_from_the_calibration_page_and_back_to_it(
    window, page, click, wait, connect, beeps
):
    calibration = window.show_page("calibration")
    click(calibration.guided_offer.button)
    click(window.findChild(GuidedDialog).accept_button)
    panel = connect()
    assert (panel.load.text(), bool(beeps)) == ("0 A", True)
    assert page.views.height() > 330
    click(panel.sound_button)
    beeps.clear()
    click(panel.skip_button)
    assert (panel.load.text(), panel.word.text(), panel.left.text()) == (
        "5 A",
        "Raise the load",
        "2:00",
    )
    page.virtual_panel.load.setValue(5)
    wait(lambda: panel.left.text() != "2:00")
    assert (beeps, load_settings().muted) == ([], True)

    window.show_page("start")
    wait(lambda: "Load 5 A" in words(page.workspace.live.detail))
    window.show_page("monitor")
    page.virtual_panel.switches["cable"].setChecked(True)
    wait(lambda: panel.word.text() == "No readings")
    assert not panel.load.isVisible()
    path = page.control.run.connection.recorder.path
    finish_early(window, page, click)
    wait(lambda: calibration.isVisible() and not calibration.bar.running)  # it screens the log
    assert [each for _, each in calibration.logs.logs] == [path]


def test_a_verification_is_a_fresh_recording_that_ends_at_its_checklist(
    window, workspace, page, click, wait
):
    page.control.connect_virtual()
    wait(lambda: page.control.run and page.control.run.source.now_s > 1)
    earlier = page.control.run
    workspace.go_to("monitor", Request(Kind.VERIFICATION))
    assert (page.control.run, page.guide.guided) == (earlier, None)

    order = worked(workspace.records, workspace.unit, "F13")
    workspace.go_to("maintenance", order)
    click(window.show_page("maintenance").checklist.view.verification.live_button)
    wait(lambda: page.guide.guided and page.guide.guided.progress.held_s > 1)
    assert page.control.run is not earlier
    click(page.bar.stop_button)
    wait(lambda: workspace.records.work.get(order.work.id).outcome == "inconclusive")
    assert not page.isVisible()


def test_a_curve_ends_on_the_polarization_view(window, workspace, page, click, wait, connect):
    workspace.go_to("monitor", Request(Kind.POLARIZATION))
    connect()
    wait(lambda: page.guide.guided.progress.held_s > 1)
    finish_early(window, page, click)
    wait(lambda: "polarization" in page.views.built)
    assert page.views.built["polarization"].isVisible()


def test_an_exercise_comes_after_its_checks_and_says_when_it_does_not_count(
    window, workspace, page, click, wait, connect
):
    click(page.guided_offer.button)
    dialog = window.findChild(GuidedDialog)
    dialog.kind.set_value(Kind.EXERCISE)
    click(dialog.accept_button)
    view = window.show_page("maintenance").checklist.view
    assert (view.order.subject.id, view.exercise_offer.isVisible()) == ("exercise", False)

    order = worked(workspace.records, workspace.unit, "exercise", until=EXERCISE_STEP)
    workspace.go_to("maintenance", order)
    view.steps.chosen.emit(EXERCISE_STEP)
    click(view.exercise_offer.button)
    click(window.findChildren(GuidedDialog)[-1].accept_button)
    connect()
    wait(lambda: page.guide.guided.progress.held_s > 1)
    finish_early(window, page, click)
    wait(lambda: view.isVisible() and "540 W" in workspace.bar.message.label.text())


def test_after_a_leak_nothing_leads_back_to_a_run(window, workspace, page, click, wait, connect):
    workspace.go_to("monitor", Request(Kind.BASELINE))
    panel = connect()
    dialog = GuidedDialog(page, workspace, None)
    closed = []
    dialog.rejected.connect(lambda: closed.append(True))
    dialog.open()
    page.virtual_panel.speed.set_value(20)
    page.virtual_panel.switches["leak"].setChecked(True)
    wait(lambda: not workspace.may_run)
    assert (panel.word.text(), closed) == ("Run stopped", [True])
    assert not any(each.isVisible() for each in (panel.load, panel.skip_button))
    click(panel.end_button)
    workspace.go_to("monitor", Request(Kind.BASELINE))
    assert not (page.control.busy or page.guide.guided)
    window.show_page("calibration")
    assert all(offer.button.isHidden() for offer in window.findChildren(GuidedButton))


def test_a_problem_answered_in_a_checklist_stops_a_run_under_way(workspace, page, connect):
    workspace.go_to("monitor", Request(Kind.BASELINE))
    panel = connect()
    order = worked(workspace.records, workspace.unit, "exercise", until="look_over")
    order.answered(workspace.records, "look_over", Result.PROBLEM, "")
    workspace.records_changed.emit()
    assert "has not been put right" in panel.details.text()
    assert not panel.load.isVisible()


def test_a_diagnosis_with_no_calibration_leads_to_a_printed_plan(
    window, workspace, settle, click, pick, tmp_path
):
    workspace.show_session(read_log(HEALTHY_LOG).between(0, 600), keep=False)
    diagnosis = window.show_page("diagnosis")
    settle()
    QApplication.processEvents()
    (offer,) = (each for each in diagnosis.findChildren(GuidedButton) if each.isVisible())
    click(offer.button)
    pick(tmp_path / "plan.pdf")
    click(window.findChild(GuidedDialog).print_button)
    settle()
    assert (tmp_path / "plan.pdf").read_bytes().startswith(b"%PDF")


def test_the_plan_fits_a_small_screen_in_spanish(workspace, page, qtbot):
    switch_language("es")
    dialog = GuidedDialog(page, workspace, Kind.BASELINE)
    dialog.open()
    dialog.resize(700, 440)
    qtbot.wait(20)
    assert dialog.height() == 440
    dialog.reject()
