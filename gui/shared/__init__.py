"""What several pages use, and is too specific for the kit."""

__all__: list[str] = []  # private: see gui/__init__.py
