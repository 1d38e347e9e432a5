"""Every plan is audited from its hourly powers alone, with none of the planners' code."""

import multiprocessing
from dataclasses import replace
from itertools import groupby

import numpy as np
import pytest

from engine.core.jobs import Cancelled, Job
from engine.lab.microgrid import evolution
from engine.lab.microgrid.dispatch import dispatch, load_series, with_optimum
from engine.lab.microgrid.hourly import hourly_columns, load_powers
from engine.lab.microgrid.plant import build_site
from engine.lab.microgrid.rules import rules_controller
from engine.lab.microgrid.scenario import PLANNERS
from engine.lab.microgrid.schedule import carry_out
from engine.lab.microgrid.timer import timer_controller

SLACK = 1e-4


def stressed(scenario, folder):
    """A day of surpluses, negative and very high prices, a small hopper and a three-hour rule."""
    hour = np.arange(24)
    wind_kw = np.where(hour // 4 % 2, 0, 16)
    price = np.select([hour < 3, hour > 11], [-0.05, 0.9], 0.2)
    table = folder / "stressed.csv"
    rows = np.column_stack([np.full(24, 2.5), wind_kw, price])
    np.savetxt(table, rows, delimiter=",", header="load,wind_power,price", comments="")
    return replace(
        scenario,
        days=1,
        households=2,
        series=replace(scenario.series, file=str(table)),
        gasifier=replace(scenario.gasifier, steady_hours=3, hopper_kwh=20.0, max_kw=4.0),
        tank=replace(scenario.tank, capacity_nm3=3.0, initial_level=0.5),
        battery=replace(scenario.battery, initial_level=0.7),
    )


@pytest.fixture(scope="module", params=["example", "stressed"])
def result(request, two_days, tmp_path_factory):
    scenario = two_days
    if request.param == "stressed":
        scenario = stressed(scenario, tmp_path_factory.mktemp("series"))
    return with_optimum(dispatch(scenario, 0, Job()), Job())


@pytest.fixture(params=PLANNERS)
def planner(request):
    return request.param


@pytest.fixture
def plan(result, planner):
    return result.schedules[planner]


def off_or_within(power_kw, unit):
    return (
        (power_kw == 0) | (power_kw.clip(unit.min_kw - SLACK, unit.max_kw + SLACK) == power_kw)
    ).all()


def test_energy_balances_in_every_hour(result, plan):
    series, scenario = result.series, result.scenario
    given = series.pv_kw + series.wind_kw + plan.gasifier_kw + plan.fuel_cell_kw
    taken = series.household_kw * scenario.households + scenario.standby_kw + plan.shifted_kw
    assert given + plan.battery_kw + plan.grid_kw == pytest.approx(taken + plan.electrolyser_kw)


def test_the_exported_powers_add_up_to_the_demand(result, plan):
    columns = hourly_columns(result.scenario, result.site, plan)
    powers = [columns[name][1] for name in ("pv", "wind", "gasifier", "P_H2", "battery", "grid")]
    assert sum(powers) == pytest.approx(columns["load"][1])


def test_the_battery_keeps_its_limits_and_its_books(result, plan):
    battery, power_kw = result.scenario.battery, plan.battery_kw
    stored = -np.where(power_kw > 0, power_kw / battery.efficiency, power_kw * battery.efficiency)
    level_kwh = battery.capacity_kwh * battery.initial_level + stored.cumsum()
    assert plan.battery_kwh == pytest.approx(level_kwh)
    assert level_kwh.min() >= battery.capacity_kwh * battery.min_level - SLACK
    assert level_kwh.max() <= battery.capacity_kwh + SLACK
    assert np.abs(power_kw).max() <= battery.max_kw + SLACK


def test_the_hydrogen_system_keeps_its_limits_and_its_books(result, plan):
    scenario, tank = result.scenario, result.scenario.tank

    def flow_nm3(power_kw, unit):
        assert off_or_within(power_kw, unit)
        line = np.interp(power_kw, [unit.min_kw, unit.max_kw], [unit.min_nm3_h, unit.max_nm3_h])
        return line * (power_kw > 0)

    made = flow_nm3(plan.electrolyser_kw, scenario.electrolyser)
    used = flow_nm3(plan.fuel_cell_kw, scenario.fuel_cell)
    level_nm3 = tank.capacity_nm3 * tank.initial_level + (made - used).cumsum()
    assert plan.tank_nm3 == pytest.approx(level_nm3, abs=SLACK)
    assert level_nm3.min() >= tank.capacity_nm3 * tank.min_level - SLACK
    assert level_nm3.max() <= tank.capacity_nm3 + SLACK
    assert not (made * used).any()


def test_nothing_bought_is_stored_and_the_battery_sells_nothing(plan):
    assert not (
        (plan.grid_kw > SLACK) & (plan.electrolyser_kw - plan.battery_kw.clip(max=0) > 0)
    ).any()
    assert not ((plan.grid_kw < -SLACK) & (plan.battery_kw > 0)).any()


def test_the_gasifier_holds_its_power_and_stops_to_refuel(result, plan):
    gasifier = result.scenario.gasifier
    assert plan.gasifier_kw.any()
    assert off_or_within(plan.gasifier_kw, gasifier)
    steady = [len(list(run)) for power, run in groupby(plan.gasifier_kw.round(5)) if power]
    assert min(steady) >= gasifier.steady_hours
    burnt_kwh = [sum(run) for _, run in groupby(plan.gasifier_kw, key=bool)]
    assert max(burnt_kwh) <= gasifier.hopper_kwh + SLACK


def test_every_load_runs_its_hours_each_day(result, plan, planner):
    loads, powers = result.site.loads, load_powers(result.site, plan)
    assert powers.sum(axis=0) == pytest.approx(plan.shifted_kw)
    daily_kwh = powers.reshape(len(powers), result.days, 24).sum(axis=2)
    assert np.allclose(daily_kwh.T, loads.power_kw * loads.hours)
    if planner in ("rules", "timer"):
        assert (plan.load_starts == loads.usual_start).all()
    else:
        assert (plan.load_starts + loads.hours <= 24).all()


def test_the_cost_is_equation_18(result, plan):
    costs, series = result.scenario.costs, result.series
    renewables = costs.pv * series.pv_kw.sum() + costs.wind * series.wind_kw.sum()
    usual_kwh = result.schedules["rules"].gasifier_kw.sum()
    generated_kwh = series.pv_kw.sum() + series.wind_kw.sum() + usual_kwh
    mean_cost = (renewables + costs.gasifier * usual_kwh) / generated_kwh
    spent = (
        renewables
        + costs.gasifier * plan.gasifier_kw.sum()
        + costs.fuel_cell * plan.fuel_cell_kw.sum()
        + costs.battery * plan.battery_kw.clip(min=0).sum()
        + series.price @ plan.grid_kw.clip(min=0)
    )
    stored_kwh = plan.electrolyser_kw.sum() - plan.battery_kw.clip(max=0).sum()
    earned = mean_cost * stored_kwh - costs.sale * plan.grid_kw.clip(max=0).sum()
    assert plan.cost == pytest.approx(spent - earned)


def test_no_plan_undercuts_the_bound_and_evolution_comes_near_it(result):
    rules, timer, evolved, optimal = (result.schedules[name].cost for name in PLANNERS)
    assert result.lower_bound - SLACK <= min(evolved, optimal)
    # The solver's own cost is within 0.1 % of its bound: carrying its plan out must not add any.
    assert optimal <= result.lower_bound * 1.0011
    assert evolved <= 1.03 * optimal < min(rules, timer)


def test_the_rules_are_the_thesiss(two_days):
    site = build_site(two_days, load_series(two_days, Job()))
    plan = carry_out(site, rules_controller(site), Job())
    assert plan.gasifier_kw[:24].tolist() == [8] * 12 + [0] + [8] * 10 + [0]
    assert plan.fuel_cell_kw[12] == 1.1
    battery_can_charge = (plan.battery_kwh < 12 - SLACK) & (plan.battery_kw > -4.5)
    battery_can_give = (plan.battery_kwh > 4.8 + SLACK) & (plan.battery_kw < 4.5)
    spills, buys = (plan.electrolyser_kw > 0) | (plan.grid_kw < -SLACK), plan.grid_kw > SLACK
    assert spills.any() and not (spills & battery_can_charge).any()
    assert buys.any() and not (buys & battery_can_give).any()


def timed(scenario, folder, price, load_kw):
    table = folder / "series.csv"
    rows = np.column_stack(np.broadcast_arrays(load_kw, price))
    np.savetxt(table, rows, delimiter=",", header="load,price", comments="")
    series = replace(scenario.series, file=str(table))
    scenario = replace(scenario, households=1, standby_kw=0.0, loads=(), series=series)
    site = build_site(scenario, load_series(scenario, Job()))
    return carry_out(site, timer_controller(site), Job())


def test_the_timer_takes_its_hours_from_each_days_prices(two_days, tmp_path):
    dear = [*range(2, 7), *range(40, 44)]
    price = np.where(np.isin(range(48), [*dear, 12]), 0.3, 0.05)  # one hour is too short a run
    plan = timed(two_days, tmp_path, price, 3.0)
    assert plan.gasifier_kw.tolist() == [3.0 * (hour in dear) for hour in range(48)]
    assert not np.any([plan.battery_kw, plan.fuel_cell_kw, plan.electrolyser_kw])
    assert plan.cost == pytest.approx(3 * (9 * two_days.costs.gasifier + 0.3 + 38 * 0.05))


@pytest.mark.parametrize(("price", "load_kw"), [(0.05, 3.0), (0.3, 0.1)])
def test_the_timer_stays_off_where_running_loses_money(two_days, tmp_path, price, load_kw):
    assert not timed(two_days, tmp_path, np.full(48, price), load_kw).gasifier_kw.any()


def test_the_timer_refuels_when_every_hour_is_dear(two_days, tmp_path):
    plan = timed(two_days, tmp_path, np.full(48, 0.3), 6.0)
    burnt_kwh = [sum(run) for on, run in groupby(plan.gasifier_kw, key=bool) if on]
    assert burnt_kwh == [96, 96, 84]


def test_with_only_the_grid_the_load_moves_to_the_cheapest_hours(two_days):
    absent = {"min_kw": 0.0, "max_kw": 0.0}
    scenario = replace(
        two_days,
        days=1,
        loads=two_days.loads[1:2],
        gasifier=replace(two_days.gasifier, **absent),
        electrolyser=replace(two_days.electrolyser, **absent),
        fuel_cell=replace(two_days.fuel_cell, **absent),
        battery=replace(two_days.battery, capacity_kwh=0.0),
        tank=replace(two_days.tank, capacity_nm3=0.0),
    )
    result = dispatch(scenario, 0, Job())
    cheapest = np.convolve(result.series.price, np.ones(3), "valid").argmin()
    assert result.schedules["evolutionary"].load_starts.item() == cheapest


def test_the_seed_decides_the_plan(two_days, monkeypatch):
    monkeypatch.setattr(evolution, "_MUTANTS", 20)
    costs = [dispatch(two_days, seed, Job()).schedules["evolutionary"].cost for seed in (1, 1, 2)]
    assert costs[0] == costs[1] != costs[2]


def test_cancelling_ends_the_solvers_process(result):
    job = Job(lambda _: job.cancel.set())
    with pytest.raises(Cancelled):
        with_optimum(result, job)
    assert multiprocessing.active_children() == []
