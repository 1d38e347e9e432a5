from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from engine.core.notices import InputError
from engine.lab.devices import electrolysis
from engine.lab.devices.calibration import calibrate_device, hold_out, score
from engine.lab.devices.device import Size
from engine.lab.devices.electrolyser import ELECTROLYSER
from engine.lab.devices.examples import WORN_ELECTROLYSER, example_log
from engine.lab.devices.operation import PAPER_MODEL, operate, trapezoid
from engine.logs.reader import read_log

PAPER = PAPER_MODEL.coefficients
LOG = example_log("electrolyser")


def stack_v(current_a, temp_c):
    return 6 * electrolysis.cell_voltage(PAPER, np.asarray(current_a, float), temp_c)


def changed(**channels):
    return replace(LOG, channels={**LOG.channels, **channels})


def test_the_papers_unit_matches_its_data_sheet():
    assert stack_v([5, 80], 26) == pytest.approx([9.2, 11.0], abs=0.05)
    run = operate(PAPER_MODEL, *trapezoid(1000, 7200), by_power=True, ambient_c=22)
    assert run.hydrogen_nm3_h.max() == pytest.approx(0.23, abs=0.005)


def test_under_load_the_voltage_falls_as_the_stack_warms():
    curves = [stack_v(np.arange(25, 81), temp_c) for temp_c in (26, 50, 70)]
    assert (np.diff(curves, axis=0) < 0).all()


def test_the_600_w_warm_up_agrees_with_an_ode_solver():
    time_s, power_w = trapezoid(600, 2400)
    run = operate(PAPER_MODEL, time_s, power_w, by_power=True, ambient_c=22)
    assert run.power_w == pytest.approx(power_w, abs=0.05)

    def warming(now_s, temp_c):
        current_a = np.interp(now_s, time_s, run.current_a)
        excess_v = stack_v(current_a, temp_c) - 6 * electrolysis.thermoneutral_voltage(temp_c)
        return (current_a * excess_v - (temp_c - 22) / 0.11) / 9540

    solved = solve_ivp(warming, (0, 3000), [22.0], t_eval=time_s, max_step=30)
    assert run.temp_c == pytest.approx(solved.y[0], abs=0.05)


def test_cooling_holds_the_nominal_temperature_and_balances_the_heat():
    run = operate(PAPER_MODEL, *trapezoid(200, 9000), by_power=False, ambient_c=30)
    assert run.temp_c.max() == 60
    held = 500
    hydrogen_w = 6 * 200 * electrolysis.thermoneutral_voltage(60.0)
    assert run.power_w[held] == pytest.approx(hydrogen_w + 30 / 0.11 + run.cooling_w[held])
    assert run.cooling_w[held] > 0 == run.cooling_w[20]


def test_calibration_recovers_the_curve_and_the_thermal_coefficients():
    fitted, unseen = hold_out([LOG])
    fit = calibrate_device(ELECTROLYSER, Size(6, area_cm2=212.35), fitted)
    assert score(fit.model, unseen).rmse_v < 0.017 < score(PAPER_MODEL, unseen).rmse_v / 10
    for name in ("area", "heat_capacity", "heat_resistance", "nominal_temp"):
        assert fit.model.coefficients[name] == pytest.approx(WORN_ELECTROLYSER[name], rel=0.02)


def test_idle_samples_are_left_out_and_one_cells_voltage_is_recognised():
    idle = LOG.time_s < 1000
    log = changed(
        current=np.where(idle, 0.1, LOG.channels["current"]),
        voltage=np.where(idle, 0.7, LOG.channels["voltage"] / 6),
    )
    result = score(replace(PAPER_MODEL, coefficients=WORN_ELECTROLYSER), [log])
    assert result.time_s[0] == 1000
    assert result.mape_pct < 0.15
    assert [entry.key for entry in result.notices] == ["devices.notice.one_cell"]


@pytest.mark.parametrize(
    ("log", "cells", "cause"),
    [(LOG, 12, "electrolyser_cells"), (changed(current=0 * LOG.time_s), 6, "too_few")],
)
def test_logs_that_cannot_be_of_this_electrolyser_are_refused(log, cells, cause):
    with pytest.raises(InputError, match=cause):
        calibrate_device(ELECTROLYSER, Size(cells), [log])


def test_a_measured_run_predicts_another_and_its_thermostat_is_noticed(shared_data):
    first, second = (
        read_log(shared_data / "electrolyser" / f"test{run}_subset.csv", period_s=1) for run in "23"
    )
    fit = calibrate_device(ELECTROLYSER, Size(4), [first])
    assert score(fit.model, [second]).mape_pct < 1.0
    assert fit.rmse_k is None
    assert fit.model.coefficients["heat_capacity"] == 9540
