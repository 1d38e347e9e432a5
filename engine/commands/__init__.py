"""The command line: thin and outermost."""

__all__: list[str] = []  # private: see engine/__init__.py
