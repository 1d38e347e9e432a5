import itertools
import json
import os

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine.life.fleet import relay
from engine.life.fleet.checker import violations
from engine.life.fleet.model import (
    Demand,
    DemandStep,
    Period,
    Stack,
    area_bound_h,
    constant_demand,
    generated_fleet,
    paper_bound_h,
)
from engine.life.fleet.planning import plan_fleet
from engine.life.fleet.stack_table import read_stacks
from engine.reports.tables import export_table
from main import main

ONE = [Stack("A", 500, 1500)]


@pytest.mark.parametrize(
    ("strategy", "demand_w", "hours"),
    [
        ("best", 400, 750),  # the greatest output falls from 500 W to 300 W in 1,500 h
        ("milp", 400, 750),
        ("best", 280, 1500),
        ("milp", 280, 1500),
        ("nominal", 280, 937),
        ("optimal-band", 280, 1500),
        ("optimal-band", 301, 0),
        ("milp", 120, 1500),  # a watt of surplus buys 2.5 h, and the paper charges 2 h for it
        ("best", 120, 1500),
    ],
)
def test_one_stack_lasts_as_worked_by_hand(strategy, demand_w, hours):
    plan = plan_fleet(ONE, constant_demand(demand_w), strategy)
    assert plan.horizon_h == hours


def test_bounds_follow_their_formulas():
    assert paper_bound_h(ONE, constant_demand(300)) == 0.5 * (800 - 150) * 1500 / 300
    assert area_bound_h(ONE, constant_demand(300)) == pytest.approx(400 * 1500 / 300)


@pytest.mark.parametrize(
    ("outputs", "rule"),
    [
        ([(10, 49)], "too_low"),
        ([(751, 400)], "too_high"),
        ([(1126, 120)], "overrun"),
        ([(1000, 300), (376, 120)], "overrun"),  # a third of 1,125 h is left
        ([(10, 300), (1, 0)], "stopped"),
        ([(10, 300), (1, 0), (1, 300)], "restart"),
        ([(1, 0)], "demand"),
    ],
)
def test_the_checker_finds_each_broken_rule(outputs, rule):
    schedule = [Period(hours, 1, (power_w,)) for hours, power_w in outputs]
    keys = [broken.key for broken in violations(ONE, constant_demand(1), schedule)]
    assert f"fleet.violation.{rule}" in keys


def test_the_checker_reads_the_demand_itself():
    demand = Demand((DemandStep(300, 10), DemandStep(400, 10)))
    assert violations(ONE, demand, [Period(10, 300, (300,))]) == ()
    assert violations(ONE, demand, [Period(11, 300, (300,))]) != ()


@settings(max_examples=15)
@given(
    st.lists(st.tuples(st.floats(50, 2000), st.floats(1, 3000)), min_size=1, max_size=5),
    st.lists(st.tuples(st.floats(20, 3000), st.integers(200, 900)), min_size=1, max_size=3),
)
def test_plans_of_any_fleet_pass_the_checker(sizes, steps):
    stacks = [Stack("s", *size) for size in sizes]
    demand = Demand(tuple(DemandStep(*step) for step in steps))
    duties = [relay.full_duty(stack) for stack in stacks]
    assert violations(stacks, demand, relay.relay(duties, range(len(stacks)), demand)) == ()
    for strategy in ("nominal", "optimal-band", "milp"):
        schedule = plan_fleet(stacks, demand, strategy).schedule
        assert violations(stacks, demand, schedule, may_retire=strategy == "nominal") == ()


def test_the_search_finds_the_best_of_all_orders_and_no_strategy_beats_it():
    stacks, demand = generated_fleet(6, seed=3), constant_demand(1000)
    duties = [relay.full_duty(stack) for stack in stacks]
    schedules = (relay.relay(duties, order, demand) for order in itertools.permutations(range(6)))
    longest_h = max(sum(period.hours for period in schedule) for schedule in schedules)
    assert plan_fleet(stacks, demand).horizon_h == longest_h
    assert plan_fleet(stacks, demand, "milp").horizon_h < longest_h


def test_the_command_keeps_its_contract(stackscout):
    code, out, _ = stackscout("fleet", "--stacks", 20, "--load", 0.5, "--seed", 1, "--json")
    plan = json.loads(out)
    assert code == 0
    assert plan["demand_w"] == pytest.approx(0.375 * sum(s["pmax_w"] for s in plan["stacks"]))
    assert plan["horizon_h"] == sum(period["hours"] for period in plan["schedule"])
    assert 0.92 * plan["paper_bound_h"] < plan["horizon_h"] < plan["area_bound_h"]
    assert all(len(period["power_w"]) == 20 for period in plan["schedule"])


def test_the_command_owns_up_to_its_surplus_and_leads_with_the_true_bound(stackscout):
    words = ("fleet", "--stacks", 2, "--load", 0.2)
    plan = json.loads(stackscout(*words, "--json")[1])
    made_wh = sum(period["hours"] * sum(period["power_w"]) for period in plan["schedule"])
    assert plan["surplus"] == pytest.approx(made_wh / plan["demand_w"] / plan["horizon_h"] - 1)
    assert plan["surplus"] == pytest.approx(0.54 / (0.2 * 0.75 * 2) - 1, abs=0.02)
    text = stackscout(*words)[1]
    assert f"{100 * plan['surplus']:.1f} % more energy" in text
    assert text.index(f"{plan['area_bound_h']:,.0f} hours") < text.index("Herr")


def test_no_plan_passes_the_area_bound_when_the_demand_starts_low():
    demand = Demand((DemandStep(280, 1400), DemandStep(4000, 1000)))
    bound_h = area_bound_h(ONE, demand)
    assert bound_h == pytest.approx(1400 + (400 * 1500 - 280 * 1400) / 4000)
    assert 400 * 1500 / demand.mean_w < plan_fleet(ONE, demand).horizon_h < bound_h


def test_a_talkative_solver_does_not_spoil_the_json(monkeypatch, capfd):
    def talkative(*arguments):
        os.write(1, b"solver chatter\n")
        return plan_fleet(*arguments)

    monkeypatch.setattr("engine.commands.fleet.plan_fleet", talkative)
    assert main(["fleet", "--stacks", "3", "--strategy", "milp", "--json"]) == 0
    assert json.loads(capfd.readouterr().out)["horizon_h"] > 0


def test_an_unreachable_demand_is_explained(stackscout):
    code, out, error = stackscout("fleet", "--load", 0.9, "--strategy", "optimal-band", "--json")
    assert (code, json.loads(out)["horizon_h"]) == (0, 0)
    assert "at most" in error


@pytest.mark.parametrize("demand", ["", "x", "0", "nan", "5:0", "5:1.5", "5:1,", "1:1,2:1"])
def test_a_bad_demand_is_refused(stackscout, demand):
    code, out, error = stackscout("fleet", "--demand", demand)
    assert (code, out) == (2, "")
    assert "demand" in error


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_an_exported_table_of_stacks_reads_back(tmp_path, suffix):
    rows = [("Nexa 1", 1200.0, 900.0), ("Pila ñ", 480.5, 1500.0)]
    path = tmp_path / f"stacks{suffix}"
    export_table(path, ["Stack", "Power (W)", "Life (h)"], rows, local_style=True)
    assert read_stacks(path) == tuple(Stack(*row) for row in rows)


@pytest.mark.parametrize("row", ["B,,900", "B,-5,900", "B,many,900", "B,500"])
def test_a_faulty_row_is_never_dropped_silently(stackscout, tmp_path, row):
    path = tmp_path / "stacks.csv"
    for rows in (f"A,500,1000\n{row}", f"{row}\nA,500,1000"):
        path.write_text(f"name,power,life\n{rows}\nC,500,1000\n")
        assert stackscout("fleet", "--table", path)[0] == 2


def test_units_in_the_headings_outrank_the_order(tmp_path):
    path = tmp_path / "stacks.csv"
    path.write_text("life (h),name,power (kW),room\n900,A,1.2,3\n800,B,0.5,4\n")
    assert read_stacks(path) == (Stack("A", 1200, 900), Stack("B", 500, 800))
