"""A calibration laid out for judgement: its errors, the remarks on it, and its curve."""

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QWidget

from engine.calibration.calibration import Calibration
from engine.core.jobs import Job
from engine.core.notices import notice
from gui.calibration.polarization import PolarizationPlot
from gui.kit.jobs import JobBar, Jobs
from gui.kit.layout import GAP, STRETCH, Columns, Flow, add, clear, column
from gui.kit.plot_picture import caption_pictures
from gui.kit.status import Remark, Tile
from gui.kit.theme import Tone
from gui.kit.widgets import Card

if TYPE_CHECKING:
    from engine.calibration.measured_curve import CurveComparison
    from engine.calibration.quality import Quality

_GRADE_TONES = (Tone.GOOD, Tone.INFO, Tone.INFO, Tone.WARNING)


class Review(QWidget):
    def __init__(self, jobs: Jobs) -> None:
        super().__init__()
        self._bar = JobBar(jobs)
        self.voltage = Tile(notice("calibration_page.tile.voltage"), "V", ".3f")
        self.temperature = Tile(notice("calibration_page.tile.temperature"), "K", ".2f")
        self.error = Tile(notice("calibration_page.tile.error"), "%", ".2f")
        self.load = Tile(notice("calibration_page.tile.load"), "A")
        tiles = Flow(self.voltage, self.temperature, self.error, self.load, gap=GAP, cell_width=170)
        self._remarks = column(gap=10)
        self.polarization = PolarizationPlot()
        remarks = Card(notice("calibration_page.review.title"), self._remarks, STRETCH)
        curve = Card(notice("calibration_page.curve.title"), self._bar, self.polarization)
        column(tiles, Columns(remarks, curve), on=self)

    def show_calibration(self, calibration: Calibration, quality: "Quality | None") -> None:
        """Without `quality`, which needs the logs, it shows what the calibration itself holds."""
        caption_pictures(self, notice("kit.plot.simulated") if calibration.simulated else "")
        fit, seen = calibration.fit, calibration.coverage
        in_fit = notice("calibration_page.tile.in_fit")
        self.voltage.set(fit.rmse_v, in_fit)
        self.temperature.set(fit.rmse_t, in_fit)
        self.temperature.setVisible(fit.rmse_t is not None)
        self.error.set(fit.error_pct, notice("calibration_page.tile.full_scale"))
        self.load.set(
            notice("calibration_page.tile.amps", **vars(seen)),
            notice("calibration_page.tile.celsius", **vars(seen))
            if calibration.saw_temperature
            else "",
        )
        clear(self._remarks)
        self._bar.cancel()
        if quality is None:
            self.polarization.clear()
            drawing = notice("window.job.preparing")
            self._bar.run(drawing, partial(_curves, calibration), self.polarization.show_curves)
            add(self._remarks, *_known_remarks(calibration))
        else:
            self.polarization.show_curves(quality.curves)
            add(self._remarks, *(Remark(_GRADE_TONES[r.grade], r.notice) for r in quality.remarks))


def _curves(calibration: Calibration, job: Job) -> "CurveComparison":
    from engine.calibration.measured_curve import compare_curves

    return compare_curves(calibration, ())


def _known_remarks(calibration: Calibration) -> list[Remark]:
    names = tuple(log.name for log in calibration.logs)
    notices = [notice("calibration_page.review.fitted_to", logs=names)]
    if calibration.simulated:
        notices.append(notice("quality.logs.simulated"))
    notices.append(notice("calibration_page.review.no_logs"))
    old = [notice("diagnosis.advice.old_calibration")] if calibration.habits is None else []
    return [
        *(Remark(Tone.WARNING, each) for each in old),
        *(Remark(Tone.INFO, each) for each in notices),
    ]
