"""Verdicts for many logs. One that cannot be read gets its reason, and the rest go on."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path

from engine.app.diagnosing import diagnose_log
from engine.app.units import UnitInUse
from engine.core.jobs import Cancelled, Job
from engine.core.notices import InputError, Notice, notice
from engine.diagnosis.result import Diagnosis

_MOST_FILES = 2000


@dataclass(frozen=True)
class BatchRow:
    path: Path
    diagnosis: Diagnosis | None = None  # without its curves, which would fill the memory
    problem: Notice | None = None
    started_at: datetime | None = None
    duration_s: float | None = None
    simulated: bool = False


def files_in(paths: Sequence[Path]) -> list[Path]:
    """The files named, and those in the folders named and below. Logs can have any name."""
    files: dict[Path, None] = {}
    for path in paths:
        for file in _below(path) if path.is_dir() else [path]:
            files[file] = None
            if len(files) > _MOST_FILES:
                raise InputError("batch.error.too_many", most=_MOST_FILES)
    if not files:
        raise InputError("batch.error.no_files")
    return sorted(files)


def diagnose_batch(
    in_use: UnitInUse, paths: Sequence[Path], job: Job, *, keep: bool
) -> Iterator[BatchRow]:
    from engine.logs.preview import read_known_log  # imports pandas

    files = files_in(paths)
    for path, part in job.each(files):
        part.report(0.0)
        try:
            log = read_known_log(path, part.part(0.0, 0.2))
            found = diagnose_log(in_use, log, path, part.part(0.2, 1.0), keep=keep)
            if found.problem:
                raise InputError(found.problem.key, **found.problem.values)
            result = replace(found.diagnosis, traces=None, proofs={})
            yield BatchRow(path, result, None, log.started_at, log.duration_s, log.simulated)
        except InputError as error:
            yield BatchRow(path, problem=error.notice)
        except Cancelled:
            raise
        except Exception as error:  # a defect of ours on one file must not cost the other verdicts
            yield BatchRow(path, problem=notice("batch.error.unexpected", cause=repr(error)))


def _below(folder: Path) -> Iterator[Path]:
    for path in folder.rglob("*"):
        is_hidden = any(part.startswith((".", "~$")) for part in path.relative_to(folder).parts)
        if not is_hidden and path.is_file():
            yield path
