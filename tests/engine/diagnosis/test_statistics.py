import numpy as np
import pytest
from scikit_posthocs import posthoc_dscf
from scipy import stats
from statsmodels.stats.diagnostic import lilliefors as their_lilliefors
from statsmodels.stats.oneway import anova_oneway
from statsmodels.stats.weightstats import DescrStatsW

from engine.diagnosis.statistics import lilliefors, pairwise_ranks, zone_statistics
from engine.domain.zones import Zone

RANDOM = np.random.default_rng(3)
RESIDUALS = RANDOM.normal(np.linspace(0, 0.03, 12)[:, None], 0.1, (12, 300))


@pytest.fixture(scope="module")
def ramp():
    return zone_statistics(RESIDUALS, np.full(300, 2))[Zone.RAMP_UP]


@pytest.mark.parametrize("count", [20, 100, 800])  # rows of that table: it is rough between them
@pytest.mark.parametrize("freedom", [2, 5, 15, 1000])
def test_lilliefors_agrees_with_statsmodels_simulated_table(count, freedom):
    samples = np.random.default_rng(count).standard_t(freedom, count)
    distance, p_value = their_lilliefors(samples, pvalmethod="table")
    ours = lilliefors(samples)
    assert ours.statistic == pytest.approx(distance)
    assert min(ours.p_value, 0.1) == pytest.approx(min(p_value, 0.1), abs=0.012)


def test_lilliefors_rejects_one_normal_sample_in_twenty():
    samples = np.random.default_rng(0).normal(size=(1500, 150))
    assert np.mean([lilliefors(row).p_value < 0.05 for row in samples]) == pytest.approx(
        0.05, abs=0.015
    )


def test_students_t_agrees_with_statsmodels(ramp):
    ours = ramp.residuals[9].zero_mean
    assert (ours.statistic, ours.p_value) == pytest.approx(
        DescrStatsW(RESIDUALS[8]).ttest_mean()[:2]
    )


def test_levene_is_the_anova_of_the_distances_from_the_mean(ramp):
    theirs = anova_oneway(list(np.abs(RESIDUALS.T - RESIDUALS.mean(axis=1)).T), use_var="equal")
    ours = ramp.equal_variances
    assert (ours.statistic, ours.p_value) == pytest.approx((theirs.statistic, theirs.pvalue))


def test_kruskal_wallis_follows_its_definition(ramp):
    ranks = RESIDUALS.ravel().argsort().argsort().reshape(12, -1) + 1
    expected = 12 * 300 / (3600 * 3601) * ((ranks.mean(axis=1) - 1800.5) ** 2).sum()
    assert ramp.equal_medians.statistic == pytest.approx(expected)
    assert ramp.equal_medians.p_value == pytest.approx(stats.chi2.sf(expected, 11))


@pytest.mark.parametrize("decimals", [9, 1], ids=["distinct", "tied"])
def test_dscf_agrees_with_scikit_posthocs(decimals):
    groups = [row[: 150 + 30 * n].round(decimals) for n, row in enumerate(RESIDUALS[::3])]
    theirs = posthoc_dscf(groups).to_numpy()
    for (first, second), ours in pairwise_ranks(dict(enumerate(groups))).items():
        assert ours.p_value == pytest.approx(theirs[first, second], abs=1e-4)


def test_dscf_gives_the_extremes_of_the_thesis_table_14():
    samples = np.linspace(0, 1, 1000)
    pairs = pairwise_ranks({3: samples - 2, 4: samples, 5: samples})
    assert pairs[3, 4].statistic == pytest.approx(54.7586, abs=1e-4)
    assert (pairs[4, 5].statistic, pairs[4, 5].p_value) == (0, 1)


def test_whiskers_stop_short_of_an_outlier():
    samples = np.tile([*range(100), 1000.0], (12, 1))
    box = zone_statistics(samples, np.ones(101, int))[Zone.IDLE].residuals[1].box
    assert (box.low, box.lower_quartile, box.median, box.upper_quartile, box.high) == (
        (0, 25, 50, 75, 99)
    )


@pytest.mark.filterwarnings("error")
def test_constant_missing_and_short_data_get_no_test():
    residuals = np.zeros((12, 110))
    residuals[0] = np.nan
    found = zone_statistics(residuals, np.repeat([1, 3], [10, 100]))
    assert list(found) == [Zone.LOAD_CHANGES]
    load = found[Zone.LOAD_CHANGES]
    assert list(load.residuals) == list(range(2, 13))
    assert (load.residuals[2].normality, load.equal_medians, load.pairs) == (None, None, {})
