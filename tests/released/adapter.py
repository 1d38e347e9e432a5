"""What no command reaches, as plain values. When private modules move, only this file follows."""

from dataclasses import asdict

from engine.domain.profile import profile_from_document
from engine.lab.devices import DEVICES
from engine.lab.devices.model_file import load_model
from engine.logs.preview import read_known_log
from engine.maintenance.library import load_library
from engine.maintenance.work_order import WorkOrder
from engine.records.store import Records
from engine.wording.diagnosis import headline
from gui import self_test
from gui.settings import load_settings
from i18n import say


def stack_profile(document):
    profile = profile_from_document(document)
    limits = {limit.id: [limit.warning, limit.failure] for limit in profile.limits}
    return {"cells": profile.cells, "area_cm2": profile.area_cm2, "limits": limits}


def device_calibration(path, device):
    model = load_model(path, DEVICES[device])
    return {"cells": model.size.cells, "coefficients": dict(model.coefficients)}


def settings():
    return asdict(load_settings())


def first_readings_by_remembered_layout(path):
    session = read_known_log(path)
    readings = {name: float(values[0]) for name, values in session.channels.items()}
    return {"duration_s": session.duration_s, **readings}


def lab_checklist(checklist_id):
    library = load_library()
    return {
        "steps": {step.id: dict(step.do) for step in library.get(checklist_id).steps},
        "exercise_days": library.schedule.exercise_days,
    }


def named_faults():
    return [[fault.id, fault.name, *fault.actions] for fault in Records().learned.all()]


def units():
    records = Records()
    return {unit.name: _unit(records, unit) for unit in records.units.all()}


def headlines():
    """Stored diagnoses keep catalogue keys, which must still turn into sentences."""
    records = Records()
    entries = [
        entry for unit in records.units.all() for entry in records.diagnoses.of_unit(unit.id)
    ]
    return [
        [say(headline(d, None, 47)), *(say(line) for step in d.steps for line in step.evidence)]
        for d in (entry.diagnosis for entry in entries)
    ]


def shorten_self_test(monkeypatch):
    monkeypatch.setattr(self_test, "CHECKS", {"languages": self_test.CHECKS["languages"]})


def _unit(records, unit):
    return {
        "serial": unit.serial,
        "simulated": unit.simulated,
        "earlier": [unit.earlier_hours, unit.earlier_starts],
        "stack_hot": stack_profile(unit.profile)["limits"]["stack_hot"],
        "calibrated_by": records.calibrations.current(unit.id).technician,
        "logs": [[log.source, log.duration_s] for log in records.sessions.of_unit(unit.id)],
        "diagnoses": [
            _diagnosis(records.diagnoses.get(entry.id).diagnosis)
            for entry in records.diagnoses.of_unit(unit.id)
        ],
        "work": [_work(work) for work in records.work.of_unit(unit.id)],
    }


def _diagnosis(diagnosis):
    return {
        "verdict": diagnosis.verdict.value,
        "found": [each.id for each in (*diagnosis.faults, *diagnosis.alarms)],
        "has_curves": diagnosis.traces is not None,
    }


def _work(work):
    return {
        "checklist": WorkOrder.of_work(work).checklist.id,
        "closed": work.finished_at is not None,
        "outcome": work.outcome and work.outcome.value,
        "answers": {
            step: f"{answer.result.value} {answer.technician} {answer.note}".strip()
            for step, answer in work.answers.items()
        },
    }
