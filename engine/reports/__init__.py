"""Documents and tables for people: PDF, HTML, CSV and xlsx."""

__all__: list[str] = []  # private: see engine/__init__.py
