"""The Diagnosis page and its evidence."""

__all__: list[str] = []  # private: see gui/__init__.py
