"""Any text file or workbook becomes a table of columns."""

__all__: list[str] = []  # private: see engine/__init__.py
