"""The Maintenance page: checklists, verification, upkeep and history."""

__all__: list[str] = []  # private: see gui/__init__.py
