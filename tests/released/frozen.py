"""The files that release 1.0.0 wrote, all from simulated runs. Work on a copy: opening migrates.

`v1/home` is a data folder. Its records hold these units, all real but the last:

- "Leak, list unfinished": a leak at shutdown level; the leak test failed, and the list is open
- "Referred": F4, referred for service, and the list closed unverified
- "Halted": F14, with a problem at a safety step
- "Leak, safety step skipped": a leak, its repair and service release skipped, then "cleared"
- "Leak, cleared": a leak, every step done, then cleared
- "Sound (año 2)": its own limits, an exercise run, and the log of the named fault U1
- "Simulated leak": a leak at shutdown level, and no list
"""

import json
from pathlib import Path

V1 = Path(__file__).with_name("v1")


def read_json(path):
    return json.loads(path.read_text(encoding="utf-8"))
