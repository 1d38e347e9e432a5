"""The grid-tied microgrid of the thesis's annex 4: its model, and three ways to plan it."""

__all__: list[str] = []  # private: see engine/__init__.py
