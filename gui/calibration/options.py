"""The search's settings, for those who want them."""

from PySide6.QtWidgets import QWidget

from engine.core.notices import notice
from engine.optimise.algorithms import ALGORITHMS, PUBLISHED_SCOUT, algorithm_name
from engine.optimise.problem import ScoutSettings, SearchOptions
from engine.optimise.search import (
    MAX_DISPERSION,
    MAX_ITERATIONS,
    MAX_POPULATION,
    MAX_WEIGHT,
    MIN_POPULATION,
)
from gui.kit.forms import Choice, Flag, Form, Number
from gui.kit.layout import column
from gui.kit.text import bind
from gui.kit.widgets import Label

_LEAST = {"population": MIN_POPULATION, "iterations": 1}
_MOST = {"population": MAX_POPULATION, "iterations": MAX_ITERATIONS}
_CELL_WIDTH = 180


class OptionsForm(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.search, self.scout = _search_form(), _scout_form()
        column(self.search, Label(notice("optimisers.control.scout"), "muted"), self.scout, on=self)
        self.search.changed.connect(self._enable_scout)
        self._enable_scout()

    def options(self) -> SearchOptions:
        values = self.search.values()
        values.update({name: None for name, least in _LEAST.items() if values[name] < least})
        values["target_error"] = values["target_error"] or None
        is_scout = values["algorithm"] == PUBLISHED_SCOUT
        return SearchOptions(**values, scout=self._scout_settings() if is_scout else None)

    def _scout_settings(self) -> ScoutSettings:
        values = self.scout.values()
        return ScoutSettings(
            values["share"] / 100,
            values["dispersion"],
            (values["gatherer_first"], values["gatherer_last"]),
            (values["scout_first"], values["scout_last"]),
        )

    def _enable_scout(self) -> None:
        self.scout.setEnabled(self.search.editors["algorithm"].value() == PUBLISHED_SCOUT)


def _search_form() -> Form:
    """A budget set one below its least value is left to the algorithm."""
    names = {name: algorithm_name(name) for name in ALGORITHMS}
    budgets = (
        Number(name, notice(f"calibration_page.option.{name}"), least - 1, least - 1, _MOST[name])
        for name, least in _LEAST.items()
    )
    target, tip = notice("optimisers.control.target"), notice("optimisers.control.target_tip")
    form = Form(
        [
            Choice("algorithm", notice("calibration_page.option.algorithm"), names),
            Number("seed", notice("calibration_page.option.seed"), 0, 0, 999_999),
            *budgets,
            Number("target_error", target, 0, 0, 100, "%", 2, 0.1, tip),
            Flag("polish", notice("calibration_page.option.polish"), True),
        ],
        _CELL_WIDTH,
    )
    for name in _LEAST:
        bind(form.editors[name].setSpecialValueText, notice("calibration_page.option.automatic"))
    bind(form.editors["target_error"].setSpecialValueText, notice("optimisers.control.no_target"))
    return form


def _scout_form() -> Form:
    def control(name: str, default: float, most: float) -> Number:
        return Number(name, notice(f"optimisers.control.{name}"), default, 0, most, "", 2, 0.05)

    usual = ScoutSettings()
    weights = zip(
        ("gatherer_first", "gatherer_last", "scout_first", "scout_last"),
        usual.gatherer_weights + usual.scout_weights,
        strict=True,
    )
    fields = [
        Number("share", notice("optimisers.control.share"), 100 * usual.share, 0, 100, "%"),
        control("dispersion", usual.dispersion, MAX_DISPERSION),
        *(control(name, weight, MAX_WEIGHT) for name, weight in weights),
    ]
    return Form(fields, _CELL_WIDTH)
