"""What every layer uses: notices, jobs, storage and versioned documents."""

__all__: list[str] = []  # private: see engine/__init__.py
