"""Fits the twin to a unit's healthy logs, and judges the fit."""

__all__: list[str] = []  # private: see engine/__init__.py
