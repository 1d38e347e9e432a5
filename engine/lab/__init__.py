"""The rest of the hydrogen lab."""

__all__: list[str] = []  # private: see engine/__init__.py
