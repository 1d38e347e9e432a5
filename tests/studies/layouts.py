"""How often Find the layout is right: python -m tests.studies.layouts FIRST_SEED COUNT"""

import csv
import sys
import time
from collections import Counter, defaultdict
from random import Random

import numpy as np

from engine.protocol.finding.layout import SAFETY_READINGS, find_layout
from engine.protocol.profile_file import built_in_profile
from tests.engine.protocol.other_layouts import READINGS, draw_layout, misread, other_instrument
from tests.shared_data import SHARED_DATA
from tests.simulators import bench_nexa, field_nexa, make_logs

LOADS = ("stairs", "polarization", "random", "microgrid")
FAULTS = ("F1", "F2", "F3", "F4", "F5", "F6", "F7", "F9", "F14", "purge_stuck_open", "flooding")
KINDS = ("varied", "logged", "short", "steady", "faulty")


def simulated_rows(kind, seed, plant=field_nexa):
    r, unit = Random(f"rows {seed}"), plant.Unit.draw(seed)
    if kind == "logged":
        logs = sorted((SHARED_DATA / "simulated-nexa").glob("unit-a/baseline-*.csv"))
        with r.choice(logs).open(encoding="utf-8") as file:
            logged = list(csv.DictReader(file))[r.randint(0, 300) :][: r.randint(600, 2000)]
        return [
            {key: float(row[name]) for key, name in make_logs.HEADERS.items()} for row in logged
        ]
    if kind == "steady":
        return plant.run(unit, seed, load="steady")[r.randint(400, 1200) :][:300]
    faults = [plant.Fault(r.choice(FAULTS))] if kind == "faulty" else []
    rows = plant.run(unit, seed, faults, r.choice(LOADS), startup=r.random() < 0.5)
    if kind == "short":
        return rows[r.randint(60, 1500) :][: r.randint(25, 100)]
    return rows[: r.randint(600, 2000)]


def main(first, count):
    tallies, base, seconds = defaultdict(Counter), built_in_profile(), []
    for seed in range(first, first + count):
        kind, plant = KINDS[seed % len(KINDS)], (field_nexa, bench_nexa)[seed % 2]
        rows, layout, tally = simulated_rows(kind, seed, plant), draw_layout(seed), tallies[kind]
        content, _ = layout.capture(rows, seed)
        started = time.process_time()
        finding = find_layout(content, base)
        seconds.append(time.process_time() - started)
        tally["captures"] += 1
        if finding.profile is None:
            print(seed, kind, "not found", layout, file=sys.stderr)
            continue
        wrong = misread(finding.profile, layout, rows)
        absent = set(READINGS) - set(finding.profile.channels)
        silent = wrong - finding.unsure
        tally["found"] += 1
        tally["all nine right"] += not wrong and not absent
        tally["one left out"] += bool(absent and not wrong)
        tally["wrong, doubted"] += bool(wrong and not silent)
        tally["wrong, undoubted"] += bool(silent)
        tally["of them safety"] += bool(silent & set(SAFETY_READINGS))
        alarm = layout.message(rows[-1] | {"status": 3, "warn": 16}, 0, Random(0))
        tally["would reject a warning"] += not finding.profile.checksum.holds(alarm)
        tally["readings doubted"] += len(finding.unsure)
        if wrong or absent:
            print(seed, kind, "wrong", wrong, "silent", silent, "absent", absent, file=sys.stderr)
    for kind, tally in tallies.items():
        print(kind, dict(tally))
    others = range(first, first + count // 2)
    fooled = [seed for seed in others if find_layout(other_instrument(seed), base).profile]
    print(f"other instruments taken for a Nexa: {len(fooled)} of {len(others)}", fooled)
    print(f"CPU seconds: median {np.median(seconds):.2f}, slowest {max(seconds):.2f}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
