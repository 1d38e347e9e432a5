"""What opens a fault, what ends it, and what does not."""

from dataclasses import replace
from datetime import datetime, timedelta
from types import SimpleNamespace

import pytest

from engine.app.filing import move_run
from engine.app.units import UnitInUse
from engine.core.notices import InputError, notice
from engine.diagnosis.result import Alarm, Diagnosis, Finding, Verdict
from engine.domain.profile import nexa_profile, profile_document
from engine.domain.stretch import Stretch
from engine.maintenance.checklist_file import to_document
from engine.maintenance.history import history
from engine.maintenance.library import load_library
from engine.maintenance.standing import standings
from engine.records.store import Records
from engine.records.work import WorkOutcome
from tests.engine.records.test_same_run import noisy_run

HEALTHY, UNKNOWN = Diagnosis(Verdict.HEALTHY, ()), Diagnosis(Verdict.UNKNOWN, ())
LEAK = Diagnosis(Verdict.ALARM, (), alarms=(Alarm("fuel_leak", True, 5.0, False),))


def found(*ids, verdict=Verdict.FAULT):
    return Diagnosis(verdict, (), tuple(Finding(each, None, 0.0, 0.9) for each in ids))


EITHER = found("F3", "F15", verdict=Verdict.AMBIGUOUS)


def run_of(day):
    return noisy_run(day, datetime(2025, 1, 1) + timedelta(days=day), rows=1801)


class Bench:
    def __init__(self, name="A"):
        self.records = Records()
        self.unit = self.records.units.add(name, profile_document(nexa_profile()))

    def log(self, day, diagnosis, calibration_id=None, stretch=None, **changes):
        entry = self.records.sessions.add(self.unit.id, replace(run_of(day), **changes))
        return self.records.diagnoses.add(entry.id, diagnosis, calibration_id, stretch)

    def verify(self, subject, entry, outcome=WorkOutcome.CLEARED):
        checklist = to_document(load_library().get(subject))
        work = self.records.work.start(self.unit.id, subject, checklist)
        return self.records.work.verify(work.id, outcome, entry.id)

    @property
    def standing(self):
        return next(each for each in standings(Records()) if each.unit.id == self.unit.id)

    @property
    def open(self):
        return [[each.subject for each in problem.leading] for problem in self.standing.problems]


@pytest.fixture
def bench():
    return Bench()


def test_only_a_clearing_verification_ends_a_fault(bench):
    entry = bench.log(1, found("F14", "F4"))
    bench.log(1, HEALTHY)  # as after a calibration on that very log
    work = bench.verify("F14", bench.log(2, HEALTHY), WorkOutcome.INCONCLUSIVE)
    bench.records.work.close(work.id)
    bench.verify("F14", bench.log(3, HEALTHY, simulated=True))
    bench.records.sessions.remove(entry.session_id)
    assert (bench.standing.verdict, bench.standing.open_faults) == ("healthy", ("F14", "F4"))
    bench.verify("F14", bench.log(4, HEALTHY))
    assert bench.open == [["F4"]]


def test_a_run_from_before_the_fault_came_back_does_not_clear_it(bench):
    bench.log(1, found("F14"))
    bench.log(5, found("F14"))
    bench.verify("F14", bench.log(3, HEALTHY))
    assert bench.standing.problems[0].since == run_of(5).started_at


def test_closing_needs_a_name_and_a_reason_and_only_a_new_run_reopens(bench):
    bench.log(1, found("F14"))
    (problem,) = bench.standing.problems
    for signed in (("", "cleaned"), ("T1", " ")):
        with pytest.raises(InputError):
            bench.records.problems.close(problem, *signed)
    bench.records.problems.close(problem, "T1", "cleaned")
    bench.log(1, replace(found("F14"), rmse_v=0.1), sha256="saved again")
    assert bench.open == []
    (event,) = (e for e in history(bench.records, bench.unit.id) if e.log is None)
    assert (event.entry.findings[0].technician, event.entry.findings[0].action) == ("T1", "cleaned")
    bench.log(2, found("F14"))
    bench.records.problems.close(problem, "T2", "from a list that is out of date")
    assert bench.open == [["F14"]]


def test_clearing_a_candidate_leaves_only_the_rivals_that_its_run_could_not_show(bench):
    bench.log(1, found("F3", "F15", "F8", verdict=Verdict.AMBIGUOUS))
    assert bench.open == [["F3", "F15", "F8"]]
    blind = replace(HEALTHY, not_checked={"F8": notice("maintenance.verify.too_short")})
    bench.verify("F15", bench.log(2, blind))
    assert bench.open == [["F8"]]


def test_a_vague_verdict_gives_way_to_a_name(bench):
    bench.log(1, UNKNOWN)
    assert (bench.open, bench.standing.open_faults) == ([["unknown"]], ())
    bench.log(1, EITHER)
    bench.log(2, found("F15"))
    assert bench.open == [["F15"]]
    bench.verify("F15", bench.log(3, HEALTHY))
    assert bench.open == []


def test_a_stretch_opens_a_fault_and_is_no_verdict(bench):
    bench.log(1, found("F4"), stretch=Stretch(0, 900))
    assert (bench.standing.verdict, bench.open) == (None, [["F4"]])


def test_the_verdict_is_the_last_runs_and_not_a_shorter_copys(bench):
    bench.log(5, found("F4"))
    bench.log(1, HEALTHY)
    early = bench.records.sessions.add(bench.unit.id, run_of(5).between(0, 600))
    bench.records.diagnoses.add(early.id, HEALTHY)
    assert (bench.standing.verdict, bench.standing.last_run_at) == ("fault", run_of(5).started_at)


def test_a_moved_run_takes_its_hours_and_faults_until_it_is_judged_there(bench):
    other, records = Bench("B"), bench.records
    calibration_id = records.calibrations.add(bench.unit.id, {}).id
    entry = bench.log(1, replace(found("F3"), alarms=LEAK.alarms), calibration_id)
    move_run(records, entry.session_id, other.unit)
    assert (bench.open, bench.standing.hours, other.standing.hours) == ([], 0, 0.5)
    assert (other.open, other.standing.verdict) == ([["fuel_leak"], ["F3"]], None)
    assert not bench.standing.service.may_run
    assert not other.standing.service.may_run
    other.log(1, LEAK)
    assert (other.open, other.standing.verdict) == ([["fuel_leak"]], "alarm")


def test_another_units_run_has_cleared_nothing(bench):
    bench.log(1, found("F14"))
    run = bench.log(2, HEALTHY)
    bench.verify("F14", run)
    move_run(bench.records, run.session_id, Bench("B").unit)
    assert bench.open == [["F14"]]


def test_worst_first():
    Bench("unused")
    for name, diagnosis in {
        "ok": HEALTHY,
        "vague": EITHER,
        "bad": found("F4"),
        "out": LEAK,
    }.items():
        Bench(name).log(len(standings(Records())), diagnosis)
    listed = standings(Records())
    assert [each.unit.name for each in listed] == ["out", "bad", "vague", "ok", "unused"]
    steps = [each.next_step and each.next_step.kind for each in listed]
    assert steps == ["alarm", "fault", "candidate", "recalibration", None]


def test_the_age_of_a_log_counts_from_the_calibrations_own_logs(bench):
    def aged_h(log, *hashes):
        calibration = SimpleNamespace(logs=[SimpleNamespace(sha256=each) for each in hashes])
        return UnitInUse(bench.records, bench.unit, calibration).baseline(log).aged_h

    for day in range(1, 8):  # half an hour each
        bench.log(day, HEALTHY, sha256=f"day {day}")
    bench.log(5, HEALTHY, sha256="saved again")
    assert [aged_h(run_of(day), "day 2", "day 4") for day in (1, 3, 7, 9)] == [-1, 0, 2, 2.5]
    assert aged_h(None, "day 2") == 3
    assert aged_h(run_of(9), "made elsewhere") is None
    assert aged_h(replace(run_of(9), started_at=None), "day 2") is None
    bench.log(20, HEALTHY, started_at=None)
    assert aged_h(run_of(9), "day 2") is None
