"""The main window and its bars."""

__all__: list[str] = []  # private: see gui/__init__.py
