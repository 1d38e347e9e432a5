"""Several findings in a list, each leading to its proof and to its checklist."""

from collections.abc import Callable
from datetime import datetime
from functools import partial

from engine.core.notices import notice
from engine.diagnosis.result import Diagnosis, Finding, Verdict
from engine.maintenance.library import Subject
from engine.wording import diagnosis as wording
from gui.kit.layout import STRETCH, column, row
from gui.kit.text import Text, words
from gui.kit.widgets import Button, Card, Label, Rule
from gui.workspace import Workspace


def finding_detail(found: Finding) -> Text:
    name = notice("verdict.answer.fault", name=wording.fault_name(found), id=found.id)
    return lambda: f"{words(name)} · {words(wording.confidence_sentence(found))}"


class Findings(Card):
    def __init__(
        self,
        workspace: Workspace,
        diagnosis: Diagnosis,
        started_at: datetime | None,
        proof_button: Callable[[Finding], Button],
    ) -> None:
        are_rivals = diagnosis.verdict is Verdict.AMBIGUOUS
        super().__init__(notice(f"verdict.answer.{'candidates' if are_rivals else 'findings'}"))
        self.body.setSpacing(5)
        cells = workspace.profile.cells
        headline = wording.headline(diagnosis, started_at, cells)
        for found in diagnosis.faults:
            lines = column(Label(finding_detail(found), "strong"), gap=2)
            sentence = wording.finding_sentence(found, started_at, cells)
            if sentence != headline:
                possibly = notice("verdict.answer.possibly", what=sentence)
                lines.addWidget(Label(possibly if are_rivals else sentence, "muted"))
            go = partial(workspace.go_to, "maintenance", Subject(found.id, found.sensor))
            checklist = Button(notice("verdict.action.its_checklist"), go, "quiet", "next")
            lines.addLayout(row(proof_button(found), checklist, STRETCH))
            self.add(Rule(), lines)
