"""Optimisers, which know nothing of fuel cells, and calibration."""

__all__: list[str] = []  # private: see engine/__init__.py
