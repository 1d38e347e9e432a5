import itertools
import select
import sys
from types import SimpleNamespace

import numpy as np
import pytest
import serial
from serial.tools.list_ports_common import ListPortInfo

from engine.core.notices import InputError
from engine.domain.profile import nexa_profile
from engine.live import connection as connection_module
from engine.live import ports
from engine.live.connection import Connection, LinkState
from engine.live.ports import AdapterOpener, list_adapters, open_serial
from engine.live.present import present_alarms
from engine.live.recorder import Recorder
from engine.logs.reader import read_log
from engine.protocol.profile_file import built_in_profile
from engine.protocol.timing import Stamper
from i18n import say
from tests.engine.live.wire import READINGS, Cable, message, needs_pty, wait_until

FRAMES = built_in_profile()


@pytest.fixture
def cable(tmp_path):
    with Cable(tmp_path / "adapter") as cable:
        yield cable


@pytest.fixture
def connection(cable, tmp_path):
    opener = AdapterOpener(str(cable.name), FRAMES.port)
    connection = Connection(opener, FRAMES, Recorder(tmp_path / "run.csv", FRAMES))
    connection.start()
    yield connection
    connection.stop()


@needs_pty
@pytest.mark.parametrize("sizes", [(1, 2, 3, 500), (43,), (4096,), (10**6,)])
def test_the_capture_gives_its_990_messages_in_chunks_of_any_size(
    shared_data, cable, connection, sizes
):
    content = rest = (shared_data / "simulated-nexa" / "capture.bin").read_bytes()
    each_size = itertools.cycle(sizes)
    while rest:
        size = next(each_size)
        cable.send(rest[:size])
        rest = rest[size:]
    wait_until(lambda: connection.decoder.good + connection.decoder.rejected == 1000)
    connection.stop()
    assert (connection.decoder.good, connection.decoder.rejected) == (990, 10)
    assert connection.recorder.raw_path.read_bytes() == content
    assert read_log(connection.recorder.path).time_s.size == 990
    assert select.select([cable.ours], [], [], 0)[0] == []  # nothing was sent to the module


@needs_pty
def test_replugging_resumes_and_loses_nothing(cable, connection, monkeypatch):
    monkeypatch.setattr(connection_module, "steady_seconds", lambda: 0.0)  # so it is never silent
    numbered = [message((*READINGS[:5], number, *READINGS[6:])) for number in range(20)]
    cable.send(b"".join(numbered[:10]) + numbered[10][:15])
    wait_until(lambda: connection.recent_bytes.endswith(numbered[10][:15]))
    cable.unplug()
    wait_until(lambda: connection.state is LinkState.LOST)
    cable.plug()
    cable.send(b"".join(numbered[10:]))
    wait_until(lambda: connection.decoder.good == 20)
    assert connection.state is LinkState.CONNECTED
    connection.stop()
    log, raw = read_log(connection.recorder.path), read_log(connection.recorder.raw_path)
    assert list(log.channels["fuel_used"]) == list(raw.channels["fuel_used"]) == list(range(20))
    assert raw.time_s == pytest.approx(log.time_s)


@needs_pty
def test_silence_and_noise_are_told_apart(cable, connection, monkeypatch):
    clock = SimpleNamespace(now_s=0.0)
    monkeypatch.setattr(connection_module, "steady_seconds", lambda: clock.now_s)
    assert connection.state is LinkState.SILENT
    cable.send(message())
    wait_until(lambda: connection.state is LinkState.CONNECTED)
    clock.now_s = 5.0
    assert connection.state is LinkState.SILENT
    cable.send(b"\x55" * 2000)
    wait_until(lambda: connection.state is LinkState.UNREADABLE)


@needs_pty
def test_a_wrong_layout_raises_doubt_and_still_shows_a_leak(cable, connection):
    cable.send(message() * 20 + message([1e9] * 9, codes=(5, 6, 0, 0)))
    wait_until(lambda: connection.history.samples().time_s.size == 20)
    wait_until(lambda: connection.decoder.good == 21)
    assert connection.doubt is None  # one garbled message is noise
    assert present_alarms(connection.latest, nexa_profile()) == {}
    cable.send(message(codes=(6, 6, 16, 0), order=">") * 20)
    wait_until(lambda: connection.doubt and connection.latest.get("failure_code"))
    assert "frame layout may not match" in say(connection.doubt)
    assert present_alarms(connection.latest, nexa_profile()) == {"fuel_leak": True}
    cable.send(message() * 20)
    wait_until(lambda: connection.doubt is None)


@needs_pty
def test_noise_that_passes_the_checksum_stays_out_of_the_log(cable, connection):
    noise = np.random.default_rng(0).bytes(1_000_000)
    cable.send(message() * 10 + noise + message() * 10)
    wait_until(lambda: connection.history.samples().time_s.size == 20)
    connection.stop()
    assert connection.decoder.good > 20
    assert list(read_log(connection.recorder.path).channels["failure_code"]) == [0] * 20


@needs_pty
def test_an_error_in_handling_one_chunk_does_not_end_the_recording(cable, connection, monkeypatch):
    monkeypatch.setattr(connection.history, "extend", lambda *_: 1 / 0)
    for count in (1, 2, 3):
        cable.send(message())
        wait_until(lambda count=count: connection.decoder.good == count)
    connection.stop()
    assert read_log(connection.recorder.path).time_s.size == 3


@needs_pty
def test_a_busy_port_says_what_to_try(cable, connection):
    with pytest.raises(InputError) as raised:
        open_serial(str(cable.name), FRAMES.port)
    assert "Close any other program" in say(raised.value.notice)


@pytest.mark.parametrize(
    ("cause", "key"),
    [
        ("PermissionError(13, 'Acceso denegado.', None, 5)", "busy"),
        ("FileNotFoundError(2, 'x')", "missing"),
    ],
)
def test_windows_errors_are_recognised_in_any_language(monkeypatch, cause, key):
    def refuse(port):
        assert (port.port, port.rts, port.dtr) == ("COM12", False, False)
        raise serial.SerialException(f"could not open port 'COM12': {cause}")

    monkeypatch.setattr(serial.Serial, "open", refuse)
    with pytest.raises(InputError) as raised:
        AdapterOpener(" COM12 ", FRAMES.port)()
    assert raised.value.notice.key == f"live.port.{key}"


def list_ports_with(monkeypatch, comports):
    monkeypatch.setitem(sys.modules, "serial.tools.list_ports", SimpleNamespace(comports=comports))


def adapter(name, serial_number, location):
    port = ListPortInfo(name, skip_link_detection=True)
    port.vid, port.pid, port.serial_number, port.location = 0x1A86, 0x7523, serial_number, location
    return port


@pytest.mark.parametrize(("ours", "theirs"), [("A1", "B2"), (None, None)])
def test_the_same_adapter_is_found_under_a_new_number(monkeypatch, ours, theirs):
    present = [adapter("COM3", ours, "1-1"), adapter("COM4", theirs, "1-2")]
    list_ports_with(monkeypatch, lambda: present)
    monkeypatch.setattr(ports, "open_serial", lambda *_, **__: None)
    opener = AdapterOpener("com3", FRAMES.port)
    opener()
    del present[0]
    with pytest.raises(InputError):
        opener()  # and not the other adapter of the same make
    present.append(adapter("COM11", ours, "1-3"))
    opener()
    assert opener.address == "COM11"


def test_a_failing_port_listing_leaves_typed_ports_working(monkeypatch):
    list_ports_with(monkeypatch, lambda: 1 / 0)
    assert list_adapters() == []
    port = AdapterOpener("loop://", FRAMES.port)()
    assert port.read() == b""
    port.close()


def test_a_gap_stays_a_gap_and_a_burst_is_spread_back():
    stamper = Stamper(0.2)
    times_s = [*stamper.stamp(1, 0.1), *stamper.stamp(3, 600.0), *stamper.stamp(2, 600.0)]
    assert times_s[:4] == [0.1, 599.6, 599.8, 600.0]
    assert (np.diff(times_s) > 0).all()
