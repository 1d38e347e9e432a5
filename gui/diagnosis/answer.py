"""What a technician reads: the verdict, the alarms, what to do, and what was not checked."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

from PySide6.QtWidgets import QWidget

from engine.core.notices import Notice, notice
from engine.diagnosis.result import DANGERS_TO_PEOPLE, Alarm, Diagnosis, Verdict
from engine.domain.faults import CATALOGUE
from engine.domain.session import Session
from engine.guided.plans import Kind
from engine.wording import diagnosis as wording
from gui.diagnosis.decisions import ask_deliberate_change, ask_fault_name, supply_findings
from gui.kit.layout import clear, column
from gui.kit.status import Message, Remark, Remarks
from gui.kit.theme import Tone
from gui.kit.widgets import Button, Card, Disclosure
from gui.shared.guided import GuidedButton
from gui.shared.verdicts import VERDICT_TONES
from gui.workspace import Workspace
from i18n import local


class Answer(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.verdict = Message(large=True)
        self._onset_s = 0.0
        self.moment_button = self._moment_button(lambda: self._onset_s)
        self.verdict.line.addWidget(self.moment_button)
        self._details = column(gap=8)
        self._blind_spots = Remarks(Tone.NEUTRAL)
        self.not_checked = Disclosure("", self._blind_spots)
        column(self.verdict, self._details, self.not_checked, gap=8, on=self)

    def show_diagnosis(self, session: Session, diagnosis: Diagnosis) -> None:
        cells = self._workspace.profile.cells
        headline = wording.headline(diagnosis, session.started_at, cells)
        if diagnosis.verdict is Verdict.HEALTHY:  # an unchecked danger gets a message of its own
            headline = wording.AS_CALIBRATED
        detail = _detail(session, diagnosis, headline, cells)
        tone = VERDICT_TONES[diagnosis.verdict]
        self.verdict.set(tone, headline, partial(_joined, detail, " · ") if detail else "")
        clear(self._details)
        onsets_s = [each.onset_s for each in diagnosis.faults or diagnosis.alarms]
        self._onset_s = diagnosis.abnormal_since_s or next(iter(onsets_s), 0.0)
        self.moment_button.setVisible(bool(onsets_s or self._onset_s))
        alarms = [(a.onset_s, _alarm_message(a, session, headline)) for a in diagnosis.alarms]
        for onset_s, message in (*alarms, *_other_findings(session, diagnosis, headline, cells)):
            message.line.addWidget(self._moment_button(partial(float, onset_s)))
            self._details.addWidget(message)
        if danger := wording.unchecked_danger(diagnosis):
            self._details.addWidget(self._unchecked_message(danger, session))
        advice: list[QWidget]
        advice = [Remark(Tone.INFO, line) for line in diagnosis.advice if line != headline]
        if notice("diagnosis.advice.make_baseline") in diagnosis.advice:
            advice.append(GuidedButton(self._workspace, Kind.BASELINE))
        if advice:
            self._details.addWidget(Card(notice("verdict.answer.advice"), *advice))
        if session.warnings:
            notes = (Remark(Tone.WARNING, warning) for warning in session.warnings)
            self._details.addWidget(Card(notice("logs.warning.title"), *notes))
        for offer in self._offers(session, diagnosis):
            self._details.addWidget(offer)
        self._show_blind_spots(diagnosis)

    def _moment_button(self, time_s: Callable[[], float]) -> Button:
        show = self._workspace.show_moment
        return Button(notice("clock.moment.show"), lambda: show(time_s()), "quiet", "monitor")

    def _unchecked_message(self, danger: Notice, session: Session) -> Message:
        """The sensor may be among the columns that were not used."""
        workspace, path = self._workspace, self._workspace.session_path
        if not session.unused or path is None or workspace.live is not None:
            return Message(Tone.WARNING, danger)
        message = Message(Tone.WARNING, danger, wording.unused_sentence(session))
        choose = partial(workspace.open_logs, [path], ask_columns=True)
        message.line.addWidget(Button(notice("verdict.action.columns"), lambda: choose()))
        return message

    def _show_blind_spots(self, diagnosis: Diagnosis) -> None:
        alarms = wording.other_unchecked_alarms(diagnosis)
        self._blind_spots.set((*alarms, *wording.blind_spot_sentences(diagnosis)))
        alarm_ids = set(diagnosis.alarms_not_checked or ()) - set(DANGERS_TO_PEOPLE)
        count = len(diagnosis.not_checked) + len(alarm_ids)
        self.not_checked.button.set(notice("verdict.answer.not_checked", count=count))
        self.not_checked.setVisible(count > 0)
        # "Healthy" must never be read without its limits.
        self.not_checked.set_open(diagnosis.verdict is Verdict.HEALTHY)

    def _offers(self, session: Session, diagnosis: Diagnosis) -> Iterator[Message]:
        workspace = self._workspace
        if workspace.live is not None:  # the run keeps the baseline and the faults it began with
            return
        if diagnosis.verdict is not Verdict.FAULT and diagnosis.fingerprint:
            yield _offer("name", partial(ask_fault_name, workspace, self, diagnosis))
        if workspace.unit.simulated or not session.simulated:
            for finding in supply_findings(diagnosis):
                ask = partial(ask_deliberate_change, workspace, self, session, finding)
                yield _offer(CATALOGUE[finding.id].subsystem, ask)


def _detail(session: Session, diagnosis: Diagnosis, headline: Notice, cells: int) -> list[object]:
    parts: list[object] = []
    for found in diagnosis.faults[:1]:
        if wording.finding_sentence(found, session.started_at, cells) == headline:
            name = notice("verdict.answer.fault", name=wording.fault_name(found), id=found.id)
            parts += [name, wording.confidence_sentence(found)]
    if session.started_at:
        parts.append(notice("verdict.answer.run", date=session.started_at))
    return parts


def _other_findings(
    session: Session, diagnosis: Diagnosis, headline: Notice, cells: int
) -> Iterator[tuple[float, Message]]:
    rivals = diagnosis.verdict is Verdict.AMBIGUOUS
    for found in diagnosis.faults:
        sentence = wording.finding_sentence(found, session.started_at, cells)
        if sentence != headline:
            key = "verdict.answer.possibly" if rivals else "verdict.answer.also"
            name = notice("verdict.answer.fault", name=wording.fault_name(found), id=found.id)
            detail = partial(_joined, (name, wording.confidence_sentence(found)), " · ")
            tone = Tone.WARNING if rivals else Tone.BAD
            yield found.onset_s, Message(tone, notice(key, what=sentence), detail)


def _alarm_message(alarm: Alarm, session: Session, headline: Notice) -> Message:
    sentences = [s for s in wording.alarm_sentences(alarm, session.started_at) if s != headline]
    causes = notice("verdict.answer.causes", causes=notice(f"diagnosis.cause.{alarm.id}"))
    tone = Tone.BAD if alarm.is_failure or not alarm.restartable else Tone.WARNING
    if not sentences:
        return Message(tone, causes)
    return Message(tone, partial(_joined, sentences, " "), causes)


def _offer(name: str, act: Callable[[], object]) -> Message:
    offer = Message(Tone.INFO, notice(f"verdict.offer.{name}"))
    offer.line.addWidget(Button(notice(f"verdict.offer.{name}_action"), act))
    return offer


def _joined(parts: Sequence[object], separator: str) -> str:
    return separator.join(map(local, parts))
