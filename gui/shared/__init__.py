"""What several pages use, and the kit may not know."""

__all__: list[str] = []  # private: see gui/__init__.py
