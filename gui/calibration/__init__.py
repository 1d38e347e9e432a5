"""The Calibration page."""

__all__: list[str] = []  # private: see gui/__init__.py
