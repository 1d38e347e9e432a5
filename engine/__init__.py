"""StackScout's computation, free of Qt.

Every module in this package is private and may change in any release. Other programs rely on the
command line and the file formats, which `docs/` describes and later releases keep.
"""

__all__ = ["__version__"]
__version__ = "1.1.0"
