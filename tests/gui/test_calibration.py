import json
from dataclasses import replace

import pytest

from engine.demo import BASELINE_LOGS, DEMO_CALIBRATION, DEMO_LOGS
from engine.domain.profile import profile_document, stack_profile
from engine.domain.stack_kinds import OTHER
from engine.logs.reader import read_log
from gui.kit.dialogs import Dialog
from gui.kit.status import Remark
from gui.kit.text import switch_language


@pytest.fixture
def page(window, pick, click, settle):
    """With one healthy log chosen."""
    page = window.show_page("calibration")
    assert not page.calibrate_button.isEnabled()
    pick(BASELINE_LOGS[0], BASELINE_LOGS[0])
    click(page.logs.add_button)
    settle()
    assert page.logs.table.row_count == 1
    return page


def test_a_fit_changes_nothing_until_accepted_and_survives_a_language_switch(
    page, workspace, click, settle, open_window
):
    click(page.calibrate_button)
    switch_language("es")
    settle()
    assert workspace.calibration is None
    assert page.convergence.errors == sorted(page.convergence.errors, reverse=True)
    assert page.convergence.errors[-1] < page.convergence.errors[0]
    assert page.verdict.label.text() == "Esta calibración procede de registros simulados."
    assert not page.fitted.quality.is_doubtful
    assert any("tercio central" in each.label.text() for each in page.review.findChildren(Remark))
    assert {"twin", "measured", "sheet", "ohmic"} <= set(page.review.polarization.names())
    click(page.accept_button)
    assert not page.accept_button.isVisible()
    assert open_window().workspace.calibration == page.fitted.calibration


@pytest.mark.parametrize("interruption", ["cancel", "unit", "close"])
def test_an_interrupted_fit_leaves_nothing_behind(page, window, click, settle, wait, interruption):
    workspace, first = window.workspace, window.workspace.unit
    page.options.search.set_values(algorithm="scout", iterations=100_000)
    click(page.calibrate_button)
    wait(lambda: bool(page.convergence.errors))
    if interruption == "cancel":
        click(page.bar.cancel_button)
    elif interruption == "unit":
        workspace.use_unit(workspace.records.units.add("Other", first.profile))
    else:
        window.close()
    settle()
    assert page.fitted is None
    assert workspace.records.calibrations.of_unit(first.id) == []
    assert page.calibrate_button.isEnabled() == (interruption != "unit")


def test_a_calibration_file_is_taken_only_by_a_stack_of_its_size(window, pick, click, settle):
    workspace, page = window.workspace, window.show_page("calibration")
    page.advanced.set_open(True)
    pick(DEMO_CALIBRATION)
    click(page.history.load_button)
    settle()
    assert page.history.table.texts()[0][-1] == "In use"
    assert "twin" in page.review.polarization.names()
    workspace.use_unit(workspace.records.units.add("H", profile_document(stack_profile(20, 22))))
    click(page.history.load_button)
    assert workspace.calibration is None
    assert window.findChild(Dialog).isVisible()


def test_an_unreadable_stored_calibration_leaves_the_unit_ready_for_another(
    workspace, open_window, pick, click
):
    newer = {**json.loads(DEMO_CALIBRATION.read_bytes()), "version": 99}
    workspace.records.calibrations.add(workspace.unit.id, newer)
    window = open_window()
    page = window.show_page("calibration")
    assert "Calibrate the unit again" in window.records_warning.label.text()
    assert page.history.table.texts()[0][-1] == "Unreadable"
    page.advanced.set_open(True)
    pick(DEMO_CALIBRATION)
    click(page.history.load_button)
    assert not window.records_warning.isVisible()


def test_a_faulty_log_is_named_and_used_only_on_request(page, window, click, settle):
    for answer, count in (("cancel_button", 1), ("accept_button", 2)):
        page.take_dropped([DEMO_LOGS[2].path])
        settle()
        dialog = next(each for each in window.findChildren(Dialog) if each.isVisible())
        reason = dialog.findChild(Remark).label.text()
        assert reason.startswith("simulated-cell.csv does not look healthy. One cell")
        click(getattr(dialog, answer))
        assert page.logs.table.row_count == count
    assert [row[-1] for row in page.logs.table.texts()] == ["Nothing found", "Looks faulty"]


def test_logs_at_a_set_temperature_offer_the_thermostat(window, workspace, click, settle):
    air_cooled = profile_document(stack_profile(47, 100, OTHER))
    workspace.use_unit(workspace.records.units.add("Stand", air_cooled))
    log, page = read_log(BASELINE_LOGS[0]).between(0, 1200), window.show_page("calibration")
    channels = {name: log.channels[name] for name in ("current", "voltage")}
    channels["stack_temp"] = 60 + 0.01 * log.channels["stack_temp"]
    page.handle(replace(log, channels=channels))
    settle()
    click(page.kind_button)
    assert workspace.profile.model == "thermostat"
    assert not page.kind_offer.isVisible()


def test_logs_dropped_on_the_page_join_its_list(page, workspace, settle):
    page.take_dropped(BASELINE_LOGS)
    settle()
    assert (page.logs.table.row_count, workspace.session) == (len(BASELINE_LOGS), None)


def test_logs_with_no_temperature_are_drawn_beside_the_twin(window, click, settle):
    page = window.show_page("calibration")
    page.handle(read_log(BASELINE_LOGS[0]).between(0, 1200).without("stack_temp"))
    settle()
    click(page.calibrate_button)
    settle()
    assert "measured" in page.review.polarization.names()
    assert not page.review.temperature.isVisible()
