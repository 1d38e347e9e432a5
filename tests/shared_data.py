"""Where the measured and simulated data sets are. Some may not be redistributed."""

from pathlib import Path

SHARED_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"
