"""Measuring a recorded run: its totals, its computed curves, its settled points and its events."""

__all__: list[str] = []  # private: see engine/__init__.py
