"""The window's preferences. They are a convenience, so nothing wrong with them is an error."""

from contextlib import suppress
from dataclasses import asdict, dataclass, fields
from pathlib import Path

from engine.notices import InputError
from engine.storage import home_folder, read_document, write_document

_VERSION = 1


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
                write_document(_path(), "settings", _VERSION, asdict(load_settings()) | changes)


def load_settings() -> Settings:
    """Whatever is missing or damaged takes its default."""
    try:
        document = read_document(_path(), "settings", _VERSION)
    except InputError:
        return Settings()
    usable = [each.name for each in fields(Settings) if type(document.get(each.name)) is each.type]
    return Settings(**{name: document[name] for name in usable})


def _path() -> Path:
    return home_folder() / "settings.json"


def _is_newer() -> bool:
    try:
        read_document(_path(), "settings", _VERSION)
    except InputError as error:
        return error.notice.key == "common.error.newer_format"
    return False
