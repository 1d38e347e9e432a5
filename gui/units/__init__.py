"""Adding and editing a unit, with its alarm limits."""

__all__: list[str] = []  # private: see gui/__init__.py
