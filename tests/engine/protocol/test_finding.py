import json
import struct
from dataclasses import replace
from functools import cache
from random import Random

import pytest

from engine.app import layouts
from engine.core.jobs import Job
from engine.core.notices import InputError
from engine.logs.reader import read_log
from engine.protocol.checksums import RULES, Checksum
from engine.protocol.finding.layout import find_layout
from engine.protocol.frames import Decoder
from engine.protocol.profile_file import built_in_profile, load_profile, own_profile_path
from engine.protocol.profile_text import profile_text
from tests.engine.protocol.other_layouts import (
    READINGS,
    Layout,
    draw_layout,
    misread,
    other_instrument,
)
from tests.simulators import field_nexa

BASE = built_in_profile()
SHUFFLED = [(name, "f32", 1) for name in sorted(READINGS)]
WHOLE = [(name, "u16", READINGS[name][1][0]) for name in sorted(READINGS, reverse=True)]
LEAK_WARNING = {"status": 3, "warn": 16}


@cache
def run(*faults, load="random", startup=False):
    return field_nexa.run(field_nexa.Unit.draw(3), 3, faults, load, startup=startup)


def varied():
    return run()[100:500]


def find(layout, rows):
    return find_layout(layout.capture(rows)[0], BASE)


def keys(finding):
    return [doubt.key.removeprefix("layout.doubt.") for doubt in finding.doubts]


def test_each_checksum_gives_its_published_check_value():
    published = {"crc8": 0xF4, "crc8_maxim": 0xA1, "crc16_modbus": 0x4B37, "crc16_arc": 0xBB3D}
    published |= {"crc16_ccitt": 0x29B1, "crc16_xmodem": 0x31C3, "crc16_kermit": 0x2189}
    published |= {"crc16_x25": 0x906E, "crc32": 0xCBF43926}
    assert {name: RULES[name].compute(b"123456789") for name in published} == published
    assert Checksum("fletcher16", "big")(b"abcde") == b"\xc8\xf0"


@pytest.mark.parametrize(
    "change",
    [
        {},
        {"checksum": "xor", "order": "big", "diagnostics": "ragged"},
        {"checksum": "inverted_sum", "trailer": b"\r\n"},
        {"checksum": "crc16_modbus", "header": b"\x02\x55", "uncovered": 2, "slots": SHUFFLED},
        {"checksum": "sum16", "checksum_order": "big", "diagnostics": "signals"},
        {"checksum": "sum_with_delimiter", "slots": SHUFFLED, "codes_last": True},
        {"order": "big", "slots": WHOLE},
    ],
    ids=str,
)
def test_a_layout_is_found_through_noise_and_survives_its_file(change, tmp_path):
    layout = Layout(noise=0.5, damage=0.02, **change)
    content, whole = layout.capture(varied())
    finding = find_layout(content, BASE)
    layouts.write_profile(finding, tmp_path / "found.toml")
    profile = load_profile(tmp_path / "found.toml")
    assert set(READINGS) <= set(profile.channels)
    assert misread(profile, layout, varied()) == set()
    assert finding.good == pytest.approx(whole, abs=2)
    assert keys(finding)[-1] == "codes"
    warning, _ = replace(layout, damage=0).capture([varied()[0] | LEAK_WARNING])
    read = Decoder(profile).feed(warning)[0].readings
    assert (read["state_code"], read["failure_code"], read["warning_code"]) == (3, 0, 16)


@pytest.mark.parametrize("seed", range(3))
def test_whatever_is_misread_in_a_short_steady_capture_is_doubted(seed):
    layout, rows = draw_layout(seed), run(load="steady")[600 + 100 * seed :][:60]
    finding = find(layout, rows)
    assert misread(finding.profile, layout, rows) <= finding.unsure
    assert "steady" in keys(finding)


def test_a_room_at_21_degrees_does_not_pass_for_oxygen_unremarked():
    rows = [row | {"room_t": varied()[-1 - n]["oxygen"] + 0.1} for n, row in enumerate(varied())]
    assert {"oxygen", "ambient_temp"} <= find(Layout(slots=SHUFFLED), rows).unsure


def test_a_leak_that_reads_zero_is_doubted_and_is_not_picked_from_among_spare_zeros():
    rows = [row | {"leak_ppm": 0} for row in varied()]
    assert "fuel_leak" in find(Layout(), rows).unsure
    slots = [*(slot for slot in SHUFFLED if slot[0] != "fuel_leak"), 4, ("fuel_leak", "f32", 1)]
    finding = find(Layout(slots=[4, *slots]), rows)
    assert "fuel_leak" not in finding.profile.channels
    assert keys(finding)[0] == "missing"


def test_status_numbers_that_we_would_misread_are_left_out():
    finding = find(Layout(), [row | {"status": 5} for row in varied()])
    assert "state_code" not in finding.profile.channels
    assert keys(finding)[-1] == "no_codes"


def test_an_unlisted_checksum_is_said_and_noise_is_still_kept_out():
    layout = Layout(checksum="unlisted", noise=0.3)
    finding = find(layout, varied())
    assert misread(finding.profile, layout, varied()) == set()
    assert "no_checksum" in keys(finding)
    assert finding.good == pytest.approx(len(varied()), abs=3)


def test_a_module_in_standby_is_found_only_in_the_recalled_order():
    rows = run(startup=True)[:15]
    finding = find(Layout(checksum="xor", order="big"), rows)
    assert misread(finding.profile, Layout(checksum="xor", order="big"), rows) == set()
    assert {"voltage", "current"} <= finding.unsure
    assert find(Layout(slots=SHUFFLED), rows).profile is None


@pytest.mark.parametrize(
    "content",
    [
        *(
            b"",
            b"\xc0" * 999,
            Random(0).randbytes(200_000),
            b"$GPGGA,123519,4807.038,N*47\r\n" * 99,
        ),
        (b"\xc0" + struct.pack("<9f", *range(9)) + b"\xc0") * 50,
        *map(other_instrument, (1, 2024, 2003)),
    ],
    ids=lambda content: str(len(content)),
)
def test_noise_and_other_instruments_are_not_found_and_nothing_is_written(
    content, tmp_path, stackscout
):
    (tmp_path / "capture").write_bytes(content)
    code, out, _ = stackscout(
        "frames", tmp_path / "capture", "--out", tmp_path / "p.toml", "--json"
    )
    document = json.loads(out)
    assert (code, document["found"], document["good"], len(document["doubts"])) == (0, False, 0, 1)
    assert not (tmp_path / "p.toml").exists()


def test_a_capture_opens_once_its_layout_is_accepted_and_the_old_profile_is_kept(tmp_path):
    capture = tmp_path / "capture"
    capture.write_bytes(Layout(checksum="crc8", slots=SHUFFLED).capture(varied())[0])
    own_profile_path().parent.mkdir(exist_ok=True)
    own_profile_path().write_text(before := profile_text(BASE, ["ours"]), encoding="utf-8")
    with pytest.raises(InputError, match=r"live\.capture"):
        read_log(capture)
    layouts.accept(layouts.find_in_capture(capture, Job()))
    assert read_log(capture).channels["voltage"] == pytest.approx([r["volts"] for r in varied()])
    assert own_profile_path().with_stem("frames-before-1").read_text(encoding="utf-8") == before
