"""The cell pair, the start-up battery and the highest inlet pressure."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from engine.diagnosis.alarms import find_alarms
from engine.domain.profile import (
    nexa_profile,
    profile_document,
    profile_from_document,
    stack_profile,
)
from engine.domain.readings import readings_of
from engine.domain.session import Session
from engine.logs.reader import read_log
from engine.records.store import Records
from engine.tables.names import meaning, split_heading

SAFETY = Path(__file__).parents[1] / "logs" / "safety"
TIME_S = np.arange(300.0)
RUNNING = (TIME_S >= 20) & (TIME_S < 250)
NEW = ("cell_voltage_low", "battery_low", "fuel_pressure_high")


def alarms(profile=None, **channels):
    channels = {"voltage": 35.0 * RUNNING, "current": 20.0 * RUNNING, "stack_temp": 40.0} | channels
    session = Session(TIME_S, {name: values + 0 * TIME_S for name, values in channels.items()})
    return [a.id for a in find_alarms(readings_of(session), profile or nexa_profile(), ())]


@pytest.mark.parametrize(
    ("channels", "expected"),
    [
        ({"fuel_pressure": 17.1}, []),
        ({"fuel_pressure": np.where(RUNNING, 5.0, 17.3)}, ["fuel_pressure_high"]),
        ({"cell_pair_voltage": 0.86 * RUNNING}, []),
        ({"cell_pair_voltage": 0.84 * RUNNING}, ["cell_voltage_low"]),
        ({"cell_1": 0.7, "cell_2": 0.2, "cell_3": 0.7}, []),
        ({"cell_1": 0.7, "cell_2": 0.1, "cell_3": 0.8}, ["cell_voltage_low"]),
        ({"battery_voltage": np.where(TIME_S < 20, 17.0, 24.0)}, ["battery_low"]),
        ({"battery_voltage": np.where(TIME_S < 20, 18.5, 0.0)}, []),
        ({"battery_voltage": 17.0, "voltage": 0.0, "state_code": 1.0}, ["battery_low"]),
    ],
)
def test_each_limit_applies_when_it_should_and_only_to_a_nexa(channels, expected):
    assert alarms(**channels) == expected
    assert set(NEW).isdisjoint(alarms(stack_profile(48, 150), **channels))


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("pressure-too-high", {"fuel_pressure_high"}),
        ("purge-thesis-heading", {"purge_voltage_low", "cell_voltage_low"}),
    ],
)
def test_the_import_cases_raise_their_alarms(name, expected):
    readings = readings_of(read_log(SAFETY / f"{name}.csv"))
    assert {alarm.id for alarm in find_alarms(readings, nexa_profile(), ())} == expected


def test_a_battery_beside_a_stack_is_its_start_up_battery():
    log = read_log(SAFETY / "purge-thesis-heading.csv")
    assert np.median(log.channels["battery_voltage"]) == pytest.approx(15, abs=0.1)
    assert log.channels["voltage"].max() > 40


@pytest.mark.parametrize(
    ("heading", "channel"),
    [
        ("Start-up battery (V)", "battery_voltage"),
        ("Tensión de la batería de arranque", "battery_voltage"),
        ("Min cell pair voltage (mV)", "cell_pair_voltage"),
        ("Tensión del par de celdas (V)", "cell_pair_voltage"),
    ],
)
def test_their_headings_are_known(heading, channel):
    assert meaning(*split_heading(heading)).channel == channel


def version_1(profile):
    document = json.loads(json.dumps(profile_document(profile))) | {"version": 1}
    return document | {"limits": [each for each in document["limits"] if each["id"] not in NEW]}


@pytest.mark.parametrize("shipped", [nexa_profile(), stack_profile(20, 22)])
def test_a_version_1_profile_gains_them_and_keeps_the_labs_limits(shipped):
    own = shipped.with_limit("oxygen_low", 19.5, 18.7)
    assert profile_from_document(version_1(own)) == own


def test_editing_one_of_them_puts_back_no_limit_of_a_version_1_unit():
    units, nexa = Records().units, nexa_profile()
    unit = units.add("A", version_1(nexa.with_limit("oxygen_low", 19.5, 18.7)))
    edited = profile_document(nexa.with_limit("fuel_pressure_high", 10.0, None))
    saved = units.save(replace(unit, profile=edited), replace(unit, profile=profile_document(nexa)))
    profile = profile_from_document(saved.profile)
    assert profile.limit("oxygen_low").warning == 19.5
    assert profile.limit("fuel_pressure_high").warning == 10
