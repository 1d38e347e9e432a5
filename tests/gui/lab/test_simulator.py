import pytest

from engine.demo import HEALTHY_LOG
from engine.logs.reader import read_log


@pytest.fixture
def tool(window, click, settle):
    tool = window.show_page("lab").tool("simulator")
    click(tool.demo_button)
    settle()
    return tool


@pytest.fixture
def choose(tool, qtbot, settle):
    def set_values(**values):
        tool.form.set_values(**values)
        qtbot.wait(1)
        settle()

    return set_values


def test_a_chosen_fault_reaches_the_diagnosis_and_not_the_records(
    tool, choose, workspace, click, settle
):
    choose(fault="F8", size=115, onset=20)
    click(tool.send_button)
    settle()
    found = workspace.diagnosis.faults[0]
    assert (found.id, found.size) == ("F8", pytest.approx(1.15, abs=0.02))
    assert found.onset_s == pytest.approx(1200, abs=60)
    assert workspace.session.simulated
    assert workspace.records.sessions.of_unit(workspace.unit.id) == []


def test_the_load_can_come_from_a_log_and_the_export_is_marked(
    tool, choose, click, pick, settle, tmp_path
):
    pick(HEALTHY_LOG)
    click(tool.load_button)
    settle()
    choose(fault="")
    pick(tmp_path / "run.csv")
    click(tool.export_button)
    settle()
    saved = read_log(tmp_path / "run.csv")
    assert saved.simulated
    assert saved.duration_s == read_log(HEALTHY_LOG).duration_s


def test_a_load_beyond_the_calibration_is_flagged(tool, choose, click, pick, settle, tmp_path):
    assert not tool.beyond.isVisible()
    rows = "".join(f"{second},27,{58 + second % 2}\n" for second in range(80))
    (tmp_path / "heavy.csv").write_text(f"time,voltage,current\n{rows}")
    pick(tmp_path / "heavy.csv")
    click(tool.load_button)
    settle()
    choose(fault="")
    assert tool.beyond.isVisible()


def test_a_shutdown_and_a_late_onset_are_explained(tool, choose):
    choose(fault="F10", onset=0)
    assert "would shut down" in tool.stopped.label.text()
    choose(onset=500)
    assert "before the load ends" in tool.bar.message.label.text()
    assert not tool.send_button.isEnabled()


def test_a_cancelled_run_says_so_in_place_of_the_old_curves(tool, workspace, click):
    workspace.reload_calibration()
    click(tool.bar.cancel_button)
    assert "Cancelled" in tool.bar.message.label.text()
    assert not tool.grid.isVisible()


def test_an_extension_is_marked_and_shows_the_gas_channels(tool, choose):
    assert not tool.gas_plots["fuel_leak"].isVisible()
    choose(fault="F18")
    assert "(extension)" in tool.form.editors["fault"].currentText()
    assert all(plot.isVisible() for plot in tool.gas_plots.values())
    choose(fault="F19")
    run = tool.experiment
    assert (run.healthy["voltage"] - run.exact.channels["voltage"]).max() > 1
