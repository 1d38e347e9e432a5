"""The sentences about ageing and usage, shared by the commands and the window."""

import math
from collections.abc import Mapping, Sequence
from datetime import date

from engine.core.notices import Notice, notice
from engine.life.assessment import LEAST_POINTS, LEAST_SPAN_H, Assessment
from engine.life.backtest import BackTest
from engine.life.health import Reference
from engine.life.usage.analysis import Usage
from engine.life.usage.comparison import Comparison
from engine.life.usage.days import Days
from engine.life.usage.profiles import date_after

_NOTABLE_LOSS_PCT = 2.0  # well beyond the scatter from one day to the next


def reference_sentence(reference: Reference) -> Notice:
    if reference.temp_c is None:
        return notice("life.reference.load", current=reference.current_a)
    return notice("life.reference.both", current=reference.current_a, temp=reference.temp_c)


def trend_sentence(assessment: Assessment) -> Notice:
    trend = assessment.trend
    if trend is None:
        return notice("life.trend.too_few", count=assessment.health.hours.size)
    values = {"rate": 1000 * abs(trend.slope_v_per_h), "margin": 1000 * trend.margin_v_per_h}
    loss_pct = 100 * (1 - assessment.health.voltage_v[-1] / assessment.starting_v)
    if not trend.significant and loss_pct >= _NOTABLE_LOSS_PCT:
        return notice("life.trend.uneven", loss=loss_pct)
    if not trend.significant:
        return notice("life.trend.none", rate=1000 * trend.slope_v_per_h, margin=values["margin"])
    return notice(
        "life.trend.falling" if trend.slope_v_per_h < 0 else "life.trend.rising", **values
    )


def remaining_sentence(assessment: Assessment) -> Notice:
    health, forecast = assessment.health, assessment.forecast
    if forecast is None:
        return notice(
            "life.remaining.too_little",
            points=health.hours.size,
            span=health.span_h,
            least_points=LEAST_POINTS,
            least_span=LEAST_SPAN_H,
        )
    soon_h, likely_h, late_h = map(rounded_h, forecast.remaining_h)
    if late_h == 0:
        return notice("life.remaining.reached")
    ahead_h = rounded_h(forecast.hours[-1] - health.hours[-1])
    kinds = ("life.remaining.range", "life.remaining.open", "life.remaining.at_least")
    beyond = sum(map(math.isinf, forecast.remaining_h))
    key = kinds[beyond] if beyond < len(kinds) else "life.remaining.beyond"
    return notice(key, soon=soon_h, likely=likely_h, late=late_h, ahead=ahead_h)


def end_sentence(assessment: Assessment) -> Notice:
    loss_pct = 100 * (1 - assessment.end_v / assessment.starting_v)
    values = {"end": assessment.end_v, "start": assessment.starting_v, "loss": loss_pct}
    return notice("life.remaining.end" if loss_pct > 0 else "life.remaining.end_only", **values)


def laws_sentence(weights: Mapping[str, float]) -> Notice:
    shares = (
        notice("life.law.share", law=notice(f"life.law.{law}"), share=100 * weight)
        for law, weight in weights.items()
    )
    return notice("life.law.weights", shares=tuple(shares))


def back_test_sentence(test: BackTest) -> Notice:
    return notice("life.back_test.line", **test.scores)


def rounded_h(hours: float) -> float:
    """Two figures, which is as much as a forecast knows."""
    return float(f"{hours:.2g}") if hours >= 1 else 0.0


def class_name(usage: Usage, index: int) -> Notice:
    if usage.classes[index].quality is None:
        return notice("usage.class.off")
    number = sum(day_class.quality is not None for day_class in usage.classes[: index + 1])
    return notice("usage.class.numbered", number=number)


def mix_sentence(usage: Usage) -> Notice:
    return notice("usage.text.mix", days=len(usage.days.values), hours=usage.running_h_per_day)


def dates_sentence(remaining_h: Sequence[float], h_per_day: float, today: date) -> Notice:
    """The 5th, 50th and 95th percentiles of the remaining life as dates."""
    soon, likely, late = (date_after(hours, h_per_day, today) for hours in remaining_h)
    if soon is None:
        return notice("usage.date.none")
    if likely is None:
        return notice("usage.date.after", soon=soon)
    if late is None:
        return notice("usage.date.open", soon=soon, likely=likely)
    return notice("usage.date.range", soon=soon, likely=likely, late=late)


def split_sentence(comparison: Comparison) -> Notice:
    scored = comparison.numbers.size
    return notice("usage.forecast.split", learning=comparison.learning_days, scored=scored)


def series_units(days: Days) -> tuple[str | Notice, str | Notice]:
    """The unit of the series, and that of its energy."""
    if not days.unit:
        return notice("usage.series.unit"), notice("usage.series.energy_unit")
    return days.unit, days.unit.replace("W", "Wh", 1) if "W" in days.unit else f"{days.unit}·h"
