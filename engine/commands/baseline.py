"""Builds the Baseline that the diagnosing commands judge a log against."""

import argparse
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from engine.calibration.calibration import load_calibration
from engine.commands.output import warn
from engine.commands.parser import option_adder, real_number, whole_number
from engine.core.notices import InputError, reported_to
from engine.diagnosis.baseline import Baseline
from engine.domain.profile import AREA_RANGE_CM2, MAX_CELLS, stack_profile
from engine.domain.session import Session
from engine.records.learned import LearnedEntry
from engine.records.store import Records, records_path


def add_baseline_options(parser: argparse.ArgumentParser) -> None:
    add = option_adder(parser, "diagnosis.command")
    add("--calibration", "CAL.json", type=Path)
    add("--cells", "N", type=whole_number(1, MAX_CELLS))
    add("--area", "CM2", type=real_number(*AREA_RANGE_CM2))


def given_baseline(calibration: Path | None, learned: Sequence[LearnedEntry]) -> Baseline:
    return Baseline.of(load_calibration(calibration) if calibration else None, learned)


def sized(baseline: Baseline, arguments: argparse.Namespace, log: Session) -> Baseline:
    """The baseline for the stack that --cells and --area describe."""
    from engine.calibration.stack_kind import inferred_profile

    profile = baseline.profile
    size = (arguments.cells or profile.cells, arguments.area or profile.area_cm2)
    if size == (profile.cells, profile.area_cm2):
        return baseline
    if baseline.calibration:
        raise InputError("diagnosis.error.other_size", cells=profile.cells, area=profile.area_cm2)
    return replace(baseline, profile=inferred_profile([log], stack_profile(*size)))


def named_faults() -> list[LearnedEntry]:
    """Those named in the window. A command neither creates the records nor fails without them."""
    with reported_to(warn):
        if records_path().exists():
            records = Records()
            if news := records.losses.news():
                warn(news)
            return records.learned.all()
    return []
