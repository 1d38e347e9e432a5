"""The twin's polarization curve with its losses stacked on it."""

from typing import TYPE_CHECKING

from engine.core.notices import notice
from gui.kit.plot import Axis, Plot

if TYPE_CHECKING:
    from engine.calibration.measured_curve import CurveComparison

_LOSS_INKS = {"concentration": 3, "ohmic": 2, "activation": 6}


class PolarizationPlot(Plot):
    def __init__(self) -> None:
        current = Axis(notice("common.channel.current"), "A")
        super().__init__(current, Axis(notice("common.channel.voltage"), "V"), height=250)

    def show_curves(self, curves: "CurveComparison") -> None:
        self.clear()
        twin = curves.twin
        self.curve(
            "twin", twin.current_a, twin.voltage_v, notice("calibration_page.curve.twin"), "twin"
        )
        if curves.measured_a.size:
            label = notice("calibration_page.curve.measured")
            self.points("measured", curves.measured_a, curves.measured_v, label)
        if curves.data_sheet:
            amps, volts = zip(*curves.data_sheet, strict=True)
            self.points(
                "sheet", amps, volts, notice("calibration_page.curve.sheet"), "text", "d", 10
            )
        below_v = twin.voltage_v
        for loss, ink in _LOSS_INKS.items():
            above_v = below_v + getattr(twin, f"{loss}_v")
            label = notice(f"calibration_page.curve.{loss}")
            self.band(loss, twin.current_a, below_v, above_v, label, ink, alpha=0.28)
            below_v = above_v
