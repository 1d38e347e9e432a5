"""How a list of faults shows which of them are our extension of the thesis."""

from collections.abc import Iterable

from engine.core.notices import Notice, notice
from engine.domain.faults import EXTENSIONS


def listed_fault(fault_id: str) -> Notice:
    """One line of a menu of the catalogue."""
    origin = "extension" if fault_id in EXTENSIONS else "thesis"
    return notice(
        f"faults.listed.{origin}", id=fault_id, name=notice(f"diagnosis.fault.{fault_id}")
    )


def extension_note(fault_ids: Iterable[str]) -> Notice | None:
    """The footnote to these faults, if any of them is an extension."""
    ids = tuple(sorted(EXTENSIONS.keys() & fault_ids))
    return notice("faults.note.extension", ids=ids) if ids else None
