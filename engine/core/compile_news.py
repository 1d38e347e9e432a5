"""Tells whoever is waiting that a kernel is being compiled, which takes seconds."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

_listeners: list[Callable[[], object]] = []


@contextmanager
def on_first_compile(listener: Callable[[], object]) -> Iterator[None]:
    """Calls `listener` at most once, on the thread that compiles."""
    _listeners.append(listener)
    try:
        yield
    finally:
        _listeners.clear()


def announce_compile() -> None:
    with suppress(IndexError):
        _listeners.pop()()
