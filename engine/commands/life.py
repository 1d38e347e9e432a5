"""`stackscout life`: the health trend and the remaining life of one stack, from its logs."""

import argparse

from engine.commands.log_options import add_log_options, open_logs
from engine.commands.output import Output, terminal_job, warn
from engine.commands.parser import real_number
from engine.core.notices import notice
from engine.life.assessment import DEFAULT_LOSS_PCT, Assessment, LifeOptions, assess
from engine.life.backtest import BackTest, back_tests
from engine.life.history import build_history
from engine.wording import life as wording
from i18n import say, tr

_PERCENTILES = ("p05", "p50", "p95")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("logs", nargs="+", metavar="LOG", help=tr("life.option.logs"))
    end = parser.add_mutually_exclusive_group()
    loss, hours, amps = real_number(0.01, 99), real_number(0, 1e7), real_number(0.001, 1e4)
    end.add_argument(
        "--loss",
        type=loss,
        default=DEFAULT_LOSS_PCT,
        metavar="PERCENT",
        help=tr("life.option.loss"),
    )
    end.add_argument("--data-sheet", action="store_true", help=tr("life.option.data-sheet"))
    parser.add_argument("--until", type=hours, metavar="HOURS", help=tr("life.option.until"))
    parser.add_argument("--current", type=amps, metavar="AMPS", help=tr("life.option.current"))
    parser.add_argument("--back-test", action="store_true", help=tr("life.option.back-test"))
    add_log_options(parser)


def run(arguments: argparse.Namespace) -> Output:
    history = build_history(list(open_logs(arguments.logs, arguments)))
    options = LifeOptions(arguments.loss, arguments.data_sheet, arguments.current, arguments.until)
    assessment = assess(history, options, terminal_job())
    for warning in assessment.warnings:
        warn(warning)
    if arguments.json and assessment.forecast is None:
        warn(wording.remaining_sentence(assessment))
    document, tests = _document(assessment), None
    if arguments.back_test:
        tests = back_tests(history, assessment.health, options, terminal_job())
        document["back_tests"] = [test.scores for test in tests]
    return Output(document, _text(assessment, tests))


def _document(assessment: Assessment) -> dict[str, object]:
    health, trend, forecast = assessment.health, assessment.trend, assessment.forecast
    bands = zip(forecast.hours.tolist(), forecast.band_v.T, strict=True) if forecast else ()
    remaining_h = forecast.remaining_h if forecast else (None,) * len(_PERCENTILES)
    return {
        "rul_h": dict(zip(_PERCENTILES, remaining_h, strict=True)),
        "enough_history": forecast is not None,
        "reference": vars(health.reference),
        "end_v": assessment.end_v,
        "trend": trend and {**vars(trend), "significant": trend.significant},
        "laws": forecast.law_weights if forecast else None,
        "health": [
            {"hour": hour, "voltage_v": voltage_v}
            for hour, voltage_v in zip(health.hours, health.voltage_v, strict=True)
        ],
        "curves": [vars(curve) for curve in assessment.curves],
        "forecast": [
            {"hour": int(hour), **dict(zip(_PERCENTILES, band_v.round(6), strict=True))}
            for hour, band_v in bands
        ],
    }


def _text(assessment: Assessment, tests: tuple[BackTest, ...] | None) -> str:
    health = assessment.health
    lines = [notice("life.source.simulated")] if assessment.history.simulated else []
    lines += [
        wording.reference_sentence(health.reference),
        notice("life.trend.latest", voltage=health.voltage_v[-1], hour=health.hours[-1]),
        wording.trend_sentence(assessment),
        wording.end_sentence(assessment),
        wording.remaining_sentence(assessment),
    ]
    if assessment.forecast:
        lines.append(wording.laws_sentence(assessment.forecast.law_weights))
    if tests is not None:
        lines += list(map(wording.back_test_sentence, tests)) or [notice("life.back_test.none")]
    return "\n".join(map(say, lines))
