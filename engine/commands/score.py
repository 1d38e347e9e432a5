"""`stackscout score`: diagnose a folder, and compare the answers with a labels file."""

import argparse
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict
from pathlib import Path

from engine.calibration.calibration import load_calibration
from engine.commands.log_options import add_log_options, open_log
from engine.commands.output import Output, terminal_job
from engine.commands.parser import option_adder
from engine.commands.paths import check_inputs
from engine.diagnosis.baseline import Baseline
from engine.diagnosis.labels import OTHER, TRUTHS, read_labels
from engine.diagnosis.result import Verdict
from engine.diagnosis.scoring import (
    Rate,
    Score,
    Trial,
    called_healthy,
    is_wrong,
    score,
    table,
    trial,
)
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
    result, rates = score(trials), table(trials)
    runs = [
        {
            "log": str(run.label.log),
            "truth": run.label.truth,
            "answer": run.answer,
            "verdict": run.verdict.value,
            "faults": run.listed,
        }
        for run in trials
    ]
    parts = (_matrix_lines(result), _rate_lines(result), table_lines(rates), _miss_lines(trials))
    text = "\n\n".join(filter(None, map("\n".join, parts)))
    rows = {name: asdict(rate) for name, rate in rates.items()}
    return Output({**asdict(result), "table": rows, "runs": runs}, text)


def table_lines(rates: Mapping[str, Rate]) -> Iterator[str]:
    for name, rate in rates.items():
        yield f"{tr(f'scoring.table.{name}')}: {share(rate)}"


def share(rate: Rate) -> str:
    if not rate.out_of:
        return tr("scoring.text.none")
    percent = 100 * rate.count / rate.out_of
    return tr("scoring.text.share", count=rate.count, total=rate.out_of, percent=percent)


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
            yield f"{tr(f'scoring.rate.{name}')}: {share(rate)}"
    if result.always_missed:
        yield tr("scoring.text.always_missed", faults=result.always_missed)
    if result.size_error is not None:
        yield tr("scoring.text.size_error", error=result.size_error)
    if result.onset_error_s is not None:
        yield tr("scoring.text.onset_error", error=result.onset_error_s)


def _miss_lines(trials: Sequence[Trial]) -> Iterator[str]:
    for run in trials:
        if is_wrong(run) or not _is_expected(run):
            truth, answer = _name(run.label.truth), _whole_answer(run)
            yield tr("scoring.text.miss", log=run.label.log.name, truth=truth, answer=answer)


def _is_expected(run: Trial) -> bool:
    if run.hidden and called_healthy(run):
        return True
    return run.is_right or run.is_exact or run.label.truth == OTHER


def _whole_answer(run: Trial) -> str:
    if run.verdict is Verdict.AMBIGUOUS:
        return tr("scoring.text.candidates", faults=run.listed)
    return "+".join(run.listed) or _name(run.answer)


def _name(answer: str) -> str:
    return answer if answer[-1].isdigit() else tr(f"scoring.answer.{answer}")
