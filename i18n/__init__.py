"""The one catalogue of the window, the commands and the reports. Private, like `engine`.

The key `area.section.name` is entry `name` of table `section` in `<language>/<area>.toml`.
"""

import locale
import os
import string
import sys
import tomllib
from collections.abc import Iterator, Mapping
from datetime import date, datetime
from functools import cache
from numbers import Integral, Real
from pathlib import Path
from typing import Any

from engine.core.notices import Notice

__all__: list[str] = []

_FOLDER = Path(__file__).parent
LANGUAGES = tuple(sorted(path.parent.name for path in _FOLDER.glob("*/common.toml")))
_language = "en"


def language() -> str:
    return _language


def set_language(code: str) -> None:
    global _language
    if code not in LANGUAGES:
        raise ValueError(f"no catalogue for language {code!r}")
    _language = code


def system_language() -> str:
    """The operating system's language if there is a catalogue for it, else English."""
    names = [os.environ.get(name) for name in ("LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG")]
    if sys.platform == "win32":
        import ctypes

        names.append(locale.windows_locale.get(ctypes.windll.kernel32.GetUserDefaultUILanguage()))
    code = next((name[:2].lower() for name in names if name), "en")
    return code if code in LANGUAGES else "en"


def tr(key: str, /, **values: object) -> str:
    """The text for `key` in the current language, with numbers and dates in its style."""
    return _Formatter().vformat(_template(key), (), values)


def say(notice: Notice) -> str:
    return tr(notice.key, **notice.values)


def local(value: object, spec: str = "") -> str:
    """A number, date, notice or tuple of them, as the current language writes it."""
    if isinstance(value, Notice):
        return say(value)
    if isinstance(value, tuple | list):
        return ", ".join(local(item, spec) for item in value)
    if isinstance(value, date):
        style = "date_time" if isinstance(value, datetime) else "date"
        return value.strftime(spec or _template(f"common.format.{style}"))
    if isinstance(value, Real):
        text = format(value, spec or ("" if isinstance(value, Integral) else "g"))
        marks = {".": _template("common.format.decimal"), ",": _template("common.format.thousands")}
        return "".join(marks.get(character, character) for character in text)
    return format(value, spec)


@cache
def area_texts(code: str, area: str) -> dict[str, str]:
    with (_FOLDER / code / f"{area}.toml").open("rb") as file:
        return dict(_flatten(area, tomllib.load(file)))


def _flatten(prefix: str, table: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    for name, entry in table.items():
        if isinstance(entry, dict):
            yield from _flatten(f"{prefix}.{name}", entry)
        else:
            yield f"{prefix}.{name}", entry


def _template(key: str) -> str:
    return area_texts(_language, key.partition(".")[0])[key]


class _Formatter(string.Formatter):
    def format_field(self, value: object, format_spec: str) -> str:
        return local(value, format_spec)
