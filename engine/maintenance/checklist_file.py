"""The checklist format: TOML that a lab edits, and the same tables as JSON in the records."""

import json
import tomllib
from collections.abc import Mapping
from dataclasses import fields
from enum import StrEnum
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

from engine.documents import Format
from engine.logs.session import CHANNEL_UNITS
from engine.maintenance.checklist import Checklist
from engine.maintenance.order import in_safe_order
from engine.maintenance.step import ChecklistStep, Role, Source, Subsystem, Wording
from engine.notices import InputError
from engine.storage import read_text
from resources import RESOURCES

_KIND = "checklists"
FORMAT = f"stackscout-{_KIND}"
VERSION = 2  # adds `role` and `opens_hydrogen`
SHIPPED = RESOURCES / "checklists"
_FIXED_ROLES = (Role.LEAK_TEST, Role.READY, Role.RUN, Role.REFERRAL)
_STEP_KEYS = {field.name for field in fields(ChecklistStep)} - {"id"}
_Choice = TypeVar("_Choice", bound=StrEnum)
Tables = Mapping[str, Any]


def read_file(path: Path) -> Tables:
    return parse(read_text(path), path)


def parse(text: str, path: Path) -> Tables:
    try:
        document = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError("maintenance.error.syntax", path=str(path), cause=str(error)) from error
    Format(_KIND, dict).upgraded(document, str(path))
    return document


@cache
def shipped_steps() -> Tables:
    paths = sorted((SHIPPED / "steps").glob("*.toml"))
    return {name: step for path in paths for name, step in read_file(path)["step"].items()}


def shipped_step(name: str) -> ChecklistStep:
    return _step(name, shipped_steps(), name)


def read_checklists(document: Tables) -> dict[str, Checklist]:
    """The document's checklists. Its own steps take the place of shipped ones of the same id."""
    known = ("format", "version", "checklist", "step", "schedule")
    checked_table(document, "TOML", set(known))
    steps = {**shipped_steps(), **checked_table(document.get("step", {}), "step")}
    tables = checked_table(document.get("checklist", {}), "checklist")
    return {name: _checklist(name, table, steps) for name, table in tables.items()}


def to_document(checklist: Checklist) -> dict[str, Any]:
    """One checklist with all of its steps, needing no other file."""
    head = {
        "revision": checklist.revision,
        "subsystem": checklist.subsystem,
        "title": checklist.title,
        "steps": [step.id for step in checklist.steps],
    }
    return {
        "format": FORMAT,
        "version": VERSION,
        "checklist": {checklist.id: {key: value for key, value in head.items() if value}},
        "step": {
            step.id: {key: value for key, value in vars(step).items() if value and key != "id"}
            for step in checklist.steps
        },
    }


def from_document(document: Tables) -> Checklist:
    (checklist,) = read_checklists(document).values()
    return checklist


def to_toml(checklist: Checklist) -> str:
    document = to_document(checklist)
    lines = [f'format = "{FORMAT}"', f"version = {VERSION}"]
    for group in ("checklist", "step"):
        for name, table in document[group].items():
            bare = name.isascii() and name.isidentifier()
            lines += ["", f"[{group}.{name if bare else _literal(name)}]"]
            for key, value in table.items():
                if isinstance(value, Mapping):
                    lines += [f"{key}.{code} = {_literal(text)}" for code, text in value.items()]
                else:
                    lines.append(f"{key} = {_literal(value)}")
    return "\n".join(lines) + "\n"


def checked_table(value: Any, where: str, keys: set[str] | None = None) -> Tables:
    """A mistyped key is refused: ignoring `safty = true` would drop a safeguard in silence."""
    if not isinstance(value, Mapping):
        raise InputError("maintenance.error.value", where=where)
    if keys is not None and (unknown := sorted(value.keys() - keys)):
        raise InputError("maintenance.error.key", where=where, name=unknown[0])
    return value


def _literal(value: object) -> str:
    return json.dumps(value, ensure_ascii=False)  # JSON's strings and lists are also TOML's


def _checklist(name: str, table: Any, definitions: Tables) -> Checklist:
    where = f"checklist.{name}"
    checked_table(table, where, {"revision", "subsystem", "title", "steps"})
    entries, revision = table.get("steps"), table.get("revision", 1)
    if not isinstance(entries, list) or not entries:
        raise InputError("maintenance.error.value", where=f"{where}.steps")
    if type(revision) is not int or revision < 1:
        raise InputError("maintenance.error.value", where=f"{where}.revision")
    steps: dict[str, ChecklistStep] = {}
    for entry in entries:
        step = _step(entry, definitions, where)
        if step.id in steps:
            raise InputError("maintenance.error.repeated", where=where, step=step.id)
        for other in (*step.if_problem, *step.unless_problem):
            if other not in steps:
                raise InputError("maintenance.error.order", where=where, step=step.id, other=other)
        steps[step.id] = step
    return Checklist(
        id=name,
        revision=revision,
        title=_wording(table, "title", where, required=True),
        subsystem=_choice(table, "subsystem", Subsystem, where),
        steps=in_safe_order(tuple(steps.values())),
    )


def _step(entry: Any, definitions: Tables, checklist: str) -> ChecklistStep:
    """An entry is a step's id, or a table with the id under `step` and the keys that differ."""
    changes = dict(entry) if isinstance(entry, Mapping) else {"step": entry}
    name = changes.pop("step", "")
    if not isinstance(name, str) or name not in definitions:
        raise InputError("maintenance.error.no_step", where=checklist, step=str(name))
    where = f"step.{name}"
    table = checked_table({**checked_table(definitions[name], where), **changes}, where, _STEP_KEYS)
    sensors = _names(table, "sensors", where)
    if not CHANNEL_UNITS.keys() >= set(sensors):
        raise InputError("maintenance.error.value", where=f"{where}.sensors")
    # A shipped id keeps its safeguards, even if a lab's file or stored work rewrites the step.
    shipped = shipped_steps().get(name, {})
    return ChecklistStep(
        id=name,
        do=_wording(table, "do", where, required=True),
        look=_wording(table, "look", where),
        reading=_wording(table, "reading", where),
        source=_choice(table, "source", Source, where) or Source.LAB,
        subsystem=_choice(table, "subsystem", Subsystem, where),
        role=_role(table, shipped, where),
        safety=_flag(table, "safety", where) or _flag(shipped, "safety", where),
        opens_hydrogen=any(_flag(each, "opens_hydrogen", where) for each in (table, shipped)),
        recalibrate=_flag(table, "recalibrate", where),
        if_problem=_names(table, "if_problem", where),
        unless_problem=_names(table, "unless_problem", where),
        sensors=sensors,
    )


def _role(table: Tables, shipped: Tables, where: str) -> Role:
    own, usual = (_choice(each, "role", Role, where) for each in (table, shipped))
    if usual is not None and usual in _FIXED_ROLES:
        return usual
    return own or usual or (Role.REMEDY if table.get("if_problem") else Role.TASK)


def _wording(table: Tables, key: str, where: str, *, required: bool = False) -> Wording:
    value = table.get(key, {})
    texts = checked_table({"en": value} if isinstance(value, str) else value, f"{where}.{key}")
    if not all(isinstance(text, str) for text in texts.values()):
        raise InputError("maintenance.error.value", where=f"{where}.{key}")
    written = {code: text for code, text in texts.items() if text.strip()}
    if required and not written:
        raise InputError("maintenance.error.value", where=f"{where}.{key}")
    return written


def _choice(table: Tables, key: str, choices: type[_Choice], where: str) -> _Choice | None:
    if key not in table:
        return None
    if table[key] not in list(choices):
        raise InputError("maintenance.error.choice", where=f"{where}.{key}", choices=tuple(choices))
    return choices(table[key])


def _flag(table: Tables, key: str, where: str) -> bool:
    value = table.get(key, False)
    if not isinstance(value, bool):
        raise InputError("maintenance.error.value", where=f"{where}.{key}")
    return value


def _names(table: Tables, key: str, where: str) -> tuple[str, ...]:
    value = table.get(key, ())
    if not isinstance(value, list | tuple) or not all(isinstance(name, str) for name in value):
        raise InputError("maintenance.error.value", where=f"{where}.{key}")
    return tuple(value)
