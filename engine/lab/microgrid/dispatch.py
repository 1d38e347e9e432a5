"""Plans one scenario in every way."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from engine.core.jobs import Job
from engine.lab.microgrid.evolution import evolutionary_controller
from engine.lab.microgrid.example import example_hours
from engine.lab.microgrid.optimum import optimal_schedule
from engine.lab.microgrid.plant import Site, build_site
from engine.lab.microgrid.rules import rules_controller
from engine.lab.microgrid.scenario import PLANNERS, REFERENCES, Scenario
from engine.lab.microgrid.schedule import Schedule, carry_out
from engine.lab.microgrid.series import Series, series_from_hours, series_from_table
from engine.lab.microgrid.timer import timer_controller
from engine.tables.table import read_table


@dataclass(frozen=True, eq=False)
class Dispatch:
    scenario: Scenario
    series: Series
    site: Site
    schedules: Mapping[str, Schedule]  # by planner
    lower_bound: float | None = None  # no plan can cost less

    @property
    def days(self) -> int:
        return len(self.site.conditions)

    def cost_per_kwh(self, planner: str) -> float | None:
        """Eq. 19."""
        schedule = self.schedules[planner]
        load_kwh = self.series.household_kw.sum() * self.scenario.households
        load_kwh += schedule.shifted_kw.sum()
        return schedule.cost / float(load_kwh) if load_kwh else None

    def savings_pct(self, planner: str) -> dict[str, float | None]:
        """What a plan saves on each simpler reference plan. A dearer plan's saving is negative."""
        return {
            reference: _percent(self._cost(reference) - self._cost(planner), self._cost(reference))
            for reference in REFERENCES[: PLANNERS.index(planner)]
        }

    @property
    def gap_pct(self) -> float | None:
        """How much dearer the evolutionary plan is than the MILP's."""
        return _percent(self._cost("evolutionary") - self._cost("milp"), self._cost("milp"))

    def _cost(self, planner: str) -> float:
        return self.schedules[planner].cost


def dispatch(scenario: Scenario, seed: int, job: Job) -> Dispatch:
    """Every plan but the slower MILP, which `with_optimum` adds."""
    series = load_series(scenario, job.part(0, 0.05))
    site = build_site(scenario, series)
    rules = carry_out(site, rules_controller(site), job.part(0.05, 0.08))
    timer = carry_out(site, timer_controller(site), job.part(0.08, 0.1))
    evolved = carry_out(site, evolutionary_controller(site, seed), job.part(0.1, 1))
    return Dispatch(
        scenario, series, site, {"rules": rules, "timer": timer, "evolutionary": evolved}
    )


def with_optimum(result: Dispatch, job: Job) -> Dispatch:
    optimal, lower_bound = optimal_schedule(result.site, job)
    return replace(result, schedules={**result.schedules, "milp": optimal}, lower_bound=lower_bound)


def load_series(scenario: Scenario, job: Job) -> Series:
    """From the scenario's table or, if it names none, the simulated summer."""
    if scenario.series.file:
        return series_from_table(scenario, read_table(scenario.series.file, job))
    hourly = example_hours(scenario.first_day, scenario.days)
    return series_from_hours(scenario, hourly, simulated=True)


def _percent(difference: float, reference: float) -> float | None:
    return 100 * difference / abs(reference) if reference else None
