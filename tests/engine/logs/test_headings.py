"""Names, units and --map."""

import numpy as np
import pytest

import i18n
from engine.domain.channels import CHANNELS, COLUMN_ROLES, channel_name, channel_of, find_unit
from engine.tables.names import meaning, split_heading

NAMES = {
    "time": "Time|TIEMPO (s)|t|t [ms]|time_ms|Elapsed Time (sec)|Hora|Fecha y hora"
    "|Date/Time|millis",
    "voltage": "V|U|Volts|Vfc|V_stack|StackV|Stack V|stack_v_v|STACKVOLTAGE|Utot (V)|Voltage/mV"
    "|Tensión de la pila (V)|tension_pila|Voltaje|Fuel Cell Voltage|Voltage (stack)|Tensi?n (V)",
    "current": "I|Amps|Istack|I_A|current_mA|Intensidad [A]|CORRIENTE DE PILA|Stack (A)"
    "|Load current",
    "stack_temp": "T|T (K)|Tstack|Stack T|stackTempC|stack_temp_degF|Tª pila (ºC)|Temp. pila|T/°C",
    "ambient_temp": "Tamb|T_amb|Ambient|Temperatura ambiente|Room temp (F)|Air Temperature (C)",
    "fuel_pressure": "Fuel P (barg)|P_H2 (kPa)|Presión de hidrógeno|H2 pressure [psi]",
    "oxygen": "O2 (%)|Oxígeno|Oxygen Concentration (%)|oxygen_pct",
    "fuel_leak": "H2 leak (ppm)|Fuga de H2|Fuga de combustible",
    "purge_voltage": "Purge Cell V (V)|Tensión de la celda de purga (V)|purge_voltage",
    "air_flow": "Caudal de aire (l/min)|AirFlow|Flujo de aire|Process Air Flow (slpm)",
    "fan": "Fan (%)|Ventilador|Fan duty|Mando del ventilador (%)|Fan speed %",
    "fuel_used": "Fuel Cons (L)|Consumo de H2 (L)|Hidrógeno consumido",
    "stack_life": "Stk Life t (s)|Operating hours|Horas de funcionamiento|Vida de la pila (s)",
    "state_code": "State Code|Estado|Status",
    "failure_code": "Failure Code|Código de fallo",
    "warning_code": "Warning Code|Código de aviso|Advertencias",
    None: "U1 (V)|Inverter voltage|Current density (A/cm2)|J (A/cm²)|P (W)|Power|TinH2 (C)|Tout|Tin"
    "|Set current|Stack air temperature|Error (V)|Exhaust temp|Min cell voltage"
    "|Note|temp_anode_inlet|Load temp|tB",
}


@pytest.mark.parametrize("channel", NAMES)
def test_headings_name_their_channel(channel):
    found = {name: meaning(*split_heading(name)) for name in NAMES[channel].split("|")}
    assert [name for name, m in found.items() if (m and m.channel) != channel] == []


@pytest.mark.parametrize("language", i18n.LANGUAGES)
def test_the_programs_own_channel_names_are_recognised(language):
    i18n.set_language(language)
    names = {channel: i18n.say(channel_name(channel)) for channel in CHANNELS}
    found = {channel: meaning(*split_heading(name)) for channel, name in names.items()}
    assert [names[c] for c, m in found.items() if (m and m.channel) != c] == []


def test_every_unit_is_found_by_its_own_symbol():
    for channel in COLUMN_ROLES:
        assert all(find_unit(channel, unit.symbol) is unit for unit in channel_of(channel).units)


@pytest.mark.parametrize(
    ("index", "heading", "write"),
    [
        (0, "Time (ms)", lambda s: s * 1000),
        (0, "Tiempo (min)", lambda s: s / 60),
        (0, "time_h", lambda s: s / 3600),
        (0, "Hours", lambda s: s / 3600),
        (1, "Voltage [mV]", lambda v: round(v * 1000)),
        (2, "current_mA", lambda a: round(a * 1000)),
        (3, "Stack T (K)", lambda c: c + 273.15),
        (3, "Stack T, ºF", lambda c: c * 1.8 + 32),
        (3, "Stack T (℉)", lambda c: c * 1.8 + 32),
        (4, "Fuel P (kPa)", lambda bar: bar * 100),
        (4, "Fuel P (psig)", lambda bar: bar * 14.50377),
        (4, "Fuel P (psia)", lambda bar: bar * 14.50377 + 14.696),
        (4, "Fuel P (bar absolute)", lambda bar: bar + 1.01325),
        (4, "Fuel P [bar(a)]", lambda bar: bar + 1.01325),
        (4, "Fuel P (bar) (abs)", lambda bar: bar + 1.01325),
        (4, "fuel_pressure_bar_abs", lambda bar: bar + 1.01325),
        (4, "Presión absoluta de H2 (mbar)", lambda bar: bar * 1000 + 1013.25),
    ],
)
def test_a_stated_unit_is_converted(log, index, heading, write):
    assert log.warnings(log.column(index, heading, write).text(";")) == ""


@pytest.mark.parametrize(
    ("index", "heading", "write"),
    [
        (0, "Time", lambda s: s * 1000),
        (0, "Time", lambda s: s / 3600),
        (1, "Voltage", lambda v: v * 1000),
        (2, "Current", lambda a: a * 1000),
        (3, "Stack temp", lambda c: c + 273.15),
        (3, "Stack temp", lambda c: c * 1.8 + 32),
        (4, "Fuel pressure", lambda bar: bar * 100),
    ],
)
def test_values_that_do_not_fit_an_assumed_unit_are_asked_about(log, index, heading, write):
    assert f"({heading}) states no unit" in log.refusal(log.column(index, heading, write).text())


def test_a_missing_unit_is_not_taken_for_celsius_beside_a_fahrenheit_one(log):
    log.column(3, "Stack temp", lambda celsius: celsius + 40)
    log.column(4, "Ambient (F)", lambda _: 70)
    assert "(Stack temp) states no unit" in log.refusal()


def test_an_assumed_unit_that_fits_is_reported(log):
    assert "°C was assumed" in log.warnings(log.column(3, "Stack temp").text())


@pytest.mark.parametrize("reading", [0, -55, -40, 320, 850])
def test_a_whole_log_of_odd_readings_in_a_stated_unit_goes_through(log, reading):
    log.truth["stack_temp"][:] = reading
    assert log.warnings(log.column(3, write=lambda _: reading).text()) == ""


def test_an_unknown_unit_is_asked_about_or_left_out(log):
    del log.truth["fuel_pressure"]
    assert "“counts” is not a known unit" in log.refusal(log.column(4, "Fuel P (counts)").text())
    assert "“counts” is not a known unit" in log.warnings(log.column(4, "Air flow (counts)").text())
    assert "“counts”" in log.refusal(log.column(2, "Current (counts)").text())


def test_two_different_columns_with_one_name_are_asked_about(log):
    text = log.column(4, "Stack V (V)").text()
    assert "2 (Stack V (V)), 5 (Stack V (V))" in log.refusal(text)
    assert "columns 2, 5 are all called" in log.refusal(text, mapping="voltage=Stack V (V)")
    assert log.warnings(text, mapping="voltage=2,fuel_pressure=5:bar") == ""


def test_the_stack_outranks_the_battery(log):
    log.truth["battery_voltage"] = log.truth.pop("fuel_pressure")
    assert "Start-up battery" in log.warnings(log.column(4, "Battery V (V)").text())


def test_map_takes_awkward_headings_and_overrides_their_units(log):
    log.column(1, "ch:1, left").column(3, "Stack T (C)", lambda c: c + 273.15)
    assert log.warnings(log.text(";"), mapping="voltage=ch:1, left,stack_temp=stack t:K") == ""


def test_map_can_leave_a_channel_out(log):
    assert not log.read(mapping="fuel_pressure=0").has("fuel_pressure")


@pytest.mark.parametrize(
    ("mapping", "cause"),
    [
        ("voltage", "CHANNEL=COLUMN"),
        ("volts=2", "“volts” is not a channel"),
        ("voltage=9", "no column “9”"),
        ("voltage=2:psi", "“psi” is not a unit"),
        ("voltage=2,current=2", "twice"),
        ("voltage=2,voltage=3", "twice"),
        ("current=2", "not a known unit"),
    ],
)
def test_a_wrong_map_is_explained(log, mapping, cause):
    assert cause in log.refusal(mapping=mapping)


@pytest.mark.parametrize(
    ("heading", "channel", "words", "codes"),
    [
        (
            "Estado",
            "state_code",
            ["En marcha", "Standby", "Failure Shutdown", "Normal shutdown"],
            [2, 0, 5, 4],
        ),
        (
            "Failure Code",
            "failure_code",
            ["None", "Fuga de H2", "Low Cell Voltage", "0x0A"],
            [0, 6, 4, 10],
        ),
        (
            "Warning Code",
            "warning_code",
            ["No warnings", "High stack temp + low oxygen", "4", "OK"],
            [0, 33, 4, 0],
        ),
    ],
)
def test_codes_may_be_words(log, heading, channel, words, codes):
    log.names[4] = heading
    for row, word in zip(log.rows, words * 60, strict=True):
        row[4] = word
    np.testing.assert_array_equal(log.read().channels[channel], codes * 60)


def test_an_operating_counter_in_the_wrong_unit_is_left_out(log):
    lines = [f"{x},{110 + n / 3600 if n else 'Stack life'}" for n, x in enumerate(log.lines())]
    assert "pace of the clock" in log.warnings(lines)
