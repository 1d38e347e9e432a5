"""Searches that know nothing of fuel cells."""

__all__: list[str] = []  # private: see engine/__init__.py
