"""Verdicts for a folder of logs."""

__all__: list[str] = []  # private: see gui/__init__.py
