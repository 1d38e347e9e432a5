import numpy as np
import pytest
from PySide6.QtCore import Qt

from engine.demo import HEALTHY_LOG
from engine.live.connection import LinkState
from engine.logs.reader import read_log
from gui.kit.dialogs import Dialog
from gui.kit.forms import Form
from gui.kit.text import switch_language, words
from gui.kit.widgets import Button
from gui.monitor.connect_dialog import ConnectDialog
from gui.monitor.control import PortChoice
from gui.monitor.inspector import Inspector
from gui.monitor.thinning import Thinner, thin, value_at
from gui.start.recovery import recovery_offer
from tests.engine.live.wire import Cable, message, needs_pty


@pytest.fixture
def page(window):
    return window.show_page("monitor")


@pytest.fixture
def dialog(window, page, settle):
    page.handle("connect")
    settle()
    return window.findChild(ConnectDialog)


@pytest.fixture
def log_page(page, workspace, settle):
    workspace.use_demo_unit()
    workspace.show_session(read_log(HEALTHY_LOG).between(0, 900), keep=False)
    settle()
    return page


@pytest.mark.parametrize("columns", [50, 100_000])
def test_thinning_keeps_a_single_spike_and_a_gap(columns):
    time_s = np.concatenate([np.arange(0, 1000, 0.2), np.arange(1500, 2500, 0.2)])
    values = np.ones(time_s.size)
    values[1234] = 9.0
    x, y = thin(time_s, values, 0, 2500, columns)
    assert x.size <= min(2 * columns + 6, time_s.size + 1)
    assert np.nanmax(y) == 9.0
    assert list(x[np.isnan(y)]) == [1500]
    assert np.isnan(value_at(time_s, values, 1200))


def test_a_panned_day_keeps_its_spike_and_its_gap():
    time_s = np.concatenate([np.arange(0, 40_000, 0.2), np.arange(45_000, 86_400, 0.2)])
    values, thinner = 1.0 + (np.arange(time_s.size) == 150_000), Thinner()
    for start_s in (0, 10_000, 20_000):
        x, y = thinner.points(time_s, values, start_s, start_s + 30_000, 600)
    assert (x[0], x[-1]) == pytest.approx((20_000, 50_000), abs=100)
    assert (list(x[y == 2]), list(x[np.isnan(y)])) == ([pytest.approx(30_000, abs=50)], [45_000])


def test_a_log_shows_against_its_twin_and_moves_by_keyboard(log_page, workspace, qtbot):
    plots = log_page.plots
    voltage = plots.plots["voltage"]
    assert [*voltage.lines, *voltage.names()] == ["measured", "twin", "warning", "failure"]
    plots.toggle_channel("oxygen")
    plots.look_at(500, 700)
    qtbot.keyClick(plots, Qt.Key.Key_Left)
    assert {tuple(plot.item.viewRange()[0]) for plot in plots.plots.values()} == {(480, 680)}
    switch_language("es")
    volts = workspace.session.channels["voltage"][580]
    assert log_page.tiles.tiles["voltage"].value.text() == f"{volts:.2f}".replace(".", ",")
    assert plots.view_s == (480, 680)


def test_a_replay_runs_the_live_path_and_returns_to_the_log(log_page, workspace, click, wait):
    diagnosis = workspace.diagnosis
    log_page.bar.speed.set_value(1)
    click(log_page.bar.replay_button)
    wait(lambda: workspace.live and log_page.control.run.latched)
    assert words(workspace.live.word).startswith("Replay")
    assert not workspace.connected  # so closing the window asks nothing
    log_page.bar.speed.set_value(600)
    wait(lambda: workspace.live is None)
    assert workspace.diagnosis is diagnosis


def test_a_missing_port_is_explained_in_the_dialog(dialog, click, settle, tmp_path, workspace):
    dialog.port.setCurrentText(str(tmp_path / "COM12"))
    click(dialog.accept_button)
    settle()
    assert "COM12" in dialog.problem.label.text()
    assert dialog.accept_button.isEnabled()
    assert workspace.live is None


@needs_pty
def test_a_leak_interrupts_any_page_and_the_recording_keeps_the_note(
    window, workspace, page, dialog, click, wait, qtbot, tmp_path
):
    with Cable(tmp_path / "adapter") as cable:
        dialog.port.setCurrentText(str(cable.name))
        click(dialog.accept_button)
        sent = 0
        while sent < 10 or page.tiles.tiles["voltage"].value.text() != "41.50":
            assert sent < 3000
            cable.send(message())  # the tile goes blank soon after the last message
            sent += 1
            qtbot.wait(20)
        click(page.bar.inspector_button)
        inspector = window.findChild(Inspector)
        assert ["Voltage (V)", "8", "00 00 26 42", "41.5"] in inspector.fields.texts()
        inspector.close()
        click(page.bar.note_button)
        asking = next(each for each in window.findChildren(Dialog) if each.isVisible())
        asking.findChild(Form).set_values(text="valve opened")
        click(asking.accept_button)
        window.show_page("start")
        cable.send(message(codes=(3, 0, 16, 0)))
        wait(page.live_status.leak.isVisible)
        assert words(workspace.live.detail).startswith("Make the area safe first")
        click(page.bar.stop_button)
        wait(
            lambda: (
                workspace.live is None
                and workspace.session
                and not workspace.session.sha256.startswith("live:")
                and workspace.diagnosis_entry
            )
        )
    assert workspace.session.time_s.size == sent + 1
    assert "[valve opened]" in workspace.session_path.read_text(encoding="utf-8")
    assert len(workspace.records.sessions.of_unit(workspace.unit.id)) == 1


def test_the_virtual_nexa_leads_from_a_fault_to_its_checklist(
    window, workspace, page, dialog, click, wait
):
    click(dialog.virtual_button)
    wait(lambda: page.virtual_panel)
    page.virtual_panel.speed.set_value(20)
    page.virtual_panel.switches["F6"].setChecked(True)
    wait(lambda: words(workspace.live.word) == "Simulated · Fault")
    assert not page.guided_offer.isVisible()
    page.virtual_panel.switches["F6"].setChecked(False)
    click(page.live_status.checklist_button)
    wait(lambda: not page.isVisible())
    assert workspace.diagnosis_entry.diagnosis.faults[0].id == "F6"
    assert workspace.session.simulated


def test_the_virtual_cable_can_be_pulled_and_leaves_a_gap(workspace, page, dialog, click, wait):
    click(dialog.virtual_button)
    wait(lambda: page.virtual_panel and page.control.run.connection.decoder.good)
    connection, cable = page.control.run.connection, page.virtual_panel.switches["cable"]
    page.virtual_panel.speed.set_value(20)
    cable.setChecked(True)
    wait(lambda: connection.state is LinkState.LOST)
    heard, lost_at_s = connection.decoder.good, connection.now_s
    wait(lambda: connection.now_s > lost_at_s + 5)
    assert (connection.decoder.good, workspace.connected) == (heard, True)
    cable.setChecked(False)
    wait(lambda: connection.history.samples().end_s > lost_at_s + 5)
    assert np.diff(connection.history.samples().time_s).max() > 5


@needs_pty
def test_closing_while_connected_offers_the_recording_once_at_the_next_start(
    window, page, open_window, wait, tmp_path
):
    with Cable(tmp_path / "adapter") as cable:
        page.control.connect_port(PortChoice(str(cable.name)))
        cable.send(message() * 10)
        wait(lambda: page.control.run and page.control.run.connection.decoder.good == 10)
        window.close()
    workspace = open_window().workspace
    offer = recovery_offer(workspace)
    offer.findChildren(Button)[0].click()
    wait(lambda: workspace.session)
    assert workspace.session.time_s.size == 10
    assert recovery_offer(workspace) is None
