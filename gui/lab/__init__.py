"""The Lab page and its tools."""

__all__: list[str] = []  # private: see gui/__init__.py
