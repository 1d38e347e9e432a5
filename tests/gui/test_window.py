import json
import re

import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QCloseEvent, QDropEvent, QImage
from PySide6.QtWidgets import QAbstractButton, QApplication

import i18n
from engine.calibration.calibration import calibration_from_document
from engine.demo import DEMO_CALIBRATION, HEALTHY_LOG
from engine.diagnosis.result import Verdict
from engine.records.store import records_path
from engine.records.work import Result
from gui.kit.dialogs import Dialog
from gui.kit.status import Message, Status
from gui.kit.text import switch_language
from gui.kit.theme import Tone
from gui.shared.page import Page, ToolHost
from gui.window.guide import GUIDE, GuideDialog
from gui.window.side_bar import PAGES
from resources import RESOURCES


def primary_button(page):
    buttons = page.findChildren(QAbstractButton)
    (button,) = (
        each for each in buttons if each.isVisible() and each.property("kind") == "primary"
    )
    return button


def test_three_clicks_lead_from_the_start_to_a_ticked_checklist(window, workspace, click, settle):
    click(window.pages.currentWidget().demo_button)
    settle()
    assert window.banner.word.text() == "Fault"
    assert window.banner.source.text().startswith("Simulated")
    click(primary_button(window.pages.built["diagnosis"]))
    click(primary_button(window.pages.built["maintenance"]))
    settle()
    (work,) = workspace.records.work.of_unit(workspace.unit.id)
    assert work.subject == workspace.diagnosis.faults[0].id
    assert [answer.result for answer in work.answers.values()] == [Result.DONE]


def test_a_dropped_log_is_diagnosed_recorded_and_listed_as_recent(window, workspace, wait, settle):
    workspace.use_demo_unit()
    content = QMimeData()
    content.setUrls([QUrl.fromLocalFile(str(HEALTHY_LOG))])
    buttons, keys = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
    window.dropEvent(QDropEvent(QPointF(), Qt.DropAction.CopyAction, content, buttons, keys))
    wait(lambda: workspace.jobs.busy)
    settle()
    assert workspace.diagnosis.verdict is Verdict.HEALTHY
    assert len(workspace.records.diagnoses.of_unit(workspace.unit.id)) == 1
    start = window.show_page("start")
    settle()
    assert start.recent.table.texts()[0][0] == HEALTHY_LOG.name


def test_the_demos_calibration_never_judges_a_measured_log(workspace, settle, tmp_path):
    lines = HEALTHY_LOG.read_text("utf-8").splitlines()
    path = tmp_path / "bench.csv"
    path.write_text("\n".join(line for line in lines if not line.startswith("#")), "utf-8")
    workspace.use_demo_unit()
    workspace.open_logs([path])
    settle()
    assert not workspace.unit.simulated
    assert workspace.diagnosis.verdict is Verdict.INSUFFICIENT_DATA
    assert workspace.unit.name in workspace.bar.message.label.text()


@pytest.fixture
def diagnosing(workspace, qtbot):
    with qtbot.waitSignal(
        workspace.session_changed, timeout=300_000, check_params_cb=lambda: workspace.session
    ):
        workspace.open_demo()
    assert workspace.diagnosing


def test_a_change_of_unit_drops_the_diagnosis_under_way(window, workspace, diagnosing, settle):
    real = workspace.records.units.all()[0]
    window.top_bar.units.set_value(real.id)
    settle()
    assert (workspace.unit, workspace.session, workspace.diagnosis) == (real, None, None)
    assert window.banner.word.text() == "No log open"
    assert workspace.records.sessions.of_unit(real.id) == []


def test_a_change_of_language_lets_it_finish(window, diagnosing, settle):
    window.top_bar.languages.set_value("es")
    assert window.banner.word.text() == "Diagnosticando…"
    settle()
    assert window.banner.word.text() == "Fallo"


def test_closing_ends_it(window, workspace, diagnosing, settle):
    window.close()
    settle()
    assert workspace.diagnosis is None


def picture(path):
    QImage(str(RESOURCES / "theme" / "logo.svg")).save(str(path), "PNG")


def no_current(path):
    rows = (f"{second},38.5,45" for second in range(200))
    path.write_text("\n".join(["Time (s),Voltage (V),Stack temperature (C)", *rows]))


@pytest.mark.parametrize(
    ("make", "cause"),
    [(lambda path: path.touch(), "empty"), (picture, "picture"), (no_current, "current")],
)
def test_a_wrong_file_gets_one_clear_message(window, click, pick, settle, tmp_path, make, cause):
    make(tmp_path / "log.csv")
    pick(tmp_path / "log.csv")
    click(window.top_bar.open_button)
    settle()
    shown = [each for each in window.findChildren(Message) if each.isVisible()]
    assert len(shown) == 1
    assert cause in shown[0].label.text().lower()
    assert window.workspace.session is None


def test_damaged_records_are_explained_and_left_untouched(home, open_window):
    home.mkdir(exist_ok=True)
    records_path().write_bytes(b"not a database" * 100)
    window = open_window()
    assert window.workspace.use_demo_unit()
    assert window.records_warning.isVisible()
    window.close()
    assert records_path().read_bytes() == b"not a database" * 100


def test_every_page_fits_a_small_screen_in_spanish(window, qtbot, settle):
    switch_language("es")
    window.resize(910, 480)
    window.workspace.open_demo()
    settle()
    window.workspace.jobs.shut_down()  # the tools' own examples are for their own tests
    too_wide = []
    for name in PAGES:
        page = window.show_page(name)
        for tab in range(page.tabs.count() if isinstance(page, ToolHost) else 1):
            if isinstance(page, ToolHost):
                page.tabs.setCurrentIndex(tab)
            qtbot.wait(10)
            shown = (each for each in window.findChildren(Page) if each.isVisible())
            too_wide += [each for each in shown if each.widget().width() > each.viewport().width()]
    assert (window.width(), window.height(), too_wide) == (910, 480, [])


def test_the_keyboard_changes_page_and_opens_the_guide_in_either_language(window, qtbot):
    with qtbot.waitActive(window):
        window.activateWindow()
    qtbot.keyClick(window, Qt.Key.Key_5, Qt.KeyboardModifier.ControlModifier)
    assert window.pages.currentWidget() is window.pages.built["calibration"]
    qtbot.keyClick(window, Qt.Key.Key_F1)
    browser = window.findChild(GuideDialog).browser
    assert "not a safety system" in browser.toPlainText()
    switch_language("es")
    assert "No es un sistema de seguridad" in browser.toPlainText()


@pytest.mark.parametrize("language", i18n.LANGUAGES)
def test_the_guides_pictures_exist(language):
    names = re.findall(r"!\[.*\]\((.+)\)", (GUIDE / f"{language}.md").read_text("utf-8"))
    assert names
    assert [name for name in names if QImage(str(GUIDE / name)).isNull()] == []


def test_the_verdicts_sentence_stands_once_on_every_page(window, workspace, settle):
    workspace.open_demo()
    settle()
    sentence = window.pages.built["diagnosis"].answer.verdict.label.text()
    assert (window.banner.word.text(), window.banner.detail.text()) == ("Fault", "")
    window.show_page("start")
    assert window.banner.detail.text() == sentence


def test_the_demo_takes_up_a_new_releases_calibration_but_keeps_the_users(workspace):
    shipped = json.loads(DEMO_CALIBRATION.read_bytes())
    other, records = {**shipped, "seed": shipped["seed"] + 1}, workspace.records
    unit = records.units.add("Nexa demo", workspace.unit.profile, simulated=True)
    records.calibrations.add(unit.id, other)
    workspace.use_demo_unit()
    assert workspace.calibration_entry.document == shipped
    workspace.accept_calibration(calibration_from_document(other))
    workspace.use_demo_unit()
    assert workspace.calibration_entry.document == other


def test_closing_while_connected_asks_first(window, workspace, click, qtbot):
    def press_the_title_bars_cross():
        QApplication.sendEvent(window.windowHandle(), QCloseEvent())
        return next(each for each in window.findChildren(Dialog) if each.isVisible())

    workspace.set_live(Status(Tone.GOOD, "Live"), connected=True)
    click(press_the_title_bars_cross().cancel_button)
    assert window.isVisible()
    with qtbot.waitSignal(window.closed):
        click(press_the_title_bars_cross().accept_button)
    assert not window.isVisible()
