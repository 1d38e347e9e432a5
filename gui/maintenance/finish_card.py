"""The end of a list with no verification run: upkeep, or a module that may not run."""

from collections.abc import Callable

from engine.core.notices import notice
from engine.maintenance.work_order import WorkOrder
from engine.wording.maintenance import work_state
from gui.kit.layout import STRETCH, row
from gui.kit.status import Message
from gui.kit.theme import Tone
from gui.kit.widgets import Button, Card, Label
from gui.maintenance.tones import OUTCOME_TONES


class FinishCard(Card):
    def __init__(self, on_finish: Callable[[], object]) -> None:
        super().__init__(notice("maintenance.step.finish"))
        self.outcome = Message(large=True)
        self._hint = Label()
        self.button = Button(notice("maintenance.step.finish"), on_finish, "primary", "tick")
        self.add(self.outcome, self._hint, row(self.button, STRETCH))

    def show_order(self, order: WorkOrder) -> None:
        work, route = order.work, order.route
        prohibition = None if order.is_closed else route.prohibition
        title = "checklist.paper.no_run" if prohibition else "maintenance.step.finish"
        self.title.set(notice(title))
        self.outcome.hide()
        if prohibition:
            self.outcome.set(Tone.BAD, prohibition)
        elif work and work.outcome:
            self.outcome.set(OUTCOME_TONES[work.outcome], lambda: work_state(work))
        hint = "referred" if route.referred else "forbidden" if prohibition else "hint"
        self._hint.set(notice(f"checklist.finish.{hint}"))
        self._hint.setVisible(not order.is_closed)
        self.button.setVisible(not order.is_closed and (route.referred or not prohibition))
        self.button.setEnabled(route.complete or route.referred)
