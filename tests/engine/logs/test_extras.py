import numpy as np

from engine.logs import extras


def with_extras(log):
    log.names += ["Humidity (%)", "Note", "Humidity (%)"]
    for number, row in enumerate(log.rows):
        row += [str(number), "ok", str(-number)]
    return log


def test_unrecognised_numbers_follow_their_rows_through_sorting_and_a_stretch(log):
    with_extras(log).rows.reverse()
    stretch = log.check().between(10, 13)
    assert {name: values.tolist() for name, values in stretch.extra.items()} == {
        "Humidity (%)": [10, 11, 12],
        "Humidity (%) [8]": [-10, -11, -12],
    }


def test_columns_beyond_the_memory_allowed_are_only_named(log, monkeypatch):
    monkeypatch.setattr(extras, "_MOST_VALUES", 300)
    session = with_extras(log).check()
    assert np.array_equal(*session.extra.values(), session.time_s)
    assert len(session.unused) == 3
