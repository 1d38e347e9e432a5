"""The window's preferences. They are a convenience, so nothing wrong with them is an error."""

from contextlib import suppress
from dataclasses import dataclass, fields
from pathlib import Path

from engine.core.documents import Format, NewerFormatError
from engine.core.notices import InputError
from engine.core.storage import home_folder


@dataclass
class Settings:
    language: str = ""  # empty follows the system
    unit_id: int = 0
    technician: str = ""
    port: str = ""
    geometry: str = ""

    def update(self, **values: str | int) -> None:
        """Only what changes here is written over the stored settings."""
        changes = {name: value for name, value in values.items() if value != getattr(self, name)}
        for name, value in changes.items():
            setattr(self, name, value)
        with suppress(InputError):
            if changes and not _is_newer():
                _FORMAT.save(_path(), vars(load_settings()) | changes)


_FORMAT = Format("settings", Settings)


def load_settings() -> Settings:
    """Whatever is missing or damaged takes its default."""
    try:
        document = _FORMAT.upgraded(_FORMAT.open(_path()))
    except InputError:
        return Settings()
    usable = [each.name for each in fields(Settings) if type(document.get(each.name)) is each.type]
    return Settings(**{name: document[name] for name in usable})


def _path() -> Path:
    return home_folder() / "settings.json"


def _is_newer() -> bool:
    try:
        _FORMAT.load(_path())
    except InputError as error:
        return isinstance(error, NewerFormatError)
    return False
