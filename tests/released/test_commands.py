"""Every command of release 1.0.0 keeps its flags and its JSON keys. More may be added."""

import re
from datetime import datetime, timedelta

import pytest

from main import main
from tests.released import adapter
from tests.released.frozen import V1, read_json

COMMANDS = read_json(V1 / "commands.json")


def flags_in(help_text):
    return set(re.findall(r"(?<![\w-])--[a-z][\w-]*", help_text))


def keys_in(value, path=""):
    """Such as "faults[].id"."""
    if isinstance(value, list):
        return {key for item in value for key in keys_in(item, f"{path}[]")}
    if not isinstance(value, dict):
        return set()
    named = {f"{path}.{name}".lstrip("."): item for name, item in value.items()}
    return {*named, *(key for name, item in named.items() for key in keys_in(item, name))}


def write_inputs(folder):
    ageing = (f"{n / 4},{36 - n / 4000 + 0.02 * (n * 7 % 5):.3f},20,55\n" for n in range(4 * 600))
    (folder / "ageing.csv").write_text(
        "Time (h),Stack V (V),Stack I (A),Stack T (C)\n" + "".join(ageing)
    )
    hours = (datetime(2025, 1, 6) + timedelta(hours=n) for n in range(24 * 42))
    power = (f"{t},{(8 <= t.hour < 17) * (500 + 9 * t.day + 5 * t.hour)}\n" for t in hours)
    (folder / "power.csv").write_text("Time,Power (W)\n" + "".join(power))
    curve = (f"{amps},{44 - 0.3 * amps - 3 * amps**0.25:.2f}\n" for amps in range(2, 42, 4))
    (folder / "curve.csv").write_text("Current (A),Voltage (V)\n" + "".join(curve))
    (folder / "labels.csv").write_text("log,truth\nhealthy.csv,healthy\ncooling.csv,F14\n")


@pytest.mark.parametrize("command", COMMANDS["flags"])
def test_flags(command, capsys):
    with pytest.raises(SystemExit):
        main([*command.split(), "--help"])
    assert set(COMMANDS["flags"][command]) - flags_in(capsys.readouterr().out) == set()


@pytest.mark.parametrize("line", COMMANDS["keys"])
def test_json_keys(line, released, answer, monkeypatch, fewer_topologies):
    write_inputs(released)
    adapter.shorten_self_test(monkeypatch)
    assert set(COMMANDS["keys"][line]) - keys_in(answer(line)) == set()
