"""The window when its records are damaged, or a recording cannot be saved."""

import errno
import io
import os
import shutil

import pytest
from PySide6.QtCore import QTimer

from engine.live import appender
from engine.logs.reader import read_log
from engine.maintenance.work_order import WorkOrder
from engine.records.sessions import LogIdentity
from engine.records.store import Records, keep_daily_copy, records_path
from gui.kit.dialogs import Dialog
from gui.monitor.unsaved import UnsavedDialog
from gui.window.side_bar import PAGES
from tests.engine.records.mishaps import zero_sector
from tests.engine.records.test_damage import spoil
from tests.released.frozen import V1


@pytest.fixture
def used_home(home):
    shutil.copytree(V1 / "home", home)


@pytest.mark.parametrize("seed", range(int(os.environ.get("SECTORS", "2"))))
def test_no_page_fails_on_a_zeroed_sector(seed, used_home, open_window, wait):
    """pytest-qt fails the test on an exception in any slot."""
    records_path().write_bytes(zero_sector(records_path().read_bytes(), seed))
    window = open_window()
    workspace = window.workspace
    is_damaged = workspace.records_problem or workspace.records.losses.news()
    assert window.records_warning.isVisible() or not is_damaged
    assert not (workspace.records_problem and workspace.may_run)
    damage = workspace.records.database.rows("SELECT unit_id FROM damage WHERE unit_id")
    unit = workspace.records.units.get(damage[0][0]) if damage else workspace.unit
    workspace.use_unit(unit)
    for name in PAGES:
        window.show_page(name)
    maintenance = window.show_page("maintenance")
    for name in ("history", "library"):
        maintenance.tool(name)
    for work in workspace.records.work.of_unit(unit.id):
        maintenance.handle(WorkOrder.of_work(work))
    wait(lambda: not workspace.jobs.busy)


def test_a_loss_is_shown_until_it_is_acknowledged(used_home, open_window, click, wait):
    Records()
    shutil.rmtree(records_path().parent / "copies")
    spoil("calibrations", "document")
    strip = open_window().records_warning
    assert "calibrations of" in strip.label.text()
    click(strip.seen_button)
    wait(lambda: not strip.seen_button.isVisible())


def test_a_damaged_file_is_replaced_by_its_copy_after_a_warning(
    used_home, open_window, click, wait
):
    keep_daily_copy(Records().database)
    units = Records().units.all()
    records_path().write_bytes(b"damaged")
    window = open_window()
    workspace = window.workspace
    assert not workspace.may_run
    workspace.records.service.take_out_for_findings(
        workspace.unit.id, ["fuel_leak"], LogIdentity("meanwhile.csv", "1", simulated=False)
    )
    click(window.records_warning.copy_button)
    click(window.findChild(Dialog).accept_button)
    wait(lambda: window.workspace.records_problem is None)
    assert window.workspace.records.units.all() == units
    assert workspace.service.holds[-1].detail == {"": "meanwhile.csv"}


@pytest.mark.parametrize("ending", ["disconnect", "close"])
def test_readings_that_the_disk_refused_can_be_saved_elsewhere(
    ending, window, monkeypatch, pick, wait, settle, tmp_path
):
    class FullDisk(io.FileIO):
        def write(self, content):
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(appender, "io", type("io", (), {"FileIO": FullDisk}))
    control = window.show_page("monitor").control
    control.connect_virtual()
    wait(lambda: bool(control.run and control.run.connection.decoder.good > 2))
    connection = control.run.connection
    pick(path := tmp_path / "stick" / "run.csv")
    if ending == "close":
        QTimer.singleShot(0, lambda: window.findChild(UnsavedDialog).accept())
        window.close()
    else:
        control.stop()
        wait(lambda: bool(window.findChild(UnsavedDialog)))
        window.findChild(UnsavedDialog).accept()
        settle()
        assert window.workspace.session_path == path
    for saved in (path, path.with_suffix(".raw.bin")):
        assert read_log(saved).time_s.size == connection.decoder.good
