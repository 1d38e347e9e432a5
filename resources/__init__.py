"""Data shipped with the program. Private, like `engine`."""

from pathlib import Path

__all__: list[str] = []

RESOURCES = Path(__file__).parent
