"""The coefficients, with how firmly the data hold each and what it was before."""

from typing import TYPE_CHECKING

from engine.calibration.calibration import Calibration
from engine.core.notices import notice
from engine.twin.coefficients import COEFFICIENTS
from gui.kit.table import Column, Marked, Table
from gui.kit.theme import Tone

if TYPE_CHECKING:
    from engine.calibration.quality import Quality

_SPECS = {"name": "", "meaning": "", "value": ".4g", "unit": "", "previous": ".4g", "held": ""}


class CoefficientTable(Table):
    def __init__(self) -> None:
        columns = [
            Column(notice(f"calibration_page.column.{name}"), spec=spec)
            for name, spec in _SPECS.items()
        ]
        super().__init__(columns, notice("calibration_page.advanced.coefficients"))

    def show_calibration(
        self, calibration: Calibration, previous: Calibration | None, quality: "Quality | None"
    ) -> None:
        values = calibration.twin.coefficients
        before = previous.twin.coefficients if previous else {}
        self.set_rows(
            [
                (
                    entry.name,
                    notice(f"calibration_page.meaning.{entry.name}"),
                    values[entry.name],
                    entry.unit,
                    before.get(entry.name),
                    _firmness(entry.name, quality) if quality else None,
                )
                for entry in COEFFICIENTS
            ]
        )


def _firmness(name: str, quality: "Quality") -> Marked:
    if name in quality.loose:
        return Marked(notice("calibration_page.held.loose"), Tone.NEUTRAL)
    return Marked(notice("calibration_page.held.firm", share=100 * quality.leeway[name]), Tone.GOOD)
