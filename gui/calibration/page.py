"""Pick healthy logs, press one button, watch the fit, and accept it."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from engine.app.calibrating import SEARCH_SHARE, Fitted, fit_and_check
from engine.calibration.calibration import Calibration
from engine.core.jobs import Progress
from engine.core.notices import InputError, notice, reported_to
from engine.domain.profile import profile_document
from engine.domain.session import Session
from engine.guided.plans import Kind
from gui.calibration.coefficients import CoefficientTable
from gui.calibration.history import History
from gui.calibration.log_list import LogList
from gui.calibration.options import OptionsForm
from gui.calibration.review import Review
from gui.kit.convergence import ConvergencePlot
from gui.kit.jobs import JobBar
from gui.kit.layout import STRETCH, Columns, row
from gui.kit.status import Message
from gui.kit.theme import Tone
from gui.kit.widgets import Button, Card, Disclosure, Label
from gui.shared.guided import GuidedButton
from gui.shared.page import Page
from gui.workspace import Workspace


class CalibrationPage(Page):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(
            workspace, notice("window.page.calibration"), notice("calibration_page.page.summary")
        )
        self.fitted: Fitted | None = None  # awaiting acceptance, or accepted a moment ago
        self._unit = self._stack_in_use()
        self.bar = JobBar(workspace.jobs)
        self.verdict, self.review = Message(large=True), Review(workspace.jobs)
        self.accept_button = Button(
            notice("calibration_page.action.accept"), self._accept, "primary", "tick"
        )
        self.discard_button = Button(notice("calibration_page.action.discard"), self._discard)
        self.verdict.line.addLayout(row(self.accept_button, self.discard_button))
        self.no_run = Message()
        self.kind_offer = Message()
        self.kind_button = Button(notice("calibration_page.kind.change"), self._change_kind)
        self.kind_offer.line.addWidget(self.kind_button)
        self.add(self.no_run, self.kind_offer)
        self.add(self.bar, Columns(self._log_card(), self._fit_card(), narrow=780))
        self.add(self.verdict, self.review, self._advanced(), STRETCH)
        self.bar.running_changed.connect(self._offer_actions)
        self.logs.changed.connect(self._offer_actions)
        workspace.unit_changed.connect(self._follow_unit)
        workspace.calibration_changed.connect(self._show_result)
        workspace.service_changed.connect(self._warn_of_service)
        self._offer_actions()
        self._show_result()
        self._warn_of_service()

    def handle(self, request: object) -> None:
        """Add the requested log, or stretch, to those chosen for the calibration."""
        if isinstance(request, Session) and not self.bar.running:
            self.logs.add([(request, self.workspace.session_path)])

    def take_dropped(self, paths: Sequence[Path]) -> None:
        if self.bar.running or any(path.is_dir() for path in paths):
            super().take_dropped(paths)
        else:
            self.logs.add_files(paths)

    def _log_card(self) -> Card:
        self.logs = LogList(self.workspace, self.bar)
        self.guided_offer = GuidedButton(self.workspace, Kind.BASELINE)
        card = Card(notice("calibration_page.logs.title"), self.logs, self.guided_offer, STRETCH)
        card.header.addWidget(self.logs.add_button)
        return card

    def _fit_card(self) -> Card:
        self.calibrate_button = Button(
            notice("calibration_page.action.calibrate"), self._calibrate, "primary", "play"
        )
        self.convergence = ConvergencePlot(height=150)
        self._waiting = Label(notice("calibration_page.fit.hint"), "muted")
        card = Card(notice("calibration_page.fit.title"), self._waiting, self.convergence, STRETCH)
        card.header.addWidget(self.calibrate_button)
        self.convergence.hide()
        return card

    def _advanced(self) -> Disclosure:
        self.options, self.coefficients = OptionsForm(), CoefficientTable()
        self._coefficients_card = Card(
            notice("calibration_page.advanced.coefficients"), self.coefficients
        )
        self.history = History(self.workspace)
        search = Card(notice("calibration_page.advanced.search"), self.options)
        self.advanced = Disclosure(
            notice("kit.button.advanced"), search, self._coefficients_card, self.history
        )
        return self.advanced

    def _warn_of_service(self) -> None:
        warning = "" if self.workspace.may_run else notice("service.no_run.calibration")
        self.no_run.set(Tone.WARNING, warning)
        self.logs.hint.setVisible(self.workspace.may_run)

    def _offer_actions(self) -> None:
        self.logs.setEnabled(not self.bar.running)
        self.logs.add_button.setEnabled(not self.bar.running)
        self.calibrate_button.setEnabled(bool(self.logs.logs) and not self.bar.running)
        differs = self.logs.other_kind and self.logs.other_kind.kind != self.workspace.profile.kind
        self.kind_offer.set(Tone.WARNING, notice("calibration_page.kind.offer") if differs else "")
        self.kind_button.setEnabled(not self.bar.running)
        if not self.bar.running and not self.convergence.errors:  # refused, or cancelled at once
            self._show_convergence(False)

    def _change_kind(self) -> None:
        workspace, profile = self.workspace, self.logs.other_kind
        assert profile is not None
        with reported_to(self.bar.show_problem):
            if workspace.live is not None:
                raise InputError("window.unit.locked")
            edited = replace(workspace.unit, profile=profile_document(profile))
            workspace.use_unit(workspace.records.units.save(edited, workspace.unit))
            self._offer_actions()

    def _stack_in_use(self) -> tuple[int, int, float, str]:
        profile = self.workspace.profile
        return self.workspace.unit.id, profile.cells, profile.area_cm2, profile.model

    def _follow_unit(self) -> None:
        """Drop the fit when the stack changes, and the chosen logs too when the unit does."""
        unit = self._stack_in_use()
        if unit != self._unit:
            self.bar.cancel()
            self.bar.dismiss()
            if unit[0] != self._unit[0]:
                self.logs.clear()
            self._unit = unit
            self._discard()

    def _calibrate(self) -> None:
        logs, workspace = list(self.logs.logs), self.workspace
        options = self.options.options()
        work = partial(fit_and_check, logs, workspace.profile, workspace.calibration, options)
        self._discard()
        self._show_convergence(True)
        self.bar.run(
            notice("calibration_page.fit.running"), work, self._review, self._plot_progress
        )

    def _plot_progress(self, progress: Progress) -> None:
        self.convergence.add(Progress(progress.fraction / SEARCH_SHARE, progress.best_error))

    def _show_convergence(self, shown: bool) -> None:
        self.convergence.clear()
        self.convergence.setVisible(shown)
        self._waiting.setVisible(not shown)

    def _review(self, fitted: Fitted) -> None:
        self.fitted = fitted
        self._show_result()
        self.reveal(self.verdict)

    def _accept(self) -> None:
        assert self.fitted is not None
        with reported_to(self.bar.show_problem):
            self.workspace.accept_calibration(self.fitted.calibration, self.fitted.logs)

    def _discard(self) -> None:
        self.fitted = None
        self._show_convergence(False)
        self._show_result()

    def _show_result(self) -> None:
        in_use, fitted = self.workspace.calibration, self.fitted
        if fitted is not None and in_use not in (fitted.calibration, fitted.previous):
            fitted = self.fitted = None  # another was loaded or restored meanwhile
        shown = fitted.calibration if fitted else in_use
        self._announce(shown, pending=shown != in_use)
        self.review.setVisible(shown is not None)
        self._coefficients_card.setVisible(shown is not None)
        if shown is not None:
            previous, quality = (fitted.previous, fitted.quality) if fitted else (None, None)
            self.review.show_calibration(shown, quality)
            self.coefficients.show_calibration(shown, previous, quality)

    def _announce(self, shown: Calibration | None, pending: bool) -> None:
        self.accept_button.setVisible(pending)
        self.discard_button.setVisible(pending)
        self.calibrate_button.set_kind("normal" if self.fitted else "primary")
        if shown is None:
            title, hint = (notice(f"calibration_page.none.{part}") for part in ("title", "hint"))
            self.verdict.set(Tone.NEUTRAL, title, hint)
        elif pending and self.fitted is not None:
            word, tone = "good", Tone.GOOD
            if shown.simulated and not self.workspace.unit.simulated:
                word, tone = "simulated", Tone.WARNING
            elif self.fitted.quality.is_doubtful:
                word, tone = "doubtful", Tone.WARNING
            title, detail = (
                notice(f"calibration_page.{word}.{part}") for part in ("title", "detail")
            )
            self.verdict.set(tone, title, detail)
            self.accept_button.set_kind("primary" if tone is Tone.GOOD else "normal")
        else:
            title = notice("calibration_page.in_use.title", unit=self.workspace.unit.name)
            self.verdict.set(
                Tone.INFO, title, notice("calibration_page.in_use.detail", date=shown.created_at)
            )
