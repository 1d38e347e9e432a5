"""Builds a typed model from a document's tables, and names the entry that does not fit it.

A model is a dataclass. Its annotations say what each entry may hold, and msgspec enforces them.
msgspec words its errors in English and omits a table's keys from them, so it gets one entry
at a time.
"""

import inspect
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, is_dataclass
from enum import Enum
from functools import cache
from types import NoneType, UnionType
from typing import Annotated, Any, TypeVar, Union, get_args, get_origin

import msgspec

from engine.core.notices import InputError, Notice, notice

_Item = TypeVar("_Item")
_LISTS = (tuple, list, frozenset)
_SHAPES: dict[object, str] = {str: "text", bool: "flag", dict: "group", Mapping: "group"}
_SHAPES |= dict.fromkeys(_LISTS, "list")
MISSING = notice("common.entry.missing")
UNKNOWN = notice("common.entry.unknown")


@dataclass(frozen=True)
class Before:
    """Annotates an entry that has other spellings: `rewrite` gives the usual one."""

    rewrite: Callable[[Any], Any]


@dataclass(frozen=True, eq=False)
class Check:
    """Annotates an entry with a condition, and with what to say when it fails."""

    holds: Callable[[Any], bool]
    problem: Notice


def within(lowest: float = -1e9, highest: float = 1e9) -> msgspec.Meta:
    """Annotates a number. A bare `float` gets the default range, so NaN never passes."""
    return msgspec.Meta(ge=lowest, le=highest)


def at_least(lowest: int) -> Check:
    """Annotates a whole number of any size."""
    return Check(lambda whole: whole >= lowest, notice("common.entry.at_least", lowest=lowest))


def length(shortest: int, longest: int) -> msgspec.Meta:
    return msgspec.Meta(min_length=shortest, max_length=longest)


def one_of(choices: Collection[str]) -> Check:
    return Check(
        lambda name: name in choices, notice("common.entry.choice", choices=tuple(choices))
    )


_Finite = Annotated[float, within()]
# Version 1 of some formats took any value in these places, so such files must still open.
LooseText = Annotated[str, Before(str)]
LooseFlag = Annotated[bool, Before(bool)]
LooseWhole = Annotated[int, Before(lambda value: int(value) if type(value) is float else value)]
LooseList = Annotated[tuple[_Item, ...], Before(list)]


@dataclass(frozen=True)
class Entry:
    """A place in a document. With no name, it is the whole document."""

    source: str = ""
    name: str = ""
    strict: bool = False  # refuse keys that the model lacks

    def __truediv__(self, key: str) -> "Entry":
        return Entry(self.source, f"{self.name}.{key}" if self.name else key, self.strict)

    def error(self, problem: Notice) -> InputError:
        key = "common.error.bad_entry" if self.source else "common.error.entry"
        return InputError(key, path=self.source, entry=self.name, problem=problem)

    def require(self, whole: int, lowest: int, highest: int) -> None:
        """For a range that depends on another entry."""
        self.read(whole, Annotated[int, within(lowest, highest)])

    def read(self, value: Any, kind: Any) -> Any:
        """`value` as a `kind`: a type, or a dict of the keys that a table needs and their types."""
        if kind is Any or (kind in (str, bool, dict) and type(value) is kind):  # for speed
            return value
        if get_origin(kind) in (Union, UnionType) and get_args(kind)[1:] == (NoneType,):
            return None if value is None else self.read(value, get_args(kind)[0])
        kind = _Finite if kind is float else kind
        base, *notes = get_args(kind) if get_origin(kind) is Annotated else (kind,)
        checks = [note for note in notes if isinstance(note, Check)]
        try:
            for note in notes:
                value = note.rewrite(value) if isinstance(note, Before) else value
            if isinstance(base, dict):
                value = self._group(value, base, required=base)
            elif isinstance(base, type) and is_dataclass(base):
                if not isinstance(value, base):
                    value = base(**self._group(value, *_entries_of(base)))
            else:
                value = msgspec.convert(self._parts(value, base), kind, str_keys=True)
        except (msgspec.ValidationError, TypeError, ValueError, OverflowError) as error:
            raise self.error(checks[0].problem if checks else _expected(base, notes)) from error
        for check in checks:
            if not check.holds(value):
                raise self.error(check.problem)
        return value

    def _group(
        self, table: Any, kinds: Mapping[str, Any], required: Collection[str]
    ) -> dict[str, Any]:
        table = self.read(table, dict)
        if self.strict and (unknown := [key for key in table if key not in kinds]):
            raise (self / unknown[0]).error(UNKNOWN)
        if missing := [key for key in required if key not in table]:
            raise (self / missing[0]).error(MISSING)
        return {key: (self / key).read(table[key], kinds[key]) for key in kinds if key in table}

    def _parts(self, value: Any, kind: Any) -> Any:
        """The value with each of its items read."""
        container, items = get_origin(kind), get_args(kind)
        if container in (Mapping, dict) and isinstance(value, Mapping):
            return {key: (self / key).read(item, items[1]) for key, item in value.items()}
        if container in _LISTS and isinstance(value, _LISTS):
            if container is not tuple or items[-1] is ...:
                items = items[:1] * len(value)
            return [
                Entry(self.source, f"{self.name}[{number}]", self.strict).read(*pair)
                for number, pair in enumerate(zip(value, items, strict=True), 1)
            ]
        return int(value) if kind is int and type(value) is float and value.is_integer() else value


@cache
def _entries_of(model: type) -> tuple[dict[str, Any], list[str]]:
    """The type of each field, and the fields that have no default."""
    fields = inspect.signature(model, eval_str=True).parameters.values()
    required = [field.name for field in fields if field.default is field.empty]
    return {field.name: field.annotation for field in fields}, required


def _expected(kind: Any, notes: list[Any]) -> Notice:
    limits = next((note for note in notes if isinstance(note, msgspec.Meta)), msgspec.Meta())
    if limits.le is not None:
        key = "common.entry.whole" if kind is int else "common.entry.number"
        return notice(key, lowest=limits.ge, highest=limits.le)
    if limits.max_length is not None:
        return notice("common.entry.length", lowest=limits.min_length, highest=limits.max_length)
    if isinstance(kind, type) and issubclass(kind, Enum):
        return one_of([member.value for member in kind]).problem
    shape = dict if isinstance(kind, dict) or is_dataclass(kind) else get_origin(kind) or kind
    return notice(f"common.entry.{_SHAPES.get(shape, 'impossible')}")
