"""Fuzzing: `python -m tests.studies.fuzz_files resaved|damaged|calibration [SECONDS] [SEED]`.

resaved      one run, saved with a random mix of habits, must give its true values or a message
damaged      such a file with random bytes changed must give a sound session or a message
calibration  an edited calibration must give a message, or a diagnosis with no crash
"""

import contextlib
import csv
import io
import itertools
import json
import random
import sys
import tempfile
import time
import traceback
import warnings
import zipfile
from collections import Counter
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np
import openpyxl

from engine.core.notices import InputError
from engine.logs.reader import read_log
from i18n import say

SAME = (1, 0)
TEMPERATURES = {"C": SAME, "°C": SAME, "ºC": SAME, "°F": (1.8, 32), "K": (1, 273.15)}
CHANNELS = {  # headings, units as scale and offset, and a reading's mean and swing
    "voltage": (["Stack V", "Tensión", "voltage"], {"V": SAME, "mV": (1e3, 0)}, 35, 8),
    "current": (["Stack I", "Intensidad", "Istack"], {"A": SAME, "mA": (1e3, 0)}, 20, 20),
    "stack_temp": (["Stack T", "Temperatura pila", "T_stack"], TEMPERATURES, 45, 15),
    "ambient_temp": (["Ambient T", "Temp. ambiente"], TEMPERATURES, 2, 6),
    "fuel_pressure": (["Fuel P", "Presión H2"], {"barg": SAME, "kPa abs": (100, 101.325)}, 4, 1),
    "fan": (["Fan", "Ventilador"], {"%": SAME}, 60, 25),
}
CLOCKS = (
    {"Time (s)": lambda moment, s: s},
    {"time_ms": lambda moment, s: s * 1000},
    {"Timestamp": lambda moment, s: moment},
    {"Timestamp": lambda moment, s: moment.replace(tzinfo=UTC).timestamp()},
    {"Hora": lambda moment, s: moment.time()},
    {"Fecha": lambda moment, s: f"{moment:%d/%m/%Y}", "Hora": lambda moment, s: f"{moment:%X}"},
    {"Date": lambda moment, s: f"{moment:%x}", "Time": lambda moment, s: f"{moment:%I:%M:%S %p}"},
)
JUNK = (
    b",",
    b";",
    b'"',
    b"\n",
    b"\r",
    b"\t",
    b" ",
    b"\0",
    b"-",
    b":",
    b"9" * 25,
    b"e308",
    b"\xff",
    b"#",
)
ODD_VALUES = (
    None,
    True,
    "",
    "x",
    [],
    {},
    [[]],
    0,
    -1,
    1e-300,
    1e9,
    10**400,
    float("nan"),
    "\ud800",
)


def run_as_rows(rng):
    """Headings and rows of cells, with the true seconds and readings."""
    count, period_s = rng.choice([3, 12, 90, 400]), rng.choice([1, 1, 2, 10])
    start = datetime(2025, 1, 1, rng.choice([0, 9, 11, 12, 23]), 59) + timedelta(rng.randrange(365))
    truth = {"time": np.arange(count) * float(period_s)}
    columns = [
        [name, *(cell(start + timedelta(seconds=s), s) for s in truth["time"].tolist())]
        for name, cell in rng.choice(CLOCKS).items()
    ]
    style = rng.choice(["{} ({})", "{} [{}]", "{}/{}", "{} {}"])
    for channel in list(CHANNELS)[: rng.randint(2, len(CHANNELS))]:
        names, units, mean, swing = CHANNELS[channel]
        unit, phase = rng.choice(list(units)), rng.random() * 6
        truth[channel] = (mean + swing * np.sin(np.arange(count) / 20 + phase)).round(
            rng.randint(0, 3)
        )
        cells = (truth[channel] * units[unit][0] + units[unit][1]).round(4).tolist()
        columns.append(
            [style.format(rng.choice([str, str.upper])(rng.choice(names)), unit), *cells]
        )
    if rng.random() < 0.3:
        notes = rng.choices(
            ["", "ok", "purge, 2 s; fine", 'a "b"', "two\nlines"], [9, 3, 1, 1, 1], k=count
        )
        columns.append(["Note", *notes])
    if rng.random() < 0.3:
        rng.shuffle(columns)
    rows = [list(row) for row in zip(*columns, strict=True)]
    for extra in ([], [""] * len(columns), rows[0]):
        if rng.random() < 0.2:
            rows.insert(rng.randint(1, count), extra)
    titles = [["Ensayo 4"], ["Cells", 47], ["Date", "23/01/2025", "Operator", "A"], []]
    return rng.sample(titles, rng.choice([0, 0, 1, 4])) + rows, truth


def as_text(rows, rng):
    separator, marks = rng.choice(",;\t"), rng.choice([".,", ",."])
    spec = rng.choice([".12g", ".12g", ".4f", ",.4f", ",.12g"])

    def written(cell):
        if not isinstance(cell, float):
            return cell
        return format(cell, spec).translate(str.maketrans(".,", marks))

    width = rng.choice([0, max(map(len, rows)), 14])
    quoting = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    text = io.StringIO()
    writer = csv.writer(text, delimiter=separator, quoting=quoting)
    writer.writerows([*map(written, row), *[""] * (width - len(row))] for row in rows)
    content = text.getvalue().replace("\r\n", rng.choice(["\r\n", "\n", "\r"]))
    return content.encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252", "cp850"]))


def as_workbook(rows, _rng):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(content)
    return content.getvalue()


def saved_run(rng):
    rows, truth = run_as_rows(rng)
    return (as_workbook if rng.random() < 0.15 else as_text)(rows, rng), truth


def resaved(rng, path):
    content, truth = saved_run(rng)
    path.write_bytes(content)
    session = read_log(path)
    found = {"time": session.time_s, **session.channels}
    assert found.keys() == truth.keys(), found.keys()
    for name, values in truth.items():
        np.testing.assert_allclose(found[name], values, atol=2e-3, err_msg=name)


def mutated(content, rng):
    for _ in range(rng.choice([1, 3, 30])):
        at = rng.randrange(min(len(content), rng.choice([200, 10**6])) + 1)
        added = rng.choice([b"", rng.choice(JUNK), rng.randbytes(2), content[at // 2 : at]])
        content = content[:at] + added + content[at + rng.choice([0, 1, 9, 500]) :]
    return content


def damaged(rng, path):
    content, _ = saved_run(rng)
    if content.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(path, "w") as new:
            victim = rng.choice(old.namelist())
            for name in old.namelist():
                new.writestr(
                    name, mutated(old.read(name), rng) if name == victim else old.read(name)
                )
    else:
        path.write_bytes(mutated(content, rng))
    mapping = rng.choice([None, None, "time=1,voltage=2,current=3", "voltage=1:mV,current=2:A"])
    session = read_log(path, mapping, rng.choice([None, 0.2]))
    assert session.time_s[0] == 0
    assert (np.diff(session.time_s) > 0).all()
    assert all(
        v.size == session.time_s.size and not np.isinf(v).any() for v in session.channels.values()
    )
    assert all(map(say, session.warnings))


def calibration(rng, path):
    from engine.demo import DEMO_CALIBRATION, DEMO_LOGS
    from main import main

    document = table = json.loads(DEMO_CALIBRATION.read_bytes())
    while True:
        key = rng.choice(list(table) if isinstance(table, dict) else range(len(table)))
        if not table[key] or not isinstance(table[key], dict | list) or rng.random() < 0.1:
            break
        table = table[key]
    is_scaled = isinstance(table[key], float) and rng.random() < 0.5
    table[key] = (
        table[key] * rng.choice([-1, 0, 1e-6, 1e3]) if is_scaled else rng.choice(ODD_VALUES)
    )
    content = json.dumps(document).encode()
    path.write_bytes(mutated(content, rng) if rng.random() < 0.1 else content)
    with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
        code = main(["diagnose", str(DEMO_LOGS[0].path), "--calibration", str(path), "--json"])
    return "refused" if code else None


def fuzz(trial, seconds, first_seed):
    """Each failure prints its seed. With that seed and 0 seconds, the trial runs alone."""
    warnings.simplefilter("error")
    outcomes, end = Counter(), time.process_time() + seconds
    path = Path(tempfile.gettempdir()) / f"stackscout-fuzz-{trial.__name__}"
    for seed in itertools.count(first_seed):
        try:
            outcomes[trial(random.Random(seed), path) or "sound"] += 1
        except InputError as error:
            assert say(error.notice)
            outcomes[error.notice.key] += 1
        except Exception as error:
            outcomes["FAILED"] += 1
            place = traceback.extract_tb(error.__traceback__)[-1]
            print(seed, Path(place.filename).name, place.lineno, repr(error)[:200])
        if time.process_time() >= end:
            break
    return outcomes


if __name__ == "__main__":
    name, seconds, seed = [*sys.argv[1:], *["resaved", "60", "0"][len(sys.argv) - 1 :]]
    trial = {"resaved": resaved, "damaged": damaged, "calibration": calibration}[name]
    print(dict(fuzz(trial, float(seconds), int(seed)).most_common()))
