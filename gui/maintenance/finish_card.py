"""The last step of upkeep, which has no fault to verify."""

from collections.abc import Callable

from engine.maintenance.case import Case
from engine.notices import notice
from engine.wording.maintenance import work_state
from gui.kit.layout import STRETCH, row
from gui.kit.status import Message
from gui.kit.widgets import Button, Card, Label
from gui.maintenance.tones import OUTCOME_TONES


class FinishCard(Card):
    def __init__(self, on_finish: Callable[[], object]) -> None:
        super().__init__(notice("maintenance.step.finish"))
        self.outcome = Message(large=True)
        self._hint = Label(notice("checklist.finish.hint"))
        self.button = Button(notice("maintenance.step.finish"), on_finish, "primary", "tick")
        self.add(self.outcome, self._hint, row(self.button, STRETCH))

    def show_case(self, case: Case) -> None:
        work = case.work
        self.outcome.hide()
        if work and work.outcome:
            self.outcome.set(OUTCOME_TONES[work.outcome], lambda: work_state(work))
        self._hint.setVisible(not case.is_closed)
        self.button.setVisible(not case.is_closed)
        self.button.setEnabled(case.route.complete)
