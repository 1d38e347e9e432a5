"""Files and serial bytes become one Session type."""

__all__: list[str] = []  # private: see engine/__init__.py
