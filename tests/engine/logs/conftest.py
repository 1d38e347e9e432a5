from datetime import datetime, timedelta

import numpy as np
import pytest

from engine.core.notices import InputError
from engine.logs.reader import read_log
from i18n import say

ROWS = 240


class Log:
    """A run whose true values are known, as cells that a test edits and then saves."""

    def __init__(self, path):
        self.path = path
        self.start = datetime(2025, 1, 23, 9, 30, 20)
        self.time_s = np.arange(ROWS, dtype=float)
        noise = np.random.default_rng(1).normal(size=ROWS)
        current = np.round(20 + 19 * np.sin(self.time_s / 30) + 0.2 * noise, 2)
        self.truth = {
            "voltage": np.round(43 - 0.3 * current, 3),
            "current": current,
            "stack_temp": np.round(30 + 0.1 * self.time_s, 1),
            "fuel_pressure": np.round(4.2 + 0.02 * noise, 2),
        }
        self.names = ["Time (s)", "Stack V (V)", "Stack I (A)", "Stack T (C)", "Fuel P (barg)"]
        columns = zip(self.time_s, *self.truth.values(), strict=True)
        self.rows = [[f"{value:g}" for value in row] for row in columns]

    def column(self, index, name=None, write=None):
        """Rename a column, and write each of its numbers another way."""
        self.names[index] = name or self.names[index]
        for row in self.rows if write else ():
            row[index] = str(write(float(row[index])))
        return self

    def stamps(self, start=None, **writers):
        """Put columns of wall-clock time, by format or by function, in place of the first."""
        self.start = start or self.start
        self.names[:1] = writers
        for row in self.rows:
            moment = self.start + timedelta(seconds=float(row[0]))
            row[:1] = [str(w(moment)) if callable(w) else f"{moment:{w}}" for w in writers.values()]
        return self

    def lines(self, separator=",", mark=".", quote=""):
        rows = [self.names, *([cell.replace(".", mark) for cell in row] for row in self.rows)]
        return [separator.join(quote + cell + quote for cell in row) for row in rows]

    def text(self, *style, end="\r\n"):
        return end.join(self.lines(*style)) + end

    def save(self, content=None):
        content = self.text() if content is None else content
        content = "\r\n".join(content) + "\r\n" if isinstance(content, list) else content
        self.path.write_bytes(content.encode() if isinstance(content, str) else content)
        return self.path

    def read(self, content=None, **options):
        return read_log(self.save(content), **options)

    def check(self, content=None, *, without=(), within_s=1e-3, **options):
        """The file must give the true values, less the rows `without`. Returns its Session."""
        session = self.read(content, **options)
        kept = np.delete(np.arange(len(self.time_s)), list(without))
        np.testing.assert_allclose(session.time_s, self.time_s[kept], atol=within_s)
        assert session.channels.keys() == self.truth.keys()
        for name, values in self.truth.items():
            np.testing.assert_allclose(
                session.channels[name], values[kept], atol=2e-3, err_msg=name
            )
        return session

    def warnings(self, content=None, **options):
        return " ".join(say(warning) for warning in self.check(content, **options).warnings)

    def refusal(self, content=None, **options):
        with pytest.raises(InputError) as caught:
            self.read(content, **options)
        return say(caught.value.notice)


@pytest.fixture
def log(tmp_path):
    return Log(tmp_path / "run.csv")
