"""A run counts once, however its log comes back. The logs are the independent simulators'."""

import csv
import random
from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np
import pytest

from engine.app.filing import FiledElsewhereError, file_run
from engine.domain.session import Session
from engine.logs.reader import read_log
from engine.maintenance.upkeep import counted_runs
from engine.records.sessions import growing_identity
from engine.records.store import Records
from tests.released.frozen import V1

START = datetime(2025, 3, 4, 9, 30, 17)


def noisy_run(seed, started_at=START, rows=2400):
    """Always the same load plan, on the same healthy stack."""
    rng, time_s = np.random.default_rng(seed), np.arange(float(rows))
    current = 5.0 + 10 * (time_s // 600 % 4)
    channels = {
        "voltage": 42 - 0.3 * current + rng.normal(0, 0.05, rows),
        "current": current + rng.normal(0, 0.08, rows),
        "fuel_leak": np.zeros(rows),
    }
    return Session(time_s, channels, "run.csv", started_at)


def unmarked_log():
    """Without the line that marks it as simulated."""
    return (V1 / "logs" / "healthy.csv").read_bytes().partition(b"\n")[2]


def rounded(run, places):
    return replace(run, channels={n: v.round(places) for n, v in run.channels.items()})


def without_rows(run, rows):
    channels = {name: np.delete(values, rows) for name, values in run.channels.items()}
    return replace(run, time_s=np.delete(run.time_s, rows), channels=channels)


def hours(records, unit):
    return [round(run.operating_h, 2) for run in counted_runs(records, unit)]


@pytest.mark.parametrize("seed", range(6))
def test_any_copies_in_any_order_are_one_run_and_other_runs_stay_apart(records, unit, seed):
    rng = random.Random(seed)
    logs = []
    for number in range(3):
        run = noisy_run(10 * seed + number, rng.choice([START, None]))
        logs += [
            run,
            run.between(0, rng.randrange(60, 2400)),
            rounded(run.between(0, rng.randrange(300, 2400)), 2),
            replace(rounded(run, 1), started_at=datetime(2025, 4, 3, 9, 30)),
            run.between(rng.randrange(1, 900), 2000),
            without_rows(run, rng.sample(range(1000, 1080), 3)).without("fuel_leak"),
        ]
    rng.shuffle(logs)
    for log in logs:
        records.sessions.add(unit.id, log)
    assert hours(records, unit) == [0.67] * 3
    assert sum(run.starts for run in counted_runs(records, unit)) == 3


def test_coarse_readings_of_one_load_plan_are_different_runs(records, unit):
    for seed in range(20):
        records.sessions.add(unit.id, rounded(noisy_run(seed), 1))
    assert len(hours(records, unit)) == 20


def test_readings_with_no_noise_need_the_same_start(records, unit):
    time_s = np.arange(1800.0)
    run = Session(time_s, {"voltage": time_s * 0 + 30, "current": time_s * 0 + 20}, "", START)
    tomorrow = replace(run, started_at=START + timedelta(days=1), sha256="other")
    for log in (run.between(0, 900), run, tomorrow):
        records.sessions.add(unit.id, log)
    assert hours(records, unit) == [0.5, 0.5]


def test_logs_that_part_ways_or_differ_in_one_brief_alarm_are_not_copies(records, unit):
    run = noisy_run(1)
    dead_cell = run.channels["voltage"] - 0.7 * (run.time_s > 2000)
    leak = 12_000.0 * (run.time_s == 1234)
    for changed in ({}, {"voltage": dead_cell}, {"fuel_leak": leak}):
        records.sessions.add(unit.id, replace(run, channels={**run.channels, **changed}))
    assert len(hours(records, unit)) == 3


def test_a_file_that_grows_and_is_then_saved_by_excel(records, unit, tmp_path):
    import xlwt

    path, text = tmp_path / "run.csv", unmarked_log()
    for share in (0.2, 0.45, 0.8, 1.0):
        path.write_bytes(text[: int(share * len(text))])  # cut in the middle of a row
        records.sessions.add(unit.id, read_log(path), path)
    rows = [row for row in csv.reader(text.decode().splitlines()) if len(row) > 2]
    book = xlwt.Workbook()
    sheet = book.add_sheet("Hoja1")
    for number, row in enumerate(rows):
        for place, cell in enumerate(row):
            sheet.write(number, place, float(cell) if cell.replace(".", "").isdigit() else cell)
    book.save(tmp_path / "other name.xls")
    lines = (";".join(cell.replace(".", ",") for cell in row) for row in rows)
    (tmp_path / "spanish.txt").write_text("\r\n".join(lines), encoding="utf-16")
    for name in ("other name.xls", "spanish.txt"):
        records.sessions.add(unit.id, read_log(tmp_path / name), tmp_path / name)
    (run,) = counted_runs(records, unit)
    assert (round(run.operating_h, 2), run.starts, run.path) == (0.61, 1, path)
    assert len(records.sessions.recent()) == 1
    records.sessions.remove(run.id)
    assert records.sessions.of_unit(unit.id) == []


@pytest.mark.parametrize("names", [("run.csv", "run.raw.bin"), ("run.raw.bin", "run.csv")])
def test_a_live_run_its_log_and_its_capture(records, unit, names):
    folder = V1 / "home" / "recordings"
    log = read_log(folder / "run.csv")
    live = replace(log.between(5, 9), started_at=log.started_at)
    live = replace(live, sha256=growing_identity(folder / "run.csv"))
    records.sessions.add(unit.id, live, folder / "run.csv")
    for name in names:
        records.sessions.add(unit.id, read_log(folder / name), folder / name)
    (run,) = counted_runs(records, replace(unit, simulated=True))
    assert run.duration_s == pytest.approx(18.5, abs=0.01)


def test_another_unit_is_refused_a_run_in_any_form(records, unit):
    other, run = records.units.add("B", unit.profile), noisy_run(1)
    file_run(records, unit, run.between(0, 900), None)
    for log in (run.between(0, 900), run, replace(rounded(run, 2), started_at=None)):
        with pytest.raises(FiledElsewhereError):
            file_run(records, other, log, None)
    file_run(records, other, noisy_run(2), None)
    assert len(hours(records, other)) == 1


def test_a_damaged_sketch_stops_nothing(records, unit):
    records.sessions.add(unit.id, noisy_run(1))
    with records.database.writing() as transaction:
        transaction.run("UPDATE sketches SET sketch = zeroblob(40)")
    for log in (noisy_run(1), noisy_run(1).between(0, 900)):
        Records().sessions.add(unit.id, log)
    assert hours(records, unit) == [0.67]
