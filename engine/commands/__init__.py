"""The command line, the engine's outermost layer."""

__all__: list[str] = []  # private: see engine/__init__.py
