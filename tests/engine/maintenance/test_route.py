import json
import shutil
import tomllib

import pytest

import i18n
from engine.core.notices import InputError
from engine.domain.profile import nexa_profile
from engine.maintenance.checklist_file import from_document
from engine.maintenance.library import Subject, lab_folder, load_library
from engine.maintenance.work_order import WorkOrder, unfinished_orders
from engine.records.store import Records
from engine.reports.checklist_report import blank_checklist
from engine.reports.saving import save_document
from tests.released.frozen import V1
from tests.studies import routes
from tests.studies.routes import DONE, PROBLEM, SKIPPED

REFERRAL_LISTS = {"fuel_leak", "self_test", "software", "spurious_interrupt"}
VERSION_1 = 'format = "stackscout-checklists"\nversion = 1\n'


@pytest.fixture
def shipped():
    return load_library().checklists


def ids(route):
    return [step.id for step in route.steps]


def follow(checklist, sensor=None, out_of_service=False, **answers):
    """Answer every step offered: "done", unless told otherwise."""
    results = {}
    while step := (route := checklist.route(results, sensor, out_of_service)).next_step:
        results[step.id] = answers.get(step.id, DONE)
    return route


def version_1(steps, more=""):
    return f'{VERSION_1}[checklist.F11]\ntitle = "Ours"\nsteps = {steps}\n{more}'


def stored(steps, more=""):
    return from_document(tomllib.loads(version_1(steps, more)))


def write_lab_list(text):
    lab_folder().mkdir(parents=True, exist_ok=True)
    (lab_folder() / "ours.toml").write_text(text, encoding="utf-8")


def test_a_route_allows_a_run_exactly_when_it_is_safe(shipped):
    for name, checklist in shipped.items():
        for sensor in {None, *(sensor for step in checklist.steps for sensor in step.sensors)}:
            endings = routes.walk(checklist, sensor, routes.interchangeable(checklist))
            assert endings[False] and bool(endings[True]) == (name not in REFERRAL_LISTS), name


def test_all_done_a_remedied_problem_and_a_skipped_inspection_allow_the_run(shipped):
    for name in shipped.keys() - REFERRAL_LISTS:
        checklist = shipped[name]
        route = follow(checklist)
        assert route.may_run, name
        inspections = [step.id for step in route.steps if step.role == "check" and step.may_skip]
        assert all(follow(checklist, **{each: SKIPPED}).may_run for each in inspections), name
        found = [follow(checklist, **{each: PROBLEM}) for each in inspections]
        assert any(route.may_run for route in found), name
        assert all(route.may_run or route.referred for route in found), name


def test_a_unit_out_of_service_is_offered_its_leak_test_and_no_run(shipped):
    for name, checklist in shipped.items():
        route = follow(checklist, out_of_service=True, leak_test=PROBLEM)
        assert not route.may_run and (routes.READY | routes.RUNS).isdisjoint(ids(route)), name
    route = follow(shipped["exercise"], out_of_service=True, leak_test=PROBLEM)
    assert ids(route)[-3:] == ["leak_test", "leak_repair", "leak_retest"]
    assert "out of service" in i18n.say(route.why_not_run)


def test_the_room_is_measured_before_anyone_touches_the_module(shipped):
    assert ids(follow(shipped["fuel_leak"]))[:4] == [
        "leak_close",
        "ventilate",
        "gas_reading",
        "stop",
    ]
    assert ids(follow(shipped["oxygen_low"]))[:3] == ["fresh_air", "room_air", "stop"]


@pytest.mark.parametrize(
    ("name", "sensor"),
    [
        ("F6", "oxygen"),
        ("oxygen_low", None),
        ("sensor_dead", "oxygen"),
        ("sensor_dead", "fuel_leak"),
    ],
)
def test_a_gas_sensor_must_be_shown_to_work(shipped, name, sensor):
    assert follow(shipped[name], sensor, gas_sensor_works=PROBLEM).halted


@pytest.mark.parametrize("name", ["unknown", "cell_voltage_low", "startup_timeout", "module_code"])
def test_finding_nothing_leads_to_a_repeat_run_and_only_then_to_a_referral(shipped, name):
    assert ids(follow(shipped[name]))[-1] == "repeat_run"
    assert ids(follow(shipped[name], repeat_run=PROBLEM))[-2:] == ["repeat_run", "service"]


def test_version_1_steps_take_their_role_and_safety_from_their_id():
    rewritten = '[step.stop]\ndo = "Stop"\n[step.service]\ndo = "Send it"'
    checklist = stored('["stop", "service", "ready"]', rewritten)
    assert checklist.steps[0].safety
    route = checklist.route({"stop": DONE, "service": DONE, "ready": DONE})
    assert (route.referred, route.may_run, ids(route)) == (True, False, ["stop", "service"])
    assert [step.id for step in route.set_aside] == ["ready"]


def test_a_safety_step_that_version_1_skipped_is_asked_again():
    route = stored('["stop", "ready"]').route({"stop": SKIPPED, "ready": DONE})
    assert (route.skipped_safety_step, route.next_step.id, route.may_run) == (True, "stop", False)


def test_a_version_1_referral_for_finding_nothing_counts_only_if_it_was_made():
    checklist = stored('["stop", "purge", {step = "service", unless_problem = ["purge"]}, "ready"]')
    assert follow(checklist).may_run
    assert checklist.route({"stop": DONE, "purge": DONE, "service": DONE}).referred


def test_a_problem_with_no_remedy_in_the_list_forbids_the_run():
    route = follow(stored('["stop", "fan_motor", "ready"]'), fan_motor=PROBLEM)
    assert ids(route) == ["stop", "fan_motor"]
    assert "step 2 found a problem, and this list has no remedy" in i18n.say(route.why_not_run)


def test_a_labs_list_is_put_in_a_safe_order_and_a_leak_is_repaired():
    write_lab_list(version_1('["rejuvenate", "ready", "leak_test", "ventilate", "close_hydrogen"]'))
    assert ids(follow(load_library().get("F11"), leak_test=PROBLEM)) == [
        *("ventilate", "leak_test", "leak_repair", "leak_retest"),
        *("ready", "rejuvenate", "close_hydrogen"),
    ]


@pytest.mark.parametrize(
    ("steps", "warned"),
    [
        ('["stop", "close_hydrogen", "ventilate", "ready"]', []),
        ('["stop", "ventilate", "ready"]', ["(close_hydrogen)"]),
        ('["air_filter", "rejuvenate"]', ["(stop)", "no safety step"]),
    ],
)
def test_a_labs_list_that_lacks_safety_steps_is_used_with_a_warning(stackscout, steps, warned):
    write_lab_list(version_1(steps))
    code, out, errors = stackscout("checklist", "F11", "--json")
    assert (code, len(json.loads(out)["warnings"])) == (0, len(warned))
    assert all(words in errors for words in warned)


def test_the_command_gives_the_route_and_stores_nothing(stackscout, home):
    def route(*answers):
        words = [word for answer in answers for word in ("--answer", answer)]
        return json.loads(stackscout("checklist", "F12", *words, "--json")[1])

    first = route()
    assert (first["next"], first["may_run"]) == ("stop", False)
    assert {"id": "stop", "safety": True, "answer": None}.items() <= first["steps"][0].items()
    safe = [
        f"{name}=done" for name in ("stop", "close_hydrogen", "ventilate", "air_ducts", "ready")
    ]
    found = [*safe, "air_filter_present=problem"]
    assert (route(*found)["next"], route(*found)["may_run"]) == ("air_filter_service", False)
    assert route(*found, "air_filter_service=done")["may_run"]
    skipped = route(*found, "air_filter_service=skipped")
    assert (skipped["next"], skipped["may_run"]) == (None, False)
    assert route("ventilate=problem")["next"] is None
    assert "No arranque" in stackscout("checklist", "F12", "--lang", "es")[1]
    assert not list(home.rglob("*.*"))


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("F99", "no checklist “F99”"),
        ("F9 --answer stop=skipped", "“stop” is a safety step"),
        ("F9 --answer leak_repair=skipped", "“leak_repair” is a safety step"),
        ("F9 --answer leak_test=skipped", "“leak_test” is the leak test"),
        ("F9 --answer fan_motor=done", "no step “fan_motor”"),
        ("F9 --answer stop=maybe", "“stop=maybe”"),
        ("F9 --answer done", "“done” is not"),
        ("F9 --answer stop=done --answer stop=problem", "two different answers"),
    ],
)
def test_the_command_names_what_it_refuses(stackscout, words, cause):
    code, out, errors = stackscout("checklist", *words.split())
    assert (code, out) == (2, "") and cause in errors


@pytest.fixture
def records(home):
    shutil.copytree(V1 / "home", home)
    shutil.rmtree(lab_folder())
    return Records()


@pytest.fixture
def unit(records):
    return next(unit for unit in records.units.all() if unit.name.startswith("Sound"))


@pytest.fixture
def work_through(records, unit):
    def work_through(name, **answers):
        order = WorkOrder(unit.id, Subject(name), load_library().get(name)).with_unit_state(records)
        while step := order.route.next_step:
            order = order.answered(records, step.id, answers.get(step.id, DONE), "R. Test")
        return order

    return work_through


@pytest.mark.parametrize("step", ["ventilate", "gas_channels"])
def test_changing_the_answer_does_not_undo_a_halt_or_a_referral(records, unit, work_through, step):
    order = work_through("F4", **{step: PROBLEM})
    assert records.service.is_out(unit.id)
    assert not order.answered(records, step, DONE, "").route.may_run
    assert not work_through("F11").route.may_run
    records.service.release(unit.id, records.service.of_unit(unit.id), "R. Test", "Repaired")
    order.annotated(records, step, {"note": "typing takes nothing out"}, "")
    assert work_through("F12").route.may_run


def test_a_problem_left_in_one_list_forbids_the_run_in_another(records, work_through):
    fan = work_through("F13", fan_motor=PROBLEM, part_replace=SKIPPED)
    exercise = work_through("exercise")
    assert "another checklist" in i18n.say(exercise.route.why_not_run)
    fan.answered(records, "part_replace", DONE, "")
    assert exercise.refreshed(records).route.next_step.id == "ready"


def test_a_new_problem_asks_for_the_module_to_be_made_ready_again(records, work_through):
    order = work_through("F11").answered(records, "air_ducts", PROBLEM, "")
    assert order.answered(records, "air_duct_repair", DONE, "").route.next_step.id == "ready"


@pytest.mark.parametrize(
    ("step", "result"), [("stop", SKIPPED), ("ready", DONE), ("air_filter_service", DONE)]
)
def test_an_answer_against_the_rules_is_not_stored(records, unit, step, result):
    with pytest.raises(InputError):
        WorkOrder(unit.id, Subject("F11"), load_library().get("F11")).answered(
            records, step, result, ""
        )
    assert unfinished_orders(records, unit) == []


def test_a_printed_list_that_ends_in_a_referral_asks_for_no_run(shipped, tmp_path):
    def printed(name):
        document = blank_checklist(WorkOrder(1, Subject(name), shipped[name]), nexa_profile(), None)
        save_document(tmp_path / "list.html", document)
        return (tmp_path / "list.html").read_text(encoding="utf-8")

    for words in ("ready to run", "Start the module"):
        assert words in printed("F11") and words not in printed("fuel_leak")
