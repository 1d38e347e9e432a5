"""The refusals that a user can answer by saying which column is which."""

from engine.core.notices import InputError


class LayoutError(InputError):
    """Answered with --map or --period on the command line, and in the import dialog."""
