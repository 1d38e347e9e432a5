import json
from datetime import datetime

import pytest

import i18n
from engine.app.calibrating import accept
from engine.app.diagnosing import diagnose_log
from engine.app.reporting import from_open_log, from_records
from engine.app.units import UnitInUse, demo_unit
from engine.core.jobs import Job
from engine.demo import DEMO_CALIBRATION
from engine.domain.stretch import Stretch, excerpt
from engine.maintenance.standing import standings
from engine.records.store import Records
from engine.reports.diagnosis_report import report
from engine.wording.clock import Clock, use_elapsed_time
from engine.wording.diagnosis import since
from tests.engine.demo_logs import calibration, demo

COOLING = DEMO_CALIBRATION.with_name("simulated-cooling.csv")


@pytest.fixture
def in_use():
    records = Records()
    return UnitInUse(records, demo_unit(records), calibration())


def test_a_stretch_is_judged_alone_and_its_onset_counts_from_the_logs_start(stackscout):
    def diagnose(*span):
        _, out, _ = stackscout(
            "diagnose", COOLING, "--calibration", DEMO_CALIBRATION, "--json", *span
        )
        return json.loads(out)[0]

    whole = diagnose()["faults"][0]
    later = diagnose("--from", 300)["faults"][0]
    assert (later["id"], later["onset_s"]) == (whole["id"], pytest.approx(whole["onset_s"], abs=90))
    assert diagnose("--to", whole["onset_s"] - 120)["verdict"] in ("healthy", "insufficient_data")
    assert stackscout("diagnose", COOLING, "--from", 50_000)[0] == 2


def test_the_records_keep_the_stretch_and_it_does_not_speak_for_its_log(in_use):
    log, records, stretch = demo("cooling"), in_use.records, Stretch(100.0, 600.0)
    diagnose_log(in_use, log, COOLING, Job(), keep=True)
    part = diagnose_log(in_use, log, COOLING, Job(), keep=True, stretch=stretch)
    assert (part.diagnosis.faults, part.diagnosis.traces.time_s[0]) == ((), 100)
    assert [entry.stretch for entry in records.diagnoses.of_unit(in_use.unit.id)] == [None, stretch]
    assert standings(records)[0].verdict == "fault"
    stored = from_records(records, in_use.unit, part.entry.id, None, "")
    at_hand = from_open_log(in_use, log, part.diagnosis, part.entry.id, "", stretch)
    assert all("Only the stretch from" in report(d).blocks[0].headline for d in (stored, at_hand))
    assert "'Duration', '0:08:20'" in str(report(at_hand).blocks)


def test_calibrating_on_a_stretch_records_it_and_counts_the_whole_logs_hours(in_use):
    log, records, stretch = demo("cooling"), in_use.records, Stretch(100.0, 600.0)
    part = excerpt(log, stretch)
    assert (part.source, part.duration_s) == ("simulated-cooling.csv [0:01:40–0:10:00]", 500)
    accept(in_use, calibration(), [(part, COOLING)], "")
    current = records.calibrations.current(in_use.unit.id)
    assert records.calibrations.stretches(current.id) == [(log.sha256, stretch)]
    (entry,) = records.sessions.of_unit(in_use.unit.id)
    assert (entry.source, entry.duration_s) == (log.source, log.duration_s)


def test_one_switch_changes_sentences_and_axes_alike():
    clock = Clock(datetime(2025, 3, 4, 23, 47, 20))
    sentence = since(780, clock.started_at)
    assert i18n.say(sentence) == "since 00:00"
    assert clock.ticks(0, 1500, 3) == {160: "23:50", 760: "2025-03-05", 1360: "00:10"}
    assert clock.text(90_000) == "2025-03-06 00:47:20"
    use_elapsed_time(True)
    assert i18n.say(sentence) == i18n.say(since(780, None)) == "from 0:13:00 into the log"
    assert clock.ticks(0, 1500, 3) == {0: "0:00:00", 600: "0:10:00", 1200: "0:20:00"}
