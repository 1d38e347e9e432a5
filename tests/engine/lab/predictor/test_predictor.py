from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import least_squares

from engine.core.jobs import Cancelled, Job
from engine.core.notices import InputError
from engine.lab.predictor.dataset import Dataset, Variable, load_dataset
from engine.lab.predictor.forecast import MODELS, forecast_columns
from engine.lab.predictor.network import WEIGHT_DECAY, Network, train_network
from engine.lab.predictor.samples import MAX_INPUTS, make_samples

pytestmark = pytest.mark.usefixtures("fewer_topologies")


def dataset_of(*columns, seconds=None):
    variables = [Variable(f"c{n}", n, f"c{n}", "", values) for n, values in enumerate(columns, 1)]
    return Dataset("made up", tuple(variables), seconds)


def forecast_first(*columns):
    dataset = dataset_of(*columns)
    return forecast_columns(dataset, dataset.variables[:1], 0, Job())[0]


def driven(step):
    """A column whose change from each row to the next is `step`."""
    return np.append(0, step[:-1]).cumsum()


def test_training_ends_where_scipys_levenberg_marquardt_finds_little_to_gain():
    random = np.random.default_rng(0)
    inputs = random.uniform(-1, 1, (200, 2))
    target = np.sin(2 * inputs[:, 0]) + inputs[:, 1] ** 2 + random.normal(0, 0.1, 200)
    network = train_network(inputs, target, 4, random)

    def residuals(weights):
        errors = Network(weights, 4).predict(inputs) - target
        return np.append(errors, WEIGHT_DECAY**0.5 * weights)

    polished = least_squares(residuals, network.weights, method="lm")
    assert np.square(residuals(network.weights)).sum() < 1.05 * 2 * polished.cost
    assert np.std(network.predict(inputs) - target) < 0.13


def test_clusters_win_where_the_system_has_two_modes():
    random = np.random.default_rng(1)
    mode, drive = random.choice([-1.0, 1.0], 500), random.uniform(-1, 1, 500)
    step = np.where(mode > 0, np.sin(4 * drive), 1 - 2 * np.abs(drive))
    forecast = forecast_first(driven(step), mode, drive)
    assert len(forecast.neurons) > 1
    assert forecast.best_model == "hybrid"
    assert forecast.rmse("hybrid") < 0.3 * forecast.rmse("linear")
    assert forecast.following["hybrid"] - forecast.target.values[-1] == pytest.approx(
        step[-1], abs=0.3
    )


def test_nothing_foresees_a_random_walk():
    walk, noise = np.random.default_rng(2).normal(size=(2, 400))
    forecast = forecast_first(walk.cumsum(), noise)
    assert forecast.rmse("persistence") == pytest.approx(np.sqrt(np.mean(walk[-80:] ** 2)))
    assert min(map(forecast.rmse, MODELS)) > 0.9 * forecast.rmse("persistence")


def test_no_prediction_depends_on_a_later_row():
    drive = np.random.default_rng(3).uniform(-1, 1, 150)
    level = driven(np.tanh(3 * drive))
    honest = forecast_first(level, drive)
    later = np.arange(150) >= 135
    altered = forecast_first(level + 50 * later, np.where(later, 9, drive))
    before = honest.rows <= 135
    assert before.any()
    for model in MODELS:
        assert altered.predicted[model][before] == pytest.approx(honest.predicted[model][before])


def test_a_running_total_is_followed_beyond_the_training_range():
    running = (np.arange(300) // 10 % 2).astype(float)
    forecast = forecast_first(driven(running), running)
    assert forecast.mae("hybrid") < 0.05 * forecast.mae("persistence")


def test_a_constant_is_predicted_exactly():
    forecast = forecast_first(np.full(100, 7.0))
    assert [forecast.rmse(model) for model in MODELS] == [0] * 4
    assert forecast.best_model == "persistence"


def test_no_pair_spans_a_gap_or_a_missing_value():
    values, seconds = np.sin(np.arange(100.0)), np.arange(100.0) + 500 * (np.arange(100) > 49)
    values[20] = np.nan
    dataset = dataset_of(values, seconds=seconds)
    samples = make_samples(dataset, dataset.variables[0])
    assert set(range(100)) - {*samples.training, *samples.test} == {19, 20, 49, 99}
    assert samples.training.max() < samples.test.min()
    with pytest.raises(InputError, match="too_few"):
        make_samples(dataset_of(values[:50]), replace(dataset.variables[0], values=values[:50]))


def test_a_wide_table_keeps_the_column_that_matters():
    columns = np.random.default_rng(4).uniform(-1, 1, (40, 300))
    dataset = dataset_of(driven(columns[33]), *columns)
    inputs = make_samples(dataset, dataset.variables[0]).inputs
    assert inputs.shape[1] == MAX_INPUTS
    assert np.corrcoef(inputs[:, 1], columns[33])[0, 1] == pytest.approx(1)


def test_a_table_written_newest_first_is_put_in_order(tmp_path):
    rows = [f"2024-05-20 {hour:02d}:00;{hour},5;ok" for hour in range(23, -1, -1)]
    (tmp_path / "t.csv").write_text("\n".join(["Fecha;Presión (bar);Nota", *rows]), "utf-8")
    dataset = load_dataset(tmp_path / "t.csv", Job())
    (pressure,) = dataset.variables
    assert pressure is dataset.find("presion") is dataset.find("2")
    assert (pressure.unit, pressure.values.tolist()) == ("bar", [n + 0.5 for n in range(24)])


def test_training_can_be_cancelled():
    job = Job(lambda _: job.cancel.set())
    dataset = dataset_of(np.sin(np.arange(100.0)))
    with pytest.raises(Cancelled):
        forecast_columns(dataset, dataset.variables, 0, job)
