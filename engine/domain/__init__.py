"""Channels, faults, kinds of stack and the Session, each declared once."""

__all__: list[str] = []  # private: see engine/__init__.py
