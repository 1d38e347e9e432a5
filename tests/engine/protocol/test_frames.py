import csv
import struct
import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.core.notices import InputError
from engine.logs.capture import is_capture, read_capture
from engine.protocol.frames import Decoder, Rejection, encode
from engine.protocol.profile_file import (
    BUILT_IN_PATH,
    active_profile,
    built_in_profile,
    make_own_profile,
)
from i18n import say
from tests.engine.live.wire import READINGS, message

SPICY_BYTES = st.lists(
    st.binary(max_size=400) | st.sampled_from([b"\xc0", b"\xdb", b"\xdb\xdc", b"\xdb\xdd"])
).map(b"".join)


def edit_profile(*changes, encoding="utf-8"):
    text = BUILT_IN_PATH.read_text(encoding="utf-8")
    for old, new in changes:
        assert old in text
        text = text.replace(old, new)
    make_own_profile().write_text(text, encoding=encoding)


def test_the_capture_holds_the_rows_of_the_log_it_was_made_from(shared_data):
    folder = shared_data / "simulated-nexa"
    with (folder / "unit-a" / "baseline-1.csv").open() as file:
        volts = np.array([float(row["Stack V (V)"]) for row in csv.DictReader(file)])
    session = read_capture(folder / "capture.bin", period_s=1.0)
    assert session.time_s.size == 990
    assert session.channels["voltage"] == pytest.approx(volts[session.time_s.astype(int)])


@given(SPICY_BYTES, st.integers(1, 600))
def test_the_size_of_the_chunks_changes_nothing(noise, size):
    stream = noise + message() + noise
    whole, pieces = Decoder(built_in_profile()), Decoder(built_in_profile())
    frames = [f for at in range(0, len(stream), size) for f in pieces.feed(stream[at : at + size])]
    assert [(f.content, f.rejection) for f in frames] == [
        (f.content, f.rejection) for f in whole.feed(stream)
    ]


@given(SPICY_BYTES, SPICY_BYTES.map(lambda extra: extra[:100]))
def test_the_message_after_any_bytes_is_read(noise, extra):
    frame = Decoder(built_in_profile()).feed(noise + message(extra=extra))[-1]
    assert (frame.readings["voltage"], frame.content[40:-1]) == (41.5, extra)


@given(st.binary(min_size=1, max_size=50))
def test_memory_stays_bounded_whatever_comes(pattern):
    decoder, chunk = Decoder(built_in_profile()), pattern.replace(b"\xc0", b"a") * 400
    tracemalloc.start()
    for _ in range(20):
        decoder.feed(chunk)
    held, _ = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert held < 8000 + len(chunk)
    assert decoder.rejected > 0


def test_each_kind_of_damage_is_counted_and_a_late_start_is_not():
    good, decoder = message(), Decoder(built_in_profile())
    damaged = [
        good[:20] + b"\xc0",
        message(extra=bytes(101)),
        good[:9] + b"\xdb\x00" + good[9:],
        good[:5] + b"\x07" + good[6:],
    ]
    decoder.feed(good[7:] + b"".join(damaged) + good)
    assert (decoder.good, decoder.rejections) == (1, dict.fromkeys(Rejection, 1))


@pytest.mark.parametrize(
    ("rule", "last_byte"), [("sum", 0x2C), ("negated_sum", 0xD4), ("xor", 0xAC)]
)
def test_each_checksum_rule_takes_its_own_last_byte_and_no_other(rule, last_byte):
    edit_profile(('checksum = "sum"', f'checksum = "{rule}"'))
    body, decoder = bytes([200, 100]) + bytes(38), Decoder(active_profile())
    frames = decoder.feed(b"".join(b"\xc0" + body + bytes([byte]) + b"\xc0" for byte in range(256)))
    assert [frame.content[-1] for frame in frames if frame.rejection is None] == [last_byte]


def test_the_encoder_speaks_the_same_bytes():
    profile = built_in_profile()
    stored = dict(zip((f.name for f in profile.fields), (2, 0, 0, 0, *READINGS), strict=True))
    assert encode(profile, stored, b"\xc0\xdb\xdc") == message(extra=b"\xc0\xdb\xdc")


def test_a_wrong_byte_order_is_reported_and_the_labs_profile_mends_it(tmp_path):
    path = tmp_path / "module.dat"
    path.write_bytes(message(order=">") * 20)
    assert is_capture(path)
    with pytest.raises(InputError) as raised:
        read_capture(path)
    assert "frame layout may not match" in say(raised.value.notice)
    edit_profile(('byte_order = "little"', 'byte_order = "big"'), encoding="utf-16")
    assert read_capture(path).channels["current"][0] == 12.25


def test_one_implausible_channel_is_kept_and_one_garbled_message_is_not(tmp_path):
    path = tmp_path / "capture"
    no_oxygen = message((*READINGS[:6], 0.0, *READINGS[7:]))
    path.write_bytes(no_oxygen * 10 + message([1e9] * 9) + no_oxygen * 10)
    assert list(read_capture(path).channels["oxygen"]) == [0.0] * 20


def test_a_profile_renumbers_codes_and_names_the_diagnostic_bytes():
    edit_profile(
        ('6 = "fuel_leak"', '40 = "fuel_leak"'),
        ('4 = "fuel_leak"', '7 = "fuel_leak"'),
        ("# battery =", "battery ="),
    )
    decoder = Decoder(active_profile())
    leak, unlisted = decoder.feed(
        message(codes=(5, 40, 128, 0), extra=bytes(4) + struct.pack("<H", 2450))
        + message(codes=(5, 6, 16, 0))
    )
    assert (leak.readings["failure_code"], leak.readings["warning_code"]) == (6, 16)
    assert leak.readings["battery"] == 24.5
    assert unlisted.readings["failure_code"] != 6
    assert not int(unlisted.readings["warning_code"]) & 16


@pytest.mark.parametrize(
    ("old", "new", "named"),
    [
        ("baud = 9600", 'baud = "fast"', "port.baud"),
        ("baud = 9600", "baud = 96 00", "line"),
        ("offset = 8,", "offset = 8, scael = 2,", "fields.voltage.scael"),
        ("offset = 8,", "offset = 8, scale = nan,", "fields.voltage.scale"),
        ("offset = 8,", 'offset = 8, unit = "mV",', "fields.voltage.unit"),
        ("[-1, 60]", "[60]", "fields.voltage.plausible"),
        ("\ncurrent =", "\namps =", "fields.current"),
        ('2 = "running"', '2 = "on"', "states.2"),
        ("escape = 0xDB", "escape = 0xC0", "message.end"),
        ("version = 2", "version = 3", "newer"),
    ],
)
def test_a_mistake_in_a_profile_is_named(old, new, named):
    edit_profile((old, new))
    with pytest.raises(InputError) as raised:
        active_profile()
    assert named in say(raised.value.notice)


@pytest.mark.parametrize(
    "content", [b"", "V,À\n1,2\n".encode("cp1252") * 99, np.random.default_rng(1).bytes(70_000)]
)
def test_other_files_are_not_captures(tmp_path, content):
    (tmp_path / "capture.bin").write_bytes(content)
    assert not is_capture(tmp_path / "capture.bin")
