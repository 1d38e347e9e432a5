"""Exports of test stands and potentiostats, whose settings look too much like data.

Each is known by its row of headings. The rest of its header is blanked: lines keep their numbers.
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain

from engine.core.notices import InputError
from engine.domain.units import quantities_of

_CUT = r"[\t,;\x1f]"
_NO_UNIT = ("", "#", "N/A")


@dataclass(frozen=True)
class _Form:
    headings: str  # found in the row of headings, with "~" for its separator
    units_at: int = 0  # the row of units, counted from that of headings
    asides: str = "(?!)"  # lines among the rows that are not readings
    other_table: str = "(?!)"  # headings that begin a table with other columns


_GAMRY = {"asides": r"\w*CURVE\d*\W+TABLE|EXPERIMENTABORTED", "other_table": r"\W*Pt\W+T"}
_FORMS = (
    _Form(
        r"^(Time Stamp~Elapsed Time~File Mark|(?=.*Elapsed Time~).*~cell_voltage_\w+~)", units_at=-1
    ),  # Greenlight
    _Form(r"^ *Time \(Sec\)~(.*~)?E_Stack \(", asides="End Comments"),  # Scribner
    # Gamry: a sweep, an impedance run, or else the open circuit that comes before either.
    _Form(r"^\W*Pt~T~(.*~)?Im\b", 1, **_GAMRY),
    _Form(r"^\W*Pt~Time~(.*~)?Idc\b", 1, **_GAMRY),
    _Form(r"^\W*Pt~T~Vf\b", 1, **_GAMRY),
    _Form(r"(?=.*\btime/s\b).*\bE(we|cell)>?/m?V~"),  # BioLogic
)


def plain_export(first: list[str], blocks: Iterable[list[str]], log: str) -> Iterator[list[str]]:
    """Yield all the blocks, reduced to a plain table if the file is a known stand's export."""
    worded = [(n, x.replace('"', "")) for n, x in enumerate(first) if not x[:1].isdigit()]
    for form in _FORMS:
        pattern = re.compile(form.headings.replace("~", _CUT))
        for index, line in worded:
            if not pattern.match(line):
                continue
            if not form.units_at or _has_units(first, index + form.units_at):
                return _plain_blocks(form, index, first, blocks, log)
    return chain([first], blocks)


def _has_units(lines: list[str], index: int) -> bool:
    """An extract may have kept the headings alone."""
    return 0 <= index < len(lines) and any(map(quantities_of, re.split(_CUT, lines[index])))


def _plain_blocks(
    form: _Form, index: int, first: list[str], blocks: Iterable[list[str]], log: str
) -> Iterator[list[str]]:
    names, units = first[index], first[index + form.units_at]
    start = index + max(form.units_at, 0) + 1
    aside, other_table = re.compile(f'"?({form.asides})').match, re.compile(form.other_table).match
    header = [*[""] * (start - 1), _with_units(names, units) if form.units_at else names]
    done = start
    for lines in chain([first[start:]], blocks):
        rows = ["" if line in (names, units) or aside(line) else line for line in lines]
        for number in (n for n, line in enumerate(rows, done + 1) if other_table(line)):
            raise InputError("logs.error.columns_change", log=log, line=number)
        yield header + rows
        header, done = [], done + len(rows)


def _with_units(names: str, units: str) -> str:
    separator = max("\t,;\x1f", key=names.count)
    name_cells, unit_cells = (line.replace('"', "").split(separator) for line in (names, units))
    unit_cells = [unit.partition(" vs")[0] for unit in unit_cells] + [""] * len(name_cells)
    return separator.join(
        name if unit.strip() in _NO_UNIT else f"{name} ({unit.strip()})"
        for name, unit in zip(name_cells, unit_cells, strict=False)
    )
