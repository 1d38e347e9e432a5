import csv
from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QLabel, QLineEdit, QPlainTextEdit

from engine.app.reporting import from_records
from engine.demo import BASELINE_LOGS, DEMO_LOGS, HEALTHY_LOG
from engine.diagnosis.result import Finding, Step, Verdict
from engine.diagnosis.signatures import SHAPE, Signature
from engine.logs.reader import read_log
from engine.reports.content import Mark
from engine.reports.diagnosis_report import report
from gui.diagnosis.matrices import Matrices
from gui.diagnosis.zone_tests import ZoneTests
from gui.kit.big_button import BigButton
from gui.kit.dialogs import Dialog
from gui.kit.status import Remark
from gui.kit.table import Table
from gui.kit.text import switch_language
from gui.kit.theme import Tone
from gui.kit.widgets import Button
from gui.shared.residuals import ResidualGrid
from gui.units.dialog import UnitDialog


@pytest.fixture
def page(window):
    return window.show_page("diagnosis")


@pytest.fixture
def show(page, workspace, settle):
    """Diagnoses a demo log on the demo unit, with some channels changed from minute 10 on."""

    def diagnose(name, **changes):
        log = read_log(next(log.path for log in DEMO_LOGS if name in log.path.name))
        changed = {
            channel: np.where(
                log.time_s < 600, log.channels[channel], change(log.channels[channel])
            )
            for channel, change in changes.items()
        }
        workspace.use_demo_unit()
        workspace.show_session(replace(log, channels={**log.channels, **changed}))
        settle()

    return diagnose


def shown_text(widget):
    QApplication.processEvents()  # a widget just added to a layout appears on the next turn
    return "\n".join(label.text() for label in widget.findChildren(QLabel) if label.isVisible())


def button(widget, text):
    QApplication.processEvents()
    return next(b for b in widget.findChildren(Button) if b.isVisible() and text in b.text())


def test_the_demo_leads_from_the_empty_page_to_the_checklist(window, page, click, settle):
    click(page.demo_button)
    settle()
    assert page.answer.verdict.label.text().startswith("Cooling is 2")
    assert "Confidence" in page.answer.verdict.detail.text()
    assert page.flowchart.path == list(Step)
    click(page.checklist_button)
    assert window.pages.currentWidget() is window.pages.page("maintenance")


def test_every_step_shows_its_evidence_and_fits_a_small_screen_in_spanish(
    window, page, show, click, settle, qtbot, wait
):
    show("cooling")
    switch_language("es")
    window.resize(910, 480)
    qtbot.wait(20)
    for step, node in page.flowchart.nodes.items():
        click(node)
        settle()
        assert [each for each, view in page.evidence.views.items() if view.isVisible()] == [step]
        assert not page.grab().isNull()
        assert page.widget().width() <= page.viewport().width()
    grid = page.findChild(ResidualGrid)
    wait(lambda: len(grid.plots) == 12)
    switch_language("en")
    assert page.flowchart.current is Step.VERDICT
    assert page.answer.verdict.label.text().startswith("Cooling")


def test_the_arrow_keys_walk_the_flowchart(page, show, qtbot):
    show("healthy")
    qtbot.keyClick(page.flowchart.nodes[Step.VERDICT], Qt.Key.Key_Left)
    assert page.flowchart.current is Step.CONFIRMATION
    assert page.evidence.views[Step.CONFIRMATION].isVisible()


def test_a_researcher_finds_the_tests_and_the_matrix_and_exports_them(
    page, show, click, settle, pick, tmp_path
):
    def exported(action):
        pick(tmp_path / "table.csv")
        click(action)
        settle()
        return list(csv.reader((tmp_path / "table.csv").read_text("utf-8-sig").splitlines()))

    show("cooling")
    page.flowchart.choose(Step.DETECTION)
    click(button(page, "Box plots"))
    settle()
    tests = page.findChild(ZoneTests)
    assert (tests.each.row_count, tests.pairs.row_count) == (12, 66)

    page.flowchart.choose(Step.SIGNATURES)
    settle()
    matrices = page.findChild(Matrices)
    assert (len(matrices.own.rows), matrices.published.rows[9].margin) == (15, 23)
    matrices.form.set_values(zone=4)
    assert matrices.published.rows[9].cells is None
    assert ["F14", "Z2", "Mark by median"] in [
        row[:3] for row in exported(button(matrices, "Export"))
    ]

    curves = exported(page.evidence.export_button)
    assert curves[0][-1] == "R12 Stack temperature"
    assert len(curves) == 1 + page.workspace.diagnosis.traces.time_s.size


def test_healthy_is_shown_with_what_the_log_could_not_reveal(page, show, workspace, settle):
    show("healthy")
    workspace.show_session(workspace.session.without("air_flow"), keep=False)
    settle()
    assert "(F11)" in shown_text(page.answer)
    assert Step.SIGNATURES not in page.flowchart.path
    assert not page.checklist_button.isVisible()


def test_a_leak_forbids_a_restart_and_gives_its_causes(page, show):
    show("healthy", fuel_leak=lambda ppm: ppm + 11_000)
    assert "Do not restart" in shown_text(page.answer)
    assert "Probable causes" in shown_text(page.answer)
    rows = page.evidence.views[Step.ALARMS].findChild(Table).texts()
    assert ["Hydrogen leak", "Shutdown", "> 8000 ppm", "> 10000 ppm", "Forbidden"] in rows


def test_a_second_fault_and_rival_faults_are_all_shown(page, show, workspace):
    show("cooling", oxygen=lambda percent: 0 * percent)
    assert all(f"({fault})" in shown_text(page.answer) for fault in ("F6", "F14"))
    assert page.answer.proof.title.text() == "Heat not carried away"
    assert {"values", "band", "explained", "onset"} == set(page.answer.proof.names())
    [each for each in page.findChildren(Button) if each.text() == "Show its plot"][-1].click()
    assert page.answer.proof.title.text().startswith("Oxygen")
    rivals = (Finding("F3", 0.85, 0, 0.6), Finding("F7", 0.9, 0, 0.4))
    unsure = replace(workspace.diagnosis, verdict=Verdict.AMBIGUOUS, faults=rivals)
    workspace.show_result(workspace.session, None, unsure, None)
    assert shown_text(page.answer).count("Possibly") == 2
    [each for each in page.findChildren(Button) if each.text() == "Its checklist"][-1].click()
    assert page.window().pages.currentWidget().checklist.view.order.subject.id == "F7"


def test_an_unknown_fault_is_named_and_recognised(window, page, show, workspace, click, settle):
    show("flooding")
    click(button(page, "Name this fault"))
    dialog = window.findChild(Dialog)
    dialog.findChild(QLineEdit).setText("<b>Flooding</b>")
    click(dialog.accept_button)
    assert "at least one action" in shown_text(dialog)
    dialog.findChild(QPlainTextEdit).setPlainText("Open the purge valve\n\nDry the stack")
    click(dialog.accept_button)
    settle()
    assert "“<b>Flooding</b>”" in page.answer.verdict.label.text()
    assert workspace.records.learned.all()[0].actions == ("Open the purge valve", "Dry the stack")
    page.flowchart.choose(Step.SIGNATURES)
    settle()
    assert page.findChild(Matrices).own.rows[-2].name() == "U1 <b>Flooding</b>"


def test_a_named_fault_gains_zones_only_when_confirmed(
    window, page, show, workspace, click, settle
):
    show("flooding")
    seen, learned = workspace.diagnosis.fingerprint, workspace.records.learned
    in_idle = Signature(np.full(SHAPE, 0.3), np.zeros(SHAPE), np.array([True, False, False, False]))
    named = learned.add("Wet", ["Drain"], seen[:6] + in_idle.numbers())
    workspace.diagnose()
    settle()
    assert learned.all() == [named]
    click(button(page, "Confirm the fault"))
    click(window.findChild(Dialog).accept_button)
    settle()
    stored = learned.all()[0].fingerprint
    grown, ours = Signature.from_numbers(stored[6:]), Signature.from_numbers(seen[6:])
    assert stored[:6] == seen[:6]
    assert grown.visited.tolist() == [True, *ours.visited[1:]] != in_idle.visited.tolist()
    assert (grown.medians[0] == 0.3).all()
    assert grown.medians[1:] == pytest.approx(ours.medians[1:])
    assert "confirm it" not in shown_text(page.answer)


@pytest.mark.parametrize("size", [(1366, 768), (910, 450)])
def test_a_first_start_reaches_the_checklist_in_three_clicks(
    window, pick, click, settle, wait, size
):
    window.resize(*size)
    switch_language("es")
    pick(DEMO_LOGS[2].path)  # the second click
    start = window.pages.currentWidget()
    click(next(b for b in start.findChildren(BigButton) if "Abrir" in b.accessibleName()))
    settle()
    page = window.pages.currentWidget()
    assert window.workspace.calibration is None
    assert page.answer.verdict.label.text().startswith("Una celda no da tensión")
    assert "Comienzo" in shown_text(page.answer.proof)
    assert not window.banner.isVisible()
    proof = page.answer.proof
    in_sight = (page.checklist_button, proof.canvas.viewport(), proof.legend)
    wait(lambda: all(w.visibleRegion().boundingRect() == w.rect() for w in in_sight))
    click(page.checklist_button)
    assert window.pages.currentWidget().checklist.view.order.subject.id == "F4"
    assert window.banner.isVisible()


def test_the_records_keep_the_proof_and_the_condition(window, show, workspace, settle):
    show("cooling")
    found = workspace.diagnosis
    dossier = from_records(
        workspace.records, workspace.unit, workspace.diagnosis_entry.id, None, ""
    )
    verdict, plot, basis, condition = report(dossier).blocks[:4]
    assert verdict.headline.startswith("Fault. Cooling is")
    assert (plot.title, plot.onset[0]) == ("Heat not carried away (%)", found.faults[0].onset_s)
    assert np.nanmax(plot.curves[0].values) == pytest.approx(
        found.proofs["heat"].values.max(), 1e-3
    )
    assert "this unit's calibration" in basis.text
    assert condition.text.startswith("Condition")
    tool = window.show_page("life").tool("condition")
    settle()
    assert float(tool.table.texts()[0][2].replace("−", "-")) == round(found.condition.cell_mv, 1)


def test_another_regulator_setting_can_be_declared(window, page, show, workspace, click, settle):
    show("healthy", fuel_pressure=lambda barg: 0.7 * barg)
    assert workspace.diagnosis.faults[0].id == "F9"
    lowered = workspace.session.between(600, np.inf)
    click(button(page, "Declare the change"))
    click(window.findChild(Dialog).accept_button)
    settle()
    settle()
    assert len(workspace.records.calibrations.of_unit(workspace.unit.id)) == 2
    workspace.show_session(lowered, keep=False)
    settle()
    assert workspace.diagnosis.verdict is Verdict.HEALTHY


def test_with_no_calibration_it_says_so_and_offers_one(window, page, workspace, click, settle):
    workspace.show_session(read_log(HEALTHY_LOG), keep=False)
    settle()
    assert page.answer.word.text() == window.banner.word.text() == "Nothing found"
    assert "does not prove it healthy" in shown_text(page.answer)
    assert set(Step) - set(page.flowchart.path) == {Step.SIGNATURES}
    page.flowchart.choose(Step.SIGNATURES)
    assert "needs a calibration" in shown_text(page.evidence)
    click(button(page, "Calibrate this unit"))
    assert window.pages.currentWidget() is window.pages.page("calibration")


def test_a_cancelled_diagnosis_can_be_run_again(page, show, workspace, click, settle):
    show("healthy")
    workspace.diagnose()
    workspace.bar.cancel()
    click(page.again_button)
    settle()
    assert page.answer.isVisible()


def test_another_stacks_log_moves_to_a_unit_added_for_it(window, page, workspace, click, settle):
    log, nexa = read_log(HEALTHY_LOG), workspace.unit
    channels = {name: log.channels[name] for name in ("current", "stack_temp")}
    channels["voltage"] = log.channels["voltage"] * 15 / 47
    workspace.show_session(replace(log, channels=channels))
    settle()
    assert not page.calibrate_button.isVisible()
    click(page.unit_button)
    dialog = window.findChild(UnitDialog)
    dialog.identity.set_values(name="Small")
    dialog.stack.set_values(cells=15)
    click(dialog.accept_button)
    settle()
    assert (workspace.unit.name, workspace.profile.cells) == ("Small", 15)
    assert page.calibrate_button.isVisible()
    assert workspace.records.sessions.of_unit(nexa.id) == []
    assert len(workspace.records.sessions.of_unit(workspace.unit.id)) == 1


def test_healthy_says_that_a_leak_was_not_checked_and_offers_the_columns(
    window, page, workspace, settle, click, tmp_path
):
    path = tmp_path / "run.csv"
    path.write_text(HEALTHY_LOG.read_text("utf-8").replace("Fuel Leak (ppm)", "AI3"), "utf-8")
    workspace.use_demo_unit()
    workspace.open_logs([path])
    settle()
    assert workspace.diagnosis.verdict is Verdict.HEALTHY
    assert "the log has no leak sensor.\nColumns not used: AI3" in shown_text(page)
    click(button(page, "Choose the columns"))
    settle()
    dialog = window.findChild(Dialog)
    dialog.cards[10].channel.set_value("fuel_leak")
    click(dialog.accept_button)
    settle()
    assert "leak not checked" not in shown_text(page)


def test_a_fault_inside_its_band_says_what_the_evidence_is(page, show, workspace, settle):
    workspace.show_session(read_log(DEMO_LOGS[2].path))
    settle()
    note = page.answer.proof_note.text()
    assert "the change right after the onset" in note
    assert not page.calibrate_button.isVisible()
    entry = workspace.diagnosis_entry
    blocks = report(from_records(workspace.records, workspace.unit, entry.id, None, "")).blocks
    assert blocks[2].text == note
    witness = note.partition("“")[2].partition("”")[0]
    (plot,) = (block for block in blocks if getattr(block, "title", "") == f"{witness} (%)")
    assert plot.onset == blocks[1].onset
    show("cooling")
    assert not page.answer.proof_note.isVisible()
    page.flowchart.choose(Step.DETECTION)
    remarks = page.evidence.views[Step.DETECTION].findChildren(Remark)
    marked = [each.label.text() for each in remarks if each.tone is Tone.WARNING]
    assert [line.partition(",")[0] for line in marked] == ["Heat not carried away"]


def test_a_log_of_the_calibration_is_never_shown_as_healthy(window, page, workspace, settle):
    workspace.use_demo_unit()
    workspace.open_logs([BASELINE_LOGS[0]])
    settle()
    assert workspace.diagnosis.verdict is Verdict.HEALTHY
    assert (page.answer.word.text(), window.banner.status.tone) == ("In the calibration", "neutral")
    entry = workspace.diagnosis_entry
    verdict = report(from_records(workspace.records, workspace.unit, entry.id, None, "")).blocks[0]
    assert verdict.headline.startswith("In the calibration.")
    assert verdict.mark is Mark.NEUTRAL


def test_a_report_from_the_records_keeps_the_readers_warnings(workspace, settle, tmp_path):
    lines = HEALTHY_LOG.read_text("utf-8").splitlines(keepends=True)
    (tmp_path / "gap.csv").write_text("".join(lines[:500] + lines[700:]), "utf-8")
    workspace.open_logs([tmp_path / "gap.csv"])
    settle()
    entry = workspace.diagnosis_entry
    dossier = from_records(workspace.records, workspace.unit, entry.id, None, "")
    assert dossier.log.warnings == workspace.session.warnings
    assert "Gaps in" in str(report(dossier).blocks)


def test_an_open_fault_is_offered_after_a_healthy_log(window, show, click):
    show("cooling")
    show("healthy")
    tab = window.show_page("maintenance").checklist
    assert "Cooling partly blocked" in tab.empty.hint.text()
    click(tab.fault_button)
    assert tab.view.order.subject.id == "F14"
