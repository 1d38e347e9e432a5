"""Test benches whose headings are tags, or leave out a unit, but are known as a set."""

from engine.tables.table import Table

# The headings that identify a bench, and its columns as --map would give them.
_BENCHES = (
    # FCLAB's ageing bench (IEEE PHM 2014 challenge), which counts time in hours.
    (("Time", "Utot", "TinH2"), {"time": "Time:h"}),
    # NORCE's PEM electrolyser.
    (
        ("PS-I-MON", "H-P1", "O-P1", "T-ELY-CH1", "CV-mean"),
        {
            "current": "PS-I-MON:A",
            "fuel_pressure": "H-P1:bar",
            "oxygen_pressure": "O-P1:bar",
            "stack_temp": "T-ELY-CH1:C",
            "cell_voltage": "CV-mean:V",
        },
    ),
)


def bench_mapping(table: Table) -> dict[str, str]:
    """A known bench's columns, but for those where the file states a unit of its own."""
    for headings, mapping in _BENCHES:
        if all(len(table.matching(heading)) == 1 for heading in headings):
            columns = {channel: table.find(text.split(":")[0]) for channel, text in mapping.items()}
            return {channel: mapping[channel] for channel, c in columns.items() if not c.unit}
    return {}
