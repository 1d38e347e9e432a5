"""`stackscout life`: the health trend and the remaining life of one stack, from its logs."""

import argparse

from engine.commands.log_options import add_log_options, open_logs
from engine.commands.output import Output, terminal_job, warn
from engine.commands.parser import option_adder, real_number
from engine.core.notices import notice
from engine.life.assessment import DEFAULT_LOSS_PCT, Assessment, LifeOptions, assess
from engine.life.backtest import BackTest, back_tests
from engine.life.history import build_history
from engine.wording import life as wording
from i18n import say

_PERCENTILES = ("p05", "p50", "p95")


def configure(parser: argparse.ArgumentParser) -> None:
    add = option_adder(parser, "life.option")
    end = option_adder(parser.add_mutually_exclusive_group(), "life.option")
    add("logs", "LOG", nargs="+")
    end("--loss", "PERCENT", type=real_number(0.01, 99), default=DEFAULT_LOSS_PCT)
    end("--data-sheet", action="store_true")
    add("--until", "HOURS", type=real_number(0, 1e7))
    add("--current", "AMPS", type=real_number(0.001, 1e4))
    add("--back-test", action="store_true")
    add_log_options(parser)


def run(arguments: argparse.Namespace) -> Output:
    history = build_history(list(open_logs(arguments.logs, arguments)))
    options = LifeOptions(arguments.loss, arguments.data_sheet, arguments.current, arguments.until)
    assessment = assess(history, options, terminal_job())
    warn(*assessment.warnings)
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
