import shutil
from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QImage

from engine.calibration.calibration import calibration_document
from engine.demo import DEMO_LOGS, HEALTHY_LOG
from engine.domain.stretch import Stretch
from engine.logs.reader import read_log
from engine.records.work import WorkOutcome
from gui.kit.dialogs import Dialog
from gui.kit.forms import Form
from gui.kit.text import switch_language, words
from gui.monitor.compare_card import RunPicker
from gui.settings import load_settings
from gui.window.batch import BatchDialog
from tests.engine.demo_logs import demo

COOLING = DEMO_LOGS[0].path
Key, Modifier, LEFT = Qt.Key, Qt.KeyboardModifier, Qt.MouseButton.LeftButton


@pytest.fixture
def page(window, workspace, settle, tmp_path):
    workspace.use_demo_unit()
    shutil.copy(COOLING, tmp_path)
    workspace.show_session(demo("cooling"), tmp_path / COOLING.name)
    page = window.show_page("monitor")
    settle()
    return page


@pytest.fixture
def drag(page, qtbot):
    """Presses at one second of the log, and lets go at another."""

    def move(from_s, to_s, modifier=Modifier.NoModifier):
        plot = page.plots.plots["voltage"]
        view, viewport = plot.item.getViewBox(), plot.canvas.viewport()
        start, end = (
            QPoint(round(view.mapViewToScene(QPointF(s, 0)).x()), 30) for s in (from_s, to_s)
        )
        qtbot.mousePress(viewport, LEFT, modifier, start)
        qtbot.mouseMove(viewport, end)
        qtbot.mouseRelease(viewport, LEFT, modifier, end)

    return move


def shown(page, name):
    return [cell.text() for cell in page.side.totals.values[name] if cell.isVisible()]


def energy_wh(log, start_s=0, end_s=np.inf):
    rows = (log.time_s >= start_s) & (log.time_s <= end_s)
    return np.trapezoid((log.channels["voltage"] * log.channels["current"])[rows]) / 3600


def asking(window):
    return next(each for each in window.findChildren(Dialog) if each.isVisible())


def test_the_mouse_drags_out_a_stretch_moves_its_cursors_and_pans(page, drag, click):
    cursors, log = page.plots.cursors, demo("cooling")
    assert not page.side.totals.isVisible()
    drag(1200, 400)
    assert cursors.ends_s == pytest.approx((400, 1200), abs=3)
    a_s = cursors.ends_s[0]
    drag(1200, 1500)
    assert cursors.ends_s == (a_s, pytest.approx(1500, abs=3))
    assert shown(page, "energy_wh") == [f"{energy_wh(log, *cursors.ends_s):.1f}"]
    volts = log.channels["voltage"][int(a_s) : int(cursors.ends_s[1]) + 1]
    figures = page.plots.plots["voltage"].figures.label.text().replace("\u00a0", " ")
    assert f"Δ {volts[-1] - volts[0]:.2f}" in figures
    assert f"min {volts.min():.2f}" in figures
    page.plots.look_at(600, 1200)
    drag(900, 800, Modifier.ShiftModifier)
    assert (page.plots.view_s, cursors.ends_s[0]) == (pytest.approx((700, 1300), abs=2), a_s)
    click(page.side.totals.clear_button)
    assert (cursors.stretch, page.tiles.isVisible()) == (None, True)


def test_the_keys_place_and_move_both_cursors(page, qtbot):
    plots, cursors = page.plots, page.plots.cursors
    plots.look_at(500, 1500)
    for key, modifier, ends_s in (
        (Key.Key_A, Modifier.NoModifier, (500, 1500)),
        (Key.Key_Right, Modifier.NoModifier, (510, 1500)),
        (Key.Key_B, Modifier.NoModifier, (510, 1500)),
        (Key.Key_Left, Modifier.ControlModifier, (510, 1499)),
        (Key.Key_Left, Modifier.ShiftModifier, (500, 1489)),
        (Key.Key_Home, Modifier.NoModifier, (0, 500)),
    ):
        qtbot.keyClick(plots, key, modifier)
        assert cursors.ends_s == ends_s
    assert (plots.view_s, shown(page, "duration_s")) == ((0, 1000), ["0:08:20"])
    qtbot.keyClick(plots, Key.Key_Z)
    assert plots.view_s == (0, 550)
    qtbot.keyClick(plots, Key.Key_Escape)
    assert cursors.stretch is None


def test_a_stretch_is_reported_exported_and_calibrated_on(
    window, workspace, page, click, settle, pick, tmp_path, wait
):
    buttons = page.side.stretch_actions.buttons
    page.plots.cursors.place(60, 700)
    pick(tmp_path / "part.html")
    click(buttons["report"])
    wait(lambda: window.findChild(Dialog) is not None)
    asking(window).close()
    assert "Only the stretch from 09:31:00 to 09:41:40" in (tmp_path / "part.html").read_text(
        "utf-8"
    )
    assert (workspace.diagnosis.faults, workspace.diagnosis_entry.stretch) == ((), Stretch(60, 700))
    assert window.banner.detail.text().startswith("Stretch only: 09:31:00 to 09:41:40")
    click(window.banner.whole_button)
    pick(tmp_path / "part.csv")
    click(buttons["export"])
    settle()
    part = read_log(tmp_path / "part.csv")
    assert (part.duration_s, part.simulated, workspace.stretch) == (640, True, None)
    click(buttons["calibrate"])
    settle()
    assert window.pages.currentWidget().logs.table.texts()[0][0].endswith("[0:01:00–0:11:40]")
    window.show_page("monitor")
    page.plots.cursors.place(60, 1700)
    click(buttons["calibrate"])
    settle()
    assert asking(window).accept_button.text() == "Use it anyway"


def test_a_repair_the_baseline_and_any_run_are_compared(window, workspace, page, click, settle):
    records, before = workspace.records, workspace.diagnosis_entry
    workspace.show_session(demo("healthy"), HEALTHY_LOG)
    settle()
    work = records.work.start(workspace.unit.id, "F14", {}, diagnosis_id=before.id)
    records.work.verify(work.id, WorkOutcome.CLEARED, workspace.diagnosis_entry.id)
    page.refresh()
    click(page.side.compare.repair_button)
    settle()
    assert shown(page, "energy_wh") == [f"{energy_wh(demo(n)):.1f}" for n in ("healthy", "cooling")]
    assert list(page.plots.plots["voltage"].lines) == ["run 2", "measured"]
    click(page.side.compare.baseline_button)
    settle()
    assert [run.log.source[-5] for run in page.open_log.overlays] == ["1", "2", "3"]
    with records.sessions.get(before.session_id).path.open("a") as file:
        file.write("\n")
    click(page.side.compare.other_button)
    click(window.findChild(RunPicker).accept_button)
    settle()
    assert "has changed since" in page.open_log.bar.message.label.text()


def test_the_other_views_show_the_stretch_and_earlier_calibrations(workspace, page, settle):
    now, in_use_id = workspace.calibration, workspace.calibration_entry.id
    earlier = replace(now, created_at=now.created_at - timedelta(days=90))
    workspace.records.calibrations.add(workspace.unit.id, calibration_document(earlier))
    workspace.records.calibrations.use(workspace.unit.id, in_use_id)
    page.plots.cursors.place(0, 200)
    for tab in (1, 2, 3):
        page.views.tabs.setCurrentIndex(tab)
        settle()
    views = page.views.built
    keys = [words(key[0]) for key in views["polarization"].keys]
    assert keys[-3:] == [
        "Data sheet",
        "Healthy twin",
        f"Calibration of {earlier.created_at.date()}",
    ]
    assert not views["polarization"].trend.isHidden()
    x, y = views["pair"].plot.item.listDataItems()[0].getData()
    assert (list(x), list(y)) == tuple(
        list(demo("cooling").channels[name][:201]) for name in ("current", "stack_temp")
    )
    names = [row[0] for row in views["figures"].channels.texts()]
    assert {"Oxygen", "Power, computed", "Ohmic loss, computed by the twin"} <= set(names)


def test_findings_and_notes_lead_to_their_moment_on_one_clock(
    window, workspace, page, click, drag, settle, tmp_path
):
    onset_s, events = workspace.diagnosis.faults[0].onset_s, page.side.events
    click(window.show_page("diagnosis").answer.moment_button)
    assert (page.isVisible(), page.plots.marked_s) == (True, onset_s)
    drag(300, 300)
    click(events.note_button)
    asking(window).findChild(Form).set_values(text="<b>door {opened}")
    click(asking(window).accept_button)
    workspace.show_session(demo("cooling"), keep=False)
    settle()
    assert [row[1] for row in events.table.texts()] == [
        "<b>door {opened}",
        "F14 Cooling partly blocked",
    ]
    assert (tmp_path / COOLING.name).read_bytes() == COOLING.read_bytes()
    events.table.select_row(0)
    assert page.plots.marked_s == pytest.approx(300, abs=3)
    events.table.select_row(1)
    assert page.tiles.time.value.text()[:5] in window.banner.detail.text()
    click(page.plots.clock_button)
    elapsed = f"0:{onset_s // 60:02.0f}:{onset_s % 60:02.0f}"
    assert page.tiles.time.value.text() == events.table.texts()[1][0] == elapsed
    assert (elapsed in window.banner.detail.text(), load_settings().elapsed_time) == (True, True)
    page.plots.export(tmp_path / "plots.png")
    assert QImage(str(tmp_path / "plots.png")).text("Description").startswith("Simulated · simul")


def test_single_cells_share_a_plot_and_other_columns_have_their_own(window, workspace, settle):
    plots, short = window.show_page("monitor").plots, demo("healthy").between(0, 40)
    cell_v = short.channels["voltage"] / 47
    for count, named in ((3, ["cell_1", "cell_2", "cell_3"]), (47, ["cell_2"])):
        cells = {f"cell_{n}": cell_v - 0.1 * (n == 2) for n in range(1, count + 1)}
        log = replace(short, channels={**short.channels, **cells}, extra={"RH %": 0 * cell_v + 55})
        workspace.show_session(log, keep=False)
        settle()
        assert (len(plots.plots["cells"].lines), plots.plots["cells"].names()) == (count, named)
    plots.toggle_channel("extra:RH %")
    assert set(plots.plots["extra:RH %"].lines["measured"].yData) == {55}


def test_a_live_run_gives_its_plots_half_the_window_and_can_be_measured(window, wait):
    page = window.show_page("monitor")
    page.control.connect_virtual()
    wait(lambda: page.virtual_panel is not None)
    page.virtual_panel.speed.set_value(20)

    def is_roomy():  # a warning about the link comes and goes on a busy machine
        height = sum(plot.canvas.height() for plot in page.plots.plots.values())
        return height > 0.55 * window.height() and not page.live_status.verdict.isVisible()

    wait(lambda: (page.plots.cursors.time_s > 16).any() and is_roomy())
    page.plots.cursors.place(5, 15)
    wait(lambda: bool(shown(page, "energy_wh")))
    assert (shown(page, "duration_s"), page.plots.following) == (["0:00:10"], False)
    assert page.tiles.isVisible()


def test_a_batchs_table_stays_while_its_logs_are_looked_at(window, workspace, settle, click):
    workspace.use_demo_unit()
    workspace.open_logs([COOLING, HEALTHY_LOG])
    settle()
    batch = window.findChild(BatchDialog)
    batch.table.select_row(0)
    click(batch.open_button)
    settle()
    page = window.show_page("monitor")
    batch.table.select_row(1)
    batch.table.activated.emit(1)
    settle()
    assert (workspace.session_path, page.isVisible()) == (HEALTHY_LOG, True)
    assert (batch.table.isVisible(), batch.isModal(), batch.window()) == (True, False, window)


def test_a_small_screen_shows_the_plots_that_fit_without_scrolling(window, page, qtbot):
    def fits():
        return page.widget().size() == page.viewport().size()

    switch_language("es")
    window.resize(910, 450)  # 1366×768 at 150 %, less the task bar and the title
    qtbot.waitUntil(lambda: list(page.plots.plots) == ["current", "voltage"] and fits())
    window.resize(1366, 768)
    qtbot.waitUntil(lambda: "stack_temp" in page.plots.plots)
    page.plots.toggle_channel("oxygen")
    window.resize(910, 450)
    qtbot.waitUntil(lambda: not fits())
    assert len(page.plots.plots) == 4  # the user's choice stays
    page.plots.toggle_channel("oxygen")
    window.resize(910, 512)
    page.control.connect_virtual()
    qtbot.waitUntil(lambda: page.bar.recording.text() != "" and fits(), timeout=60_000)
    assert page.guided_offer.isVisible()
    assert page.bar.note_button.accessibleName() == "Añadir nota"
