"""Guided runs: the load to ask for, and how far the technician has come. They only advise."""

__all__: list[str] = []  # private: see engine/__init__.py
