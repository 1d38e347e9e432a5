import csv
import json

import pytest

pytestmark = pytest.mark.usefixtures("fewer_topologies")


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_an_edited_scenario_is_planned_and_its_plan_feeds_the_predictor(stackscout, tmp_path):
    scenario, plan = tmp_path / "mine.json", tmp_path / "plan.csv"
    assert stackscout("dispatch", "--save-example", scenario)[0] == 0
    edited = json.loads(scenario.read_text(encoding="utf-8")) | {"days": 4, "horizon_days": 1}
    edited["costs"]["gasifier"] = edited["costs"]["battery"] = edited["costs"]["fuel_cell"] = 0.5
    edited["tank"]["capacity_nm3"] = edited["battery"]["capacity_kwh"] = 0
    scenario.write_text(json.dumps(edited))

    code, out, err = stackscout("dispatch", scenario, "--out", plan, "--lang", "es", "--json")
    cost = json.loads(out)["cost"]
    assert (code, err) == (0, "")
    assert cost["evolutionary"] == pytest.approx(cost["milp"], rel=0.01)
    assert cost["milp"] < cost["timer"] < cost["rules"]
    saved = {name: 100 * (1 - cost["milp"] / cost[name]) for name in ("rules", "timer")}
    assert json.loads(out)["saving_pct"]["milp"] == pytest.approx(saved)
    assert [row["Gasificador (kW)"] for row in rows_of(plan)] == ["0.0"] * 96

    code, out, _ = stackscout("predict", plan, "--json")
    document = json.loads(out)
    assert document["simulated"]
    symbols = [column["name"].split()[-2] for column in document["columns"]]
    assert symbols == ["P_H2", "HL_H2", "D_Eles", "D_FC"]


def test_the_example_predicts_hydrogen_power_better_than_its_last_value(stackscout, tmp_path):
    code, out, _ = stackscout("predict", "--column", "P_H2", "--out", tmp_path / "p.csv", "--json")
    (column,) = json.loads(out)["columns"]
    assert column["rmse"]["hybrid"] < 0.6 * column["rmse"]["persistence"]
    *tested, following = rows_of(tmp_path / "p.csv")
    errors = [abs(float(row["Hybrid"]) - float(row["Actual"])) for row in tested]
    assert sum(errors) / len(errors) == pytest.approx(column["mae"]["hybrid"])
    assert (code, following["Actual"], following["Simulated"]) == (0, "", "1")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["dispatch", "{table}"], "not a JSON file"),
        (["dispatch", "--series", "{table}"], "needs a column with one of these headings: load"),
        (["dispatch", "--households", "0"], "outside the range"),
        (["predict", "{table}"], "Choose from: 1 (flow), 2 (level)"),
        (["predict", "{table}", "--column", "depth"], "“depth” does not name"),
        (["predict", "{table}", "--column", "level"], "at least 60 are needed"),
    ],
)
def test_bad_input_gets_one_message(stackscout, tmp_path, words, message):
    (tmp_path / "t.csv").write_text("flow,level\n1,2\n3,4\n5,6\n")
    code, out, err = stackscout(*(word.format(table=tmp_path / "t.csv") for word in words))
    assert (code, out, len(err.splitlines())) == (2, "", 1)
    assert message in err
