"""LabVIEW measurement files (.lvm), whose header blocks look too much like data."""

from collections.abc import Iterable, Iterator

_SIGNATURE = "LabVIEW Measurement"


def is_labview(lines: list[str]) -> bool:
    return bool(lines) and lines[0].lstrip('"').startswith(_SIGNATURE)


class LabviewFile:
    """Blanks the header blocks, moves their units into the headings, and keeps the period."""

    def __init__(self, first_lines: list[str]) -> None:
        is_comma = any(line.startswith("Separator,") for line in first_lines[:20])
        self.separator = "," if is_comma else "\t"
        self.period_s: float | None = None
        self._units: list[str] = []

    def plain_blocks(self, blocks: Iterable[list[str]]) -> Iterator[list[str]]:
        for lines in blocks:
            yield [self._header_line(x) if x[:1].isalpha() or x[:1] == "*" else x for x in lines]

    def _header_line(self, line: str) -> str:
        key, *values = cells = line.split(self.separator)
        if key == "Y_Unit_Label":
            self._units = ["", *values]
        elif key == "Delta_X" and values:
            try:
                self.period_s = float(values[0].replace(",", "."))
            except ValueError:
                self.period_s = None
        elif key == "X_Value":
            units = [*self._units, *[""] * len(cells)]
            return self.separator.join(map(_heading, cells, units))
        return ""


def _heading(name: str, unit: str) -> str:
    if name == "X_Value":
        return "X_Value (s)"
    return f"{name} ({unit})" if unit.strip() and "(" not in name else name
