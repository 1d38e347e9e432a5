"""StackScout's window. Private, like `engine`."""

__all__: list[str] = []
