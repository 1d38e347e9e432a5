"""A table or a serial capture becomes a Session."""

__all__: list[str] = []  # private: see engine/__init__.py
