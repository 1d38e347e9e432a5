"""Asks which port to listen to, or starts the virtual Nexa."""

from PySide6.QtWidgets import QComboBox, QWidget

from engine.core.notices import Notice, notice
from engine.live.ports import Adapter, list_adapters
from gui.kit.dialogs import Dialog
from gui.kit.forms import Flag, Form
from gui.kit.layout import STRETCH, column, row
from gui.kit.text import bind
from gui.kit.theme import Tone
from gui.kit.widgets import Button, Disclosure, Label, Rule
from gui.monitor.control import Control, PortChoice
from gui.monitor.inspector import profile_button
from gui.monitor.layout_dialog import find_in_capture


class ConnectDialog(Dialog):
    """Stays open until the port has opened, so that the user can correct a failure."""

    def __init__(self, parent: QWidget, control: Control) -> None:
        super().__init__(parent, notice("monitor.connect.title"), notice("monitor.connect.accept"))
        self.setMinimumWidth(620)
        self._control, self._workspace = control, control.workspace
        self._addresses: dict[str, str] = {}  # by the text in the list
        self.port = QComboBox(editable=True)
        self.port.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        self.port.setCompleter(None)  # type: ignore[arg-type]  # it would turn COM1 into COM10
        bind(self.port.setAccessibleName, notice("monitor.connect.port"))
        self.found = Label(notice("monitor.connect.looking"), "caption")
        self.lines = Form(
            [Flag(name, notice(f"monitor.connect.{name}")) for name in ("rts", "dtr")]
        )
        self.virtual_button = Button(
            notice("monitor.connect.virtual"), self._start_virtual, icon="play"
        )
        self.capture_button = Button(
            notice("layout.dialog.in_capture"),
            lambda: find_in_capture(self, control),
            "quiet",
            "open",
        )
        self._arrange()
        control.started.connect(self.close)
        control.failed.connect(self._show_failure)
        self.port.setFocus()
        self._list()

    def accept(self) -> None:
        text = self.port.currentText().strip()
        if not text:
            self.problem.set(Tone.BAD, notice("monitor.connect.no_port"))
        elif self.accept_button.isEnabled():
            self._wait(notice("monitor.connect.opening"))
            choice = PortChoice(self._addresses.get(text, text), **self.lines.values())
            self._control.connect_port(choice)

    def _arrange(self) -> None:
        again = Button("", self._list, "quiet", "refresh", notice("monitor.connect.refresh"))
        picker = row(self.port, again)
        picker.setStretch(0, 1)
        advanced = Disclosure(
            notice("kit.button.advanced"),
            Label(notice("monitor.connect.lines"), "muted"),
            self.lines,
            row(self.capture_button, profile_button(self), STRETCH),
        )
        training = row(Label(notice("monitor.connect.training"), "muted"), self.virtual_button)
        self.add(
            Label(notice("monitor.connect.help")),
            Label(notice("monitor.connect.unverified"), "muted"),
            column(Label(notice("monitor.connect.port"), "caption"), picker, self.found, gap=3),
            advanced,
            Rule(),
            training,
        )

    def _list(self) -> None:
        self._workspace.jobs.start(lambda job: list_adapters()).succeeded.connect(self._fill)

    def _fill(self, adapters: list[Adapter]) -> None:
        typed = self.port.currentText()
        wanted = self._addresses.get(typed, typed) or self._workspace.settings.port
        self._addresses = {
            " – ".join(filter(None, (each.address, each.description))): each.address
            for each in adapters
        }
        self.port.clear()
        self.port.addItems(list(self._addresses))
        listed = [text for text, address in self._addresses.items() if address == wanted]
        if listed or typed or (wanted and not adapters):
            self.port.setCurrentText(listed[0] if listed else wanted)
        self.found.set(notice(f"monitor.connect.{'found' if adapters else 'none_found'}"))

    def _start_virtual(self) -> None:
        self._wait(notice("monitor.connect.preparing"))
        self._control.connect_virtual()

    def _wait(self, text: Notice) -> None:
        self.problem.set(Tone.INFO, text)
        for button in (self.accept_button, self.virtual_button):
            button.setEnabled(False)

    def _show_failure(self, problem: Notice) -> None:
        self.problem.set(Tone.BAD, problem)
        for button in (self.accept_button, self.virtual_button):
            button.setEnabled(True)
