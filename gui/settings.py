"""The window's preferences. They are a convenience, so nothing wrong with them is an error."""

from contextlib import suppress
from dataclasses import dataclass, fields
from pathlib import Path

from engine.core.documents import Format
from engine.core.notices import InputError
from engine.core.storage import home_folder


@dataclass
class Settings:
    language: str = ""  # empty follows the system
    unit_id: int = 0
    technician: str = ""
    port: str = ""
    geometry: str = ""
    elapsed_time: bool = False  # else the time of day, where a log has one
    muted: bool = False  # the beeps of a guided run

    def update(self, **values: str | int) -> None:
        """Store only the values that change, keeping what another window may have stored."""
        changes = {name: value for name, value in values.items() if value != getattr(self, name)}
        for name, value in changes.items():
            setattr(self, name, value)
        with suppress(InputError):
            if changes:
                _FORMAT.save(_path(), vars(_stored()) | changes)


_FORMAT = Format("settings", Settings)


def load_settings() -> Settings:
    with suppress(InputError):  # a later release's
        return _stored()
    return Settings()


def _stored() -> Settings:
    """Whatever is missing or damaged takes its default."""
    document = _FORMAT.salvage(_path())
    usable = [each.name for each in fields(Settings) if type(document.get(each.name)) is each.type]
    return Settings(**{name: document[name] for name in usable})


def _path() -> Path:
    return home_folder() / "settings.json"
