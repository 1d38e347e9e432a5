from dataclasses import replace

import pytest
from PySide6.QtWidgets import QLabel

from engine.demo import HEALTHY_LOG
from engine.maintenance.checklist_file import to_document
from engine.maintenance.library import load_library
from engine.maintenance.work_order import WorkOrder
from engine.records.backup import back_up
from engine.records.store import Records, records_path
from engine.records.work import Result
from gui.kit.text import switch_language
from gui.settings import Settings, load_settings
from gui.shared.reporting import save_report
from gui.units.service_dialogs import ReleaseDialog
from gui.window.batch import BatchDialog
from gui.window.side_bar import PAGES
from tests.gui.test_maintenance import open_dialog, shown_text


@pytest.fixture
def leak_log(tmp_path):
    path = tmp_path / "logs" / "leak.csv"
    path.parent.mkdir()
    rows = [f"{s},{38 + s % 3 / 10},10,45,{12_000 if s > 30 else 0}" for s in range(60)]
    path.write_text("\n".join(["time,voltage,current,stack_temp,fuel_leak", *rows]))
    return path


def visible_text(window):
    return "\n".join(label.text() for label in window.findChildren(QLabel) if label.isVisible())


def release(window, click, name="T1"):
    click(window.service_strip.release_button)
    dialog = open_dialog(window, ReleaseDialog)
    dialog.form.set_values(text="Racor nuevo", name=name)
    click(dialog.accept_button)
    return dialog


def list_at_its_run(workspace):
    log, document = workspace.records.work, to_document(load_library().get("F14"))
    work = log.start(workspace.unit.id, "F14", document)
    while step := WorkOrder.of_work(work).route.next_step:
        work = log.answer(work.id, step.id, Result.DONE)
    return WorkOrder.of_work(work)


def test_a_virtual_leak_holds_through_everything_until_the_release(
    open_window, click, pick, wait, tmp_path
):
    switch_language("es")
    window = open_window()
    window.workspace.use_demo_unit()
    other_list = list_at_its_run(window.workspace)
    back_up(tmp_path / "yesterday.zip")
    monitor = window.show_page("monitor")
    monitor.control.connect_virtual()
    wait(lambda: monitor.virtual_panel)
    monitor.virtual_panel.speed.set_value(60)
    monitor.virtual_panel.switches["leak"].setChecked(True)
    wait(window.service_strip.isVisible)
    wait(lambda: monitor.control.run.latched.diagnosis.alarms)
    wait(
        lambda: monitor.live_status.leak.isVisible() and not monitor.live_status.verdict.isVisible()
    )
    refused = release(window, click)
    assert "Desconéctelo" in refused.problem.label.text()
    refused.reject()
    window.close()

    window = open_window()
    workspace = window.workspace
    lab = window.show_page("start").lab
    wait(lambda: len(lab.lines) == 2 and all(line.isVisible() for line in lab.lines))
    (demo,) = (line for line in lab.lines if line.standing.unit.simulated)
    assert "Fuera de servicio" in visible_text(demo)
    assert workspace.may_run  # the real unit
    workspace.use_demo_unit()
    workspace.open_logs([HEALTHY_LOG])
    wait(lambda: workspace.diagnosis_entry)
    assert workspace.diagnosis.verdict == "healthy"
    maintenance = window.show_page("maintenance")
    pick(tmp_path / "yesterday.zip")
    click(maintenance.tool("history").backup.restore_button)
    click(open_dialog(window).accept_button)
    wait(lambda: not workspace.jobs.busy)
    workspace.use_demo_unit()
    for name in PAGES:
        window.show_page(name)
        assert "Fuera de servicio: no arranque Nexa demo" in visible_text(window)
    window.show_page("maintenance", other_list)
    assert "Arranque el módulo" not in visible_text(window)

    release(window, click)
    assert not window.service_strip.isVisible()
    assert "Arranque el módulo" in visible_text(window)


def test_a_leak_is_reported_tagged_and_not_counted_twice(
    window, workspace, leak_log, click, pick, settle, tmp_path
):
    workspace.open_logs([leak_log])
    settle()
    assert "Calibrate it" not in visible_text(window)
    pick(tmp_path / "report.html")
    save_report(workspace, window)
    pick(tmp_path / "tag.html")
    click(window.service_strip.tag_button)
    settle()
    report, tag = (shown_text(tmp_path / name) for name in ("report.html", "tag.html"))
    assert "Out of service: do not start Nexa 1" in report
    assert "Start the module" not in report
    assert "DO NOT START" in tag
    assert "Hydrogen leak, in the log leak.csv." in tag
    unsigned = release(window, click, name="")
    assert not workspace.may_run
    unsigned.reject()
    release(window, click)
    workspace.open_logs([leak_log])
    settle()
    assert workspace.may_run
    assert "Released by T1" in visible_text(window)


def test_a_leak_in_a_folder_counts_before_the_logs_are_kept(window, workspace, leak_log, settle):
    workspace.open_logs([leak_log.parent])
    settle()
    assert "out of service" in open_dialog(window, BatchDialog).caution.label.text()
    assert window.service_strip.isVisible()
    assert workspace.records.sessions.of_unit(workspace.unit.id) == []


def test_a_unit_is_taken_out_by_hand(window, click):
    tab = window.show_page("maintenance").tool("history")
    click(tab.take_out_button)
    dialog = open_dialog(window)
    dialog.form.set_values(text="<b>Cracked</b> hose", name="T1")
    click(dialog.accept_button)
    assert "Taken out by hand: <b>Cracked</b> hose" in visible_text(window)
    assert "exercise run" not in visible_text(window)
    assert tab.table.row_count == 1


def test_the_window_sees_what_a_command_has_done(window, workspace):
    Records().service.take_out_by_hand(workspace.unit.id, "Cracked hose", "")
    window.show_page("calibration")
    assert "Make no calibration run" in visible_text(window)


def test_unreadable_records_ask_for_no_run(open_window, wait):
    records_path().parent.mkdir()
    records_path().write_bytes(b"damaged" * 99)
    window = open_window()
    wait(lambda: not window.workspace.jobs.busy)
    assert "has no calibration" not in visible_text(window)
    window.show_page("maintenance", list_at_its_run(window.workspace))
    assert "Service state unknown" in visible_text(window)
    assert "Start the module" not in visible_text(window)


def test_settings_keep_what_was_changed_elsewhere():
    first, second = load_settings(), load_settings()
    first.update(technician="T1", unit_id=2)
    second.update(port="COM3", unit_id=0)
    assert load_settings() == replace(Settings(), technician="T1", unit_id=2, port="COM3")
