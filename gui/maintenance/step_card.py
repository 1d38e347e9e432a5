"""One step of a checklist: what to do, what to look for, and its answer."""

from PySide6.QtCore import QTimer, Signal

from engine.maintenance.step import ChecklistStep
from engine.notices import notice
from engine.records.work import Answer, Result
from engine.wording.maintenance import worded
from gui.kit.forms import Form, Line
from gui.kit.layout import STRETCH, Flow, row
from gui.kit.status import Badge, Message
from gui.kit.text import bind
from gui.kit.theme import Tone
from gui.kit.widgets import Button, Card, Label
from gui.maintenance.tones import RESULT_TONES

_PAUSE_BEFORE_SAVING_MS = 500


class StepCard(Card):
    answered = Signal(object)  # a Result
    typed = Signal()  # the reading or the note changed, and the typing has paused

    def __init__(self) -> None:
        super().__init__(" ")
        self.action = Label(role="lead")
        self._look = Label()
        self._source = Label(role="caption")
        self._safety = Badge(Tone.WARNING, notice("maintenance.step.safety"))
        self._result = Badge()
        self.halt = Message()
        self.form = Form(
            [
                Line("reading", notice("checklist.step.reading")),
                Line("note", notice("checklist.step.note")),
            ]
        )
        self.buttons = {result: self._button(result) for result in Result}
        self.header.addLayout(row(self._safety, self._result, STRETCH))
        actions = Flow(*self.buttons.values())
        self.add(self.action, self._look, self._source, self.halt, self.form, actions)
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_BEFORE_SAVING_MS)
        self._pause.timeout.connect(self.typed)
        for editor in self.form.editors.values():
            editor.textEdited.connect(lambda _: self._pause.start())

    @property
    def is_being_typed_in(self) -> bool:
        return self._pause.isActive()

    def take_typing(self) -> tuple[str, str]:
        """The reading and the note, which the caller is about to save."""
        self._pause.stop()
        values = self.form.values()
        return values["reading"], values["note"]

    def show_step(
        self, step: ChecklistStep, place: tuple[int, int], answer: Answer | None, closed: bool
    ) -> None:
        self.title.set(notice("checklist.step.place", number=place[0], count=place[1]))
        self.action.set(lambda: worded(step.do))
        self._look.set(lambda: worded(step.look))
        self._look.setVisible(bool(step.look))
        source = notice(f"maintenance.source.{step.source}")
        self._source.set(notice("checklist.step.source", source=source))
        self._safety.setVisible(step.safety)
        result = answer.result if answer else None
        self._result.setVisible(result is not None)
        if result is not None:
            self._result.set(RESULT_TONES[result], notice(f"maintenance.result.{result}"))
        halted = step.safety and result is Result.PROBLEM
        if halted:
            self.halt.set(
                Tone.BAD, notice("maintenance.step.halted"), notice("checklist.step.resume")
            )
        else:
            self.halt.hide()
        self._fill_form(step, answer, closed)
        for choice, button in self.buttons.items():
            button.setVisible(not closed and not (halted and choice is Result.SKIPPED))

    def _fill_form(self, step: ChecklistStep, answer: Answer | None, closed: bool) -> None:
        bind(self.form.editors["reading"].setPlaceholderText, lambda: worded(step.reading))
        saved = {"reading": answer.reading, "note": answer.note} if answer else {}
        for name, shown in self.form.values().items():
            self.form.editors[name].setReadOnly(closed)
            if shown != saved.get(name, ""):  # setting the same text would move the cursor
                self.form.set_values(**{name: saved.get(name, "")})

    def _button(self, result: Result) -> Button:
        return Button(
            notice(f"checklist.answer.{result}"),
            lambda: self.answered.emit(result),
            "primary" if result is Result.DONE else "normal",
            {Result.DONE: "tick", Result.PROBLEM: "warning", Result.SKIPPED: "next"}[result],
        )
