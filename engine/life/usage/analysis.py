"""Everything that the usage tool shows of one series."""

from dataclasses import dataclass

from engine.core.jobs import Job
from engine.life.usage.comparison import Comparison, compare_forecasts
from engine.life.usage.days import Days
from engine.life.usage.profiles import DayClass, classify


@dataclass(frozen=True, eq=False)
class Usage:
    days: Days
    classes: tuple[DayClass, ...]
    comparison: Comparison | None

    @property
    def running_h_per_day(self) -> float:
        return sum(day_class.share * day_class.running_h for day_class in self.classes)


def analyse_usage(days: Days, class_count: int, job: Job) -> Usage:
    classes = classify(days.values, class_count)
    return Usage(days, classes, compare_forecasts(days, class_count, job))
