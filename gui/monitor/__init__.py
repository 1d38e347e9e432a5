"""The Monitor page: an open log, a replay or a connected module, against the twin."""

__all__: list[str] = []  # private: see gui/__init__.py
