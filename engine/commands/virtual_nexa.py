"""`stackscout virtual-nexa`: a simulated module on a port."""

import argparse
import math
import sys
import time
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from engine.calibration.calibration import load_calibration
from engine.commands.output import Output
from engine.commands.parser import SEED, option_adder, real_number
from engine.domain.faults import CATALOGUE, Fault
from i18n import tr

if TYPE_CHECKING:
    from engine.live.virtual import VirtualNexa

_LEAK = "leak"


def configure(parser: argparse.ArgumentParser) -> None:
    add = option_adder(parser, "live.option")
    add("--port", about="live.option.spare_port")
    add("--calibration", "CAL.json", "live.option.twin", type=Path)
    add("--load", "A", type=real_number(0, 100))
    add("--fault", "ID", action="append", default=[], choices=[*CATALOGUE, _LEAK])
    add("--onset", "SECONDS", type=real_number(0, 1e9), default=0.0)
    add("--seconds", "N", type=real_number(0, 1e9), default=math.inf)
    add("--seed", "N", type=SEED, default=0)


def run(arguments: argparse.Namespace) -> Output:
    from engine.live.virtual_ports import open_outlet

    module = _module(arguments)
    with open_outlet(arguments.port, module.frames) as outlet, suppress(KeyboardInterrupt):
        stream = sys.stderr if arguments.json else sys.stdout
        print(tr("live.virtual.running", port=outlet.address), file=stream, flush=True)
        due_s = time.monotonic()
        while module.time_s < arguments.seconds:
            module.leaking = _LEAK in arguments.fault and module.time_s >= arguments.onset
            outlet.send(module.next_message())
            due_s = max(due_s + module.frames.period_s, time.monotonic())
            time.sleep(max(0.0, due_s - time.monotonic()))
    return Output(
        {"port": outlet.address, "frames": module.sent}, tr("live.virtual.sent", count=module.sent)
    )


def _module(arguments: argparse.Namespace) -> "VirtualNexa":
    from engine.demo import DEMO_CALIBRATION
    from engine.live.virtual import VirtualNexa

    twin = load_calibration(arguments.calibration or DEMO_CALIBRATION).twin
    module = VirtualNexa(twin, arguments.seed)
    module.load_a = arguments.load
    ids = sorted(set(arguments.fault) - {_LEAK})
    module.faults = tuple(Fault(fault_id, onset_s=arguments.onset) for fault_id in ids)
    return module
