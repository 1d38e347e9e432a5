import json

import numpy as np
import pytest

from engine.calibration.standard_curve import CurveConditions, stack_voltage

FLAGS = ("cells", "area", "membrane", "jmax", "temp", "ph2", "po2", "lambda-max")
CONDITIONS = (35, 50.6, 0.0178, 1.5, 343, 1, 1, 23)
CURRENT_A = np.linspace(2, 70, 15)
TRUTH = np.array([[-0.95, 0.0031, 7e-5, -1.7e-4, 18, 0.03, 3e-4]])
VOLTAGE_V = stack_voltage(TRUTH, CURRENT_A, CurveConditions(*CONDITIONS))[0]


def fit(stackscout, path, conditions=CONDITIONS):
    words = [
        word for flag, value in zip(FLAGS, conditions, strict=True) for word in (f"--{flag}", value)
    ]
    return stackscout("polarization", path, *words, "--json")


def curve_file(folder, heading, *columns):
    np.savetxt(
        folder / "curve.csv",
        np.column_stack(columns),
        "%.9f",
        ",",
        header=heading,
        comments="",
        encoding="utf-8",
    )
    return folder / "curve.csv"


@pytest.mark.parametrize(
    "name", ["NedStack_PS6", "Stack_250W", "Horizon_H12", "BCS_500W", "SR12", "Ballard_MarkV"]
)
def test_the_best_published_error_is_reached(stackscout, shared_data, name):
    folder = shared_data / "polarization"
    stack = json.loads((folder / "stacks.json").read_text())["stacks"][name]
    _, out, error = fit(stackscout, folder / f"{name}.csv", list(stack.values())[:8])
    assert json.loads(out)["sse"] == pytest.approx(stack["published_SSE"], rel=1e-4)
    assert error == ""


@pytest.mark.parametrize(
    ("heading", "columns"),
    [
        ("I_A,V_V", (CURRENT_A, VOLTAGE_V)),
        ("Tensión (V),Potencia (W),Corriente (mA)", (VOLTAGE_V, VOLTAGE_V, 1000 * CURRENT_A)),
        ("Current,Cell voltage", (CURRENT_A, VOLTAGE_V / 35)),
        ("V (V),J (mA/cm²)", (VOLTAGE_V, 1000 * CURRENT_A / 50.6)),
        ("", (CURRENT_A, VOLTAGE_V)),
        ("I,V", (np.append(0, CURRENT_A), np.append(40, VOLTAGE_V))),
    ],
)
def test_known_parameters_come_back_from_any_layout(stackscout, tmp_path, heading, columns):
    found = json.loads(fit(stackscout, curve_file(tmp_path, heading, *columns))[1])["parameters"]
    identifiable = [found[name] for name in ("xi4", "lambda", "b_V", "Rc_ohm")]
    assert identifiable == pytest.approx(TRUTH[0, 3:], rel=1e-3)


@pytest.mark.parametrize(
    ("heading", "columns", "cause"),
    [
        ("I,V", (2 * CURRENT_A, VOLTAGE_V), "--jmax"),
        ("I,V", (CURRENT_A[:3], VOLTAGE_V[:3]), "at least 5"),
        ("a,b,c", (CURRENT_A, VOLTAGE_V, VOLTAGE_V), "one column of current"),
        ("Power (W),V (V)", (CURRENT_A, VOLTAGE_V), "is in W"),
    ],
)
def test_an_unusable_curve_is_refused_with_its_cause(stackscout, tmp_path, heading, columns, cause):
    code, _, error = fit(stackscout, curve_file(tmp_path, heading, *columns))
    assert code == 2
    assert cause in error


def test_a_wrong_number_of_cells_is_warned_of(stackscout, tmp_path):
    path = curve_file(tmp_path, "I,V", CURRENT_A, VOLTAGE_V)
    assert "number of cells" in fit(stackscout, path, (350, *CONDITIONS[1:]))[2]


def test_points_that_are_left_out_are_counted(stackscout, tmp_path):
    path = curve_file(tmp_path, "I,V", [0, np.nan, *CURRENT_A], [40, 39, *VOLTAGE_V])
    assert fit(stackscout, path)[2].endswith(": 2.\n")
