"""The one way in which the window reads logs."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from engine.core.jobs import Job
from engine.core.notices import notice
from engine.domain.session import Session
from gui.kit.jobs import JobBar

if TYPE_CHECKING:
    from engine.logs.preview import Question


def read_logs(
    bar: JobBar,
    paths: Sequence[Path],
    on_done: Callable[[list[Session]], object],
    always_ask: bool = False,
) -> None:
    """Read each log in turn on `bar`. A refusal or a cancel ends it with no call to `on_done`.

    `always_ask` shows the import dialog even for a known layout, so that it can be corrected.
    """
    sessions: list[Session] = []

    def read_next() -> None:
        if len(sessions) == len(paths):
            on_done(sessions)
            return
        path = paths[len(sessions)]
        text = notice("importing.reading", log=path.name)
        bar.run(text, lambda job: _open(path, job, always_ask), receive)

    def receive(result: "Session | Question") -> None:
        if isinstance(result, Session):
            sessions.append(result)
            read_next()
        else:
            from gui.importing.dialog import ImportDialog

            ImportDialog(bar, result, receive).open()

    read_next()


def _open(path: Path, job: Job, always_ask: bool) -> "Session | Question":
    from engine.logs.preview import open_or_ask  # pandas loads here, off the GUI thread

    return open_or_ask(path, job, always_ask)
