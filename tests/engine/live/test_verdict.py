import json
import os
import select
from dataclasses import replace

import numpy as np
import pytest

from engine.calibration.calibration import load_calibration
from engine.core.jobs import Job
from engine.demo import DEMO_CALIBRATION, HEALTHY_LOG
from engine.diagnosis.baseline import Baseline
from engine.diagnosis.result import Alarm, Diagnosis, Finding, Verdict
from engine.domain.faults import Fault
from engine.domain.profile import nexa_profile
from engine.live.history import History, Samples
from engine.live.latch import Latch
from engine.live.live_twin import LiveTwin
from engine.live.present import present_alarms
from engine.live.replay import Replay
from engine.live.verdict import RunningVerdict
from engine.live.virtual import VirtualNexa
from engine.logs.reader import read_log
from engine.protocol.frames import Decoder
from tests.engine.live.wire import Cable, message, needs_pty

HEALTHY, UNKNOWN = Diagnosis(Verdict.HEALTHY, ()), Diagnosis(Verdict.UNKNOWN, ())


def fault(fault_id, sensor=None):
    return Diagnosis(Verdict.FAULT, (), (Finding(fault_id, None, 100.0, 0.9, sensor),))


def shown_after(*diagnoses, start_s=0.0):
    latch, shown = Latch(), []
    for diagnosis in diagnoses:
        latch.offer(diagnosis, start_s)
        shown.append(latch.shown.faults[0].id if latch.shown.faults else latch.shown.verdict)
    return shown


@pytest.fixture(scope="module")
def baseline():
    return Baseline(nexa_profile(), load_calibration(DEMO_CALIBRATION))


@pytest.fixture(scope="module")
def healthy_log():
    return read_log(HEALTHY_LOG).without("air_flow", "fan")


def play(session, baseline, start_s, step_s):
    """The verdict at each step from `start_s` on."""
    replay, verdict = Replay(session, speed=1), RunningVerdict(baseline)
    replay.advance(start_s)
    while not replay.finished:
        replay.advance(step_s)
        verdict.update(replay.history.samples(), Job())
        yield replay.now_s, verdict.latched.diagnosis


def changed(session, channel, since_s, factor):
    values = session.channels[channel] * np.where(session.time_s >= since_s, factor, 1.0)
    return replace(session, channels={**session.channels, channel: values})


def test_one_odd_diagnosis_changes_nothing_and_two_latch():
    odd = fault("F3")
    assert shown_after(HEALTHY, odd, HEALTHY, odd, odd, HEALTHY, HEALTHY, UNKNOWN, HEALTHY) == [
        *["healthy"] * 4,
        *["F3"] * 5,
    ]


def test_a_better_name_takes_over_only_while_the_onset_is_in_view():
    series = (HEALTHY, fault("F3"), fault("F3"), fault("F4"), fault("F4"))
    assert shown_after(*series)[2:] == ["F3", "F3", "F4"]
    assert shown_after(*series, UNKNOWN, UNKNOWN)[-2:] == ["F4", "unknown"]
    assert shown_after(*series, start_s=500.0)[2:] == ["F3", "F3", "F3"]


def test_alarms_and_dead_sensors_count_at_once_and_stay():
    assert shown_after(HEALTHY, fault("F6", "oxygen"), HEALTHY) == ["healthy", "F6", "F6"]
    latch = Latch()
    hot, leak = (Alarm(name, False, 5.0, True) for name in ("stack_hot", "fuel_leak"))
    for alarms in ((), (hot,), (leak,), (), ()):
        latch.offer(Diagnosis(Verdict.ALARM, (), alarms=alarms) if alarms else HEALTHY, 0.0)
    assert (latch.shown.verdict, latch.shown.alarms) == (Verdict.ALARM, (leak, hot))


def test_a_lost_cell_is_flagged_after_its_onset_and_within_five_minutes(baseline, healthy_log):
    session = changed(healthy_log, "voltage", 900, 46 / 47).between(0, 1200)
    verdicts = dict(play(session, baseline, 780, 30))
    assert verdicts[870].verdict is Verdict.HEALTHY
    assert [found.id for found in verdicts[session.duration_s].faults] == ["F4"]


def test_a_dead_sensor_is_flagged_within_15_seconds(baseline, healthy_log):
    session = changed(healthy_log, "oxygen", 605, 0.0).between(0, 621)
    verdicts = dict(play(session, baseline, 600, 1))
    assert (verdicts[604].faults, verdicts[620].faults[0].id) == ((), "F6")
    assert verdicts[620].alarms == ()  # the air was never short of oxygen


def test_an_alarm_is_not_skipped_by_a_leap_longer_than_the_window():
    time_s = np.arange(6000.0)
    channels = {"voltage": 40 + 0 * time_s, "current": 5 + 0 * time_s}
    channels["warning_code"] = 16.0 * (time_s == 1000)
    verdict = RunningVerdict(Baseline(nexa_profile()))
    verdict.update(Samples(time_s, channels), Job())
    assert [(a.id, a.onset_s) for a in verdict.latched.diagnosis.alarms] == [("fuel_leak", 1000)]


def test_the_twin_fed_in_pieces_follows_a_log_that_it_did_not_make(baseline, healthy_log):
    replay = Replay(healthy_log.between(0, 900), speed=1)
    live_twin = LiveTwin(baseline.profile, baseline.calibration.twin)
    while not replay.finished:
        replay.advance(17.3)
        live_twin.update(replay.history.samples())
    twin = live_twin.history.samples()
    assert list(twin.time_s) == list(range(899))
    for channel, most in (("voltage", 0.2), ("stack_temp", 0.6)):
        assert np.median(abs(twin.channels[channel] - healthy_log.channels[channel][:899])) < most


def test_the_virtual_nexas_fault_is_found_from_its_bytes(baseline):
    module = VirtualNexa(baseline.calibration.twin)
    module.faults = (Fault("F4", onset_s=400),)
    decoder, history = Decoder(module.frames), History(module.frames.channels)
    while module.time_s < 700:
        (frame,) = decoder.feed(module.next_message())
        assert frame.simulated
        history.extend([module.time_s], frame.readings)
    verdict = RunningVerdict(baseline)
    verdict.update(history.samples(), Job())
    (found,) = verdict.latched.diagnosis.faults
    assert (found.id, found.onset_s) == ("F4", pytest.approx(400, abs=45))


def test_the_virtual_nexa_warns_of_a_leak_and_then_stops(baseline):
    module = VirtualNexa(baseline.calibration.twin)
    module.leaking = True
    frames = Decoder(module.frames).feed(b"".join(module.next_message() for _ in range(70)))
    assert list(dict.fromkeys(frame.readings["state_code"] for frame in frames)) == [2, 3, 6]
    assert present_alarms(frames[-1].readings, nexa_profile()) == {"fuel_leak": True}
    assert abs(frames[-1].readings["voltage"]) < 0.5


@needs_pty
def test_virtual_nexa_sends_on_a_spare_port_and_never_where_a_module_speaks(
    tmp_path, stackscout, baseline
):
    with Cable(tmp_path / "spare") as cable:
        words = ("virtual-nexa", "--port", cable.name, "--seconds", 0.3, "--load", 20, "--json")
        _, out, _ = stackscout(*words)
        frames = Decoder(VirtualNexa(baseline.calibration.twin).frames).feed(
            os.read(cable.ours, 999)
        )
        assert len(frames) == json.loads(out)["frames"] == 2
        assert frames[0].readings["current"] == pytest.approx(20, abs=0.3)
        cable.send(message())
        code, _, err = stackscout(*words)
        assert (code, select.select([cable.ours], [], [], 0)[0]) == (2, [])
        assert "real module" in err


def test_a_growing_run_waits_for_more_evidence_than_a_finished_one(baseline):
    log = read_log(HEALTHY_LOG)

    def least_named(is_growing):
        return next(
            factor
            for factor in np.arange(1.04, 1.12, 0.002)
            if baseline.diagnose(changed(log, "air_flow", 0, factor), is_growing=is_growing).faults
        )

    assert least_named(is_growing=False) < least_named(is_growing=True)
