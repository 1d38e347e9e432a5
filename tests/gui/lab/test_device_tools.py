import pytest

from engine.lab.devices.examples import example_log
from engine.logs.writer import write_log
from gui.kit.plot import Plot
from gui.kit.text import switch_language


@pytest.fixture
def tool(window, settle):
    def show(name):
        page = window.show_page("lab").tool(name)
        settle()
        return page

    return show


def test_the_electrolyser_opens_calibrated_and_runs_the_papers_warm_up(tool, settle, caption):
    page = tool("electrolyser")
    assert page.data.badge.isVisible()
    assert caption(page.operation.curves) == caption(page.results.findChild(Plot)) == "Simulated"
    assert float(page.results.held_out_tile.value.text()) < 0.2
    assert page.operation.hottest.value.text() == "31.6"
    page.operation.form.set_values(model="calibrated", drive="current", current=200)
    settle()
    switch_language("es")
    assert page.operation.hottest.value.text() == "60,0"
    assert int(page.operation.cooling.value.text()) > 0
    assert not page.operation.warning.isVisible()
    page.operation.form.set_values(current=2000)
    settle()
    assert page.operation.warning.isVisible()


def test_a_users_battery_log_is_calibrated_saved_reopened_and_exported(
    tool, settle, click, pick, tmp_path
):
    page = tool("battery")
    log = example_log("battery").between(0, 2 * 86400).without("stack_temp")
    write_log(tmp_path / "bank.csv", log)
    pick(tmp_path / "bank.csv")
    click(page.data.open_button)
    settle()
    assert not page.save_button.isEnabled()

    page.data.form.set_values(cells=6, validate=False)
    click(page.run_button)
    settle()
    assert "number of cells" in page.bar.message.label.text()
    page.data.form.set_values(cells=24)
    click(page.run_button)
    settle()
    error = page.results.fit_tile.value.text()

    pick(tmp_path / "bank.json")
    click(page.save_button)
    click(page.open_button)
    settle()
    assert page.assessment.fitted is None
    assert page.results.held_out_tile.value.text() == error

    pick(tmp_path / "series.csv")
    click(page.export_button)
    settle()
    lines = (tmp_path / "series.csv").read_text(encoding="utf-8-sig").splitlines()
    assert "State of charge (%)" in lines[0]
    assert len(lines) == 1 + log.time_s.size


def test_the_comparison_fills_its_tables_and_forgets_them_for_other_data(tool, settle, click):
    page = tool("comparison")
    page.subject.set_value("electrolyser")
    page.data.form.set_values(seeds=1, population=8, iterations=5)
    click(page.run_button)
    click(page.study.run_button)
    settle()
    assert page.table.row_count == len(page.plot.names()) == 7
    assert page.table.texts()[0][0] in page.winner.label.text()
    assert page.study.table.texts()[1][-1] == "23.57 ± 0.14"
    page.subject.set_value("battery")
    assert not page.table.isVisible()
