import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.domain.faults import Fault
from engine.domain.profile import nexa_profile, stack_profile
from engine.twin.coefficients import COEFFICIENTS
from engine.twin.polarization import polarization
from engine.twin.simulation import RunningTwin, simulate
from engine.twin.twin import Twin, default_twin

NEXA = default_twin(nexa_profile())


def settled(amps, faults=(), twin=NEXA):
    run = simulate(twin, np.full(6000, float(amps)), 30.0, faults=faults)
    return run, {name: values[-1] for name, values in run.channels.items()}


def test_the_default_nexa_meets_its_data_sheet():
    current_a = np.linspace(0, 55, 551)
    volts = polarization(NEXA, current_a, 65.0).voltage_v
    rated = int(np.argmax(current_a * volts >= 1200))
    assert volts[0] == pytest.approx(43, abs=1)
    assert 26 <= volts[rated] <= 28
    assert settled(current_a[rated])[1]["stack_temp"] == pytest.approx(65, abs=2)


def test_the_thesis_coefficients_are_all_there_by_name():
    assert [entry.name for entry in COEFFICIENTS if not entry.extension] == [
        *("c_APCD", "c_APa", "c_APc1", "c_APc2", "c_Act1", "c_Act2", "c_Ohm1", "c_Ohm2", "c_Conc"),
        *("c_Pot1", "c_Pot2", "c_TDD", "c_TDDG", "c_HLh", "c_HLaf", "c_HLfan", "c_PEMh"),
    ]


def test_at_steady_state_the_heat_lost_is_the_hydrogen_burnt_less_the_power():
    run, last = settled(30)
    hydrogen_w = 47 * 30 / (2 * 96485.33) * 241_830  # its lower heating value, in J/mol
    assert run.signal("heat_loss_w")[-1] == pytest.approx(hydrogen_w - 30 * last["voltage"], 3e-3)


def test_the_gases_and_gibbs_energy_agree_with_the_tables():
    idle = RunningTwin(NEXA, 60.0).run(np.zeros(1), 25.0, held={"stack_temp": np.array([60.0])})
    vapour_atm = 0.1967  # steam tables, 60 °C
    assert idle.signal("oxygen_atm")[0] == pytest.approx(0.2095 * (1.1 - vapour_atm), rel=0.02)
    assert idle.signal("gibbs_j_mol")[0] == pytest.approx(231_600, rel=0.01)


def test_the_losses_and_the_voltage_add_up_to_a_nearly_constant_potential():
    curve = polarization(NEXA, np.linspace(0, 50, 20), 60.0)
    total_v = curve.voltage_v + curve.activation_v + curve.ohmic_v + curve.concentration_v
    assert np.all(np.diff(curve.voltage_v) < 0)
    assert total_v / 47 == pytest.approx(1.19, abs=0.01)


def test_a_load_step_undershoots_and_then_recovers():
    load_a = np.repeat([10.0, 40.0], 300)
    volts = RunningTwin(NEXA, 60.0).run(load_a, 25.0, held={"stack_temp": np.full(600, 60.0)})
    after = volts.channels["voltage"][300:]
    assert after[5] < after[-1] - 0.2
    assert after[-1] == pytest.approx(polarization(NEXA, np.array([40.0]), 60.0).voltage_v[0], 1e-3)


@pytest.mark.parametrize("period_s", [0.2, 10.0, 60.0])
def test_the_sample_period_does_not_change_the_result(period_s):
    def at_ten_minutes(period_s):
        run = simulate(NEXA, np.full(int(600 / period_s) + 1, 35.0), 22.0, period_s=period_s)
        return run.channels["voltage"][-1], run.channels["stack_temp"][-1]

    assert at_ten_minutes(period_s) == pytest.approx(at_ten_minutes(1.0), abs=0.05)


def test_stepping_in_pieces_is_the_same_as_one_run():
    load_a = np.random.default_rng(0).uniform(0, 40, 300)
    running = RunningTwin(NEXA, 25.0)
    pieces = [running.run(piece, 25.0).signals for piece in np.split(load_a, [1, 1, 120])]
    assert np.array_equal(np.hstack(pieces), simulate(NEXA, load_a).signals)


@given(
    st.lists(st.floats(0, 1), min_size=len(COEFFICIENTS), max_size=len(COEFFICIENTS)),
    st.lists(st.sampled_from([0.0, 1e-9, 1.0, 46.0, 90.0, 500.0]), min_size=1, max_size=8),
    st.sampled_from([nexa_profile(), stack_profile(1, 25.0), stack_profile(20, 22.0)]),
    st.sampled_from([[], [Fault("F10")], [Fault("F13")], [Fault("F9", 0.0)]]),
)
def test_every_signal_stays_finite(shares, levels_a, profile, faults):
    values = tuple(
        entry.lower + share * (entry.upper - entry.lower)
        for entry, share in zip(COEFFICIENTS, shares, strict=True)
    )
    run = simulate(Twin(profile, values, profile.supply), np.repeat(levels_a, 40), faults=faults)
    assert np.isfinite(run.signals).all()
    assert (run.channels["voltage"] >= 0).all()


@pytest.mark.parametrize(
    ("fault_id", "channel", "direction"),
    [
        ("F1", "ambient_temp", -1),
        ("F2", "ambient_temp", 1),
        ("F3", "voltage", -1),
        ("F4", "voltage", -1),
        ("F5", "fuel_pressure", -1),
        ("F6", "oxygen", -1),
        ("F7", "current", -1),
        ("F8", "current", 1),
        ("F9", "fuel_pressure", -1),
        ("F10", "voltage", -1),
        ("F11", "air_flow", -1),
        ("F12", "air_flow", 1),
        ("F13", "stack_temp", 1),
        ("F14", "stack_temp", 1),
    ],
)
def test_each_fault_moves_its_channel_from_its_onset(fault_id, channel, direction):
    healthy, faulty = (
        settled(30, faults)[0].channels[channel] for faults in ([], [Fault(fault_id, onset_s=3000)])
    )
    assert np.array_equal(healthy[:3000], faulty[:3000])
    assert direction * (faulty[-1] / healthy[-1] - 1) > 0.01
