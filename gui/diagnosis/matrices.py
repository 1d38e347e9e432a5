"""This log's signature under the unit's own matrix, beside the matrix of the thesis."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QWidget

from engine.core.arrays import BoolArray
from engine.core.notices import notice
from engine.diagnosis.isolation import Matrix, isolable
from engine.diagnosis.published import VISITED, published_marks
from engine.diagnosis.signatures import MARK_EDGES, Marks, Signature, Statistic
from engine.domain.zones import Zone
from gui.diagnosis.heat_map import HeatMap, MarkRow
from gui.kit.dialogs import save_as
from gui.kit.forms import Choice, Form
from gui.kit.layout import STRETCH, Columns, column, panel, row
from gui.kit.text import Text
from gui.kit.widgets import Button, Label
from gui.shared.residuals import RESIDUAL_NUMBERS
from i18n import tr

_ALL_ZONES = 0
_STRONGEST_MARK = len(MARK_EDGES)


class Matrices(QWidget):
    def __init__(self, observed: Signature, matrix: Matrix, names: Mapping[str, str]) -> None:
        """`names` holds the lab's own words for the faults that it has named."""
        super().__init__()
        self._observed, self._matrix, self._names = observed, matrix, names
        zones: dict[int, Text] = {_ALL_ZONES: notice("evidence.zone.all")}
        zones |= {zone: notice(f"signatures.zone.z{zone}") for zone in Zone}
        statistics = {statistic: notice(f"signatures.by.{statistic}") for statistic in Statistic}
        self.form = Form(
            [
                Choice("statistic", notice("evidence.matrix.marks"), statistics),
                Choice("zone", notice("evidence.zone.choose"), zones),
            ]
        )
        self.form.setMaximumWidth(520)
        self.form.changed.connect(self._draw)
        self.own, self.published = HeatMap(), HeatMap()
        self._notes = {name: Label(role="caption") for name in ("own", "published")}
        halves = [
            panel(Label(notice(f"evidence.matrix.{name}"), "heading"), grid, note, STRETCH, gap=6)
            for (name, note), grid in zip(
                self._notes.items(), (self.own, self.published), strict=True
            )
        ]
        self.export_button = Button(notice("kit.table.export"), self._ask_export, "quiet", "save")
        key = row(Label(notice("evidence.matrix.key"), "caption"), self.export_button)
        column(self.form, Columns(*halves, narrow=960), *self._named_zones(), key, on=self)
        self._draw()

    def _named_zones(self) -> Iterator[Label]:
        for fault in filter(self._matrix.__contains__, self._names):
            visited = self._matrix[fault].visited
            zones = tuple(notice(f"signatures.zone.z{z}") for z in Zone if visited[z - 1])
            key = "evidence.matrix.named_all" if visited.all() else "evidence.matrix.named_some"
            yield Label(notice(key, name=self._name(fault), zones=zones or "–"), "caption")

    def _draw(self) -> None:
        statistic, zone = self.form.values().values()
        own = {fault: known.marks[statistic] for fault, known in self._matrix.items()}
        published = published_marks(statistic)
        observed = self._observed
        seen = _mark_row(
            notice("evidence.matrix.this_log"), observed.marks[statistic], observed.visited, zone
        )
        visited = {fault: known.visited for fault, known in self._matrix.items()}
        margin = "ΣF" if zone == _ALL_ZONES else "Øz" if statistic is Statistic.MEDIAN else "Σz"
        strongest = _STRONGEST_MARK * (2 if zone == _ALL_ZONES else 1)
        rows = [*self._rows(own, visited, zone), replace(seen, stressed=True)]
        self.own.show_rows(rows, margin, strongest)
        rows = self._rows(published, dict.fromkeys(published, VISITED), zone)
        self.published.show_rows(rows, margin, strongest)
        for note, marks in zip(self._notes.values(), (own, published), strict=True):
            faults = isolable(marks)
            key = "evidence.matrix.isolable" if faults else "evidence.matrix.none_isolable"
            note.set(notice(key, faults=faults))

    def _rows(
        self, marks: Mapping[str, Marks], visited: Mapping[str, BoolArray], zone: int
    ) -> list[MarkRow]:
        return [
            _mark_row(partial(self._name, fault), own, visited[fault], zone)
            for fault, own in marks.items()
        ]

    def _name(self, fault: str) -> str:
        name = self._names.get(fault) or tr(f"diagnosis.fault.{fault}")
        return f"{fault} {name}"

    def _ask_export(self) -> None:
        name = tr("evidence.matrix.name")
        save_as(self, notice("kit.table.export"), name, self._export, ".xlsx", ".csv")

    def _export(self, path: Path) -> None:
        from engine.reports.tables import export_table

        headers = [tr(f"evidence.column.{name}") for name in ("fault", "zone", "quantity")]
        headers += [f"R{number}" for number in RESIDUAL_NUMBERS]
        export_table(path, headers, self._export_rows(), local_style=True)

    def _export_rows(self) -> Iterator[list[object]]:
        signatures = {tr("evidence.matrix.this_log"): self._observed, **self._matrix}
        for name, signature in signatures.items():
            blocks = {
                "median": signature.medians,
                "median_mark": signature.marks[Statistic.MEDIAN].cells,
                "sd": signature.deviations,
                "sd_mark": signature.marks[Statistic.SD].cells,
            }
            for zone in (zone for zone in Zone if signature.visited[zone - 1]):
                for quantity, cells in blocks.items():
                    yield [name, f"Z{zone}", tr(f"evidence.column.{quantity}"), *cells[zone - 1]]


def _mark_row(name: Text, marks: Marks, visited: BoolArray, zone: int) -> MarkRow:
    if not (visited.any() if zone == _ALL_ZONES else visited[zone - 1]):
        return MarkRow(name, None)
    if zone == _ALL_ZONES:
        return MarkRow(name, marks.per_residual.tolist(), marks.total)
    return MarkRow(name, marks.cells[zone - 1].tolist(), int(marks.per_zone[zone - 1]))
