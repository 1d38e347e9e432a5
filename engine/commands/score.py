"""`stackscout score`: diagnose a folder, and compare the answers with a labels file."""

import argparse
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from pathlib import Path

from engine.calibration.calibration import load_calibration
from engine.commands.log_options import add_log_options, open_log
from engine.commands.output import Output, terminal_job
from engine.commands.parser import option_adder
from engine.commands.paths import check_inputs
from engine.diagnosis.baseline import Baseline
from engine.diagnosis.labels import HEALTHY, TRUTHS, read_labels
from engine.diagnosis.scoring import Rate, Score, Trial, score, trial
from i18n import tr

_OPTIONAL_CHANNELS = ("air_flow", "fan", "ambient_temp", "fuel_pressure", "oxygen")
_RATES = ("right_first", "called_healthy", "false_alarms", "unknown", "declared_unchecked")


def configure(parser: argparse.ArgumentParser) -> None:
    add = option_adder(parser, "scoring.option")
    add("folder", "FOLDER", type=Path)
    add("--labels", "FILE.csv", type=Path, required=True)
    add("--calibration", "CAL.json", type=Path, required=True)
    add("--without", "CHANNEL,…", type=_channels, default=())
    add_log_options(parser)


def run(arguments: argparse.Namespace) -> Output:
    check_inputs(arguments.folder)
    labels = read_labels(arguments.labels, arguments.folder)
    baseline = Baseline.of(load_calibration(arguments.calibration))
    job = terminal_job()
    trials = []
    for done, label in enumerate(labels):
        job.report(done / len(labels))
        session = open_log(label.log, arguments).without(*arguments.without)
        trials.append(
            trial(label, baseline.diagnose(session), has_air_flow=session.has("air_flow"))
        )
    result = score(trials)
    runs = [
        {"log": str(run.label.log), "truth": run.label.truth, "answer": run.answer}
        for run in trials
    ]
    parts = (_matrix_lines(result), _rate_lines(result), _miss_lines(trials))
    text = "\n\n".join(filter(None, map("\n".join, parts)))
    return Output({**asdict(result), "runs": runs}, text)


def _channels(text: str) -> tuple[str, ...]:
    names = tuple(name.strip() for name in text.split(","))
    if not set(names) <= set(_OPTIONAL_CHANNELS):
        raise argparse.ArgumentTypeError(tr("scoring.error.channel", choices=_OPTIONAL_CHANNELS))
    return names


def _matrix_lines(result: Score) -> Iterator[str]:
    given = {answer for row in result.confusion.values() for answer in row}
    answers = [truth for truth in TRUTHS if truth in given or truth in result.confusion]
    answers += sorted(given - set(TRUTHS))
    headings = [_name(answer) for answer in answers]
    margin = max(len(_name(truth)) for truth in result.confusion)
    yield tr("scoring.text.matrix")
    yield " ".join([" " * margin, *(f"{heading:>3}" for heading in headings)])
    for truth, row in result.confusion.items():
        cells = (
            f"{row.get(answer, '.'):>{max(len(heading), 3)}}"
            for answer, heading in zip(answers, headings, strict=True)
        )
        yield " ".join([f"{_name(truth):<{margin}}", *cells])


def _rate_lines(result: Score) -> Iterator[str]:
    for name in _RATES:
        rate: Rate = getattr(result, name)
        if rate.out_of:
            percent = 100 * rate.count / rate.out_of
            share = tr("scoring.text.share", count=rate.count, total=rate.out_of, percent=percent)
            yield f"{tr(f'scoring.rate.{name}')}: {share}"
    if result.always_missed:
        yield tr("scoring.text.always_missed", faults=result.always_missed)
    if result.size_error is not None:
        yield tr("scoring.text.size_error", error=result.size_error)
    if result.onset_error_s is not None:
        yield tr("scoring.text.onset_error", error=result.onset_error_s)


def _miss_lines(trials: Sequence[Trial]) -> Iterator[str]:
    for run in trials:
        if not (run.is_right or (run.hidden and run.answer == HEALTHY)):
            truth, answer = _name(run.label.truth), _name(run.answer)
            yield tr("scoring.text.miss", log=run.label.log.name, truth=truth, answer=answer)


def _name(answer: str) -> str:
    return answer if answer[1:].isdigit() else tr(f"scoring.answer.{answer}")
