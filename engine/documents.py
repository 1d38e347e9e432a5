"""Taking values out of a stored document that a person may have edited."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import fields
from typing import Any, TypeVar

from engine.notices import InputError

_Numbers = TypeVar("_Numbers")


def check_format(document: Any, kind: str, newest_version: int, source: str) -> None:
    """Refuse another kind of document, and one from a later release."""
    expected = f"stackscout-{kind}"
    named = isinstance(document, Mapping) and document.get("format") == expected
    if not named or type(document.get("version")) is not int or document["version"] < 1:
        raise InputError("common.error.wrong_format", path=source, expected=expected)
    if document["version"] > newest_version:
        raise InputError("common.error.newer_format", path=source)


@contextmanager
def checked_document(document: Any, kind: str, newest_version: int, source: str) -> Iterator[None]:
    """Check the format and version, and turn a missing or wrong entry into a clear error."""
    check_format(document, kind, newest_version, source)
    try:
        yield
    except KeyError as error:
        raise InputError("common.error.bad_entry", path=source, entry=str(error.args[0])) from error
    except (TypeError, ValueError, AttributeError, IndexError) as error:
        expected = f"stackscout-{kind}"
        raise InputError("common.error.wrong_format", path=source, expected=expected) from error


def number(table: Mapping[str, Any], key: str, lowest: float = -1e9, highest: float = 1e9) -> float:
    value = table[key]
    if type(value) not in (int, float) or not lowest <= value <= highest:
        raise KeyError(key)
    return float(value)


def numbers_of(kind: type[_Numbers], table: Mapping[str, Any], lowest: float = -1e9) -> _Numbers:
    """A dataclass whose fields are all numbers."""
    names = [field.name for field in fields(kind)]  # type: ignore[arg-type]
    return kind(*(number(table, name, lowest) for name in names))
