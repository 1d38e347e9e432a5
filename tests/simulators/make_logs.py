"""Writes one simulated unit's baselines, runs and labels.

python tests/simulators/make_logs.py SEED FOLDER [--port-only] [--plant NAME]
"""

import argparse
import csv
import importlib
import random
import sys
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path
from types import ModuleType
from typing import Any

if not __package__:
    sys.path.insert(0, str(Path(__file__).resolve().parents[2]))

from tests.simulators import field_nexa
from tests.simulators.common import Rows

PLANTS = sorted(path.stem for path in Path(__file__).parent.glob("*_nexa.py"))
CATALOGUE = [f"F{n}" for n in range(1, 15)]
BEYOND = {
    "flooding": "F15",
    "drying": "F16",
    "purge_stuck_closed": "F17",
    "purge_stuck_open": "F18",
    "crossover": "F19",
}
SIZES = {
    "F3": (0.70, 0.85),
    "F7": (0.85, 0.92),
    "F8": (1.08, 1.15),
    "F9": (0.60, 0.85),
    "F11": (0.80, 0.92),
    "F12": (1.08, 1.20),
    "F14": (0.60, 0.82),
}
LOADS = ["stairs", "steady", "polarization", "random", "stairs", "microgrid"]
OTHER_LOADS = ["steady", "polarization", "random", "microgrid"]
SUBTLE = ["F3", "F4", "F7", "F8", "F9", "F14"]
PAIRS = [("F4", "F14"), ("F3", "F14"), ("F8", "F14"), ("F9", "F4")]
HEADERS = {
    "status": "State Code",
    "fail": "Failure Code",
    "warn": "Warning Code",
    "stack_t": "Stack T (C)",
    "volts": "Stack V (V)",
    "amps": "Stack I (A)",
    "fuel_barg": "Fuel P (barg)",
    "leak_ppm": "Fuel Leak (ppm)",
    "litres": "Fuel Cons (L)",
    "oxygen": "Oxygen (%)",
    "room_t": "Ambient T (C)",
    "purge_v": "Purge Cell V (V)",
    "air_slpm": "Air Flow (slpm)",
    "fan_pct": "Fan (%)",
}


@dataclass(frozen=True)
class Case:
    group: str  # healthy: ordinary, rested, aged; faulty: catalogue, loads, gradual, beyond, pair
    faults: tuple[Any, ...]
    load: str
    age_h: float
    rows: Rows

    @property
    def truth(self) -> list[str]:
        return [BEYOND.get(fault.id, fault.id) for fault in self.faults]


def baseline(seed: int, plant: ModuleType = field_nexa) -> list[Rows]:
    unit = plant.Unit.draw(seed)
    return [
        plant.run(unit, seed * 1000 + k, peak=peak, startup=k != 1)
        for k, peak in enumerate((42, 34, 38))
    ]


def cases(seed: int, plant: ModuleType = field_nexa) -> list[Case]:
    unit, r = plant.Unit.draw(seed), random.Random(f"field{seed}")

    def fault(name: str, late: bool, ramp_s: float = 0) -> Any:
        size = round(r.uniform(*SIZES[name]), 3) if name in SIZES else None
        return plant.Fault(name, size, r.randint(500, 1000) if late or name == "F10" else 0, ramp_s)

    plan: list[tuple[str, tuple[Any, ...], str]] = [
        ("ordinary", (), LOADS[k % 6]) for k in range(18)
    ]
    plan += [(group, (), load) for group in ("rested", "aged") for load in LOADS[:4]]
    plan += [
        ("catalogue", (fault(f, late),), "stairs") for f in CATALOGUE for late in (False, True)
    ]
    plan += [
        ("loads", (fault(f, late),), r.choice(OTHER_LOADS))
        for f in SUBTLE
        for late in (False, True)
    ]
    plan += [
        ("gradual", (fault(f, True, 500),), r.choice(LOADS))
        for f in ("F3", "F7", "F8", "F9", "F14")
    ]
    plan += [
        ("beyond", (fault(f, late),), r.choice(LOADS) if late else "stairs")
        for f in BEYOND
        for late in (False, True)
    ]
    plan += [("pair", (fault(a, True), fault(b, False)), "stairs") for a, b in PAIRS]
    r.shuffle(plan)
    made = []
    for k, (group, faults, load) in enumerate(plan):
        old = group == "aged" or (faults and r.random() < 0.2)
        age_h = r.uniform(600, 1400) if old else r.uniform(0, 100)
        rest = r.uniform(30, 120) if group == "rested" else 14 * r.random() ** 2
        rows = plant.run(
            unit,
            seed * 1000 + 10 + k,
            faults,
            load,
            age_h=age_h,
            rest_days=rest,
            startup=r.random() < 0.5,
        )
        made.append(Case(group, faults, load, age_h, rows))
    return made


def write_log(
    path: Path, rows: Rows, day: int, age_h: float = 0.0, port_only: bool = False
) -> Path:
    """The hour meter is true. The date only orders the files, and says nothing of rest."""
    keys = [k for k in HEADERS if not (port_only and k in ("air_slpm", "fan_pct"))]
    start = datetime(2025, 1, 13, 9, 30) + timedelta(days=day)
    with path.open("w", newline="") as f:
        out = csv.writer(f)
        out.writerow(["Date", "Hour", *(HEADERS[k] for k in keys), "Stk Life t (s)"])
        for row in rows:
            at = start + timedelta(seconds=row["time"])
            meter_s = round((100 + age_h) * 3600 + row["time"])
            out.writerow(
                [f"{at:%d/%m/%Y}", f"{at:%H:%M:%S}", *(f"{row[k] + 0:g}" for k in keys), meter_s]
            )
    return path


def plant_named(name: str) -> ModuleType:
    return importlib.import_module(f"tests.simulators.{name}")


def write_unit(
    seed: int, folder: Path, port_only: bool = False, plant: ModuleType = field_nexa
) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for k, rows in enumerate(baseline(seed, plant)):
        write_log(folder / f"baseline-{k + 1}.csv", rows, k, port_only=port_only)
    with (folder / "labels.csv").open("w", newline="") as f:
        labels = csv.writer(f)
        labels.writerow(["log", "truth", "size", "onset_s", "group", "load"])
        for k, case in enumerate(cases(seed, plant)):
            log = write_log(folder / f"run-{k + 1:02}.csv", case.rows, 3 + k, case.age_h, port_only)
            alone = case.faults[0] if len(case.faults) == 1 else None
            labels.writerow(
                [
                    log.name,
                    "+".join(case.truth) or "healthy",
                    alone and alone.size,
                    alone and alone.onset_s,
                    case.group,
                    case.load,
                ]
            )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("seed", type=int)
    parser.add_argument("folder", type=Path)
    parser.add_argument(
        "--port-only",
        action="store_true",
        help="leave out air flow and fan, as the serial port does",
    )
    parser.add_argument("--plant", choices=PLANTS, default="field_nexa", help="the simulator")
    args = parser.parse_args()
    write_unit(args.seed, args.folder, args.port_only, plant_named(args.plant))


if __name__ == "__main__":
    main()
