"""The checklist format: TOML that a lab edits, and the same tables as JSON in the records."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Annotated, Any

from engine.core.documents import Format, Tables
from engine.core.entries import UNKNOWN, Check, Entry, at_least
from engine.core.notices import InputError, notice
from engine.maintenance.checklist import Checklist
from engine.maintenance.order import in_safe_order
from engine.maintenance.step import ChecklistStep, RequiredWording, Role, Subsystem
from resources import RESOURCES

SHIPPED = RESOURCES / "checklists"
_FIXED_ROLES = (Role.LEAK_TEST, Role.READY, Role.RUN, Role.REFERRAL)
# A mistyped key is refused: ignoring `safty = true` would drop a safeguard in silence.
_TOP = Entry(strict=True)


@dataclass(frozen=True)
class _Listed:
    title: RequiredWording
    steps: Annotated[list[Any], Check(bool, notice("maintenance.error.steps"))]
    revision: Annotated[int, at_least(1)] = 1
    subsystem: Subsystem | None = None


@dataclass(frozen=True)
class _Stored:
    checklist: Mapping[str, _Listed] = field(default_factory=dict)
    step: Mapping[str, Any] = field(default_factory=dict)  # checked with each list's changes
    schedule: Any = None  # the library reads it


def _add_roles(tables: Tables) -> Tables:
    """Version 2 adds `role` and `opens_hydrogen`, which a step may leave out."""
    return tables


_FORMAT = Format("checklists", _Stored, (_add_roles,), toml=True, strict=True)


def read_file(path: Path) -> Tables:
    return _FORMAT.upgraded(_FORMAT.open(path), str(path))


def parse(text: str, path: Path) -> Tables:
    return _FORMAT.upgraded(_FORMAT.parse(text, str(path)), str(path))


@cache
def shipped_steps() -> Tables:
    paths = sorted((SHIPPED / "steps").glob("*.toml"))
    return {name: step for path in paths for name, step in read_file(path)["step"].items()}


def shipped_step(name: str) -> ChecklistStep:
    return _step(name, shipped_steps(), name)


def read_checklists(document: Tables) -> dict[str, Checklist]:
    """The document's checklists. Its own steps take the place of shipped ones of the same id."""
    stored = _TOP.read(document, _Stored)
    steps = {**shipped_steps(), **stored.step}
    return {name: _checklist(name, listed, steps) for name, listed in stored.checklist.items()}


def to_document(checklist: Checklist) -> dict[str, Any]:
    """One checklist with all of its steps, needing no other file."""
    head = {
        "revision": checklist.revision,
        "subsystem": checklist.subsystem,
        "title": checklist.title,
        "steps": [step.id for step in checklist.steps],
    }
    return _FORMAT.heading | {
        "checklist": {checklist.id: {key: value for key, value in head.items() if value}},
        "step": {
            step.id: {key: value for key, value in vars(step).items() if value and key != "id"}
            for step in checklist.steps
        },
    }


def from_document(document: Mapping[str, Any]) -> Checklist:
    (checklist,) = read_checklists(_FORMAT.upgraded(document)).values()
    return checklist


def to_toml(checklist: Checklist) -> str:
    document = to_document(checklist)
    lines = [f"{key} = {_literal(value)}" for key, value in _FORMAT.heading.items()]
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


def _literal(value: object) -> str:
    return json.dumps(value, ensure_ascii=False)  # JSON's strings and lists are also TOML's


def _checklist(name: str, listed: _Listed, definitions: Tables) -> Checklist:
    where = f"checklist.{name}"
    steps: dict[str, ChecklistStep] = {}
    for entry in listed.steps:
        step = _step(entry, definitions, where)
        if step.id in steps:
            raise InputError("maintenance.error.repeated", where=where, step=step.id)
        for other in (*step.if_problem, *step.unless_problem):
            if other not in steps:
                raise InputError("maintenance.error.order", where=where, step=step.id, other=other)
        steps[step.id] = step
    ordered = in_safe_order(tuple(steps.values()))
    return Checklist(name, listed.revision, listed.title, listed.subsystem, ordered)


def _step(entry: Any, definitions: Tables, checklist: str) -> ChecklistStep:
    """An entry is a step's id, or a table with the id under `step` and the keys that differ."""
    changes = dict(entry) if isinstance(entry, Mapping) else {"step": entry}
    name = changes.pop("step", "")
    if not isinstance(name, str) or name not in definitions:
        raise InputError("maintenance.error.no_step", where=checklist, step=str(name))
    where = _TOP / "step" / name
    table = where.read(definitions[name], dict) | changes
    if "id" in table:
        raise (where / "id").error(UNKNOWN)
    step = where.read(table | {"id": name}, ChecklistStep)
    # A shipped id keeps its safeguards, even if a lab's file or stored work rewrites the step.
    shipped = shipped_steps().get(name, {})
    usual = Role(shipped.get("role", Role.REMEDY if step.if_problem else Role.TASK))
    return replace(
        step,
        role=step.role if "role" in table and usual not in _FIXED_ROLES else usual,
        safety=step.safety or shipped.get("safety", False),
        opens_hydrogen=step.opens_hydrogen or shipped.get("opens_hydrogen", False),
    )
