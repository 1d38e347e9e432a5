import tomllib
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from engine.commands.diagnose import diagnosis_document
from engine.core.jobs import Cancelled, Job
from engine.diagnosis.confidence import COUNTS_FILE, as_rivals
from engine.diagnosis.flowchart import diagnose
from engine.diagnosis.new_baseline import with_new_baseline
from engine.diagnosis.result import Finding, Step
from engine.domain.faults import Fault
from engine.domain.session import Session
from engine.twin.simulation import simulate
from tests.engine.demo_logs import calibration, changed, demo, kept
from tests.engine.diagnosis.judging import advice, ids, judged


def from_the_twin(fault, load_a):
    return Session(
        np.arange(float(len(load_a))), simulate(calibration().twin, load_a, faults=[fault]).channels
    )


def test_a_healthy_run_is_healthy_with_nothing_left_unchecked():
    found = judged(demo("healthy"))
    assert (found.verdict, found.faults, found.alarms, found.not_checked) == ("healthy", (), (), {})
    assert found.rmse_v < 0.15
    assert found.rmse_t < 0.4
    assert [step.step for step in found.steps] == list(Step)


def test_a_fault_has_its_size_its_onset_and_a_twin_that_follows_the_log():
    found = judged(demo("cooling"))
    (fault,) = found.faults
    assert (fault.id, fault.size) == ("F14", pytest.approx(0.738, abs=0.03))
    assert fault.onset_s == pytest.approx(806, abs=30)
    traces = found.traces
    assert np.nanmax(np.abs(traces.measured["stack_temp"] - traces.faulty["stack_temp"])) < 1
    assert np.nanmax(traces.measured["stack_temp"] - traces.healthy["stack_temp"]) > 3


def test_a_mild_weakening_is_no_fault_and_the_catalogues_is():
    load_a = demo("healthy").channels["current"]
    assert judged(from_the_twin(Fault("F14", 0.92, 600), load_a)).verdict == "healthy"
    assert ids(judged(from_the_twin(Fault("F14", 0.8, 600), load_a)).faults) == ["F14"]


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"ambient_temp": 0.0}, "F1"),
        ({"ambient_temp": 72.0}, "F2"),
        ({"stack_temp": 0.0}, "F1"),
        ({"stack_temp": 150.0}, "F2"),
        ({"ambient_temp": lambda celsius: celsius - 14}, "F1"),
        ({"voltage": lambda volts: volts * 46 / 47}, "F4"),
        ({"fuel_pressure": 0.0}, "F5"),
        ({"oxygen": 0.0}, "F6"),
        ({"current": lambda amps: amps * 0.9}, "F7"),
        ({"current": lambda amps: amps * 1.1}, "F8"),
        ({"fuel_pressure": lambda barg: barg * 0.8}, "F9"),
        ({"air_flow": lambda slpm: slpm * 0.9}, "F11"),
        ({"air_flow": lambda slpm: slpm * 1.1}, "F12"),
    ],
)
@pytest.mark.parametrize("onset_s", [0, 900])
def test_one_altered_channel_gives_that_one_fault(changes, expected, onset_s):
    found = judged(changed(demo("healthy"), onset_s, **changes))
    assert (found.verdict, ids(found.faults), found.alarms) == ("fault", [expected], ())
    assert found.faults[0].onset_s == pytest.approx(onset_s, abs=20)
    assert found.faults[0].sensor in (None, *changes)


@pytest.mark.parametrize("channel", ["ambient_temp", "fuel_pressure", "oxygen"])
@pytest.mark.parametrize(("log", "second"), [("cooling", "F14"), ("cell", "F4")])
def test_a_stuck_sensor_does_not_hide_a_second_fault(channel, log, second):
    found = judged(changed(demo(log), **{channel: 0.0}))
    assert {fault.sensor or fault.id for fault in found.faults} == {channel, second}


def test_three_impossible_sensors_are_a_misread_file():
    found = judged(changed(demo("healthy"), ambient_temp=0.0, fuel_pressure=0.0, oxygen=0.0))
    assert (found.verdict, found.faults) == ("insufficient_data", ())


def test_without_air_flow_the_air_faults_are_listed_as_not_checked():
    found = judged(demo("healthy").without("air_flow", "fan"))
    assert (found.verdict, list(found.not_checked)) == ("healthy", ["F11", "F12"])


def test_an_unsure_fault_once_named_is_recognised_and_a_different_one_is_not():
    flooding = demo("flooding")
    first = judged(flooding.between(0, 1400))
    assert (first.verdict, sorted(ids(first.faults))) == ("ambiguous", ["F15", "F16", "F3"])
    assert first.faults[0].onset_s == pytest.approx(804, abs=120)
    learned = [SimpleNamespace(id="U1", name="Flooding", fingerprint=first.fingerprint)]
    assert ids(judged(flooding, learned=learned).faults) == ["U1"]
    too_high = changed(demo("healthy"), 900, voltage=lambda volts: volts + 1.5)
    assert judged(too_high, learned=learned).verdict == "unknown"


@pytest.mark.parametrize(("peak_k", "verdict"), [(1.5, "healthy"), (4.0, "unknown")])
def test_a_passing_rise_in_temperature_counts_from_a_few_degrees(peak_k, verdict):
    log = demo("healthy")
    rise_k = peak_k * np.sin(np.pi * (log.time_s - 1000) / 80) ** 2
    assert judged(changed(log, 1000, 1080, stack_temp=lambda c: c + rise_k)).verdict == verdict


def test_a_fan_duty_that_the_controller_would_not_ask_is_unknown():
    assert judged(changed(demo("healthy"), 200, 500, fan=100.0)).verdict == "unknown"


def test_a_standing_loss_of_one_cells_worth_is_a_suspect_unless_the_pair_rules_it_out():
    low = changed(demo("healthy"), voltage=lambda volts: volts * 46 / 47)
    found = judged(low.without("purge_voltage"))
    assert (found.verdict, advice(found)) == ("insufficient_data", ["standing_loss"])
    rested = judged(changed(low, purge_voltage=lambda volts: volts * 46 / 47))
    assert rested.verdict == "healthy"
    assert rested.condition.stack_v - judged(demo("healthy")).condition.stack_v == pytest.approx(
        -np.mean(low.channels["voltage"]) / 46, abs=0.1
    )


def test_a_deliberate_change_resets_that_baseline_alone():
    lowered = changed(demo("healthy"), 700, fuel_pressure=lambda barg: barg * 0.7)
    reset = with_new_baseline(calibration(), judged(lowered).faults[0])
    next_day = changed(demo("baseline-2"), fuel_pressure=lambda barg: barg * 0.7)
    assert diagnose(next_day, reset).verdict == "healthy"
    assert reset.twin.supply.air_slpm_per_a == calibration().twin.supply.air_slpm_per_a


@pytest.mark.parametrize("with_codes", [True, False])
def test_standby_start_up_and_shutdown_raise_no_alarm(with_codes):
    log = demo("healthy")
    off = {"current": 0.0, "air_flow": 0.0, "purge_voltage": 0.0, "fuel_pressure": 0.0}
    ramp_v = np.interp(log.time_s, [60, 85, log.duration_s - 60, log.duration_s], [0, 43, 43, 0])
    log = changed(log, 0, 85, voltage=ramp_v, state_code=(log.time_s > 60) * 1.0, **off)
    log = changed(log, log.duration_s - 60, voltage=ramp_v, state_code=4.0, **off)
    assert judged(log if with_codes else log.without("state_code")).verdict == "healthy"


@pytest.mark.parametrize(
    "rows",
    [
        lambda time_s: time_s % 10 == 0,
        lambda time_s: (time_s < 1100) | (time_s > 1400),
        lambda time_s: time_s > 1200,
    ],
    ids=["every 10 s", "a gap", "begun under load"],
)
def test_an_awkward_log_keeps_its_verdict(rows):
    verdicts = [judged(kept(log, rows(log.time_s))) for log in (demo("healthy"), demo("cell"))]
    assert [(found.verdict, ids(found.faults)) for found in verdicts] == [
        ("healthy", []),
        ("fault", ["F4"]),
    ]


@pytest.mark.parametrize("pause_s", [1, 3600])
def test_two_runs_in_one_file_are_simulated_apart(pause_s):
    first, second = demo("healthy"), demo("baseline-2")
    time_s = np.append(first.time_s, second.time_s + first.duration_s + pause_s)
    channels = {
        name: np.append(values, second.channels[name]) for name, values in first.channels.items()
    }
    assert judged(Session(time_s, channels)).verdict == "healthy"


def test_spikes_and_holes_in_every_channel_cause_no_diagnosis():
    log, rng = demo("healthy"), np.random.default_rng(3)
    dirty = {name: values.copy() for name, values in log.channels.items() if "code" not in name}
    for values in dirty.values():
        values[rng.choice(len(values), 20)] = rng.choice([0, np.nan, 999, -5], 20)
    assert judged(replace(log, channels=dirty)).verdict == "healthy"


@pytest.mark.parametrize(
    ("log", "reason"),
    [
        (lambda log: log.between(0, 200), "longer_run"),
        (lambda log: log.between(0, 1), "never_ran"),
        (lambda log: changed(log, voltage=0.0, current=0.0, state_code=0.0), "never_ran"),
        (lambda log: log.without("stack_temp"), "no_temperature"),
        (lambda log: changed(log, voltage=lambda volts: volts * 20 / 47), "other_stack"),
        (lambda log: changed(log, 1200, voltage=0.0, current=0.0).without("state_code"), "died"),
    ],
)
def test_a_log_that_cannot_show_health_says_why(log, reason):
    found = judged(log(demo("healthy")))
    assert (found.verdict, advice(found)[0]) == ("insufficient_data", reason)


def test_beyond_the_calibrated_range_a_step_is_named_and_health_is_not_claimed():
    def up_to(amps, log):
        narrow = replace(calibration(), coverage=replace(calibration().coverage, highest_a=amps))
        return diagnose(demo(log), narrow)

    assert up_to(25.0, "healthy").verdict == "healthy"
    found = up_to(6.0, "healthy")
    assert (found.verdict, advice(found)) == ("insufficient_data", ["outside"])
    assert ids(up_to(6.0, "cell").faults) == ["F4"]


@pytest.mark.parametrize(
    ("changes", "alarm_id", "is_failure", "restartable"),
    [
        ({"fuel_leak": 8500.0}, "fuel_leak", False, True),
        ({"fuel_leak": 12000.0}, "fuel_leak", True, False),
        ({"oxygen": 19.0}, "oxygen_low", False, True),
        ({"oxygen": 17.0}, "oxygen_low", True, True),
        ({"purge_voltage": 0.75}, "purge_voltage_low", False, True),
        ({"warning_code": 4.0}, "current_high", False, True),
        ({"failure_code": 12.0}, "self_test", True, False),
        ({"failure_code": 77.0}, "module_code", True, True),
        ({"air_flow": 0.0}, "sensor_dead", False, True),
        ({"voltage": 0.0}, "sensor_dead", False, True),
    ],
)
def test_a_log_with_an_alarm_is_never_healthy(changes, alarm_id, is_failure, restartable):
    found = judged(changed(demo("healthy"), 1000, 1030, **changes))
    (alarm,) = found.alarms
    assert (found.verdict, found.faults) == ("alarm", ())
    assert (alarm.id, alarm.is_failure, alarm.restartable) == (alarm_id, is_failure, restartable)
    assert alarm.onset_s == 1000


@pytest.mark.parametrize("changes", [{"current": 0.0}, {"stack_temp": 41.0}, {"voltage": 38.0}])
def test_a_reading_that_stops_following_the_stack_is_a_dead_sensor(changes):
    found = judged(changed(demo("healthy"), **changes), calibrated=False)
    assert [(alarm.id, alarm.channel) for alarm in found.alarms] == [("sensor_dead", *changes)]


def test_the_limits_are_the_units_own():
    stricter = calibration().twin.profile.with_limit("stack_hot", 50.0, None)
    assert ids(judged(demo("healthy"), profile=stricter).alarms) == ["stack_hot"]


def test_a_freezing_room_is_an_alarm_and_not_a_failed_sensor():
    cold = simulate(calibration().twin, np.full(600, 20.0), 0.5).channels
    found = judged(Session(np.arange(600.0), cold), calibrated=False)
    assert (ids(found.alarms), found.faults) == (["ambient_cold"], ())


def test_a_trip_for_low_voltage_is_the_compressor_unless_the_fuel_ran_out():
    tripped = {"voltage": 0.0, "current": 0.0, "state_code": 5.0, "failure_code": 2.0}
    log = changed(demo("healthy").without("air_flow"), 1200, **tripped).between(0, 1215)
    assert ids(judged(log).faults) == ["F10"]
    empty = judged(changed(log, 1195, fuel_pressure=0.3))
    assert "F10" not in ids(empty.faults)
    assert "fuel_pressure_low" in ids(empty.alarms)


def test_a_diagnosis_can_be_cancelled():
    job = Job()
    job.cancel.set()
    with pytest.raises(Cancelled):
        diagnose(demo("healthy"), calibration(), job=job)


def test_a_temperature_that_leaps_and_comes_back_is_a_bad_sensor_and_no_catalogued_fault():
    found = judged(changed(demo("healthy"), 900, 960, stack_temp=lambda celsius: celsius - 13))
    assert (ids(found.alarms), found.faults) == (["sensor_dead"], ())


def test_a_confidence_is_the_frequency_of_its_grounds():
    (fault,) = judged(demo("cell")).faults
    right, total = tomllib.loads(COUNTS_FILE.read_text("utf-8"))[fault.grounds]
    assert total > 50
    assert fault.confidence == pytest.approx(right / total, abs=0.02)


def test_a_temperature_that_falls_and_then_comes_back_is_no_weak_cooling():
    log = demo("healthy")
    dip_k = np.interp(log.time_s, (700, 1100, 1500), (0.0, 6.0, 0.0))
    found = judged(changed(log, stack_temp=lambda celsius: celsius - dip_k))
    assert found.verdict in ("unknown", "ambiguous")


@pytest.mark.parametrize("calibrated", [True, False])
def test_the_proof_of_a_step_is_inside_its_band_before_and_outside_it_after(calibrated):
    found = judged(demo("cell"), calibrated=calibrated)
    proof, onset_s = found.proofs["voltage"], found.faults[0].onset_s
    outside = np.abs(proof.values) > proof.high
    assert outside[proof.time_s < onset_s - 20].mean() < 0.05
    assert outside[proof.time_s > onset_s][:3].all()


def test_an_erratic_loss_is_not_told_as_the_days_condition():
    assert judged(demo("flooding")).condition is None


def test_skipping_the_signatures_changes_nothing_that_the_command_prints():
    whole, brief = (
        diagnose(demo("cooling"), calibration(), with_signatures=wanted) for wanted in (True, False)
    )
    assert (bool(whole.signatures), brief.signatures) == (True, None)
    assert diagnosis_document(brief) == diagnosis_document(whole)


def test_rivals_share_what_the_first_leaves():
    rivals = [Finding(name, None, 0.0, 0.5) for name in ("F3", "F7", "F16")]
    assert [found.confidence for found in as_rivals(rivals)] == [0.5, 0.25, 0.25]
    assert as_rivals(rivals[:2]) == tuple(rivals[:2])
