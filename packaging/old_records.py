"""Compare what an upgraded installation says of release 1.0.0's frozen records with their content.

Its arguments are the JSON of `stackscout units` and of `stackscout backup`.
"""

import json
import sys
from pathlib import Path

_CONTENT = Path(__file__).parents[1] / "tests" / "released" / "v1" / "records-content.json"
_FIT_TO_RUN = {"Leak, cleared", "Sound (año 2)"}


def main(units_json: str, backup_json: str) -> None:
    stored = json.loads(_CONTENT.read_text(encoding="utf-8"))
    units, backup = json.loads(units_json), json.loads(backup_json)
    found = {
        "runs": {unit["name"]: unit["runs"] for unit in units},
        "out of service": {unit["name"] for unit in units if unit["locked_out"]},
        "checklists": backup["checklists"],
        "damaged": backup["damaged"],
    }
    expected = {
        "runs": {name: len(unit["logs"]) for name, unit in stored.items()},
        "out of service": stored.keys() - _FIT_TO_RUN,
        "checklists": sum(len(unit["work"]) for unit in stored.values()),
        "damaged": 0,
    }
    if found != expected:
        sys.exit(f"FAILED: the records hold {found}, not {expected}")


if __name__ == "__main__":
    main(*sys.argv[1:])
