"""The readings as numbers: the newest, or those under the crosshair."""

import math

from PySide6.QtWidgets import QWidget

from engine.core.notices import notice
from engine.domain.channels import channel_of
from engine.live.history import Samples
from engine.live.present import is_beyond
from engine.wording.events import state_name
from gui.kit.layout import Flow
from gui.kit.status import Tile
from gui.kit.text import Text
from gui.kit.theme import Tone
from gui.monitor.plot_data import PlotData
from gui.monitor.thinning import value_at
from i18n import local, tr

_DECIMALS = {"current": 1, "voltage": 2, "stack_temp": 1, "fuel_pressure": 2, "fuel_leak": 0}
_BLANK = " "  # keeps the note's line, so that the tiles below do not jump


class Tiles(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.time = Tile(notice("common.channel.time"))
        self.tiles = {
            name: Tile(notice(f"monitor.tile.{name}"), channel_of(name).unit, f"z.{digits}f")
            for name, digits in _DECIMALS.items()
        }
        for tile in (self.time, *self.tiles.values()):
            tile.note.setWordWrap(False)  # or the tiles would jump as the zone changes
            tile.body.setContentsMargins(11, 6, 4, 6)
        self.setLayout(Flow(self.time, *self.tiles.values(), gap=8, cell_width=124))

    def show_moment(self, plot_data: PlotData, moment_s: float | None) -> None:
        time_s = plot_data.end_s if moment_s is None else moment_s
        state = state_name(_reading(plot_data.measured, "state_code", time_s))
        self.time.set(lambda: plot_data.clock.text(time_s).split()[-1], state or _BLANK)
        for name, tile in self.tiles.items():
            tile.setVisible(name in plot_data.measured.channels)
            value = _reading(plot_data.measured, name, time_s)
            tone = _tone(plot_data, name, value)
            tile.set(value, _remark(plot_data, name, time_s, tone), tone)


def _reading(samples: Samples | None, name: str, time_s: float, lag_s: float = 3.0) -> float:
    if samples is None or name not in samples.channels:
        return math.nan
    # The twin runs by whole seconds, so it trails the newest message a little.
    nearest_s = samples.end_s if 0 < time_s - samples.end_s <= lag_s else time_s
    return value_at(samples.time_s, samples.channels[name], nearest_s)


def _tone(plot_data: PlotData, name: str, value: float) -> Tone | None:
    limit = plot_data.limit(name)
    stopped_by_design = name == "voltage" and value < 1.0
    if limit is None or stopped_by_design:
        return None
    if is_beyond(value, limit, limit.failure):
        return Tone.BAD
    return Tone.WARNING if is_beyond(value, limit, limit.warning) else None


def _remark(plot_data: PlotData, name: str, time_s: float, tone: Tone | None) -> Text:
    if tone is not None:
        return notice("monitor.tile.beyond")
    if name == "current":
        zone = _reading(plot_data.zones, "zone", time_s, lag_s=30.0)
        return notice(f"signatures.zone.z{zone:.0f}") if zone > 0 else _BLANK
    twin = _reading(plot_data.twin, name, time_s)
    if math.isnan(twin):
        return _BLANK
    unit, spec = channel_of(name).unit, f".{_DECIMALS[name]}f"
    return lambda: tr("monitor.tile.twin", value=local(twin, spec), unit=unit)
