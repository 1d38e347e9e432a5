"""The search's settings, for those who want them."""

from engine.core.notices import notice
from engine.optimise.algorithms import ALGORITHMS, algorithm_name
from engine.optimise.problem import SearchOptions
from engine.optimise.search import MAX_ITERATIONS, MAX_POPULATION, MIN_POPULATION
from gui.kit.forms import Choice, Flag, Form, Number
from gui.kit.text import bind

_LEAST = {"population": MIN_POPULATION, "iterations": 1}
_MOST = {"population": MAX_POPULATION, "iterations": MAX_ITERATIONS}


class OptionsForm(Form):
    """One below its least value, a budget is left to the algorithm."""

    def __init__(self) -> None:
        names = {name: algorithm_name(name) for name in ALGORITHMS}
        budgets = (
            Number(
                name, notice(f"calibration_page.option.{name}"), least - 1, least - 1, _MOST[name]
            )
            for name, least in _LEAST.items()
        )
        super().__init__(
            [
                Choice("algorithm", notice("calibration_page.option.algorithm"), names),
                Number("seed", notice("calibration_page.option.seed"), 0, 0, 999_999),
                *budgets,
                Flag("polish", notice("calibration_page.option.polish"), True),
            ],
            cell_width=180,
        )
        for name in _LEAST:
            bind(
                self.editors[name].setSpecialValueText, notice("calibration_page.option.automatic")
            )

    def options(self) -> SearchOptions:
        values = self.values()
        values.update({name: None for name, least in _LEAST.items() if values[name] < least})
        return SearchOptions(**values)
