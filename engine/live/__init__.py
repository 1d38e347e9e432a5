"""The module's serial port: listening, recording and diagnosing while it runs."""

__all__: list[str] = []  # private: see engine/__init__.py
