import json
import tomllib
from itertools import takewhile

import pytest

import i18n
from engine.diagnosis.result import Alarm, Diagnosis, Finding, Verdict
from engine.domain.faults import CATALOGUE, THESIS_FAULTS
from engine.domain.module_codes import ALARM_IDS
from engine.domain.profile import is_restartable
from engine.maintenance.checklist_file import from_document, to_document, to_toml
from engine.maintenance.library import (
    editable_text,
    lab_folder,
    load_library,
    save_lab_file,
    subjects_of,
)
from engine.maintenance.step import Source
from engine.records.store import Records
from engine.records.work import Result
from resources import RESOURCES

ALARMS = [*ALARM_IDS, "sensor_dead", "module_code"]
HEAD = 'format = "stackscout-checklists"\nversion = 1\n'


@pytest.fixture
def shipped():
    return load_library().checklists


def ids(route):
    return [step.id for step in route.steps]


def write_lab_file(text, encoding="utf-8"):
    lab_folder().mkdir(parents=True, exist_ok=True)
    (lab_folder() / "ours.toml").write_text(text, encoding=encoding)


def test_every_fault_and_alarm_has_a_checklist_that_starts_with_safety(shipped):
    assert shipped.keys() == {*CATALOGUE, *ALARMS, "unknown", "exercise"}
    for name in shipped.keys() - {"exercise"}:
        opening = list(takewhile(lambda step: step.safety, shipped[name].steps))
        assert len(opening) >= 3 and not any(step.if_problem for step in opening), name
        assert {"close_hydrogen", "leak_close"} & {step.id for step in opening}, name


def test_every_text_is_in_every_language_and_every_shared_step_is_used(shipped):
    steps = [step for checklist in shipped.values() for step in checklist.steps]
    texts = [text for step in steps for text in (step.do, step.look, step.reading or step.do)]
    for text in [*texts, *(checklist.title for checklist in shipped.values())]:
        assert sorted(text) == list(i18n.LANGUAGES)
    for path in (RESOURCES / "checklists" / "steps").iterdir():
        assert tomllib.loads(path.read_text("utf-8"))["step"].keys() <= {step.id for step in steps}


@pytest.mark.parametrize("language", i18n.LANGUAGES)
def test_a_checklist_is_called_what_the_diagnosis_calls_its_subject(shipped, language):
    names = i18n.area_texts(language, "diagnosis")
    for kind, subjects in (("fault", CATALOGUE), ("alarm", ALARMS)):
        for subject in subjects:
            assert shipped[subject].title[language] == names[f"diagnosis.{kind}.{subject}"]


def test_table_19_is_credited_in_each_of_its_faults_and_nowhere_else(shipped):
    credited = {
        name
        for name, checklist in shipped.items()
        if any(step.source is Source.TABLE_19 for step in checklist.steps)
    }
    assert credited == THESIS_FAULTS.keys()


@pytest.mark.parametrize("alarm", [alarm for alarm in ALARMS if not is_restartable(alarm)])
def test_a_locked_module_is_not_started_until_a_service_clears_it(shipped, alarm):
    assert ids(shipped[alarm].route({}))[-1] == "service_release"


def test_a_problem_opens_its_remedy_and_closes_the_dearer_search(shipped):
    filter_list = shipped["F11"]
    assert "air_filter_service" not in ids(filter_list.route({"air_filter": Result.DONE}))
    assert "flow_sensor" in ids(filter_list.route({"air_filter": Result.SKIPPED}))
    route = filter_list.route({"air_filter": Result.PROBLEM, "flow_sensor": Result.PROBLEM})
    assert "air_filter_service" in ids(route)
    assert not {"flow_sensor", "sensor_replace"} & set(ids(route))
    assert route.results == {"air_filter": Result.PROBLEM}


@pytest.mark.parametrize("fault", ["F1", "F2"])
def test_the_temperature_faults_branch_on_the_sensor(shipped, fault):
    def comparisons(sensor):
        return [name for name in ids(shipped[fault].route({}, sensor)) if "compare" in name]

    assert comparisons("ambient_temp") == ["ambient_compare"]
    assert comparisons("stack_temp") == ["exhaust_compare"]
    assert comparisons(None) == ["ambient_compare", "exhaust_compare"]


def test_a_checklist_survives_the_records_and_the_editable_copy(shipped):
    for checklist in shipped.values():
        assert from_document(json.loads(json.dumps(to_document(checklist)))) == checklist
        assert from_document(tomllib.loads(to_toml(checklist))) == checklist


def test_an_edited_copy_replaces_only_its_own_checklist(shipped):
    path, text = editable_text(shipped["F11"])
    edited = text.replace("Stop the module", "Halt it")
    save_lab_file(path, edited)
    assert editable_text(shipped["F11"]) == (path, edited)
    library = load_library()
    assert library.get("F11").revision == shipped["F11"].revision + 1
    assert library.get("F11").steps[0].do["en"].startswith("Halt it")
    assert library.get("F12") == shipped["F12"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_lab_adds_a_checklist_and_changes_an_interval_in_notepad(encoding):
    own = '[checklist.own]\ntitle = "Año"\nsteps = ["stop", "a"]\n[step.a]\ndo = "Mire"\n'
    write_lab_file(f"{HEAD}{own}[schedule]\nexercise_days = 30", encoding)
    library = load_library()
    assert library.get("own").title == {"en": "Año"}
    assert library.get("own").steps[1].source is Source.LAB
    assert (library.schedule.exercise_days, library.schedule.life_hours) == (30, 1500)


@pytest.mark.parametrize(
    ("steps", "cause"),
    [
        ('["stop"', "TOML"),
        ("[]", "checklist.F11.steps"),
        ('["nowhere"]', "nowhere"),
        ('["stop", "stop"]', "twice"),
        ('["air_filter_service", "air_filter"]', "does not come before"),
        ('[{ step = "stop", safty = true }]', "safty"),
        ('[{ step = "stop", safety = "yes" }]', "step.stop.safety"),
        ('[{ step = "stop", subsystem = ["air"] }]', "cooling"),
        ('[{ step = "stop", sensors = ["ambient"] }]', "step.stop.sensors"),
        ('[{ step = "stop", do = { es = 3 } }]', "step.stop.do"),
    ],
)
def test_a_faulty_lab_file_is_explained_and_the_shipped_list_stays(shipped, steps, cause):
    write_lab_file(f'{HEAD}[checklist.F11]\ntitle = "x"\nsteps = {steps}')
    library = load_library()
    assert library.get("F11") == shipped["F11"]
    assert cause in i18n.say(*library.problems)


def test_a_named_faults_actions_come_between_the_safety_steps():
    records = Records()
    records.learned.add("Flooding", ["Drain the exhaust"], [0.0])
    steps = load_library(records.learned.all()).get("U1").steps
    assert [step.safety for step in steps] == [True, True, True, False, True]
    assert steps[3].do == {"en": "Drain the exhaust"}


def test_danger_to_people_comes_before_the_cause_and_the_cause_before_its_symptom():
    alarms = tuple(
        Alarm(name, False, 0.0, True) for name in ("stack_hot", "fuel_leak", "stack_hot")
    )
    diagnosis = Diagnosis(Verdict.FAULT, (), (Finding("F13", None, 0.0, 1.0),), alarms)
    assert [subject.id for subject in subjects_of(diagnosis)] == ["fuel_leak", "F13", "stack_hot"]
