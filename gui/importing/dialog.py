"""The import dialog: the user says which column is which, and the answer is remembered."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QCheckBox, QDialog, QWidget

from engine.core.notices import InputError, notice
from engine.domain.session import Session
from engine.logs.assembly import build_session
from engine.logs.layout import Layout
from engine.logs.preview import Question
from engine.logs.remembered import remember
from engine.logs.single_cells import cells_to_offer
from engine.tables.limits import PERIOD_RANGE_S
from engine.tables.table import Table
from gui.importing.column_card import ColumnCard
from gui.kit.dialogs import Dialog
from gui.kit.forms import Number, NumberBox
from gui.kit.jobs import JobBar
from gui.kit.layout import STRETCH, Flow, panel, row, scrolling
from gui.kit.status import Message
from gui.kit.text import bind
from gui.kit.theme import Tone
from gui.kit.widgets import Label
from i18n import say

_PERIOD = Number("period", notice("importing.period"), 1, *PERIOD_RANGE_S, "s", 3, 0.1)
_HINT = notice("importing.hint")


class ImportDialog(Dialog):
    def __init__(
        self, opener: JobBar, question: Question, on_done: Callable[[Session], object]
    ) -> None:
        self._table, self._on_done = question.table, on_done
        title = notice("importing.title", log=self._table.source)
        super().__init__(opener, title, notice("importing.open"))
        cells = cells_to_offer(self._table.columns, question.layout.assignments)
        self.cards = {p.column.position: ColumnCard(p, cells) for p in question.previews}
        problems = question.layout.doubts or ([question.problem] if question.problem else [])
        texts = (lambda: "\n".join(map(say, problems)), _HINT) if problems else (_HINT, "")
        self.message = Message(Tone.INFO, *texts)
        self.period = NumberBox(_PERIOD)
        self._period_row = QWidget()
        row(Label(_PERIOD.label, wrap=False), self.period, on=self._period_row)
        self.keep = QCheckBox()
        self.keep.setChecked(True)
        bind(self.keep.setText, notice("importing.remember"))
        self.bar = JobBar(opener.jobs, self.accept_button)
        grid = panel(Flow(*self.cards.values(), cell_width=265), STRETCH)
        self.add(self.message, scrolling(grid), self.bar)
        self.buttons.insertWidget(0, self.keep)
        self.buttons.insertWidget(2, self._period_row)
        self.buttons.insertSpacing(3, 16)
        self.finished.connect(self.bar.cancel)
        for card in self.cards.values():
            card.channel_changed.connect(partial(self._take_channel, card))
        self._show_layout(question.layout)
        self.fit_screen(1180, min(760, 220 + 152 * math.ceil(len(self.cards) / 4)))

    def accept(self) -> None:
        work = partial(_import, self._table, self._chosen_layout(), self.keep.isChecked())
        self.bar.run(
            notice("importing.reading", log=self._table.source),
            lambda job: work(),
            self._finish,
            on_failed=lambda problem: self.message.set(Tone.BAD, problem),
        )

    def _finish(self, session: Session) -> None:
        self.done(QDialog.DialogCode.Accepted)
        self._on_done(session)

    def _show_layout(self, layout: Layout) -> None:
        for channel, given in layout.assignments.items():
            if card := self.cards.get(given.position):
                card.channel.set_value(channel)
                card.unit.set_value(given.unit)
        self.period.setValue(layout.period_s or _PERIOD.default)
        self._period_row.setVisible(not self._has_time())

    def _take_channel(self, taker: ColumnCard) -> None:
        """Give the channel to this column, and take it from the column that had it."""
        channel = taker.channel.value()
        for card in self.cards.values():
            if channel and card is not taker and card.channel.value() == channel:
                card.channel.set_value(None)
        self._period_row.setVisible(not self._has_time())

    def _has_time(self) -> bool:
        return any(card.channel.value() == "time" for card in self.cards.values())

    def _chosen_layout(self) -> Layout:
        self.period.interpretText()
        used = [card for card in self.cards.values() if card.channel.value()]
        assignments = {card.channel.value(): card.assignment() for card in used}
        return Layout(assignments, None if self._has_time() else self.period.value())


def _import(table: Table, layout: Layout, keep: bool) -> Session:
    session = build_session(table, layout)
    if keep:
        try:
            remember(table, layout)
        except InputError as error:  # the log itself is fine, so it still opens
            warning = notice("importing.not_remembered", problem=error.notice)
            return replace(session, warnings=(*session.warnings, warning))
    return session
