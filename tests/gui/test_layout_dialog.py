import pytest

from engine.app import layouts
from engine.live.connection import LinkState
from engine.protocol.profile_file import active_profile, own_profile_path
from gui.monitor.control import PortChoice
from gui.monitor.layout_dialog import LayoutDialog
from tests.engine.live.baud_module import BaudModule
from tests.engine.protocol.other_layouts import Layout
from tests.simulators import field_nexa

ROWS = field_nexa.run(field_nexa.Unit.draw(3), 3, load="random")[200:400]


@pytest.fixture
def search(window, monkeypatch, click, wait):
    """Connects to such a module, and presses the button that the page then offers."""
    page = window.show_page("monitor")
    monkeypatch.setattr(layouts, "USUAL_BAUDS", (9600, 19200))
    monkeypatch.setattr(layouts, "_FIRST_LOOK_S", 1.5)

    def search(baud, layout):
        module = BaudModule(monkeypatch, baud, layout.capture(ROWS)[0])
        page.control.connect_port(PortChoice("COM7"))
        wait(lambda: any(button.isVisible() for button in page.live_status.layout_buttons))
        click(next(each for each in page.live_status.layout_buttons if each.isVisible()))
        dialog = window.findChild(LayoutDialog)
        wait(lambda: dialog.finding)
        return page.control, module, dialog

    return search


def test_another_baud_rate_and_layout_are_found_and_used_once_accepted(search, click, wait):
    control, module, dialog = search(19200, Layout(order="big", checksum="crc16_ccitt"))
    assert dialog.readings.row_count == 9
    assert not own_profile_path().exists()
    click(dialog.accept_button)
    wait(lambda: control.run and control.run.connection.state is LinkState.CONNECTED)
    assert active_profile().port.baud == module.opened[-1] == 19200
    volts = control.run.connection.latest["voltage"]
    assert round(volts, 2) in {row["volts"] for row in ROWS}


def test_cancelling_changes_nothing(search, click, wait):
    control, module, dialog = search(19200, Layout())
    recording = control.run.connection.recorder.path
    click(dialog.cancel_button)
    wait(lambda: module.opened == [9600, 19200, 9600])
    assert not own_profile_path().exists()
    assert control.run.connection.recorder.path == recording


def test_garbled_readings_offer_the_search_which_keeps_the_baud_rate(search):
    _, module, dialog = search(9600, Layout(order="big"))
    assert (dialog.finding.profile.byte_order, module.opened) == ("big", [9600])


def test_noise_at_every_baud_rate_cannot_be_accepted(search, wait):
    _, module, dialog = search(None, Layout())
    assert not dialog.accept_button.isEnabled()
    wait(lambda: module.opened == [9600, 19200, 9600])
