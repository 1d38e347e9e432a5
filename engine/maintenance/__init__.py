"""Checklists and preventive upkeep."""

__all__: list[str] = []  # private: see engine/__init__.py
