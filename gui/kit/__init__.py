"""What every page is built from: theme, live text, jobs, widgets, tables, forms and plots."""

__all__: list[str] = []  # private: see gui/__init__.py
