from dataclasses import replace
from datetime import datetime, timedelta

import pytest
from PySide6.QtWidgets import QTableView

from engine.life.examples import example_sessions
from engine.logs.reader import read_log
from engine.logs.writer import write_log
from gui.kit.dialogs import Dialog
from gui.kit.forms import Form
from gui.kit.plot import Plot
from gui.kit.status import Remark
from gui.kit.text import switch_language


@pytest.fixture(autouse=True)
def quick(monkeypatch):
    """The window is under test here, not the precision of the searches."""
    monkeypatch.setattr("engine.life.particle_filter._PARTICLES", 300)
    monkeypatch.setattr("engine.life.forecast._PATHS", 300)
    monkeypatch.setattr("engine.life.fleet.relay._SEARCH_SHIFTS", 3000)


@pytest.fixture
def life(window, settle):
    page = window.show_page("life")
    settle()
    return page


@pytest.fixture
def recorded(workspace, tmp_path):
    """Ten logs of the unit in use, the last of them dated tomorrow."""
    paths = [tmp_path / f"run-{number}.csv" for number in range(10)]
    for number, (path, session) in enumerate(zip(paths, example_sessions()[::3], strict=True)):
        started_at = datetime.now().replace(microsecond=0) + timedelta(days=3 * number - 26)
        write_log(path, replace(session, simulated=False, started_at=started_at))
        workspace.records.sessions.add(workspace.unit.id, read_log(path), path)
    return paths


def test_each_tool_opens_on_a_labelled_example_that_fits_910_px(
    life, window, settle, qtbot, caption
):
    window.resize(910, 480)
    for name, english, spanish in (
        ("ageing", "Remaining life", "Vida restante"),
        ("usage", "end of life falls", "fin de vida llega"),
        ("fleet", "more than at nominal", "más que a potencia nominal"),
    ):
        tool = life.tool(name)
        settle()
        assert tool.sources.badge.isVisible()
        assert caption(tool.findChild(Plot)) == "Simulated"
        assert english in tool.answer.label.text()
        switch_language("es")
        assert spanish in tool.answer.label.text()
        qtbot.wait(20)
        areas = [each for each in (tool, *tool.findChildren(QTableView)) if each.isVisible()]
        assert [each for each in areas if each.horizontalScrollBar().maximum()] == []
        switch_language("en")


def test_the_records_feed_all_three_tools(life, workspace, recorded, click, settle, caption):
    work = workspace.records.work
    work.close(work.start(workspace.unit.id, "F3", {}).id)
    recorded[4].unlink()
    ageing = life.tool("ageing")
    click(ageing.records_button)
    settle()
    assert not ageing.sources.badge.isVisible()
    assert caption(ageing.trend.plot) == ""
    assert ageing.trend.table.row_count == 9
    assert "maintenance 0" in ageing.trend.plot.names()
    assert "run-4.csv" in ageing.warnings.findChildren(Remark)[0].label.text()

    usage = life.tool("usage")
    settle()
    assert "end of life" not in usage.answer.label.text()  # the example's days, the unit's life
    click(usage.records_button)
    settle()
    assert "end of life falls" in usage.answer.label.text()

    fleet = life.tool("fleet")
    click(fleet.units_button)
    settle()
    assert [(s.name, s.pmax_w) for s in fleet.stacks.stacks] == [(workspace.unit.name, 1200)]
    assert "its forecast" in fleet.remarks.findChildren(Remark)[0].label.text()

    workspace.use_unit(workspace.records.units.add("Other", workspace.unit.profile))
    settle()
    for name in ("ageing", "usage"):
        assert life.tool(name).answer.label.text().startswith("Example")


def test_few_files_and_bad_choices_are_explained(life, recorded, pick, click, settle):
    tool = life.tool("ageing")
    pick(*recorded[:2])
    click(tool.files_button)
    settle()
    assert "Too little history" in tool.answer.label.text()
    assert not tool.forecast.isVisible()
    tool.form.set_values(load="chosen", current=900.0)
    settle()
    assert "outside the currents" in tool.sources.bar.message.label.text()
    assert not tool.results.isVisible()


def test_a_series_is_profiled_column_by_column(life, tmp_path, pick, click, settle):
    start = datetime(2025, 5, 20)
    rows = [f"{start + timedelta(hours=hour)},5,{int(hour % 24 < 6)}" for hour in range(96)]
    (tmp_path / "home.csv").write_text("\n".join(["time,load,sun", *rows]))
    tool = life.tool("usage")
    pick(tmp_path / "home.csv")
    click(tool.table_button)
    settle()
    assert "24 hours a day" in tool.answer.label.text()
    tool.form.set_values(column=3)
    settle()
    assert "6 hours a day" in tool.answer.label.text()


def test_editing_the_fleet_plans_again(life, window, click, settle):
    tool = life.tool("fleet")
    tool.form.set_values(power=5000)
    settle()
    assert "cannot meet" in tool.answer.label.text()
    click(tool.stacks.add_button)
    dialog = window.findChild(Dialog)
    dialog.findChild(Form).set_values(name="<b>Big</b>", pmax_w=9000.0)
    click(dialog.accept_button)
    settle()
    assert tool.stacks.table.texts()[-1][0] == "<b>Big</b>"
    assert "can be met" in tool.answer.label.text()
    click(tool.stacks.remove_button)
    settle()
    assert "cannot meet" in tool.answer.label.text()


def test_a_cancelled_forecast_says_so_in_place_of_the_old_one(life, click):
    tool = life.tool("ageing")
    tool.form.set_values(loss=5.0)
    click(tool.sources.bar.cancel_button)
    assert "Cancelled" in tool.sources.bar.message.label.text()
    assert not tool.answer.isVisible()


def test_a_wrong_files_message_comes_into_sight(life, window, pick, click, settle, wait, tmp_path):
    window.resize(910, 440)
    tool = life.tool("fleet")
    settle()
    (tmp_path / "empty.csv").touch()
    pick(tmp_path / "empty.csv")
    click(tool.table_button)
    settle()
    wait(lambda: not tool.sources.bar.message.label.visibleRegion().isEmpty())
