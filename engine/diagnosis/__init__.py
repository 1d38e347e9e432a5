"""The flowchart from a Session to a verdict."""

__all__: list[str] = []  # private: see engine/__init__.py
