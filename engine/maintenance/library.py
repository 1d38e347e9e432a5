"""All checklists: those that ship, the lab's own files over them, and the lab's named faults."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Annotated

from engine.core.documents import Tables
from engine.core.entries import Entry, within
from engine.core.notices import InputError, Notice, notice
from engine.core.storage import home_folder, read_text, write_atomically
from engine.diagnosis.result import DANGERS_TO_PEOPLE, Diagnosis, Verdict
from engine.domain.faults import CATALOGUE, LEAK_TEST_FAULTS
from engine.maintenance.checklist import Checklist
from engine.maintenance.checklist_file import (
    SHIPPED,
    parse,
    read_checklists,
    read_file,
    to_toml,
)
from engine.maintenance.lab_lists import ListWarning, warnings_about, with_leak_repair
from engine.records.learned import LearnedEntry

UNKNOWN = "unknown"
EXERCISE = "exercise"
_Interval = Annotated[float, within(1, 100_000)]


@dataclass(frozen=True)
class Schedule:
    exercise_days: _Interval
    life_hours: _Interval
    life_starts: _Interval
    recalibration_days: _Interval
    recalibration_hours: _Interval


@dataclass(frozen=True)
class Subject:
    """What a checklist is opened for."""

    id: str
    sensor: str | None = None


@dataclass(frozen=True)
class Library:
    checklists: Mapping[str, Checklist]
    schedule: Schedule
    problems: tuple[Notice, ...] = ()  # the lab's files that were left out, and why
    warnings: tuple[ListWarning, ...] = ()  # about the lab's lists that are in use

    def get(self, checklist_id: str) -> Checklist:
        """The list of this id.

        A named fault that has since been deleted gets the `unknown` list.
        """
        return self.checklists.get(checklist_id, self.checklists[UNKNOWN])

    def warnings_for(self, checklist_id: str) -> list[ListWarning]:
        return [warning for warning in self.warnings if warning.checklist.id == checklist_id]


def lab_folder() -> Path:
    return home_folder() / "checklists"


def load_library(learned: Iterable[LearnedEntry] = ()) -> Library:
    """A faulty file of the lab's is reported and left out, so that there is always a checklist."""
    shipped = _shipped()
    checklists = {**shipped.checklists, **{fault.id: _of_learned(fault) for fault in learned}}
    schedule, problems = shipped.schedule, []
    of_the_lab: dict[str, Checklist] = {}
    for path in sorted(lab_folder().glob("*.toml")):
        try:
            document = read_file(path)
            own = read_checklists(document)
            schedule = _schedule(document, vars(schedule))
            of_the_lab.update(own)
        except InputError as error:
            problems.append(notice("maintenance.error.left_out", name=path.name, why=error.notice))
    warnings = [
        warning
        for name, checklist in of_the_lab.items()
        for warning in warnings_about(checklist, checklists.get(name))
    ]
    checklists.update({name: with_leak_repair(own) for name, own in of_the_lab.items()})
    return Library(checklists, schedule, tuple(problems), tuple(warnings))


def editable_text(checklist: Checklist) -> tuple[Path, str]:
    """The path and text of the lab's file for this list, or a draft of the next revision."""
    for path in sorted(lab_folder().glob("*.toml"), reverse=True):
        try:
            if checklist.id in Entry().read(read_file(path).get("checklist", {}), dict):
                return path, read_text(path)
        except InputError:
            continue  # load_library reports it
    path = lab_folder() / f"{checklist.id}.toml"
    if path.exists():
        return path, read_text(path)
    return path, to_toml(replace(checklist, revision=checklist.revision + 1))


def save_lab_file(path: Path, text: str) -> None:
    """Refuses text that would be left out of the library."""
    document = parse(text, path)
    read_checklists(document)
    _schedule(document, vars(_shipped().schedule))
    write_atomically(path, text.encode())


def purpose_of(checklist_id: str) -> str:
    """One of fault, extension, alarm, unknown, exercise and lab."""
    if checklist_id in CATALOGUE:
        return "extension" if CATALOGUE[checklist_id].is_extension else "fault"
    if checklist_id in (UNKNOWN, EXERCISE):
        return checklist_id
    return "alarm" if checklist_id in _shipped().checklists else "lab"


def subjects_of(diagnosis: Diagnosis) -> list[Subject]:
    """The checklists that a diagnosis calls for: dangers to people, then causes, then symptoms."""
    alarms = [
        Subject(alarm.id, alarm.channel if alarm.id == "sensor_dead" else None)
        for alarm in sorted(diagnosis.alarms, key=lambda alarm: not alarm.is_failure)
    ]
    causes = [Subject(finding.id, finding.sensor) for finding in diagnosis.faults]
    unknown = [Subject(UNKNOWN)] if diagnosis.verdict is Verdict.UNKNOWN else []
    urgent = [subject for subject in alarms if subject.id in DANGERS_TO_PEOPLE]
    urgent += [subject for subject in causes if subject.id in LEAK_TEST_FAULTS]
    return list(dict.fromkeys([*urgent, *causes, *alarms, *unknown]))


@cache
def _shipped() -> Library:
    faults, alarms, upkeep = (
        read_file(SHIPPED / f"{name}.toml") for name in ("faults", "alarms", "upkeep")
    )
    checklists = {}
    for document in (faults, alarms, upkeep):
        checklists.update(read_checklists(document))
    return Library(checklists, _schedule(upkeep, {}))


def _schedule(document: Tables, before: Tables) -> Schedule:
    """A file gives only the intervals that it changes."""
    entry = Entry(name="schedule", strict=True)
    return entry.read(before | entry.read(document.get("schedule", {}), dict), Schedule)


def _of_learned(fault: LearnedEntry) -> Checklist:
    """The lab's actions between the usual safety steps, or the general search if it gave none."""
    title = {"en": fault.name}
    if not fault.actions:
        return replace(_shipped().checklists[UNKNOWN], id=fault.id, title=title)
    actions = {f"action_{n}": {"do": text} for n, text in enumerate(fault.actions, 1)}
    table = {"title": title, "steps": ["stop", "close_hydrogen", "ventilate", *actions, "ready"]}
    document = {"checklist": {fault.id: table}, "step": actions}
    return read_checklists(document)[fault.id]
