import pytest

from engine.domain.profile import profile_document, stack_profile
from engine.domain.stack_kinds import NEXA, Part, StackKind
from engine.maintenance.checklist_file import from_document, to_document
from engine.maintenance.fitting import fitted_to
from engine.maintenance.library import Subject, load_library
from engine.maintenance.work_order import WorkOrder
from engine.records.store import Records
from tests.studies import routes

BARE = StackKind("bare")


def ids(checklist):
    return {step.id for step in checklist.steps}


def test_a_stack_with_no_parts_keeps_every_safety_step():
    for whole in load_library().checklists.values():
        fitted = fitted_to(BARE, whole)
        assert fitted_to(NEXA, whole) == whole
        assert {step.id for step in whole.steps if not step.may_skip} <= ids(fitted), whole.id
        assert from_document(to_document(fitted)) == fitted


@pytest.mark.parametrize("name", ["F18", "fuel_leak", "stack_hot", "exercise"])
def test_a_fitted_list_allows_a_run_exactly_when_it_is_safe(name):
    fitted = fitted_to(BARE, load_library().get(name))
    assert routes.walk(fitted, None, routes.interchangeable(fitted))[False]


@pytest.mark.parametrize(
    ("name", "parts", "dropped"),
    [
        ("fuel_leak", set(), {"fan_motor", "part_replace"}),
        ("fuel_leak", {Part.FAN}, set()),
        ("exercise", {Part.FAN}, {"air_filter", "air_filter_service"}),
        ("F13", set(), {"board", "service"}),
        ("battery_low", set(), set()),
    ],
)
def test_a_missing_part_takes_its_checks_and_their_remedies(name, parts, dropped):
    whole = load_library().get(name)
    assert ids(whole) - ids(fitted_to(StackKind("some", frozenset(parts)), whole)) == dropped


def test_a_units_work_is_stored_as_fitted():
    records = Records()
    unit = records.units.add("Small", profile_document(stack_profile(20, 22)))
    order = WorkOrder(unit.id, Subject("voltage_low"), load_library().get("voltage_low"))
    steps = ids(order.answered(records, "stop", routes.DONE, "").checklist)
    assert "compressor" not in steps and "power_cables" in steps
