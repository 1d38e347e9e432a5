"""The logs that a tool works on, and the size of the device that made them."""

from collections.abc import Sequence

from PySide6.QtCore import Signal

from engine.core.notices import notice
from engine.domain.profile import AREA_RANGE_CM2, MAX_CELLS
from engine.domain.session import Session
from engine.lab.devices.device import Size
from engine.lab.devices.model_file import CAPACITY_RANGE_AH
from engine.lab.optimiser_comparison import FUEL_CELL, example_size
from gui.importing.opening import read_logs
from gui.kit.dialogs import pick_files
from gui.kit.forms import Field, Form, Number
from gui.kit.jobs import JobBar
from gui.kit.layout import add, row
from gui.kit.status import Badge, Remarks
from gui.kit.theme import Tone
from gui.kit.widgets import Button, Card, Label

_SIZE_FIELDS = (
    Number("cells", notice("devices.tool.cells"), 1, 1, MAX_CELLS),
    Number("area_cm2", notice("devices.coefficient.area"), 1, *AREA_RANGE_CM2, "cm²", 1, 1),
    Number("capacity_ah", notice("devices.tool.capacity"), 1, *CAPACITY_RANGE_AH, "Ah", 1, 1),
)
_ASKED = {
    FUEL_CELL: ("cells", "area_cm2"),
    "electrolyser": ("cells",),
    "battery": ("cells", "capacity_ah"),
}


class DeviceData(Card):
    """`sessions` is empty while the example is in use. `fields` follow the size in the form."""

    changed = Signal()

    def __init__(self, bar: JobBar, device: str, fields: Sequence[Field]) -> None:
        super().__init__()
        self._bar = bar
        self.sessions: list[Session] = []
        self.source, self._hint = Label(role="strong"), Label(role="muted")
        self.badge = Badge(Tone.INFO, notice("devices.tool.simulated"))
        self.open_button = Button(notice("devices.tool.open_logs"), self._ask_logs, icon="open")
        self.example_button = Button(
            notice("devices.tool.use_example"), lambda: self._use([]), "quiet"
        )
        self.form = Form([*_SIZE_FIELDS, *fields], cell_width=140)
        heading = row()
        heading.addWidget(self.source, 1)
        add(heading, self.badge, self.example_button, self.open_button)
        self._remarks = Remarks(Tone.INFO)
        self.add(heading, self._hint, self._remarks, self.form)
        self.set_device(device)

    @property
    def simulated(self) -> bool:
        return not self.sessions or any(session.simulated for session in self.sessions)

    def set_device(self, device: str) -> None:
        self._device = device
        self._hint.set(notice(f"devices.channels.{device}"))
        for field in _SIZE_FIELDS:
            self.form.show_field(field.name, field.name in _ASKED[device])
        self._use([])

    def device_size(self) -> Size:
        values = self.form.values()
        return Size(**{name: values[name] for name in _ASKED[self._device]})

    def show_size(self, size: Size) -> None:
        known = {name: getattr(size, name) for name in _ASKED[self._device]}
        self.form.set_values(**{name: value for name, value in known.items() if value})

    def _ask_logs(self) -> None:
        if paths := pick_files(self, notice("devices.tool.open_logs")):
            read_logs(self._bar, paths, self._use)

    def _use(self, sessions: list[Session]) -> None:
        self.sessions = sessions
        names = ", ".join(session.source for session in sessions)
        self.source.set(names or notice("devices.tool.example"))
        self._remarks.set(
            notice("logs.warning.in_log", log=session.source, warning=warning)
            for session in sessions
            for warning in session.warnings
        )
        self.badge.setVisible(self.simulated)
        self.example_button.setVisible(bool(sessions))
        for field in _SIZE_FIELDS:
            self.form.editors[field.name].setEnabled(bool(sessions))
        if not sessions:
            self.show_size(example_size(self._device))
        self.changed.emit()
