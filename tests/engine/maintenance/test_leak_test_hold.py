"""Escaping hydrogen and crossover forbid every run until their leak tests are passed."""

from dataclasses import replace
from datetime import datetime, timedelta

import pytest

import i18n
from engine.app.reporting import from_log
from engine.core.notices import notice
from engine.diagnosis.baseline import Baseline
from engine.diagnosis.result import Diagnosis, Finding, Verdict
from engine.domain.profile import nexa_profile, profile_document
from engine.maintenance.library import Subject, load_library, subjects_of
from engine.maintenance.no_run import safely_advised
from engine.maintenance.upkeep import upkeep_of
from engine.maintenance.work_order import WorkOrder
from engine.records.backup import back_up
from engine.records.restore import restore
from engine.records.store import Records
from engine.wording.service import reason
from tests.engine.demo_logs import demo
from tests.studies.routes import DONE, PROBLEM, SKIPPED


def found(*ids):
    verdict = Verdict.AMBIGUOUS if len(ids) > 1 else Verdict.FAULT
    faults = tuple(Finding(name, None, 0.0, 0.5) for name in ids)
    return Diagnosis(verdict, (), faults, advice=(notice("diagnosis.advice.full_cycle"),))


class Bench:
    def __init__(self):
        self.records = Records()
        self.unit = self.records.units.add("A", profile_document(nexa_profile()))

    @property
    def is_out(self):
        return Records().service.is_out(self.unit.id)  # opened again, as after a restart

    def log(self, diagnosis, name="one", simulated=False):
        session = replace(demo("healthy"), source=name, sha256=name, simulated=simulated)
        stored = self.records.sessions.add(self.unit.id, session, None)
        self.records.diagnoses.add(stored.id, diagnosis)

    def work(self, name, until=None, **answers):
        order = WorkOrder(self.unit.id, Subject(name), load_library().get(name))
        order = order.refreshed(self.records)
        while (step := order.route.next_step) and step.id != until:
            order = order.answered(self.records, step.id, answers.get(step.id, DONE), "R. Test")
        return order


@pytest.fixture
def bench():
    return Bench()


@pytest.mark.parametrize("ids", [("F18",), ("F19",), ("F3", "F19")])
def test_nothing_asks_for_a_run_until_the_leak_tests_are_passed(bench, ids):
    def upkeep():
        later = datetime.now() + timedelta(days=400)
        items = upkeep_of(bench.records, bench.unit, load_library().schedule, later)
        return {item.kind for item in items}

    bench.log(found(*ids))
    assert bench.is_out and "exercise" not in upkeep()
    assert safely_advised(found(*ids)).advice == ()
    assert subjects_of(found(*ids))[0].id == ids[-1]
    assert "leak tests" in reason(*bench.records.service.of_unit(bench.unit.id))
    assert "leak tests" in i18n.say(bench.work("exercise").route.why_not_run)
    bench.work(ids[-1], until="module_leak_test")
    assert bench.is_out
    assert bench.work(ids[-1]).route.complete
    assert not bench.is_out and "exercise" in upkeep()
    assert bench.records.service.of_unit(bench.unit.id)[0].release.technician == "R. Test"
    bench.log(found(*ids))
    assert not bench.is_out


@pytest.mark.parametrize(
    ("answers", "is_out"),
    [
        ({"leak_test": PROBLEM}, False),
        ({"leak_test": PROBLEM, "leak_retest": PROBLEM}, True),
        ({"module_leak_test": PROBLEM}, True),
        ({"fan_motor": PROBLEM, "part_replace": SKIPPED}, True),
    ],
)
def test_only_a_tight_and_repaired_module_is_freed(bench, answers, is_out):
    bench.log(found("F18"))
    assert bench.work("F18", **answers).route.may_run is not is_out
    assert bench.is_out is is_out


def test_a_fault_that_shows_again_needs_its_leak_tests_again(bench):
    bench.log(found("F18"))
    bench.work("F18")
    bench.log(found("F18"), "the verification")
    order = bench.work("F18", until="leak_close")
    assert bench.is_out and order.route.next_step.id == "leak_close"
    bench.work("F18", until="leak_test")
    assert bench.is_out and bench.work("F18").route.complete


def test_the_leak_tests_end_no_other_hold(bench):
    bench.log(found("F18", "F19"))
    bench.records.service.take_out_by_hand(bench.unit.id, "Cracked hose", "")
    bench.work("F18")
    assert [hold.subject for hold in bench.records.service.state(bench.unit.id).holds] == [
        "F19",
        "",
    ]


def test_closing_the_list_or_restoring_older_records_ends_nothing(bench, tmp_path):
    back_up(tmp_path / "yesterday.zip")
    bench.log(found("F18"))
    bench.work("F18", until="leak_test").closed(bench.records, "")
    restore(tmp_path / "yesterday.zip")
    assert bench.is_out


def test_a_simulated_log_holds_no_real_unit(bench):
    bench.log(found("F18"), simulated=True)
    assert not bench.is_out


def test_on_paper_only_the_list_with_the_leak_tests_leads_to_a_run():
    baseline = Baseline(nexa_profile(), None)
    dossier = from_log(demo("healthy"), found("F3", "F19"), baseline, load_library(), "")
    forbidden = {v.order.subject.id: bool(v.order.route.prohibition) for v in dossier.visits}
    assert forbidden == {"F19": False, "F3": True}


@pytest.mark.parametrize("ending", [WorkOrder.closed, WorkOrder.discard])
@pytest.mark.parametrize("remedy", [DONE, SKIPPED])
def test_an_unrepaired_problem_outlives_its_list(bench, ending, remedy):
    ending(bench.work("F13", fan_motor=PROBLEM, part_replace=remedy), bench.records, "")
    assert bench.is_out is (remedy is SKIPPED)
    assert bench.work("exercise").route.may_run is (remedy is DONE)
