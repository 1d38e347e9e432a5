"""What becomes of a recording when its run ends."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from engine.core.notices import notice
from engine.live.connection import Connection
from gui.importing.opening import read_logs
from gui.kit.dialogs import show_problem
from gui.kit.theme import Tone
from gui.monitor.unsaved import offer_to_save
from gui.workspace import Workspace


def open_recording(workspace: Workspace, connection: Connection) -> None:
    recorder = connection.recorder
    samples = connection.history.samples()
    if not connection.recent_bytes:
        recorder.discard()
    elif problem := recorder.problem:
        if samples.time_s.size:  # what the disk would not take can still be looked at
            session = replace(samples.as_session(), simulated=connection.simulated)
            workspace.show_session(session, keep=False)
        if not offer_to_save(workspace, recorder, partial(_open, workspace)):
            show_problem(workspace.bar, notice("monitor.run.not_saved", why=problem))
    elif connection.doubt or samples.time_s.size < 2:
        workspace.close_log()
        workspace.bar.say(Tone.INFO, notice("monitor.run.raw_kept", path=str(recorder.raw_path)))
    else:
        _open(workspace, recorder.path)


def _open(workspace: Workspace, path: Path) -> None:
    read_logs(workspace.bar, [path], lambda logs: workspace.show_session(logs[0], path))
