"""What a serial terminal saves: a time before each line, and readings that carry their labels."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import chain

from engine.core.notices import InputError
from engine.domain.units import quantities_of
from engine.tables.cells import numeral
from engine.tables.dialect import Dialect, find_dialect, is_comment, is_value, trimmed
from engine.tables.heading import count_known, heading_cells, is_data, is_units_row
from engine.tables.limits import MAX_COLUMNS
from engine.tables.names import is_known
from engine.tables.stamps import TO_SHAPE

_STAMP = r"(?:\d{1,4}[-/.]\d\d?[-/.]\d{1,4}[ T])?\d{1,3}:\d\d:\d\d(?:[.,:]\d{1,9})?(?: ?[AP]M)?"
# Arduino and PlatformIO write an arrow, Tera Term and minicom brackets, and CoolTerm a tab.
_MARKED = re.compile(
    rf"(?:\[(?=[^]]*\])|(?=[^>]*>))({_STAMP})(?:\](?![,;]) ?(?:-?>)?| *-?>)[ \t]*(.*)"
)
_BARE = re.compile(rf"({_STAMP}):?[ \t]+(.*)")
_COUNT = re.compile(r"\[? *(\d+(?:\.\d+)?(?: ?m?s\b)?)\]?[\s,;:|]+(.*)")  # such as millis()
_PAIR = re.compile(
    r"(?P<label>[^\W\d][\w .°%/()\[\]-]{0,40}?)\"? ?[:=][ \t]*\"?"
    r"(?P<value>\d[\d/.-]+[ T]\d\d?:[\d:.]+|\d+:\d\d[\d:.]*|\d{4}-\d\d-\d\d|\d\d?/\d\d?/\d+"
    r"|[-+]? *\d+(?:[.,]\d+)?(?:[eE][-+]?\d+)?|[^\W\d]+\b(?! ?[:=]))"
)
_UNIT = re.compile(r" ?([^\s,;|\"}:=]+)(?=[\s,;|\"}]|$)(?! ?[:=])")
_RARE_LABEL = 0.02  # of the lines; a rarer one is a message, unless it names a channel
_Blocks = Iterator[list[str]]


def plain_blocks(first: list[str], blocks: _Blocks, log: str) -> tuple[_Blocks, int] | None:
    """A capture as a table's lines, and how many lines were added above. None for a table."""
    sample, blocks = _sample(first), chain([first], blocks)
    prefix = _prefix(sample)
    texts = [_split(prefix, line)[1] for line in sample]
    if _is_labelled(texts, log):
        if not prefix and 2 * sum(bool(_COUNT.fullmatch(line)) for line in sample) > len(sample):
            prefix = _COUNT
        return _LabelledLines(first, prefix, log).rows(blocks), 1
    return (_stamped_rows(blocks, prefix, texts, log), 0) if prefix else None


def _prefix(sample: Sequence[str]) -> re.Pattern[str] | None:
    if 2 * sum(bool(_MARKED.fullmatch(line)) for line in sample) > len(sample):
        return _MARKED
    rests = [found[2] for found in map(_BARE.fullmatch, sample) if found]
    return _BARE if 2 * sum(map(_is_a_line_of_its_own, rests)) > len(sample) else None


def _is_a_line_of_its_own(rest: str) -> bool:
    """Whether the time before `rest` was added by a terminal, and is not a table's column."""
    if re.match(r"(?i)[ap]\.? ?m\b|[-+]\d\d:?\d\d[,;]", rest):
        return False
    if _PAIR.match(rest.lstrip('{"')):
        return True
    return bool(re.fullmatch(r"[-+]?\d[^\s,;]*([,;] ?[^\s,;]*){2,}", rest))


def _sample(lines: list[str]) -> list[str]:
    """Sample unbroken stretches of lines: evenly spaced ones might all have the same label."""
    starts = range(0, len(lines), max(len(lines) // 6, 20))
    kept = (line for start in starts for line in lines[start : start + 20])
    return [_plain(line) for line in kept if re.search(r"\w", line) and not is_comment(line)]


def _plain(line: str) -> str:
    """Without the quotes that a spreadsheet puts round the time and the cell after it."""
    line = line.replace("\u00a0", " ")
    return re.sub(r'^"(\[?\d[^"]*)"', r"\1", line) if line[:1] == '"' else line


def _split(prefix: re.Pattern[str] | None, line: str) -> tuple[str, str]:
    line = _plain(line)
    found = prefix.fullmatch(line) if prefix else None
    return (found[1], found[2]) if found else ("", line)


def _stamped_rows(blocks: _Blocks, prefix: re.Pattern[str], texts: list[str], log: str) -> _Blocks:
    dialect = find_dialect(texts, log)
    widths = Counter(len(trimmed(dialect.cells(text))) for text in texts)
    width = widths.most_common(1)[0][0]

    def row(line: str) -> str:
        stamp, text = _split(prefix, line)
        if not text[:1].isdigit() and not is_data(cells := heading_cells(text, dialect)):
            if stamp and is_units_row(cells):
                return f"-{dialect.separator}{text}"
            is_heading = count_known(cells) >= 2 or (stamp and len(cells) == width)
            lacks_time = stamp or len(cells) == width or dialect.separator == " "
            return f"Timestamp{dialect.separator}{text}" if is_heading and lacks_time else text
        stamp = re.sub(r" (?=\d)", "T", stamp.replace(",", "."))
        return f"{stamp}{dialect.separator}{text}" if stamp else text

    return (list(map(row, lines)) for lines in blocks)


def _is_labelled(texts: Sequence[str], log: str) -> bool:
    """Whether the lines are labelled readings.

    Separated cells like "v1:16.4" are a table instead.
    """
    labelled = [text for text in texts if _is_mostly_pairs(text)]
    if 2 * len(labelled) <= len(texts):
        return False
    if len({label for text in labelled for label, _ in _pairs(text)}) < 2:
        return False
    dialect = find_dialect(labelled, log)
    return 2 * sum(_is_cut_cleanly(text, dialect) for text in labelled) <= len(labelled)


def _is_mostly_pairs(text: str) -> bool:
    """A table's row may hold a label too, in a note or by chance in "Mon 10:40"."""
    pairs = sum(is_value(value) for _, value in _pairs(text))
    others = re.findall(r"\d[\d.:/-]*", _PAIR.sub(" ", text))
    return len(others) < pairs


def _is_cut_cleanly(text: str, dialect: Dialect) -> bool:
    """Whether each reading falls into one cell, with its label and its unit."""
    readings = [(label, found) for label, value in _pairs(text) if (found := numeral(value))]
    cells = [found for found in map(numeral, dialect.cells(text)) if found and found.label]
    return len(readings) == len(cells) > 1 and all(
        found.unit == cell.unit and (label == cell.label or not is_known(label))
        for (label, found), cell in zip(readings, cells, strict=True)
    )


def _pairs(text: str) -> list[tuple[str, str]]:
    spans = _spans(text.translate(TO_SHAPE))
    return [(text[label], text[value] + text[unit]) for label, value, unit in spans]


@lru_cache(maxsize=2000)
def _spans(shape: str) -> list[tuple[slice, slice, slice]]:
    """Of each label, value and unit. Lines that differ only in their digits are searched once."""
    spans, place = [], 0
    while pair := _PAIR.search(shape, place):
        label = slice(pair.start(), pair.start() + len(pair["label"].rstrip()))
        place, own_unit = pair.end(), slice(0)
        if pair["value"][-1].isdigit() and (unit := _UNIT.match(shape, place)):
            is_own = shape[place] != " " or _is_unit(unit[1], shape[unit.end() :])
            place, own_unit = (unit.end(), slice(*unit.span(1))) if is_own else (place, own_unit)
        spans.append((label, slice(*pair.span("value")), own_unit))
    return spans


def _is_unit(word: str, following: str) -> bool:
    """Whether `word` is the last value's unit, rather than the start of the next label."""
    if not following.strip() or re.match(r"\s{2}|\s?[,;|\t\"}]", following):
        return True
    return bool(quantities_of(word)) or word in ("W", "kW", "Wh", "Ah", "rpm", "Hz", "*C")


class _LabelledLines:
    """One column a label. A sample may take several lines, and its row stands on the first."""

    def __init__(self, first: list[str], prefix: re.Pattern[str] | None, log: str) -> None:
        self._prefix, self._log = prefix, log
        texts = [_split(prefix, line)[1] for line in first[:5000]]
        counts = Counter(label for text in texts for label, _ in _pairs(text))
        least = max(2.0, _RARE_LABEL * max(counts.values()))
        labels = [label for label, count in counts.items() if count >= least or is_known(label)][
            : MAX_COLUMNS - 1
        ]
        self._places = {label: place for place, label in enumerate(labels)}
        self._usual = {label for label in labels if 2 * counts[label] > max(counts.values())}

    def rows(self, blocks: Iterable[list[str]]) -> _Blocks:
        held = ["\t".join([*["Timestamp"] * bool(self._prefix), *self._places])]
        cells: dict[str, str] = {}
        row_at, row_stamp, last_place = 0, "", -1
        for number, line in enumerate(chain.from_iterable(blocks), 1):
            stamp, text = _split(self._prefix, line)
            pairs = self._readings(text, number)
            places = [self._places[label] for label in pairs if label in self._usual]
            if cells and (pairs.keys() & cells.keys() or (places and places[0] <= last_place)):
                held[row_at], cells = self._row(row_stamp, cells), {}
            if not cells and len(held) > 20_000:
                yield held
                held = []
            if pairs and not cells:
                row_at, row_stamp, last_place = len(held), stamp, -1
            cells |= pairs
            last_place = max(places, default=last_place)
            is_message = not pairs and re.search(r"\w", text)
            held.append(text.replace("\t", " ") if is_message else "")
        if cells:
            if pairs and text[-1] in "0123456789.":  # with no line end, it may be cut short
                del cells[next(reversed(pairs))]
            held[row_at] = self._row(row_stamp, cells)
        yield [*held, ""]

    def _readings(self, text: str, line: int) -> dict[str, str]:
        pairs = _pairs(text)
        known = {label: value for label, value in pairs if label in self._places}
        if len(known) == len(pairs):
            return known
        if known and any(name not in known and is_known(name) and is_value(v) for name, v in pairs):
            raise InputError("logs.error.columns_change", log=self._log, line=line)
        is_spliced = len(known) < sum(label in known for label, _ in pairs)
        return {} if is_spliced else known

    def _row(self, stamp: str, cells: dict[str, str]) -> str:
        stamps = [stamp] if self._prefix else []
        return "\t".join([*stamps, *(cells.get(label, "") for label in self._places)])
