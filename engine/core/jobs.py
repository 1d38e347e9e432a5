"""Progress and cancellation for long functions."""

import threading
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field
from typing import TypeVar

# Compiling a kernel recurses deeply, and Windows gives a thread 1 MB.
THREAD_STACK_BYTES = 16 * 2**20
_Item = TypeVar("_Item")


class Cancelled(Exception):  # noqa: N818 - an outcome, not an error
    """Raised inside a job after its owner has cancelled it."""


@dataclass(frozen=True)
class Progress:
    fraction: float
    best_error: float | None = None  # searches report it, for convergence plots


@dataclass(frozen=True)
class Job:
    """Handed to a long function. `Job()` reports to nobody and is never cancelled."""

    on_progress: Callable[[Progress], None] | None = None
    cancel: threading.Event = field(default_factory=threading.Event)

    def report(self, fraction: float, best_error: float | None = None) -> None:
        """Tell the owner how far the work is, and stop here if it was cancelled."""
        if self.cancel.is_set():
            raise Cancelled
        if self.on_progress is not None:
            self.on_progress(Progress(fraction, best_error))

    def part(self, start: float, end: float) -> "Job":
        """A job whose 0 to 1 covers `start` to `end` of this one."""
        return Job(
            lambda inner: self.report(start + (end - start) * inner.fraction, inner.best_error),
            self.cancel,
        )

    def each(self, items: Collection[_Item]) -> Iterator[tuple[_Item, "Job"]]:
        """Every item, with its equal part of this job."""
        for done, item in enumerate(items):
            yield item, self.part(done / len(items), (done + 1) / len(items))
