"""What the log was judged against, and the stack's condition."""

from engine.core.notices import Notice, notice
from engine.diagnosis.forbidding import forbidding_findings
from engine.diagnosis.result import Diagnosis
from engine.wording import diagnosis as wording
from engine.wording.condition import condition_parts, condition_sentence
from engine.wording.faults import extension_note
from gui.kit.layout import clear, column
from gui.kit.status import Remark
from gui.kit.theme import Tone
from gui.kit.widgets import Card, Disclosure, Label


class Grounds(Card):
    def __init__(self) -> None:
        self._lines, self._parts = column(gap=6), Label(role="muted")
        self.estimate = Disclosure(notice("verdict.answer.estimate"), self._parts)
        super().__init__("", self._lines, self.estimate)
        self.body.setSpacing(4)
        self.body.setContentsMargins(16, 8, 16, 10)

    def show_grounds(self, diagnosis: Diagnosis, headline: Notice, *, may_run: bool) -> None:
        clear(self._lines)
        if basis := wording.basis_sentence(diagnosis):
            self._lines.addWidget(Remark(Tone.NEUTRAL, basis))
        if diagnosis.in_calibration and headline != wording.IN_CALIBRATION:
            self._lines.addWidget(Remark(Tone.WARNING, wording.IN_CALIBRATION))
        if condition := diagnosis.condition:
            may_run = may_run and not forbidding_findings(diagnosis)
            sentence = condition_sentence(condition, may_run=may_run)
            text = notice("verdict.answer.condition", sentence=sentence)
            self._lines.addWidget(Remark(Tone.NEUTRAL, text))
            self._parts.set(condition_parts(condition))
        if note := extension_note(found.id for found in diagnosis.faults):
            self._lines.addWidget(Remark(Tone.NEUTRAL, note))
        self.estimate.setVisible(condition is not None)
        self.setVisible(self._lines.count() > 0)
