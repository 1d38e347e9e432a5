"""One unit's line in the lab's list."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QBoxLayout, QSizePolicy, QWidget

from engine.core.notices import notice
from engine.maintenance.standing import Standing
from engine.maintenance.upkeep import SERVICE, Urgency
from engine.records.findings import Kind
from engine.records.problems import Problem
from engine.wording import service
from engine.wording.condition import condition_sentence
from engine.wording.diagnosis import matches_itself, verdict_name
from engine.wording.standing import Names, condition_in_brief, problem_name, problem_origin
from gui.kit.layout import STRETCH, Item, column, panel, row
from gui.kit.status import NO_VALUE, Remark
from gui.kit.text import Text, set_tip
from gui.kit.theme import Tone
from gui.kit.widgets import Button, Label, Rule
from gui.shared.verdicts import verdict_status
from gui.start.actions import open_history, step_name, take_next_step
from gui.start.problem_dialog import ProblemDialog
from gui.workspace import Workspace

COLUMNS = {"unit": 21, "verdict": 28, "faults": 30, "due": 21}  # shares of the width
_ACTIONS_WIDTH = 196


def columns(*cells: QWidget) -> QBoxLayout:
    """The same widths on every line, whatever the cells hold. The last has the buttons."""
    line = row(*cells, gap=14)
    for cell, share in zip(cells, COLUMNS.values(), strict=False):
        policy = cell.sizePolicy()
        policy.setHorizontalPolicy(QSizePolicy.Policy.Ignored)
        cell.setSizePolicy(policy)
        line.setStretchFactor(cell, share)
    cells[-1].setFixedWidth(_ACTIONS_WIDTH)
    return line


class UnitLine(QWidget):
    def __init__(self, workspace: Workspace, standing: Standing, names: Names) -> None:
        super().__init__()
        self._workspace, self.standing, self._names = workspace, standing, names
        self.problem_buttons: list[Button] = []
        self.next_button = Button(step_name(standing), partial(take_next_step, workspace, standing))
        if standing.problems or standing.service.holds:
            self.next_button.set_kind("primary")
        self.next_button.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        history = partial(open_history, workspace, standing.unit)
        tip = notice("glance.next.history", unit=standing.unit.name)
        self.history_button = Button("", history, "quiet", "clock", tip)
        actions = [row(self.next_button, self.history_button, gap=2)]
        cells = (self._unit(), self._verdict(), self._faults(), self._due(), actions)
        line = columns(*(panel(*items, STRETCH, gap=3) for items in cells))
        column(Rule(), line, gap=8, on=self)

    @property
    def buttons(self) -> list[Button]:
        return [*self.problem_buttons, self.next_button, self.history_button]

    def _unit(self) -> list[Item]:
        unit, state = self.standing.unit, self.standing.service
        name: Text = (
            notice("window.unit.simulated", name=unit.name) if unit.simulated else unit.name
        )
        hours = notice("glance.unit.hours", hours=self.standing.hours)
        if state.may_run:
            about = notice("glance.unit.in_service", state=notice("service.state.in"), hours=hours)
            return [Label(name, "strong"), Label(about, "caption")]
        word = notice("service.state.out" if state.holds else "glance.unit.unsure")
        out = Remark(Tone.BAD, word)
        out.label.setProperty("role", "strong")
        out.label.set_tone(Tone.BAD)
        set_tip(out, partial(service.summary, state))
        return [Label(name, "strong"), out, Label(hours, "caption")]

    def _verdict(self) -> list[Item]:
        standing, last = self.standing, self.standing.last
        if last is None or standing.last_run_at is None:
            none = "glance.unit.undiagnosed" if standing.run_count else "glance.unit.unused"
            return [Label(notice(none), "muted")]
        tone, date = verdict_status(last).tone, standing.last_run_at.date()
        if tone is Tone.GOOD and (standing.problems or not standing.service.may_run):
            tone = Tone.NEUTRAL  # no green for a unit out of service
        verdict = Remark(tone, notice("glance.unit.dated", text=verdict_name(last), date=date))
        if matches_itself(last):
            return [verdict, Label(notice("glance.unit.in_calibration"), "caption")]
        if last.condition is None:
            return [verdict]
        condition = Label(condition_in_brief(last.condition), "caption")
        set_tip(condition, condition_sentence(last.condition, may_run=standing.service.may_run))
        return [verdict, condition]

    def _faults(self) -> list[Item]:
        lines: list[Item] = [self._problem(problem) for problem in self.standing.problems]
        shown = {found.subject for problem in self.standing.problems for found in problem.leading}
        reasons = [hold for hold in self.standing.service.holds if hold.subject not in shown]
        lines += [Remark(Tone.BAD, partial(service.reason, hold)) for hold in reasons[:1]]
        return lines or [Label(NO_VALUE, "muted")]

    def _problem(self, problem: Problem) -> Item:
        tone = Tone.BAD if problem.kind in (Kind.FAULT, Kind.ALARM) else Tone.WARNING
        remark = Remark(tone, partial(problem_name, problem, self._names))
        set_tip(remark, problem_origin(problem))
        details = partial(self._show_problem, problem)
        button = Button("", details, "quiet", "edit", notice("glance.close.action"))
        button.setObjectName("inline")
        self.problem_buttons.append(button)
        line = row(remark, button, gap=2)
        line.setAlignment(button, Qt.AlignmentFlag.AlignTop)
        return line

    def _due(self) -> list[Item]:
        lines: dict[str, Item] = {}
        for item in self.standing.due:
            if item.kind != SERVICE and item.kind not in lines:
                is_due, what = item.urgency is Urgency.DUE, notice(f"glance.due.{item.kind}")
                text = what if is_due or item.used is None else notice("glance.due.soon", what=what)
                remark = Remark(
                    Tone.WARNING if is_due and self.standing.run_count else Tone.INFO, text
                )
                set_tip(remark, item.notice)
                lines[item.kind] = remark
        return list(lines.values()) or [Label(NO_VALUE, "muted")]

    def _show_problem(self, problem: Problem) -> None:
        ProblemDialog(self._workspace, self.standing.unit, problem, self._names, self).open()
