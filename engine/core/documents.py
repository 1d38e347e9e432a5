"""The one reader and writer of JSON and TOML documents, which name their format and version.

msgspec checks them. On Linux it imports in 15 ms and installs 0.8 MB, against pydantic's 100 ms and
10.7 MB.
"""

import json
import tomllib
from collections.abc import Callable, Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Generic, TypeVar

import msgspec

from engine.core.entries import MISSING, Entry
from engine.core.notices import InputError
from engine.core.storage import read_text, write_atomically

Tables = dict[str, Any]
_Model = TypeVar("_Model")


class NewerFormatError(InputError):
    """A later release wrote the document, so it must be left as it is."""


@dataclass(frozen=True)
class Format(Generic[_Model]):
    """To add a version, change the model and append the migration that leads to it."""

    kind: str
    model: type[_Model]  # of the newest version
    migrations: Sequence[Callable[[Tables], Tables]] = ()  # from version 1 to 2, 2 to 3…
    toml: bool = False  # else JSON
    strict: bool = False  # people edit it, so an unknown key is taken for a misspelt one

    @property
    def heading(self) -> Tables:
        return {"format": f"stackscout-{self.kind}", "version": len(self.migrations) + 1}

    def load(self, path: Path) -> _Model:
        return self.read(self.open(path), str(path))

    def read(self, document: Any, source: str = "") -> _Model:
        return Entry(source, strict=self.strict).read(self.upgraded(document, source), self.model)

    def salvage(self, path: Path) -> Tables:
        """Read a file that can be made again. A damaged one reads as empty; a newer one raises."""
        try:
            return self.upgraded(self.open(path), str(path))
        except NewerFormatError:
            raise
        except InputError:
            return {}

    def open(self, path: Path) -> Any:
        """The file's document, still unchecked."""
        return self.parse(read_text(path), str(path))

    def parse(self, text: str, source: str) -> Any:
        try:
            return tomllib.loads(text) if self.toml else json.loads(text)
        except (ValueError, RecursionError) as error:
            key = "common.error.not_toml" if self.toml else "common.error.not_json"
            raise InputError(key, path=source, cause=str(error)) from error

    def upgraded(self, document: Any, source: str = "") -> Tables:
        """The tables as the newest version has them, without the heading."""
        name, newest = self.heading.values()
        wrong = InputError("common.error.wrong_format", path=source, expected=name)
        tables = dict(document) if isinstance(document, Mapping) else {}
        version = tables.pop("version", None)
        if tables.pop("format", None) != name or type(version) is not int or version < 1:
            raise wrong
        if version > newest:
            raise NewerFormatError("common.error.newer_format", path=source)
        try:
            for migrate in self.migrations[version - 1 :]:
                tables = migrate(deepcopy(tables))
        except KeyError as error:
            raise Entry(source, str(error.args[0])).error(MISSING) from error
        except (TypeError, ValueError, AttributeError, IndexError, RecursionError) as error:
            raise wrong from error
        return tables

    def document(self, content: _Model | Tables) -> Tables:
        if isinstance(content, dict):
            return self.heading | content
        # The hook is for numpy's numbers.
        plain = msgspec.to_builtins(content, enc_hook=lambda n: n.item(), order="deterministic")
        return self.heading | plain

    def save(self, path: Path, content: _Model | Tables) -> None:
        """As JSON."""
        text = json.dumps(self.document(content), indent=1, ensure_ascii=False, allow_nan=False)
        write_atomically(path, (text + "\n").encode(errors="replace"))  # a name may not be Unicode
