"""The list of a run's events, each of which leads to its moment, and the adding of notes."""

from functools import partial

from PySide6.QtWidgets import QHeaderView

from engine.core.notices import notice
from engine.wording.clock import Clock, Moment
from engine.wording.events import Event
from gui.kit.dialogs import Dialog, confirm
from gui.kit.forms import Form, Line
from gui.kit.table import Column, Marked, Table
from gui.kit.theme import Tone
from gui.kit.widgets import Button, Card, Label
from gui.monitor.open_log import OpenLog
from gui.monitor.plots import Plots

_TONES = {"failure": Tone.BAD, "fault": Tone.BAD, "warning": Tone.WARNING, "note": Tone.INFO}
_COLUMNS = (Column(""), Column(""))  # when and what, with no headings
_SHOWN_EVENTS, _TWO_LINES = 6, 38


class EventsCard(Card):
    def __init__(self, open_log: OpenLog, plots: Plots) -> None:
        super().__init__(notice("workbench.event.title"))
        self._open_log, self._plots = open_log, plots
        self.events: tuple[Event, ...] = ()
        self._clock = Clock()
        self.note_button = Button(notice("monitor.note.add"), self._ask_note, "quiet", "edit")
        self.remove_button = Button(
            "", self._ask_removal, "quiet", "remove", notice("workbench.note.remove")
        )
        self.header.addWidget(self.remove_button)
        self.header.addWidget(self.note_button)
        self.header.setSpacing(0)
        self.table = Table(_COLUMNS, max_rows=_SHOWN_EVENTS)
        self.table.hide_headings()
        self.table.view.setObjectName("events")
        self.table.view.setWordWrap(True)
        self.table.view.verticalHeader().setDefaultSectionSize(_TWO_LINES)
        header = self.table.view.horizontalHeader()
        header.setSectionResizeMode(0, QHeaderView.ResizeMode.ResizeToContents)
        header.setSectionResizeMode(1, QHeaderView.ResizeMode.Stretch)
        self.table.activate_on_one_click()
        self.table.selected.connect(self._jump)
        self.table.activated.connect(self._jump)
        self.add(self.table)
        self.body.setContentsMargins(13, 6, 8, 6)
        self.body.setSpacing(2)
        self.table.hide()
        self.remove_button.hide()

    def show_events(self, events: tuple[Event, ...], clock: Clock, *, running: bool) -> None:
        self.note_button.setVisible(not running)  # a live run's notes go in its recording
        self.setVisible(bool(events) or not running)
        if (events, clock) != (self.events, self._clock):
            self.events, self._clock = events, clock
            self.table.set_rows([(partial(clock.text, e.time_s), _cell(e)) for e in events])
            self.table.setVisible(bool(events))
            self.remove_button.hide()

    def _jump(self, index: int) -> None:
        self.remove_button.setVisible(self.events[index].note_id is not None)
        self._plots.show_moment(self.events[index].time_s)

    def _ask_note(self) -> None:
        plots, form = self._plots, Form([Line("text", notice("workbench.note.text"))])
        chosen_s = (plots.marked_s, *plots.cursors.ends_s, plots.view_s[0])
        time_s = next(at_s for at_s in chosen_s if at_s is not None)
        title = notice("workbench.note.title", time=Moment(time_s, self._clock))

        def add() -> None:
            self._open_log.add_note(time_s, form.values()["text"])

        hint = Label(notice("workbench.note.hint"), "caption")
        Dialog(self, title, notice("monitor.note.save"), add).open_with(form, hint)
        form.editors["text"].setFocus()

    def _ask_removal(self) -> None:
        event, title = self.events[self.table.current_row() or 0], notice("workbench.note.remove")
        if event.note_id is not None:
            confirm(
                self, title, event.text, title, partial(self._open_log.remove_note, event.note_id)
            )


def _cell(event: Event) -> object:
    return Marked(event.text, _TONES[event.kind]) if event.kind in _TONES else event.text
