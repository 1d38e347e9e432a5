"""Ageing, remaining life, usage profiles and the fleet plan."""

__all__: list[str] = []  # private: see engine/__init__.py
