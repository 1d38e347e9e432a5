"""The stack's description, coefficients, equations and kernels."""

__all__: list[str] = []  # private: see engine/__init__.py
