"""`stackscout monitor`: listen, record and diagnose with no window."""

import argparse
import math
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from engine.commands.baseline import given_baseline, named_faults
from engine.commands.diagnose import diagnosis_document
from engine.commands.monitored_unit import MonitoredUnit, monitored_unit
from engine.commands.output import Output, warn
from engine.commands.parser import option_adder, real_number
from engine.commands.paths import check_name
from engine.core.notices import InputError, Notice, notice
from engine.diagnosis.result import Diagnosis, Verdict
from engine.domain.faults import CATALOGUE
from engine.domain.module_codes import ALARM_IDS
from engine.live.connection import Connection
from engine.live.interrupted import interrupted_recordings
from engine.live.ports import AdapterOpener
from engine.live.recorder import Recorder, new_recording_path
from engine.live.run import Run
from engine.maintenance.no_run import safely_advised
from engine.protocol.profile_file import active_profile, load_profile
from engine.wording.live import findings, link_item, sleep_gap, status_items
from i18n import say, tr

_TICK_S = 0.1


def configure(parser: argparse.ArgumentParser) -> None:
    add = option_adder(parser, "live.option")
    add("--port", required=True)
    add("--calibration", "CAL.json", type=Path)
    add("--unit", "NAME", "service.command.unit_option")
    add("--record", "FILE.csv", type=Path)
    add("--seconds", "N", type=real_number(0, 1e9), default=math.inf)
    add("--frames", "FRAMES.toml", type=Path)
    add("--rts", action="store_true")
    add("--dtr", action="store_true")


def run(arguments: argparse.Namespace) -> Output:
    baseline = given_baseline(
        arguments.calibration, named_faults() if arguments.calibration else ()
    )
    unit = monitored_unit(arguments.unit, arguments.calibration)
    if unit is not None:
        unit.check()
    _mention_interrupted_recordings()
    connection = _connect(arguments)
    live = Run(connection, baseline, with_twin=False)
    with _stop_request() as stop:
        live.start()
        try:
            _tell(tr("live.command.listening", path=str(connection.recorder.path)))
            _narrate(live, stop, arguments.seconds, unit)
        finally:
            live.stop()
    live.watch.conclude()
    if unit is not None:
        unit.follow(live)
    return _summary(live, connection, unit)


def _mention_interrupted_recordings() -> None:
    for recording in interrupted_recordings():
        _tell(tr("live.recording.interrupted", path=str(recording.path)))
        recording.dismiss()


def _connect(arguments: argparse.Namespace) -> Connection:
    frames = load_profile(arguments.frames) if arguments.frames else active_profile()
    if arguments.record:
        check_name(arguments.record)
    recorder = Recorder(arguments.record or new_recording_path(), frames)
    if arguments.record and (problem := recorder.problem):
        recorder.discard()
        raise InputError(problem.key, **problem.values)
    opener = AdapterOpener(arguments.port, frames.port, rts=arguments.rts, dtr=arguments.dtr)
    return Connection(opener, frames, recorder)


def _narrate(live: Run, stop: threading.Event, seconds: float, unit: MonitoredUnit | None) -> None:
    """Print each change of state or verdict, until the time is up or the user stops it."""
    end_s, said = time.monotonic() + seconds, list[object]()
    while not stop.wait(_TICK_S) and time.monotonic() < end_s:
        if unit is not None:
            unit.follow(live)
        items = status_items(live, may_run=unit is None or unit.may_run)
        for item in items:
            if item.topic not in said:
                _tell(f"{time.strftime('%H:%M:%S')}  {item.sentence()}")
        said = [item.topic for item in items]


def _summary(live: Run, connection: Connection, unit: MonitoredUnit | None) -> Output:
    decoder, recorder, latched = connection.decoder, connection.recorder, live.latched
    why = notice("live.verdict.no_verdict")
    nothing = Diagnosis(
        Verdict.INSUFFICIENT_DATA,
        (),
        not_checked=dict.fromkeys(CATALOGUE, why),
        alarms_not_checked=dict.fromkeys(ALARM_IDS, why),
    )
    problems = filter(
        None, (connection.doubt, sleep_gap(connection), recorder.problem, live.watch.problem)
    )
    rescued, lost, fate = _rescue(recorder)
    may_run = unit is None or unit.may_run
    document = {
        "frames": decoder.good,
        "rejected": decoder.rejected,
        "simulated": connection.simulated,
        "recording": str(recorder.path),
        "rescued": rescued and str(rescued),
        "lost_readings": lost,
        **diagnosis_document(
            safely_advised(latched.diagnosis, may_run=may_run) if latched else nothing
        ),
        "warnings": [say(problem) for problem in (*problems, *fate)],
    }
    counts = tr("live.link.counts", good=decoder.good, rejected=decoder.rejected)
    saved = [] if recorder.problem else [tr("live.recording.saved", path=str(recorder.path))]
    items = findings(live, may_run=may_run) if decoder.good else [link_item(connection)]
    lines = [*(item.sentence() for item in items), counts, *saved]
    return Output(document, "\n".join(lines))


def _rescue(recorder: Recorder) -> tuple[Path | None, int, list[Notice]]:
    """Save unwritten readings in the data folder. Returns the path, the rows lost, and messages."""
    rescued, lost, news = None, recorder.dropped_rows, []
    if recorder.is_waiting:
        try:
            recorder.save_as(path := new_recording_path())
            rescued = path
            news.append(notice("live.unsaved.rescued", count=recorder.waiting_rows, path=str(path)))
        except (InputError, OSError):
            lost += recorder.waiting_rows
            if not lost:
                news.append(notice("live.unsaved.lost_capture", path=str(recorder.raw_path)))
    if lost:
        news.append(notice("live.unsaved.lost", count=lost, path=str(recorder.path)))
    warn(*news)
    return rescued, lost, news


def _tell(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


@contextmanager
def _stop_request() -> Iterator[threading.Event]:
    """Lets Ctrl+C or SIGTERM end the run cleanly."""
    stop = threading.Event()
    is_main = threading.current_thread() is threading.main_thread()
    names = ("SIGINT", "SIGTERM", "SIGBREAK") if is_main else ()  # the last is Windows' Ctrl+Break
    numbers = [getattr(signal, name) for name in names if hasattr(signal, name)]
    before = {number: signal.signal(number, lambda *_: stop.set()) for number in numbers}
    try:
        yield stop
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
