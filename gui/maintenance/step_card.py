"""One step of a checklist: what to do, what to look for, and its answer."""

from collections.abc import Mapping

from PySide6.QtCore import QTimer, Signal

from engine.core.notices import Notice, notice
from engine.maintenance.step import ChecklistStep, Role
from engine.maintenance.work_order import WorkOrder
from engine.records.work import Answer, Result
from engine.wording.maintenance import answer_word, worded
from gui.kit.forms import Form, Line
from gui.kit.layout import STRETCH, Flow, row
from gui.kit.status import Badge, Message
from gui.kit.text import bind
from gui.kit.theme import Tone
from gui.kit.widgets import Button, Card, Label
from gui.maintenance.tones import result_tone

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
        self.halt, self.turn = Message(), Message()
        self._rule = Label(role="caption")
        self._edited: set[str] = set()
        self.form = Form(
            [
                Line("reading", notice("checklist.step.reading")),
                Line("note", notice("checklist.step.note")),
            ]
        )
        self.buttons = {result: self._button(result) for result in Result}
        self.header.addLayout(row(self._safety, self._result, STRETCH))
        actions = Flow(*self.buttons.values())
        self.add(self.action, self._look, self._source, self.halt, self.turn)
        self.add(self.form, actions, self._rule)
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_BEFORE_SAVING_MS)
        self._pause.timeout.connect(self.typed)
        for name, editor in self.form.editors.items():
            editor.textEdited.connect(lambda _, name=name: self._note_typing(name))

    @property
    def is_being_typed_in(self) -> bool:
        return self._pause.isActive()

    def take_typing(self) -> dict[str, str]:
        """Whichever of the reading and the note was edited, which the caller is about to save."""
        self._pause.stop()
        edited, self._edited = self._edited, set()
        return {name: text for name, text in self.form.values().items() if name in edited}

    def show_step(self, order: WorkOrder, step: ChecklistStep, unsaved: Mapping[str, str]) -> None:
        route, answer = order.route, order.answer_to(step.id)
        count = len(route.steps) + (route.prohibition is None)
        number = route.steps.index(step) + 1
        self.title.set(notice("checklist.step.place", number=number, count=count))
        self.action.set(lambda: worded(step.do))
        self._look.set(lambda: worded(step.look))
        self._look.setVisible(bool(step.look))
        source = notice(f"maintenance.source.{step.source}")
        self._source.set(notice("checklist.step.source", source=source))
        self._safety.setVisible(not step.may_skip)
        result = answer.result if answer else None
        self._result.setVisible(result is not None)
        if result is not None:
            self._result.set(result_tone(step, result), answer_word(step, result))
        self.halt.hide()
        if route.halted and step == route.steps[-1]:
            resume = "" if order.is_closed else notice("checklist.step.resume")
            self.halt.set(Tone.BAD, notice("maintenance.step.halted"), resume)
        self._fill_form(step, answer, unsaved, order.is_closed)
        self._offer_answers(order, step)

    def show_saving(self) -> None:
        """In place of the stored answer, until the new one is stored or has failed."""
        self._result.set(Tone.INFO, notice("checklist.saving.under_way"))
        self._result.show()

    def _offer_answers(self, order: WorkOrder, step: ChecklistStep) -> None:
        route = order.route
        earlier = None if order.is_closed else route.waits_for(step)
        self.turn.hide()
        if earlier is not None:
            number = route.steps.index(earlier) + 1
            self.turn.set(Tone.WARNING, notice("checklist.step.waits", number=number))
        for choice, button in self.buttons.items():
            button.setVisible(not order.is_closed and choice in step.choices)
            button.setEnabled(earlier is None or choice is Result.PROBLEM)
            if choice is not Result.SKIPPED:
                button.set(answer_word(step, choice))
        rule = None if order.is_closed else _rule_of(step)
        self._rule.set(rule or "")
        self._rule.setVisible(rule is not None)

    def _note_typing(self, name: str) -> None:
        self._edited.add(name)
        self._pause.start()

    def _fill_form(
        self, step: ChecklistStep, answer: Answer | None, unsaved: Mapping[str, str], closed: bool
    ) -> None:
        bind(self.form.editors["reading"].setPlaceholderText, lambda: worded(step.reading))
        saved = {"reading": answer.reading, "note": answer.note} if answer else {}
        saved |= unsaved
        for name, shown in self.form.values().items():
            self.form.editors[name].setReadOnly(closed)
            if shown != saved.get(name, ""):  # setting the same text would move the cursor
                self.form.set_values(**{name: saved.get(name, "")})

    def _button(self, result: Result) -> Button:
        return Button(
            notice("checklist.answer.skip"),  # the others take their words from the step
            lambda: self.answered.emit(result),
            "primary" if result is Result.DONE else "normal",
            {Result.DONE: "tick", Result.PROBLEM: "warning", Result.SKIPPED: "next"}[result],
        )


def _rule_of(step: ChecklistStep) -> Notice | None:
    if step.role is Role.REFERRAL:
        return notice("checklist.step.referral")
    return None if step.may_skip else notice("checklist.step.no_skip")
