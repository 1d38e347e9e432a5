"""Results turned into sentences, shared by the window, the commands and the reports."""

__all__: list[str] = []  # private: see engine/__init__.py
