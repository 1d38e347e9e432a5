"""The faults that the lab has named in the window, for the commands that diagnose."""

from engine.commands.output import warn
from engine.core.notices import InputError
from engine.records.learned import LearnedEntry
from engine.records.store import Records, records_path


def named_faults() -> list[LearnedEntry]:
    """A command neither creates the records nor fails for want of them."""
    if not records_path().exists():
        return []
    try:
        return Records().learned.all()
    except InputError as error:
        warn(error.notice)
        return []
