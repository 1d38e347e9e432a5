"""What a technician reads: the verdict, the plot that proves it, what to do, and its limits."""

from collections.abc import Iterator, Sequence
from functools import partial

from PySide6.QtWidgets import QWidget

from engine.core.notices import Notice, notice
from engine.diagnosis.result import DANGERS_TO_PEOPLE, Alarm, Diagnosis, Finding, Verdict
from engine.domain.session import Session
from engine.guided.plans import Kind
from engine.wording import diagnosis as wording
from engine.wording.proofs import proof_of, proof_view
from gui.diagnosis.findings import Findings, finding_detail
from gui.diagnosis.grounds import Grounds
from gui.diagnosis.offers import offers
from gui.diagnosis.proof_plot import ProofPlot
from gui.kit.layout import STRETCH, Columns, add, clear, column, panel
from gui.kit.status import Message, Remark, Remarks
from gui.kit.theme import Tone
from gui.kit.widgets import Button, Card, Disclosure, Label
from gui.shared.guided import GuidedButton
from gui.shared.verdicts import verdict_status
from gui.workspace import Workspace
from i18n import local

_PROOF_HEIGHT, _LEAST_PROOF_HEIGHT = 270, 150
_AROUND_THE_PROOF = 235  # the page's title, the verdict, and the plot's title and key
_MOST_UNUSED_COLUMNS = 4  # more would push the plot out of sight; the data check lists them
Claim = Finding | Alarm


class Answer(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.word, self.verdict = Label(role="heading", wrap=False), Message(large=True)
        self.verdict.line.insertWidget(1, self.word)
        self._onset_s = 0.0
        self._chosen: object = None
        self._choices: list[tuple[Claim, Button]] = []
        self.moment_button = Button(
            notice("clock.moment.show"),
            lambda: workspace.show_moment(self._onset_s),
            "quiet",
            "monitor",
        )
        self.verdict.line.addWidget(self.moment_button)
        self.proof = ProofPlot(_PROOF_HEIGHT)
        self.proof_note = Label(role="muted")
        self._proof_card = Card("", self.proof, self.proof_note)
        self._urgent, self._steps, self._details = column(gap=8), column(gap=8), column(gap=8)
        self._side = panel(self._steps, STRETCH, gap=0)
        self.grounds = Grounds()
        self._blind_spots = Remarks(Tone.NEUTRAL)
        self.not_checked = Disclosure("", self._blind_spots)
        middle = Columns(self._proof_card, self._side, weights=(3, 2))
        parts = (self._urgent, middle, self.grounds, self._details, self.not_checked)
        column(self.verdict, *parts, gap=8, on=self)

    def fit_height(self, page_height: int) -> None:
        """Keep the verdict and its whole plot on the first screen."""
        room = max(page_height - _AROUND_THE_PROOF, _LEAST_PROOF_HEIGHT)
        self.proof.canvas.setMinimumHeight(min(room, _PROOF_HEIGHT))

    def show_diagnosis(self, session: Session, diagnosis: Diagnosis) -> None:
        self._session, self._diagnosis, self._choices = session, diagnosis, []
        workspace = self._workspace
        headline = wording.headline(diagnosis, session.started_at, workspace.profile.cells)
        if diagnosis.verdict is Verdict.HEALTHY and headline == wording.unchecked_danger(diagnosis):
            headline = wording.healthy_sentence(diagnosis)  # the danger gets a message of its own
        self._show_verdict(headline)
        for layout in (self._urgent, self._steps, self._details):
            clear(layout)
        add(self._urgent, *(self._alarm_message(alarm, headline) for alarm in diagnosis.alarms))
        add(self._steps, *self._next_steps(headline))
        self._side.setVisible(self._steps.count() > 0)
        self.grounds.show_grounds(diagnosis, headline, may_run=workspace.may_run)
        if danger := wording.unchecked_danger(diagnosis):
            self._urgent.addWidget(self._unchecked_message(danger))
        if session.warnings:
            notes = (Remark(Tone.WARNING, warning) for warning in session.warnings)
            self._details.addWidget(Card(notice("logs.warning.title"), *notes))
        add(self._details, *offers(workspace, self, session, diagnosis))
        self._show_blind_spots()
        # A live verdict is renewed all the time, and must not move the reader's choice.
        kept = (claim for claim, _ in self._choices if _identity(claim) == self._chosen)
        self._choose(next(kept, None) if workspace.live else None)

    def _show_verdict(self, headline: Notice) -> None:
        diagnosis, status = self._diagnosis, verdict_status(self._diagnosis)
        tone, detail = status.tone, status.detail
        # No green for a unit out of service.
        if tone is Tone.GOOD and self._workspace.service.holds:
            tone, detail = Tone.NEUTRAL, notice("service.state.healthy_log")
        elif wording.found_nothing(diagnosis):
            detail = notice("verdict.answer.not_proof")
        elif len(diagnosis.faults) == 1 and self._sentence(diagnosis.faults[0]) == headline:
            detail = finding_detail(diagnosis.faults[0])
        self.verdict.set(tone, headline, detail)
        self.word.set(status.word)
        self.word.set_tone(tone)

    def _sentence(self, found: Finding) -> Notice:
        cells = self._workspace.profile.cells
        return wording.finding_sentence(found, self._session.started_at, cells)

    def _next_steps(self, headline: Notice) -> Iterator[QWidget]:
        diagnosis = self._diagnosis
        advice = [line for line in wording.plain_advice(diagnosis) if line != headline]
        if advice:
            parts: list[QWidget] = [Remark(Tone.INFO, line) for line in advice]
            if notice("diagnosis.advice.make_baseline") in diagnosis.advice:
                parts.append(GuidedButton(self._workspace, Kind.BASELINE))
            yield Card(notice("verdict.answer.advice"), *parts)
        if any(self._sentence(found) != headline for found in diagnosis.faults):
            yield Findings(self._workspace, diagnosis, self._session.started_at, self._proof_button)

    def _proof_button(self, claim: Claim) -> Button:
        has_plot = proof_of(self._diagnosis, claim) is not None
        if not has_plot:
            show = partial(self._workspace.show_moment, claim.onset_s)
            return Button(notice("clock.moment.show"), show, "quiet", "monitor")
        choose = partial(self._choose, claim)
        button = Button(notice("verdict.action.proof"), choose, "quiet", "diagnosis")
        button.setCheckable(True)
        self._choices.append((claim, button))
        return button

    def _choose(self, claim: Claim | None) -> None:
        """Show this claim's proof, or with None the one that leads."""
        diagnosis = self._diagnosis
        claims: tuple[Claim, ...] = (*diagnosis.faults, *diagnosis.alarms)
        name = proof_of(diagnosis, claim) if claim else next(iter(diagnosis.proofs), None)
        shown_by_it = (each for each in claims if proof_of(diagnosis, each) == name)
        claim = claim or next(shown_by_it, next(iter(claims), None))
        self._chosen = claim and _identity(claim)
        self._onset_s = claim.onset_s if claim else diagnosis.abnormal_since_s or 0.0
        self.moment_button.setVisible(bool(claim or self._onset_s))
        for each, button in self._choices:
            button.setChecked(each is claim)
        self._proof_card.setVisible(name is not None)
        if name is not None:
            view = proof_view(diagnosis, name, claim)
            self.proof.show_proof(view, self._session.started_at)
            self.proof_note.set(view.note or "")
            self.proof_note.setVisible(view.note is not None)

    def _alarm_message(self, alarm: Alarm, headline: Notice) -> Message:
        said = wording.alarm_sentences(alarm, self._session.started_at)
        sentences = [sentence for sentence in said if sentence != headline]
        causes = notice("verdict.answer.causes", causes=notice(f"diagnosis.cause.{alarm.id}"))
        tone = Tone.BAD if alarm.is_failure or not alarm.restartable else Tone.WARNING
        if sentences:
            message = Message(tone, partial(_joined, sentences), causes)
        else:
            message = Message(tone, causes)
        if len(self._diagnosis.faults) + len(self._diagnosis.alarms) > 1:
            message.line.addWidget(self._proof_button(alarm))
        return message

    def _unchecked_message(self, danger: Notice) -> Message:
        """The warning, with a button to assign columns if the sensor may be an unused one."""
        workspace, path = self._workspace, self._workspace.session_path
        if not self._session.unused or path is None or workspace.live is not None:
            return Message(Tone.WARNING, danger)
        unused = wording.unused_sentence(self._session, _MOST_UNUSED_COLUMNS)
        message = Message(Tone.WARNING, danger, unused)
        choose = partial(workspace.open_logs, [path], ask_columns=True)
        message.line.addWidget(Button(notice("verdict.action.columns"), lambda: choose()))
        return message

    def _show_blind_spots(self) -> None:
        diagnosis = self._diagnosis
        alarms = wording.other_unchecked_alarms(diagnosis)
        self._blind_spots.set((*alarms, *wording.blind_spot_sentences(diagnosis)))
        alarm_ids = set(diagnosis.alarms_not_checked or ()) - set(DANGERS_TO_PEOPLE)
        count = len(diagnosis.not_checked) + len(alarm_ids)
        self.not_checked.button.set(notice("verdict.answer.not_checked", count=count))
        self.not_checked.setVisible(count > 0)
        # Always show what could not be checked beside a good verdict.
        is_good_news = diagnosis.verdict is Verdict.HEALTHY or wording.found_nothing(diagnosis)
        self.not_checked.set_open(is_good_news)


def _identity(claim: Claim) -> object:
    return claim.id, claim.channel if isinstance(claim, Alarm) else (claim.sensor, claim.cell)


def _joined(sentences: Sequence[Notice]) -> str:
    return " ".join(map(local, sentences))
