from functools import cache

import pytest

from tests.simulators import field_nexa
from tests.simulators.disturbances import KINDS, disturb

VISIBLE = {"volts": 0.5, "amps": 3, "stack_t": 5, "fuel_barg": 0.25}


@cache
def healthy():
    return field_nexa.run(field_nexa.Unit.draw(1), 1, startup=True)


@pytest.mark.parametrize("kind", KINDS)
def test_one_channel_changes_visibly_from_mid_run(kind):
    rows, onset_s = disturb(healthy(), kind, 3)
    changes = [
        (row["time"], key, abs(row[key] - before[key]))
        for row, before in zip(rows, healthy(), strict=True)
        for key in row
        if row[key] != before[key]
    ]
    [channel] = {key for _, key, _ in changes}
    assert 0.3 * len(rows) < onset_s <= changes[0][0] < onset_s + 30
    assert sum(size > VISIBLE[channel] for _, _, size in changes) > 30
    assert disturb(healthy(), kind, 3)[0] == rows != disturb(healthy(), kind, 4)[0]
