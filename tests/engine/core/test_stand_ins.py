"""The routines that stand in for SciPy's and pandas's, against those libraries."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import linalg, ndimage

from engine.core.moving import group_medians, moving_max, moving_mean, moving_median, moving_min
from engine.core.triangular import solve_factored, solve_lower


def series_and_sizes():
    """With ties, as a logger's rounding makes, and with windows longer than the series."""
    rng = np.random.default_rng(0)
    for _ in range(300):
        yield rng.normal(size=rng.integers(0, 90)).round(1), int(rng.integers(1, 40)), rng


def test_moving_extremes_are_scipys():
    for values, size, rng in series_and_sizes():
        origin = int(rng.integers(-(size // 2), (size + 1) // 2))
        for series in (values, values > 1):
            highest = ndimage.maximum_filter1d(series, size, origin=origin)
            lowest = ndimage.minimum_filter1d(series, size, origin=origin)
            assert_array_equal(moving_max(series, size, origin), highest, strict=True)
            assert_array_equal(moving_min(series, size, origin), lowest, strict=True)


def test_moving_extremes_pass_over_a_missing_value():
    values = np.array([1.0, np.nan, 3.0, np.nan, np.nan, np.nan])
    assert_array_equal(moving_max(values, 3), [1, 3, 3, 3, np.nan, np.nan])
    assert_array_equal(moving_min(values, 3), [1, 1, 3, 3, np.nan, np.nan])


def test_the_moving_mean_is_scipys():
    for values, size, _ in series_and_sizes():
        expected = ndimage.uniform_filter1d(values, size)
        assert_allclose(moving_mean(values, size), expected, rtol=0, atol=1e-14)


def test_the_moving_median_is_scipys():
    for values, size, _ in series_and_sizes():
        if len(values) >= size:
            rows = np.array([values, -values])
            expected = ndimage.median_filter(rows, (1, size), mode="mirror")
            assert_array_equal(moving_median(rows, size), expected)
            assert_array_equal(moving_median(values, size), expected[0])
        assert moving_median(values, size).shape == values.shape


def test_group_medians_are_pandass():
    rng = np.random.default_rng(1)
    groups = np.sort(rng.integers(0, 400, 1500))
    values = np.where(rng.random(1500) < 0.4, np.nan, rng.normal(size=1500))
    firsts = np.unique(groups, return_index=True)[1]
    assert_array_equal(group_medians(values, firsts), pd.Series(values).groupby(groups).median())


@pytest.mark.parametrize("rows", [1, 23, 24, 25, 300])
@pytest.mark.parametrize("columns", [(), (7,)])
def test_triangular_solutions_are_scipys(rows, columns):
    """A slow drift over very little noise: the worst conditioned covariance of a diagnosis."""
    time = np.arange(rows)
    factor = np.linalg.cholesky(np.exp(-(((time[:, None] - time) / 40) ** 2)) + 1e-7 * np.eye(rows))
    values = np.random.default_rng(rows).normal(size=(rows, *columns))
    for ours, theirs in (
        (solve_lower(factor, values), linalg.solve_triangular(factor, values, lower=True)),
        (solve_factored(factor, values), linalg.cho_solve((factor, True), values)),
    ):
        assert_allclose(ours, theirs, rtol=0, atol=1e-9 * np.abs(theirs).max())
