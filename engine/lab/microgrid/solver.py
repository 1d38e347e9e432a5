"""Runs HiGHS in a process of its own: it cannot be interrupted, and it prints to the console."""

import multiprocessing
import os
import signal
import time
from multiprocessing.connection import Connection
from typing import Any

from scipy import optimize

from engine.core.jobs import Job
from engine.core.notices import InputError

_POLL_S = 0.1
_STANDARD_OUTPUT = 1


def solve(problem: dict[str, Any], gap: float, seconds: float, job: Job) -> optimize.OptimizeResult:
    """The best solution found once it is proved within `gap` of the optimum, or time is up."""
    context = multiprocessing.get_context("spawn")  # forking a program with threads is unsafe
    ours, theirs = context.Pipe()
    process = context.Process(target=_serve, args=(theirs,), daemon=True)
    began = time.monotonic()
    process.start()
    theirs.close()

    def answer() -> Any:
        while not ours.poll(_POLL_S):
            job.report(min((time.monotonic() - began) / seconds, 1.0))
        return ours.recv()

    try:
        answer()  # sending before it listens would block, and with it any cancelling
        ours.send({**problem, "options": {"mip_rel_gap": gap, "time_limit": seconds}})
        result = answer()
    except (EOFError, OSError) as error:
        raise InputError("microgrid.error.solver") from error
    finally:
        process.kill()
        process.join()
        ours.close()
    if result.x is None:
        raise InputError("microgrid.error.solver")
    return result


def _serve(connection: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is the parent's to answer
    os.dup2(os.open(os.devnull, os.O_WRONLY), _STANDARD_OUTPUT)
    connection.send("ready")
    connection.send(optimize.milp(**connection.recv()))
