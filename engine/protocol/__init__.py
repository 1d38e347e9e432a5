"""The module's serial messages."""

__all__: list[str] = []  # private: see engine/__init__.py
