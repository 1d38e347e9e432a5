"""A danger in a log is read, or asked about. A harmless neighbour is neither."""

import json
from pathlib import Path

import numpy as np
import pytest

from engine.core.jobs import Job
from engine.logs.layout import parse_mapping, propose_layout
from engine.logs.preview import Question, open_or_ask
from engine.logs.question import LayoutError
from engine.logs.remembered import layouts_path, remember
from engine.tables.table import read_table

STEP = np.arange(240) >= 120
NOISE = np.random.default_rng(0).normal(size=240)
LEAK_PPM = np.where(STEP, 12_000, 45) + np.round(10 * NOISE)
OXYGEN = np.where(STEP, 18.0, 20.9) + np.round(0.04 * NOISE, 2)
SUPPLY_BARG = np.where(STEP, 0.4, 4.3) + np.round(0.01 * NOISE, 2)
PURGE_V = np.where(STEP, 0.6, 1.8) + np.round(0.01 * NOISE, 3)


def cases(*groups):
    return [
        pytest.param(heading, *rest, id=heading)
        for headings, *rest in groups
        for heading in headings.split("|")
    ]


def add(log, *columns):
    """The run's time, voltage, current and temperature, with these (heading, values)."""
    log.names[4:] = [heading for heading, _ in columns]
    for number, row in enumerate(log.rows):
        row[4:] = [f"{np.broadcast_to(values, 240)[number]:.8g}" for _, values in columns]
    return log.text(";")


PLACED = cases(
    (
        "Hydrogen leak concentration (ppm)|H2 (ppm)|ppm H2|H2_ppm|h2ppm|H2ppm|H₂ [ppm]|H2 ppmv"
        "|H2 concentration (ppm)|Concentración de H2 (ppm)|Concentración de H2|H2 sensor (ppm)"
        "|Concentraciones de fugas de hidrógeno|Detector de niveles de hidrógeno (ppm)|Fugas"
        "|Hydrogen detector (ppm)|Sensor de fugas de H2|Hydrogen in air (ppm)|Ambient H2, ppm"
        "|Hidrógeno en la sala (ppm)|Nivel de hidrógeno [ppm]|H2Leak|fuel_leak_conc|Gas leak (ppm)"
        "|H2 sensor 1 (ppm)|MQ-8 H2 (ppm)|Gas detector (ppm)|Combustible gas (ppm)|H2 max (ppm)"
        "|H2 over north bench (ppm)|Escape de hidrógeno (ppm)|Hydrogen (parts per million)"
        "|Hydrogen in cooling air (ppm)|Current H2 level (ppm)|H2 sensor output (ppm)"
        "|Leak detector reading|H2 leak, cylinder store (ppm)|[H2] (ppm)",
        "fuel_leak",
        LEAK_PPM,
        1,
    ),
    (
        "Concentración de H2 (%)|H2 (% vol)|H2 vol%|H2 [Vol.-%]|%vol H2|H2 (% v/v)|H2_pct|H2 (%)"
        "|Hydrogen (% by volume)|Hidrógeno (% en volumen)|H2 leak (%)|Fuga de hidrógeno (% vol.)"
        "|h2_vol_pct|Hydrogen concentration (per cent by volume)|% H2|H2 volume fraction (%)",
        "fuel_leak",
        LEAK_PPM,
        1e-4,
    ),
    (
        "H2 (%LEL)|H2 (% LEL)|H2 LEL (%)|H2 %LEL|LEL H2|H2_LEL|h2_lel_pct|%LEL|LEL (%)|H2 (% LFL)"
        "|Hydrogen (% of LEL)|Hidrógeno (% LIE)|H2 (% del LIE)|Fuga H2 [%LII]|H2 (% L.I.E.)"
        "|Gas (%LEL)|Hydrogen (% of lower explosive limit)|Flammable gas (% LEL)|H2LEL"
        "|H2 (% del límite inferior de explosividad)|Detector de gas (% LIE)|Explosímetro (%LIE)",
        "fuel_leak",
        LEAK_PPM,
        1 / 400,
    ),
    (
        "O2 Press|O2 Press (%)|Presión de oxígeno ambiental|Concentración de O2|O2 concentration"
        "|Concentración de oxígeno ambiental|Ambient O2 (%)|Room oxygen (% vol)|% O2|O2 vol%"
        "|Oxygen level in the lab (%)|Oxígeno en la sala (%)|O2 sensor 2 (%)|O₂ [%]|o2_room_pct"
        "|Oxygen content of air (%)|Nivel de oxígeno (% en volumen)|O2 intake (%)|Oxygen pressure"
        "|KE-25 oxygen (%)|Sonda de O2|O2 sensor output (%)|AmbientO2",
        "oxygen",
        OXYGEN,
        1,
    ),
    (
        "H2 Press|Presión de hidrógeno|Presión de H2 (barg)|Presión de suministro de combustible"
        "|Hydrogen supply pressure (bar)|H2 inlet pressure [barg]|Presión de entrada de H2 (bar)"
        "|Fuel line pressure (bar)|H2 supply (bar)|Transductor de presión de H2 (bar)"
        "|H2 regulator outlet pressure (bar)"
        "|PT-101 hydrogen pressure (bar)|Hydrogen gas pressure (barg)|h2_feed_pressure_bar",
        "fuel_pressure",
        SUPPLY_BARG,
        1,
    ),
    (
        "Purgar V de la celda|Purgar V de la celda (par)|Purge Cell Voltage (Torque)|Vpurga"
        "|Voltaje de purga|Purge cell pair voltage (V)|Tensión del par de celdas de purga (V)"
        "|Purge (V)|V_purge|Purging cells (V)",
        "purge_voltage",
        PURGE_V,
        1,
    ),
)


@pytest.mark.parametrize(("heading", "channel", "values", "scale"), PLACED)
def test_a_safety_sensor_is_read_by_meaning(log, heading, channel, values, scale):
    session = log.read(add(log, (heading, values * scale)))
    np.testing.assert_allclose(session.channels[channel], values, rtol=1e-6)
    assert session.unused == ()


NEIGHBOURS = cases(
    (
        "H2 flow (slpm)|Hydrogen flow|Caudal de hidrógeno (l/min)|H2 (slpm)|H2 flow (%)|H2 (g)"
        "|H2 mass flow (g/s)|H2 consumption (g)|Hydrogen production (Nm3/h)|H2 temperature (C)"
        "|H2 stoichiometry|H2 valve (%)|O2 flow (slpm)|O2 (slpm)|O2 excess ratio|H2 in O2 (%)"
        "|O2 in H2 (ppm)|Purge valve|Purge valve (V)|Purge count|Purge interval (s)|Purge flow"
        "|Air pressure (bar)|Coolant pressure (bar)|H2 outlet pressure (bar)|Water leak"
        "|Leakage current (mA)|H2 pressure setpoint (bar)|H2 pressure drop (mbar)|Parallel strings"
        "|Oxygen pressure (bar)|Presión de oxígeno|O2 (bar)|Volume (%)",
        SUPPLY_BARG,
    ),
    ("H2 purity (%)|Pureza del hidrógeno (% vol)|H2 (%)|O2 purity (%)", 99.99),
    ("H2 tank level (%)|Fuel utilisation (%)|Cathode O2 (%)|O2 exhaust (% vol)", OXYGEN),
    ("Oxygen pressure (bar)|Presión de O2 (barg)", OXYGEN),
    ("CO2 (ppm)|CO in H2 (ppm)|H2S (ppm)|H2O (ppm)|CH4 (% LEL)|H2 impurities (ppm)", LEAK_PPM),
    ("H2 alarm limit (ppm)|Umbral de fuga de H2 (ppm)|Leak setpoint (ppm)", 10_000),
    ("H2 cylinder pressure (bar)|Presión de la botella de H2 (bar)", 180),
    ("Anode inlet pressure (bar)|PinH2 (bar)", 0.3),
    ("Purge|Purge state", STEP * 1),
    ("H2 alarm", 0),
)


@pytest.mark.parametrize(("heading", "values"), NEIGHBOURS)
def test_a_neighbour_is_neither_taken_nor_asked_about(log, heading, values):
    session = log.read(add(log, (heading, values)))
    assert session.channels.keys() - {"oxygen_pressure"} == {
        "voltage",
        "current",
        "stack_temp",
    }
    assert (heading in session.unused) != session.has("oxygen_pressure")


UNCLEAR = cases(
    ("H2|H2 sensor|H2 sensor (mV)|Gas|Sensor (ppm)|H2 leak (counts)|Fuga (mg/m3)", LEAK_PPM),
    ("H2 leak rate (sccm)|H2 exhaust (ppm)|Leak sensor (V)|H2 (mg/m3)|H2 sensor (mA)", LEAK_PPM),
    ("H2 (%)|H2 concentration (%)|Fuel leak|Concentración de H2", LEAK_PPM / 400),
    ("H2 leak|H2 concentration", LEAK_PPM / 1e4),
    ("H2 alarm|Leak|Leak alarm", STEP * 1),
    ("H2 cutoff (ppm)", 10_000),
    ("LEL detector (ppm)", LEAK_PPM),
    ("O2 sensor (mV)|Oxygen (V)|O2 (ppm)|Ambient oxygen pressure (kPa)", OXYGEN),
    ("O2 pressure|Zirconia O2 (%)", 18),
    ("O2 Press", OXYGEN / 100),
    ("Supply pressure (bar)|Gas pressure (bar)|H2 tank pressure (bar)|Anode (bar)", SUPPLY_BARG),
    ("Purge|Purge tap (V)", PURGE_V),
)


@pytest.mark.parametrize(("heading", "values"), UNCLEAR)
def test_a_column_that_cannot_be_placed_gets_a_question(log, heading, values):
    with pytest.raises(LayoutError) as question:
        log.read(add(log, (heading, values)))
    assert question.value.notice.values["column"] == f"5 ({heading})"


THESIS = cases(
    ("T del módulo|Module temperature|T_Cell|TStack|Temperatura de operación", "stack_temp", 40),
    ("Temperatura total del módulo|Temperatura de la pila", "stack_temp", 40),
    ("TRoom|T Ambiente|Temperatura ambiental del entorno de la celda", "ambient_temp", 22),
    ("Temperatura externa|Temperatura del medio ambiente", "ambient_temp", 22),
    ("V del módulo|Module voltage|V module|V_Tot|Vout|VStack|Voltaje de salida", "voltage", 40),
    ("I (A)|Corriente del módulo|Module current|Corriente demandada de la celda", "current", 9),
    ("Air Slpm|Flujo de aire en litros estándar por minuto|Flujo másico de aire", "air_flow", 30),
    ("% Fan|Porcentaje de la velocidad del ventilador", "fan", 35),
    ("Consumo de hidrógeno", "fuel_used", 3),
)


@pytest.mark.parametrize(("heading", "channel", "value"), THESIS)
def test_the_thesiss_other_names(log, heading, channel, value):
    log.names[1:4] = ["a", "b", "c"]
    layout = propose_layout(read_table(log.save(add(log, (heading, value)))))
    assert (layout.assignments[channel].position, layout.doubts) == (5, [])


def test_the_heading_says_of_what_a_per_cent_in_the_row_of_units_is(log):
    add(log, ("H2 LEL", LEAK_PPM / 400))
    log.names[:4] = ["Time", "Voltage", "Current", "Stack temp"]
    names, *rows = log.lines()
    np.testing.assert_allclose(
        log.read([names, "s,V,A,°C,%", *rows]).channels["fuel_leak"], LEAK_PPM
    )


@pytest.mark.parametrize("chosen", [[], ["--map", "fuel_leak=5"], ["--map", "fuel_leak=6"]])
@pytest.mark.parametrize(("heading", "ppm"), [("H2 in the room (ppm)", 1), ("H2 (% LEL)", 400)])
def test_two_leak_sensors_are_judged_on_the_higher(log, stackscout, chosen, heading, ppm):
    path = log.save(add(log, ("Fuel Leak (ppm)", 40), (heading, LEAK_PPM / ppm)))
    found = json.loads(stackscout("inspect", path, *chosen, "--json")[1])
    assert found["channels"]["fuel_leak"]["max"] == pytest.approx(LEAK_PPM.max(), rel=1e-3)
    assert found["unused"] == [] and "highest reading" in " ".join(found["warnings"])


def test_a_leak_sensor_that_is_read_less_often_still_counts_between_its_readings(log):
    sparse = np.where(np.arange(LEAK_PPM.size) % 5, np.nan, 12_000.0)
    text = add(log, ("Fuel Leak (ppm)", 40), ("H2 in the room (ppm)", sparse)).replace("nan", "")
    assert np.nanmin(log.read(text).channels["fuel_leak"]) == 12_000


def test_a_second_leak_sensor_with_an_unclear_unit_is_asked_about(log):
    text = add(log, ("Fuel Leak (ppm)", 40), ("H2 in the room (%)", LEAK_PPM / 400))
    assert "6 (H2 in the room" in log.refusal(text)


def test_the_command_line_names_the_flag_that_answers(log, stackscout):
    path = log.save(add(log, ("H2 (%)", LEAK_PPM / 400)))
    code, _, err = stackscout("diagnose", path)
    assert (code, "fuel_leak=5:UNIT" in err, "fuel_leak=0" in err) == (2, True, True)
    (entry,) = json.loads(stackscout("diagnose", path, "--map", "fuel_leak=5:%LEL", "--json")[1])
    assert entry["alarms"][0]["id"] == "fuel_leak"
    left_out = json.loads(stackscout("inspect", path, "--map", "fuel_leak=0", "--json")[1])
    assert left_out["unused"] == ["H2 (%)"]


def test_a_layout_remembered_before_the_question_existed_is_asked_once(log):
    path = log.save(add(log, ("H2 sensor", LEAK_PPM)))
    table = read_table(path)
    remember(table, propose_layout(table, parse_mapping("fuel_leak=0")))
    assert open_or_ask(path, Job()).unused == ("H2 sensor",)
    stored = json.loads(layouts_path().read_text("utf-8"))
    del stored["layouts"][0]["safety_asked"]
    layouts_path().write_text(json.dumps(stored), "utf-8")
    assert isinstance(open_or_ask(path, Job()), Question)


@pytest.mark.parametrize(
    ("name", "alarm"),
    [
        ("leak-long-heading", "fuel_leak"),
        ("leak-in-per-cent", "fuel_leak"),
        ("oxygen-thesis-heading", "oxygen_low"),
        ("purge-thesis-heading", "purge_voltage_low"),
    ],
)
def test_simulated_dangers_under_other_headings_raise_their_alarm(stackscout, name, alarm):
    path = Path(__file__).with_name("safety") / f"{name}.csv"
    (entry,) = json.loads(stackscout("diagnose", path, "--json")[1])
    assert (alarm, "failure") in [(each["id"], each["level"]) for each in entry["alarms"]]
