"""What a user does, as plain functions for both the window and the commands."""

__all__: list[str] = []  # private: see engine/__init__.py
