"""Runs every benchmark, or those named, and prints the table of docs/benchmarks.md.

python -m tests.benchmarks [NAME…]
"""

import os
import subprocess
import sys
from pathlib import Path

_PRINT = "for row in measure(): print('|', ' | '.join(row), '|', flush=True)"

if __name__ == "__main__":
    names = sys.argv[1:] or sorted(path.stem for path in Path(__file__).parent.glob("[!_]*.py"))
    print("| what | measured | target |\n| --- | --- | --- |", flush=True)
    for name in names:  # a process each, so that none inherits another's memory or imports
        code = f"from tests.benchmarks.{name} import measure\n{_PRINT}"
        environment = {"OPENBLAS_NUM_THREADS": "1", **os.environ}
        subprocess.run([sys.executable, "-c", code], check=True, env=environment)
