import pytest

import i18n
from engine.app.units import demo_unit, usual_unit
from engine.domain.profile import nexa_profile, profile_document, stack_profile
from engine.guided.permission import EXERCISE_STEP, Request, permission
from engine.guided.plans import Kind, plan_for
from engine.maintenance.library import Subject, load_library
from engine.maintenance.work_order import WorkOrder
from engine.records.store import Records
from engine.records.work import Result
from engine.reports.content import Table
from engine.reports.run_sheet import run_sheet
from engine.reports.saving import save_document


@pytest.fixture
def records():
    return Records()


@pytest.fixture
def unit(records):
    return usual_unit(records, 0)


def worked(records, unit, subject, until=None):
    """A checklist with nothing wrong, answered up to that step."""
    order = WorkOrder(unit.id, Subject(subject), load_library().get(subject)).refreshed(records)
    while (step := order.route.next_step) and step.id != until:
        is_referral = step.role == "referral"
        order = order.answered(records, step.id, Result.SKIPPED if is_referral else Result.DONE, "")
    return order


def obstacles(records, unit):
    return {kind: permission(records, unit, Request(kind)) for kind in Kind}


def test_a_verification_and_an_exercise_wait_for_their_checklists(records, unit):
    before = obstacles(records, unit)
    assert [kind for kind in Kind if not before[kind].obstacle] == ["baseline", "polarization"]
    assert before[Kind.EXERCISE].order.subject.id == "exercise"
    worked(records, unit, "exercise", until="ready")
    order = worked(records, unit, "F13", until="ready")
    assert permission(records, unit, Request(Kind.VERIFICATION, order)).refusal
    assert obstacles(records, unit)[Kind.EXERCISE].not_live
    worked(records, unit, "exercise", until=EXERCISE_STEP)
    worked(records, unit, "F13")
    assert not any(each.obstacle for each in obstacles(records, unit).values())
    assert permission(records, demo_unit(records), Request(Kind.VERIFICATION, order)).refusal


@pytest.mark.parametrize("step", ["room_ready", "look_over", "leak_test"])
def test_a_problem_found_in_any_list_forbids_every_run(records, unit, step):
    worked(records, unit, "F13")
    worked(records, unit, "exercise", until=step).answered(records, step, Result.PROBLEM, "")
    assert all(each.refusal for each in obstacles(records, unit).values())


def test_records_that_stand_in_for_unreadable_ones_allow_no_run(tmp_path):
    records = Records(tmp_path / "spare.sqlite", stand_in=True)
    assert all(each.refusal for each in obstacles(records, usual_unit(records, 0)).values())


def test_a_fault_that_the_port_cannot_show_gets_only_the_sheet(records, unit):
    allowed = permission(records, unit, Request(Kind.VERIFICATION, worked(records, unit, "F11")))
    assert allowed.not_live and not allowed.refusal


def test_only_a_nexa_has_an_exercise(records):
    other = records.units.add("H-100", profile_document(stack_profile(20, 22.0)))
    assert obstacles(records, other)[Kind.EXERCISE].refusal


@pytest.mark.parametrize("language", i18n.LANGUAGES)
@pytest.mark.parametrize("kind", Kind)
def test_the_sheet_has_the_loads_of_the_plan(unit, kind, language, tmp_path):
    i18n.set_language(language)
    plan = plan_for(kind, nexa_profile())
    sheet = run_sheet(plan, unit)
    (table,) = (block for block in sheet.blocks if isinstance(block, Table))
    assert [float(row[2].text) for row in table.rows] == [stage.load_a for stage in plan.stages]
    save_document(tmp_path / "plan.html", sheet)
    assert i18n.tr("guided.sheet.alarm") in (tmp_path / "plan.html").read_text(encoding="utf-8")
