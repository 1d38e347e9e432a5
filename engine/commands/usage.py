"""`stackscout usage`: the daily profiles of a power or irradiance series."""

import argparse
from datetime import date

from engine.commands.log_options import add_log_options, open_logs
from engine.commands.output import Output, terminal_job, warn
from engine.commands.parser import option_adder, real_number, whole_number
from engine.core.notices import InputError, Notice, notice
from engine.life.usage.analysis import Usage, analyse_usage
from engine.life.usage.comparison import LEAST_DAYS
from engine.life.usage.days import Days
from engine.life.usage.profiles import DEFAULT_CLASSES, MOST_CLASSES, DayClass, date_after
from engine.life.usage.sources import days_of_column, days_of_sessions, series_columns
from engine.tables.table import read_table
from engine.wording import life as wording
from i18n import say


def configure(parser: argparse.ArgumentParser) -> None:
    add = option_adder(parser, "usage.option")
    add("files", "FILE", nargs="+")
    add("--column", "NAME")
    add("--classes", "N", type=whole_number(1, MOST_CLASSES), default=DEFAULT_CLASSES)
    add("--remaining", "HOURS", type=real_number(0, 1e7))
    add_log_options(parser)


def run(arguments: argparse.Namespace) -> Output:
    usage = analyse_usage(_days(arguments), arguments.classes, terminal_job())
    warn(*usage.days.warnings)
    comparison = usage.comparison
    document = {
        "days": len(usage.days.values),
        "slot_h": usage.days.slot_h,
        "running_h_per_day": usage.running_h_per_day,
        "classes": [_class_document(day_class) for day_class in usage.classes],
        "forecasts": comparison
        and {name: comparison.scores(name) for name in comparison.predicted},
    }
    lines = _lines(usage)
    if arguments.remaining is not None:
        end = date_after(arguments.remaining, usage.running_h_per_day, date.today())
        document["end_date"] = end and end.isoformat()
        key = "usage.date.one" if end else "usage.date.never"
        lines.append(notice(key, hours=arguments.remaining, date=end))
    return Output(document, "\n".join(map(say, lines)))


def _days(arguments: argparse.Namespace) -> Days:
    paths = arguments.files
    if arguments.column is not None:
        if len(paths) > 1:
            raise InputError("usage.error.one_table")
        table = read_table(paths[0], terminal_job())
        return days_of_column(table, table.find(arguments.column))
    try:
        sessions = list(open_logs(paths, arguments))
    except InputError as error:
        if len(paths) > 1 or arguments.map:
            raise
        table = read_table(paths[0], terminal_job())
        columns = series_columns(table)
        if len(columns) == 1:
            return days_of_column(table, columns[0])
        names = tuple(column.label for column in columns)
        raise InputError("usage.error.which_column", log=table.source, columns=names) from error
    return days_of_sessions(sessions)


def _class_document(day_class: DayClass) -> dict[str, object]:
    return {
        "days": day_class.days.size,
        "mean_energy": day_class.mean_energy,
        "running_h": day_class.running_h,
        "quality": day_class.quality and vars(day_class.quality),
        "profile": day_class.profile,
    }


def _lines(usage: Usage) -> list[Notice]:
    lines = [notice("life.source.simulated")] if usage.days.simulated else []
    lines.append(wording.mix_sentence(usage))
    unit, energy_unit = wording.series_units(usage.days)
    for index, each in enumerate(usage.classes):
        values = {"name": wording.class_name(usage, index), "days": each.days.size}
        if each.quality is None:
            lines.append(notice("usage.text.off", **values))
        else:
            values |= {"energy": each.mean_energy, "unit": energy_unit, "hours": each.running_h}
            lines.append(notice("usage.text.class", **values, **vars(each.quality)))
    if usage.comparison is None:
        return [*lines, notice("usage.forecast.too_few", least=LEAST_DAYS)]
    lines.append(wording.split_sentence(usage.comparison))
    for method in usage.comparison.predicted:
        name, scores = notice(f"usage.method.{method}"), usage.comparison.scores(method)
        lines.append(notice("usage.text.method", name=name, unit=unit, **scores))
    return lines
