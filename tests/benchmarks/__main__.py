"""Runs every benchmark, or those named, and prints the table of docs/benchmarks.md.

python -m tests.benchmarks [NAME…]
"""

import os
import subprocess
import sys

NAMES = ("command", "logs", "kernel", "search", "pages", "lab", "live", "workbench", "planning")
_PRINT = "for row in measure(): print('|', ' | '.join(row), '|', flush=True)"

if __name__ == "__main__":
    environment = {"OPENBLAS_NUM_THREADS": "1", "QT_QPA_PLATFORM": "offscreen", **os.environ}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed program has its bytecode
    print("| What | Measured |\n| --- | --- |", flush=True)
    failed = []
    for name in sys.argv[1:] or NAMES:  # a process each: none inherits another's memory or imports
        code = f"from tests.benchmarks.{name} import measure\n{_PRINT}"
        if subprocess.call([sys.executable, "-c", code], env=environment):
            failed.append(name)
    sys.exit(f"Failed: {' '.join(failed)}" if failed else 0)
