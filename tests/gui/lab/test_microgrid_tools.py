import multiprocessing
from dataclasses import replace

import numpy as np
import pytest

from engine.lab.microgrid.scenario_file import example_scenario
from engine.lab.predictor import hybrid
from engine.tables.table import read_table
from gui.kit.text import switch_language
from gui.lab import microgrid


@pytest.fixture
def open_tool(window, monkeypatch):
    one_day = replace(example_scenario(), days=1, households=7)
    monkeypatch.setattr(microgrid, "example_scenario", lambda: one_day)
    monkeypatch.setattr(hybrid, "CLUSTER_COUNTS", (1, 2))
    monkeypatch.setattr(hybrid, "NEURON_COUNTS", (2,))
    return window.show_page("lab").tool


def test_the_microgrid_opens_on_a_plan_that_exports(
    open_tool, settle, click, pick, tmp_path, caption
):
    tool = open_tool("microgrid")
    settle()
    view = tool.view
    assert tool.badge.isVisible()
    assert caption(view.powers) == "Simulated"
    assert {"pv", "gasifier", "grid", "load"} <= {*view.powers.names()}
    assert (view.costs.row_count, view.timetable.row_count) == (4, 8)

    view.choice.set_values(planner="rules")
    switch_language("es")
    assert view.timetable.texts()[1][:2] == ["Cargador del coche, vivienda 1", "22:00 – 01:00"]
    pick(tmp_path / "plan.csv")
    click(view.export_button)
    settle()
    exported = read_table(tmp_path / "plan.csv").find("Gasificador").numbers
    assert exported.tolist() == view.result.schedules["rules"].gasifier_kw.tolist()

    (tmp_path / "bad.csv").write_text("a,b\n1,2\n3,4\n")
    pick(tmp_path / "bad.csv")
    click(tool.series_button)
    settle()
    assert "bad.csv necesita una columna" in tool.bar.message.label.text()
    assert not view.isVisible()


def test_closing_the_window_ends_the_solver(open_tool, window, wait):
    tool = open_tool("microgrid")
    wait(lambda: bool(multiprocessing.active_children()))
    assert tool.view.costs.row_count == 3
    window.close()
    assert multiprocessing.active_children() == []


def test_the_predictor_opens_trained_and_takes_a_table(open_tool, settle, click, pick, tmp_path):
    tool = open_tool("predictor")
    settle()
    assert tool.badge.isVisible()
    assert tool.scores.texts()[3][0] == "Next equals now"

    step = np.arange(120)
    rows = np.column_stack([np.sin(step / 3), np.cos(step / 3)])
    np.savetxt(tmp_path / "mine.csv", rows, delimiter=",", header="flow,level", comments="")
    pick(tmp_path / "mine.csv")
    click(tool.open_button)
    settle()
    assert not tool.results.isVisible() and not tool.badge.isVisible()
    tool.form.set_values(target=tool.dataset.find("level"))
    click(tool.run_button)
    settle()
    pick(tmp_path / "out.xlsx")
    click(tool.export_button)
    settle()
    assert read_table(tmp_path / "out.xlsx").find("Actual").numbers[-2] == pytest.approx(
        rows[-1, 1]
    )
