"""A log with its totals and curves, computed once so that browsing it is quick."""

from collections.abc import Mapping
from dataclasses import dataclass

from engine.analysis.polarization import SettledPoints, settled_points
from engine.analysis.series import Series, series_of, virtual_sensors
from engine.analysis.totals import Totaliser, cells_if_they_fit
from engine.domain.session import Session
from engine.twin.twin import Twin


@dataclass(frozen=True, eq=False)
class AnalysedRun:
    log: Session
    series: Mapping[str, Series]
    totaliser: Totaliser
    settled: SettledPoints


def analyse(log: Session, unit_cells: int, twin: Twin | None = None) -> AnalysedRun:
    cells = cells_if_they_fit(log.channels.get("voltage"), unit_cells)
    series = series_of(log.time_s, log.channels, cells, log.extra)
    if twin is not None and cells:
        series |= virtual_sensors(log, twin)
    return AnalysedRun(log, series, Totaliser(log, cells), settled_points(log))
