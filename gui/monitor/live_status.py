"""The run's verdict and whatever needs attention, on the page and in the window's banner."""

from collections.abc import Callable

from PySide6.QtWidgets import QWidget

from engine.core.notices import notice
from engine.live.latch import is_abnormal
from engine.live.present import LEAK
from engine.live.run import Run
from engine.wording.live import Item, is_misread
from gui.kit.layout import Flow, column
from gui.kit.status import Emergency, Message, Status
from gui.kit.theme import Tone
from gui.kit.widgets import Button
from gui.monitor.control import Control
from gui.monitor.layout_dialog import LayoutDialog

_MOST_ALERTS = 5


def without_repeats(run: Run, items: list[Item]) -> list[Item]:
    """A verdict that only names the leak again would bury what to do about it."""
    found = run.latched and run.latched.diagnosis
    if found and not found.faults and {alarm.id for alarm in found.alarms} == {LEAK}:
        return [item for item in items if item.kind != "verdict" or item.grade != "bad"]
    return items


def banner_status(run: Run, items: list[Item]) -> Status:
    """The most urgent item, with a word for each other one that needs attention."""
    first, *others = _worth_saying(items)
    if first.kind == "leak":  # that the module stops goes without saying
        others = [item for item in others if item.kind != "module"]
    also = tuple(item.word for item in others if item.grade in ("bad", "warning"))
    detail = notice("monitor.banner.also", also=also, detail=first.detail) if also else first.detail
    if run.connection is None:
        source = "replay"
    else:
        source = "simulated" if run.connection.simulated else "live"
    return Status(Tone(first.grade), notice(f"monitor.banner.{source}", word=first.word), detail)


class LiveStatusView(QWidget):
    def __init__(self, control: Control) -> None:
        super().__init__()
        self._control = control
        self._shown: list[Item] = []
        self.leak = Emergency()
        self.alerts = [Message() for _ in range(_MOST_ALERTS)]
        self.layout_buttons = [
            Button(notice("layout.dialog.title"), self._find_layout, "primary") for _ in self.alerts
        ]
        for message, button in zip(self.alerts, self.layout_buttons, strict=True):
            message.line.addWidget(button)
        self.verdict = Message()
        self.evidence_button = Button(
            notice("monitor.verdict.evidence"), self._opener("diagnosis"), "quiet"
        )
        self.checklist_button = Button(
            notice("monitor.verdict.checklist"), self._opener("maintenance", "checklist"), "primary"
        )
        self.restart_button = Button(
            "", self._restart, "quiet", "refresh", notice("monitor.verdict.restart")
        )
        self.buttons = QWidget()  # the page places them
        self.buttons.setLayout(
            Flow(self.checklist_button, self.evidence_button, self.restart_button, gap=2)
        )
        self.verdict.line.setContentsMargins(12, 5, 8, 5)
        column(self.leak, *self.alerts, self.verdict, gap=6, on=self)

    def show_items(self, run: Run, items: list[Item]) -> None:
        found = run.latched is not None and is_abnormal(run.latched.diagnosis)
        self.restart_button.setVisible(found)
        self.checklist_button.setVisible(found and run.connection is not None)
        self.evidence_button.setVisible(run.latched is not None and run.connection is not None)
        self.buttons.setVisible(found or not self.evidence_button.isHidden())
        if items != self._shown:
            self._show_messages(items)
        self.setVisible(
            any(not each.isHidden() for each in (self.leak, *self.alerts, self.verdict))
        )

    def _show_messages(self, items: list[Item]) -> None:
        self._shown = items
        own_place = ("leak", "verdict")
        alerts = [item for item in items if item.kind not in own_place and item.grade != "good"]
        misread = [is_misread(item) and self._control.choice is not None for item in alerts]
        offered = misread.index(True) if any(misread) else None
        for position, message in enumerate(self.alerts):
            _fill(message, alerts[position:])
            self.layout_buttons[position].setVisible(position == offered)
        _fill(self.leak, [item for item in items if item.kind == "leak"])
        # The banner shows the most urgent item, so show the verdict here only if it is not that
        # item.
        lesser = _worth_saying(items)[1:]
        _fill(self.verdict, [item for item in lesser if item.kind == "verdict"])

    def _opener(self, page: str, request: object = None) -> Callable[[], None]:
        control = self._control
        return lambda: control.publish(lambda: control.workspace.go_to(page, request))

    def _find_layout(self) -> None:
        run = self._control.run
        if run is not None and run.connection is not None:
            LayoutDialog(self, self._control, run.connection).open()

    def _restart(self) -> None:
        if self._control.run is not None:
            self._control.run.watch.restart_verdict()


def _worth_saying(items: list[Item]) -> list[Item]:
    return [item for item in items if not (item.kind == "link" and item.grade == "good")]


def _fill(message: Message, items: list[Item]) -> None:
    if not items:
        message.set(Tone.NEUTRAL, "")
    elif items[0].kind == "leak":
        message.set(Tone.BAD, items[0].word, items[0].detail)
    else:
        message.set(Tone(items[0].grade), items[0].sentence)
