"""A guided run as seen from the bench: the load to set and the time left, in large figures."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QProgressBar, QWidget

from engine.core.notices import Notice, notice
from engine.guided.guided_run import GuidedRun
from engine.guided.progress import Progress
from engine.wording import guided as wording
from gui.kit.dialogs import Dialog
from gui.kit.layout import Flow, column, row
from gui.kit.status import Remark
from gui.kit.text import Text, bind, set_tip, words
from gui.kit.theme import Tone, restyle
from gui.kit.widgets import Button, Card, Icon, Label
from gui.monitor.guide import Guide
from gui.monitor.guided_sound import Chime


class GuidedPanel(Card):
    def __init__(self, guide: Guide) -> None:
        super().__init__(" ")
        self._guide, self._settings = guide, guide.workspace.settings
        self.chime = Chime(self, self._settings)
        self.sound_button = Button("", self._switch_sound, "quiet")
        self.end_button = Button("", self._ask_to_end, "quiet", "close", notice("guided.panel.end"))
        self.header.setSpacing(0)
        self.header.addLayout(row(self.sound_button, self.end_button, gap=0))
        self._place, self.outlook = Label(role="muted"), Label(role="caption")
        self.load, self.left = Label(role="huge", wrap=False), Label(role="huge", wrap=False)
        self._load = _figure(notice("guided.panel.set"), self.load)
        self._left = _figure(notice("guided.panel.left"), self.left)
        self._mark, self.word, self.details = Icon("info", size=30), Label(role="call"), Label()
        self._state = QFrame()
        self._state.setObjectName("message")
        call = row(self._mark, self.word)
        call.setStretch(1, 1)
        column(call, self.details, gap=2, on=self._state).setContentsMargins(9, 6, 6, 7)
        self._bar = QProgressBar(textVisible=False)
        self.skip_button = self._action("skip", Progress.skip)
        self.settle_button = self._action("settle", Progress.settle_for_present_load)
        set_tip(self.settle_button, notice("guided.panel.settle_tip"))
        self.repeat_button = self._action("repeat", Progress.repeat_skipped)
        self.finish_button = Button("", guide.finish, "primary", "tick")
        actions = (self.finish_button, self.repeat_button, self.skip_button, self.settle_button)
        self.add(self._place, self._load, self._left, self._state, self._bar, self.outlook)
        self.add(Flow(*actions, gap=6))
        self.body.setContentsMargins(12, 6, 10, 10)
        self.body.setSpacing(5)
        guide.changed.connect(self._refresh)
        self._show_sound()
        self.hide()

    def _action(self, name: str, act: Callable[[Progress], None]) -> Button:
        def pressed() -> None:
            if self._guide.guided is not None:
                act(self._guide.guided.progress)
                self._refresh()

        return Button(notice(f"guided.panel.{name}"), pressed)

    def _refresh(self) -> None:
        guided = self._guide.guided
        self.setVisible(guided is not None)
        if guided is None:
            self.chime.reset()
            return
        prompt = wording.prompt(guided)
        self.title.set(wording.kind_name(guided.plan))
        _show(self._place, list(filter(None, [wording.place(guided)])))
        _show(self.outlook, wording.outlook(guided))
        self._show_prompt(prompt)
        self._offer_actions(guided)
        self.chime.follow(guided, prompt)

    def _show_prompt(self, prompt: wording.Prompt) -> None:
        tone, load_a, left_s = Tone(prompt.grade), prompt.load_a, prompt.left_s
        self._load.setVisible(load_a is not None)
        self.load.set("" if load_a is None else notice("guided.panel.load", load=load_a))
        self._left.setVisible(left_s is not None)
        self.left.set("" if left_s is None else wording.countdown(left_s))
        restyle(self._state, "fill", tone.value)
        self._mark.set(tone, tone)
        self.word.set(prompt.word)
        self.word.set_tone(tone)
        _show(self.details, prompt.details)

    def _offer_actions(self, guided: GuidedRun) -> None:
        progress, goes_on = guided.progress, guided.halt is None
        self._bar.setValue(round(100 * progress.share_held))
        self._bar.setVisible(goes_on)
        self.skip_button.setVisible(goes_on and progress.may_skip)
        self.settle_button.setVisible(goes_on and progress.may_skip)
        self.settle_button.setEnabled(progress.may_settle)
        self.repeat_button.setVisible(guided.is_done and bool(progress.skipped))
        self.finish_button.setVisible(guided.is_done)
        self.finish_button.set(_finish_text(guided))

    def _switch_sound(self) -> None:
        self._settings.update(muted=not self._settings.muted)
        self._show_sound()
        self.chime.ring(1)  # so that the volume can be tried

    def _show_sound(self) -> None:
        is_muted = self._settings.muted
        tip = notice("guided.panel.unmute" if is_muted else "guided.panel.mute")
        self.sound_button.set_icon("muted" if is_muted else "bell")
        set_tip(self.sound_button, tip)
        bind(self.sound_button.setAccessibleName, tip)

    def _ask_to_end(self) -> None:
        guide, guided = self._guide, self._guide.guided
        if guided is None or guided.halt or not guided.progress.has_held_any:
            guide.leave()
            return
        dialog = Dialog(self, notice("guided.panel.end"), _finish_text(guided), guide.finish)
        leave = Button(notice("guided.finish.leave"), guide.leave)
        leave.clicked.connect(dialog.reject)
        dialog.buttons.insertWidget(2, leave)
        dialog.cancel_button.setDefault(True)
        lacks = (Remark(Tone.WARNING, lack) for lack in guided.lacks())
        dialog.open_with(*lacks, Label(notice("guided.finish.question")))


def _finish_text(guided: GuidedRun) -> Notice:
    return notice(f"guided.finish.{guided.plan.kind}")


def _figure(title: Text, value: Label) -> QWidget:
    """A title over a large number, whose line is cut to the height of the digits."""
    value.setFixedHeight(66)
    value.setAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
    figure = QWidget()
    column(Label(title, "strong"), value, gap=0, on=figure)
    return figure


def _show(label: Label, lines: Sequence[Notice]) -> None:
    label.set(lambda: "\n".join(map(words, lines)))
    label.setVisible(bool(lines))
