"""The lab's SQLite records."""

__all__: list[str] = []  # private: see engine/__init__.py
