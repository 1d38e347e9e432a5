"""The engine's messages, as catalogue keys and values rather than words."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Notice:
    """A catalogue key and its placeholders: numbers, text, other notices or tuples of these."""

    key: str
    values: Mapping[str, object] = field(default_factory=dict)


def notice(key: str, /, **values: object) -> Notice:
    return Notice(key, values)


class InputError(Exception):
    """Bad input. Commands exit with 2 on it and the window shows its message."""

    def __init__(self, key: str, /, **values: object) -> None:
        super().__init__(key, values)
        self.notice = Notice(key, values)


@contextmanager
def reported_to(show: Callable[[Notice], object]) -> Iterator[None]:
    """Catch an InputError raised in the block, and pass its notice to `show`."""
    try:
        yield
    except InputError as error:
        show(error.notice)
