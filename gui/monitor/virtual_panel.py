"""The virtual Nexa's controls: its load, its pace and its fault switches."""

from typing import TYPE_CHECKING

from PySide6.QtWidgets import QMenu

from engine.core.notices import notice
from engine.domain.faults import CATALOGUE, Fault, faults_of
from engine.domain.stack_kinds import NEXA
from engine.wording.faults import listed_fault
from gui.kit.forms import Number, NumberBox, Select
from gui.kit.layout import Flow
from gui.kit.status import Badge
from gui.kit.text import Text, bind
from gui.kit.theme import Tone
from gui.kit.widgets import Button, Card

if TYPE_CHECKING:
    from engine.live.virtual_ports import InProcessPort

_SPEEDS = (1, 5, 20, 60)
_MODES = {True: "cycle", False: "fixed"}
_LEAK, _CABLE = "leak", "cable"


def speed_select(speeds: tuple[int, ...]) -> Select:
    select = Select({speed: notice("monitor.speed.times", speed=speed) for speed in speeds})
    select.setSizeAdjustPolicy(select.SizeAdjustPolicy.AdjustToContents)
    bind(select.setAccessibleName, notice("monitor.speed.name"))
    return select


class VirtualPanel(Card):
    def __init__(self, port: "InProcessPort") -> None:
        super().__init__()
        self._port, self._module = port, port.module
        self.mode = Select(
            {auto: notice(f"monitor.virtual.{name}") for auto, name in _MODES.items()}
        )
        self.mode.setSizeAdjustPolicy(self.mode.SizeAdjustPolicy.AdjustToContents)
        bind(self.mode.setAccessibleName, notice("monitor.virtual.load"))
        self.load = NumberBox(
            Number("load", notice("monitor.virtual.load"), 20, 0, 80, "A", step=1)
        )
        self.speed = speed_select(_SPEEDS)
        self.faults_button = Button("")
        menu = QMenu(self.faults_button)
        self.faults_button.setMenu(menu)
        self.switches = {name: menu.addAction("") for name in (*faults_of(NEXA), _LEAK, _CABLE)}
        self._take_up_settings()
        for name, switch in self.switches.items():
            bind(switch.setText, _switch_name(name))
            switch.toggled.connect(self._apply)
        self.restart_button = Button(notice("monitor.virtual.restart"), self._module.restart)
        self.stop_button = Button(notice("monitor.virtual.stop"), self._module.shut_down)
        for signal in (self.mode.changed, self.load.valueChanged, self.speed.changed):
            signal.connect(self._apply)
        badge = Badge(Tone.INFO, notice("monitor.virtual.badge"))
        buttons = (self.faults_button, self.stop_button, self.restart_button)
        self.add(Flow(badge, self.mode, self.load, self.speed, *buttons))
        self.body.setContentsMargins(12, 6, 12, 6)
        self.body.setSpacing(0)
        self._apply()

    def refresh(self, may_run: bool) -> None:
        self.restart_button.setVisible(may_run and not self._module.is_running)
        self.stop_button.setVisible(self._module.is_running)

    def set_by_hand(self) -> None:
        """Switch to a manual load of zero, as a guided run begins."""
        self.load.setValue(0)
        self.mode.set_value(False)

    def _take_up_settings(self) -> None:
        module = self._module
        self.mode.set_value(module.load_a is None)
        if (load_a := module.outside_load_a) is not None:
            self.load.setValue(load_a)
        self.speed.set_value(self._port.speed)
        on = {fault.id: True for fault in module.faults}
        on |= {_LEAK: module.leaking, _CABLE: not self._port.plugged}
        for name, switch in self.switches.items():
            switch.setCheckable(True)
            switch.setChecked(on.get(name, False))

    def _apply(self) -> None:
        automatic = self.mode.value()
        on = [name for name, switch in self.switches.items() if switch.isChecked()]
        self._module.outside_load_a = None if automatic else self.load.value()
        self._module.faults = tuple(Fault(name) for name in on if name in CATALOGUE)
        self._module.leaking = _LEAK in on
        self._port.plugged = _CABLE not in on
        self._port.speed = self.speed.value()
        self.load.setEnabled(not automatic)
        self.faults_button.set(notice("monitor.virtual.faults", count=len(on)))


def _switch_name(name: str) -> Text:
    if name == _LEAK:
        return notice("live.leak.word")
    if name == _CABLE:
        return notice("monitor.virtual.cable")
    return listed_fault(name)
