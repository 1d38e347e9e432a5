"""The voltage of the unit in use against its calibration, over its logs."""

from collections.abc import Sequence

from engine.app.conditions import RunCondition, recorded_conditions
from engine.core.notices import notice
from engine.wording.condition import condition_sentence
from gui.kit.jobs import JobBar
from gui.kit.layout import STRETCH, panel
from gui.kit.plot import Axis, Plot
from gui.kit.plot_picture import caption_pictures
from gui.kit.status import EmptyState, Message
from gui.kit.table import Column, Table
from gui.kit.theme import Tone
from gui.kit.widgets import Card, Disclosure, Label
from gui.shared.page import Page
from gui.workspace import Workspace

_PARTS = ("cell", "rest", "age", "oxide", "water")
_NAMES = {part: notice(f"life.condition.{part}") for part in _PARTS}


class ConditionTool(Page):
    def __init__(self, workspace: Workspace) -> None:
        title = notice("life.tool.condition")
        super().__init__(workspace, title, notice("life.condition.summary"))
        self.bar, self.answer = JobBar(workspace.jobs), Message(large=True)
        hours = notice("life.axis.hours")
        self.plot = Plot(Axis(hours, "h"), Axis(notice("life.condition.axis"), "mV"), height=260)
        columns = [Column(notice("life.trend.log")), Column(hours, "h", ".1f")]
        columns += [Column(name, "mV", "+.1f") for name in _NAMES.values()]
        self.table = Table(columns, title, max_rows=8)
        caveat = Label(notice("life.condition.caveat"), "muted")
        points = Disclosure(notice("life.trend.points"), self.table)
        self.results = panel(self.answer, Card("", self.plot, caveat, points), STRETCH)
        self.empty = EmptyState(
            "diagnosis", notice("life.condition.none"), notice("life.condition.none_hint")
        )
        self.add(self.bar, self.results, self.empty)
        self.results.hide()
        workspace.records_changed.connect(self.refresh_if_shown)

    def refresh(self) -> None:
        in_use = self.workspace.in_use
        self.bar.run(
            notice("life.source.reading"), lambda _: recorded_conditions(in_use), self._show
        )

    def _show(self, history: Sequence[RunCondition]) -> None:
        self.results.setVisible(bool(history))
        self.empty.setVisible(not history)
        if not history:
            return
        last, simulated = history[-1], self.workspace.unit.simulated
        caption_pictures(self, notice("kit.plot.simulated") if simulated else "")
        sentence = condition_sentence(last.condition, may_run=self.workspace.may_run)
        latest = notice("life.condition.latest", log=last.run.source, date=last.run.date)
        self.answer.set(Tone.INFO, sentence, latest)
        hours = [each.operating_h for each in history]
        mv = {part: [getattr(each.condition, f"{part}_mv") for each in history] for part in _PARTS}
        self.plot.clear()
        self.plot.level("calibration", 0.0, notice("window.page.calibration"), "muted")
        self.plot.curve("joined", hours, mv["cell"])
        self.plot.points("cell", hours, mv["cell"], _NAMES["cell"], size=9)
        self.plot.points("rest", hours, mv["rest"], _NAMES["rest"], 2, "t", 9)
        self.plot.points("age", hours, mv["age"], _NAMES["age"], 1, "s", 7)
        names = [each.run.source for each in history]
        self.table.set_rows(list(zip(names, hours, *mv.values(), strict=True)))
