"""What a device's calibration shows: its errors, its curves and its coefficients."""

import numpy as np
from PySide6.QtWidgets import QWidget

from engine.core.notices import notice
from engine.lab.devices.assessment import Assessment
from engine.lab.devices.device import Device
from engine.wording.devices import COEFFICIENT_HEADINGS, coefficient_rows
from gui.kit.convergence import ConvergencePlot
from gui.kit.layout import STRETCH, Columns, Flow, column, panel
from gui.kit.plot import Axis, Plot
from gui.kit.status import EmptyState, Remarks, Tile
from gui.kit.table import Table
from gui.kit.theme import Tone
from gui.kit.widgets import Card, Label

_GAP_STEPS = 30  # a pause this many times the usual step breaks the curves


class DeviceResults(QWidget):
    def __init__(self, device: Device) -> None:
        super().__init__()
        self.fit_tile = Tile(notice("devices.tool.fit_error"), "%", ".2f")
        self.held_out_tile = Tile(notice("devices.tool.held_out_error"), "%", ".2f")
        self.rmse_tile = Tile(notice("devices.tool.rmse"), "V", ".3f")
        self.heat_tile = Tile(notice("devices.tool.heat_error"), "K", ".2f")
        tiles = [self.fit_tile, self.held_out_tile, self.rmse_tile]
        tiles += [self.heat_tile] if device.heat_parameters else []
        time, voltage = notice("common.channel.time"), notice("common.channel.voltage")
        state = notice(f"devices.state.{device.state_name}")
        self.voltage = Plot(Axis(time, "h"), Axis(voltage, "V"), voltage, 190)
        self.state = Plot(Axis(time, "h"), Axis(state, device.state_unit), state, 190)
        self.state.link_x(self.voltage)
        self.convergence = ConvergencePlot()
        title = notice("devices.tool.coefficients")
        self.table = Table(COEFFICIENT_HEADINGS, title, max_rows=11)
        self._remarks = Remarks(Tone.WARNING)
        self._convergence_card = Card("", self.convergence)
        note = Label(notice("devices.tool.coefficients_note"), "muted")
        self._table_card = Card(title, note, self.table, STRETCH)
        self._assessment: Assessment | None = None
        self._content = panel(
            Flow(*tiles, cell_width=150),
            self._remarks,
            Card("", self.voltage, self.state),
        )
        self._empty = EmptyState(
            "calibration", notice("devices.tool.empty"), notice("devices.tool.empty_hint")
        )
        details = Columns(self._table_card, self._convergence_card, weights=(3, 2))
        column(self._empty, self._content, details, on=self)

    def show_running(self, running: bool) -> None:
        """While a fit runs its convergence shows, even with no earlier result around it."""
        known = self._assessment
        self._empty.setVisible(known is None and not running)
        self._content.setVisible(known is not None)
        self._table_card.setVisible(known is not None)
        self._convergence_card.setVisible(running or (known is not None and bool(known.fitted)))

    def show_assessment(self, assessment: Assessment | None) -> None:
        self._assessment = assessment
        self.show_running(False)
        if assessment is None:
            return
        self._show_errors(assessment)
        self._draw(assessment)
        self.table.set_rows(coefficient_rows(assessment.model))
        self._remarks.set(assessment.notices)

    def _show_errors(self, assessment: Assessment) -> None:
        fitted, held_out = assessment.fitted, assessment.held_out
        seen = notice("devices.tool.fit_note")
        unseen = notice("devices.tool.held_out_note" if fitted else "devices.tool.opened_note")
        unused = notice("devices.tool.unused")
        self.fit_tile.set(fitted.mape_pct if fitted else None, seen if fitted else unused)
        self.held_out_tile.set(
            held_out.mape_pct if held_out else None, unseen if held_out else unused
        )
        self.heat_tile.set(assessment.rmse_k, unused if assessment.rmse_k is None else seen)
        if judged := held_out or fitted:
            self.rmse_tile.set(judged.rmse_v, unseen if held_out else seen)

    def _draw(self, assessment: Assessment) -> None:
        time_s, _, *curves, held_out = assessment.series()
        hours, steps_s = time_s / 3600, np.diff(time_s)
        pauses = np.flatnonzero(steps_s > _GAP_STEPS * np.median(steps_s)) + 1
        logged_v, model_v, state = np.insert(curves, pauses, np.nan, axis=1)
        broken_hours = np.insert(hours, pauses, hours[pauses - 1])
        self.voltage.clear()
        self.state.clear()
        self.voltage.curve("log", broken_hours, logged_v, notice("devices.column.measured"))
        self.voltage.curve("model", broken_hours, model_v, notice("devices.column.model"), "twin")
        self.state.curve("state", broken_hours, state, ink="twin")
        if assessment.fitted and assessment.held_out:
            span = hours[held_out.argmax()], hours[-1]
            self.voltage.shade("held_out", [span], notice("devices.column.held_out"))
            self.state.shade("held_out", [span])
