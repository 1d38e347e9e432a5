"""Random runs with known values, to be saved in any shape."""

import tempfile
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
from hypothesis import Phase, settings
from hypothesis import strategies as st

from engine.logs.reader import read_log
from i18n import say

HEADINGS = {
    "voltage": "Stack V (V)",
    "current": "Stack I (A)",
    "stack_temp": "Stack T (C)",
    "ambient_temp": "Ambient T (C)",
}
# A separator, a decimal mark, an encoding and a quote, as Windows programs and spreadsheets save.
SAVED = (
    (",", ".", "utf-8", ""),
    (";", ",", "cp1252", ""),
    ("\t", ".", "utf-16", ""),
    (",", ",", "utf-8-sig", '"'),
)
few = settings(max_examples=5, phases=[Phase.generate])


@dataclass(frozen=True)
class Run:
    seed: int
    period_s: int
    saved: tuple[str, str, str, str]
    rows: int = 120

    @property
    def time_s(self):
        return np.arange(self.rows) * float(self.period_s)

    @property
    def truth(self):
        rng = np.random.default_rng(self.seed)
        noise = rng.normal(size=(4, self.rows))
        amps = rng.permutation([3, 12, 25, 38]).repeat(self.rows // 4) + 0.08 * noise[0]
        return {
            "voltage": (43 - 0.33 * amps + 0.06 * noise[1]).round(2),
            "current": amps.round(2),
            "stack_temp": (30 + 0.05 * np.arange(self.rows) + 0.1 * noise[2]).round(1),
            "ambient_temp": (22 + 0.1 * noise[3]).round(1),
        }

    def moments(self, start=datetime(2025, 3, 18, 10, 40)):
        return [start + timedelta(seconds=seconds) for seconds in self.time_s]

    def columns(self, time=("Time (s)", None), **others):
        """Pairs of heading and cells. A channel named in `others` takes those pairs instead."""
        columns = [(time[0], self.time_s if time[1] is None else time[1])] if time else []
        for name, values in self.truth.items():
            columns += others.get(name, [(HEADINGS[name], values)])
        return columns

    def lines(self, rows):
        separator, mark, _, quote = self.saved

        def cell(value):
            text = value if isinstance(value, str) else f"{value:.15g}".replace(".", mark)
            wrap = quote or '"' * (separator in text)
            return wrap + text + wrap

        return [separator.join(map(cell, row)) for row in rows]

    def read(self, columns, **options):
        size = max(len(cells) for _, cells in columns)
        padded = [[heading, *cells, *[""] * (size - len(cells))] for heading, cells in columns]
        return self.read_lines(self.lines(zip(*padded, strict=True)), **options)

    def read_lines(self, lines, **options):
        return read_bytes("\r\n".join([*lines, ""]).encode(self.saved[2]), **options)

    def check(self, session):
        """It must hold the true values. Returns its warnings."""
        np.testing.assert_allclose(session.time_s, self.time_s, atol=2e-3)
        assert session.channels.keys() == self.truth.keys()
        for name, values in self.truth.items():
            np.testing.assert_allclose(session.channels[name], values, atol=1e-6, err_msg=name)
        assert session.dropped_share == 0
        return warnings_of(session)


runs = st.builds(Run, st.integers(0, 10**6), st.sampled_from([1, 2, 5]), st.sampled_from(SAVED))


def read_bytes(content, **options):
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "run.csv").write_bytes(content)
        return read_log(path, **options)


def warnings_of(session):
    return " ".join(map(say, session.warnings))
