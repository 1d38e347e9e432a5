import re

import numpy as np
import pytest

from engine.diagnosis.isolation import isolable, isolate, signature_pass
from engine.diagnosis.published import published_marks, published_signatures
from engine.diagnosis.signatures import Signature, Statistic, mark, signature_of
from i18n import say, set_language

ZONES = np.repeat([1, 2, 3], 501)
EIGHT = ("F1", "F2", "F3", "F7", "F8", "F10", "F11", "F13")


def residuals_like(signature, scale=1.0):
    """Samples with exactly this signature's medians and deviations."""
    spread = np.linspace(-1, 1, 501)
    spread /= spread.std(ddof=1)
    zones = [
        signature.medians[zone, :, None] + signature.deviations[zone, :, None] * spread
        for zone in range(3)
    ]
    return scale * np.hstack(zones)


def test_marks_follow_table_16():
    values = np.array([0, 0.049, 0.05, 0.249, 0.25, 0.5, 0.749, 0.75, 30])
    assert mark(values).tolist() == [0, 0, 1, 1, 2, 3, 3, 4, 4]
    assert np.array_equal(mark(-values), -mark(values))


def test_the_annex_gives_table_17_but_for_three_cells():
    printed = published_marks(Statistic.MEDIAN)
    differing = [
        (fault, f"Z{zone + 1}", f"R{residual + 1}")
        for fault, signature in published_signatures().items()
        for zone, residual in np.argwhere(
            signature.marks[Statistic.MEDIAN].cells != printed[fault].cells
        )
    ]
    assert differing == [("F10", "Z3", "R3"), ("F10", "Z3", "R7"), ("F10", "Z3", "R11")]


def test_the_margins_are_those_printed():
    medians, deviations = (published_marks(statistic) for statistic in Statistic)
    assert [m.total for m in medians.values()] == [5, 1, 5, 0, 0, 0, 13, 13, 0, 23, 3, 0, 11, 0]
    assert medians["F7"].per_zone.tolist() == [5, 4, 4, 0]
    assert medians["F7"].per_residual.tolist() == [0, 0, 0, 1, -1, 3, 0, 0, 3, 3, 0, 0]
    totals = [44, 51, 52, 48, 38, 0, 43, 41, 40, 51, 52, 50, 49, 57]
    assert [marks.total for marks in deviations.values()] == totals


def test_the_medians_isolate_the_thesis_eight_faults():
    ours = {fault: own.marks[Statistic.MEDIAN] for fault, own in published_signatures().items()}
    assert isolable(ours) == isolable(published_marks(Statistic.MEDIAN)) == EIGHT


def test_table_18_cannot_tell_f3_from_f11_or_see_f6():
    marks = published_marks(Statistic.SD)
    assert set(marks) - set(isolable(marks)) == {"F3", "F6", "F11"}


def test_f7_and_f8_part_only_at_the_residual_sums():
    matrix = published_signatures()
    remaining = [step.remaining for step in isolate(matrix["F7"], matrix)]
    assert remaining == [("F7", "F8"), ("F7", "F8"), ("F7",)]


@pytest.mark.parametrize("fault", EIGHT)
def test_the_pass_isolates_a_published_fault_from_its_samples(fault):
    matrix = published_signatures()
    found = signature_pass(residuals_like(matrix[fault]), ZONES, matrix)
    assert found.isolated == found.candidates[0].id == fault
    set_language("es")
    assert re.fullmatch(rf"La firma aísla un fallo: .+ \({fault}\)\.", say(found.evidence[-1]))


def test_the_sd_separates_faults_with_equal_medians():
    def known(deviation):
        return Signature(np.full((4, 12), 0.1), np.full((4, 12), deviation), np.ones(4, bool))

    matrix = {"calm": known(0.01), "restless": known(0.3)}
    assert signature_pass(residuals_like(known(0.4)), ZONES, matrix).isolated == "restless"


def test_a_fault_of_another_size_is_not_isolated_but_ranks_first():
    matrix = published_signatures()
    found = signature_pass(residuals_like(matrix["F8"], scale=3), ZONES, matrix)
    assert (found.marked, found.isolated, found.candidates[0].id) == (True, None, "F8")


@pytest.mark.parametrize("value", [0.001, np.nan])
def test_blank_residuals_isolate_nothing(value):
    found = signature_pass(np.full((12, ZONES.size), value), ZONES, published_signatures())
    assert (found.marked, found.isolated) == (False, None)


def test_gaps_are_left_out_and_the_signature_survives_storing():
    random = np.random.default_rng(0)
    residuals = random.normal(0.2, 0.3, (12, ZONES.size))
    residuals[random.random(residuals.shape) < 0.2] = np.nan
    signature = Signature.from_numbers(signature_of(residuals, ZONES).numbers())
    assert signature.visited.tolist() == [True, True, True, False]
    assert signature.medians[1] == pytest.approx(np.nanmedian(residuals[:, ZONES == 2], axis=1))
    expected = np.nanstd(residuals[:, ZONES == 2], axis=1, ddof=1)
    assert signature.deviations[1] == pytest.approx(expected)
