from dataclasses import replace

import numpy as np
import pytest

from engine.calibration.calibrate import calibrate
from engine.calibration.quality import Grade, assess
from engine.demo import BASELINE_LOGS
from engine.domain.profile import nexa_profile
from engine.logs.reader import read_log
from engine.optimise.problem import Parameter, Problem
from engine.optimise.sensitivity import ERROR_RISE, leeway


@pytest.fixture(scope="module")
def logs():
    return [read_log(path).between(0, 900) for path in BASELINE_LOGS]


@pytest.fixture(scope="module")
def healthy(logs):
    return calibrate(logs, nexa_profile())


def scaled(log, channel, factor):
    return replace(log, channels={**log.channels, channel: log.channels[channel] * factor})


def doubts(quality):
    return {r.notice.key: r.notice.values for r in quality.remarks if r.grade == Grade.DOUBT}


def test_healthy_logs_raise_no_doubt_and_fit_worse_when_left_out(logs, healthy):
    quality = assess(healthy, logs)
    assert not quality.is_doubtful
    assert healthy.fit.rmse_v < quality.left_out_v < 0.3
    assert "c_APa" in quality.loose  # the anode's diffusion moves the voltage by microvolts
    assert "x_FanIdle" not in quality.loose  # the log has a fan column
    curves = quality.curves
    on_curve_v = np.interp(curves.measured_a, curves.twin.current_a, curves.twin.voltage_v)
    assert np.median(np.abs(on_curve_v - curves.measured_v)) < 0.5


@pytest.mark.parametrize(("channel", "factor"), [("voltage", 46 / 47), ("air_flow", 0.8)])
def test_the_log_that_disagrees_is_named(logs, healthy, channel, factor):
    mixed = [logs[0], scaled(logs[1], channel, factor), logs[2]]
    odd = doubts(assess(healthy, mixed))["quality.logs.odd"]
    assert (odd["log"], odd["what"].key) == (logs[1].source, f"common.channel.{channel}")


def test_a_dead_sensor_is_a_doubt(logs, healthy):
    assert "quality.logs.sensor" in doubts(assess(healthy, [scaled(logs[0], "ambient_temp", 0)]))


def test_a_loss_since_the_last_calibration_is_measured_and_questioned(logs, healthy):
    aged = [scaled(logs[0], "voltage", 0.97)]
    quality = assess(calibrate(aged, nexa_profile()), aged, previous=healthy)
    mean_v = np.nanmean(logs[0].channels["voltage"])
    change = doubts(quality)["quality.change.worse"]["change"].values
    assert change["v"] == pytest.approx(-0.03 * mean_v, rel=0.1)


def test_leeway_is_the_move_that_raises_the_error_and_is_total_for_a_redundant_pair():
    x = np.linspace(-1, 1, 50)
    noise = 0.1 * np.cos(np.pi * np.arange(50) / 12.5)
    noise -= np.polyval(np.polyfit(x, noise, 1), x)

    def residuals(rows):
        return rows[:, :1] * x + rows[:, 1:2] + rows[:, 2:] - noise

    parameters = tuple(Parameter(name, "", 0, -1, 1) for name in ("slope", "a", "b"))
    problem = Problem(parameters, lambda rows: np.linalg.norm(residuals(rows), axis=1), residuals)
    slope, a, b = leeway(problem, np.zeros(3))
    best, moved = problem.cost(np.array([[0, 0, 0], [2 * slope, 0, 0]]))
    assert moved / best == pytest.approx(1 + ERROR_RISE)
    assert a == b == 1


def test_a_coefficient_that_only_its_default_holds_is_loose(logs):
    voltage_only = [log.without("stack_temp", "fan") for log in logs]
    quality = assess(calibrate(voltage_only, nexa_profile()), voltage_only)
    assert quality.leeway["x_FanTarget"] == 1
