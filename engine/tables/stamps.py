"""Dates and times of day written as text, read a whole column at a time.

Cells are grouped by shape, with every digit turned to 0. One regular expression finds the fields
of each shape, and arithmetic on the digits does the rest, so any mix of formats reads quickly.
"""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import NDArray

from engine.core.arrays import FloatArray

_MONTHS = (
    "jan ene",
    "feb",
    "mar",
    "apr abr",
    "may",
    "jun",
    "jul",
    "aug ago",
    "sep set",
    "oct",
    "nov",
    "dec dic",
)
_MONTH = "(?:" + "|".join(" ".join(_MONTHS).split()) + r")[a-z]*\.?"
_JOIN = r"(?:[-/. ]|,? de |, )"
_DATES = (
    r"(?P<year>0000)(?P<mark>[-/._])(?P<month>00?)(?P=mark)(?P<day>00?)",
    r"(?P<day>00?)(?P<mark>[-/.])(?P<month>00?)(?P=mark)(?P<year>0000|00)(?P<either>)",
    rf"(?P<day>00?){_JOIN}?(?P<name>{_MONTH}){_JOIN}?(?P<year>0000|00)",
    rf"(?P<name>{_MONTH}){_JOIN} ?(?P<day>00?){_JOIN}(?P<year>0000|00)",
    rf"(?P<year>0000){_JOIN}(?P<name>{_MONTH}){_JOIN}(?P<day>00?)",
)
_ZONE = r" ?(?P<half>[ap]\.? ?m\.?)? ?(?:z|h|utc|gmt|(?P<summer>[cw]est|bst)|(?P<winter>[cw]et))?"
_ZONE += r"(?:(?P<east>[-+])(?P<zone_hour>00):?(?P<zone_minute>00)?)?"
_CLOCK = r"(?P<hour>0{1,5}):(?P<minute>00?)(?::(?P<second>00?))?(?:[.,:](?P<fraction>0{1,9}))?"
_PACKED = r"(?P<hour>00)[-._]?(?P<minute>00)[-._]?(?P<second>00)(?:[.,](?P<fraction>0{1,9}))?"
_DAYS = r" ?(?:days?|dias?|d)"
# "1d 2h 3m 4s" and ISO 8601's "P1DT2H3M4S". One part alone is a number with its unit.
_LETTERED = (
    rf"(?=p?0+ ?[a-z]+[ :]*0|pt0)p?(?:(?P<days>0{{1,4}}){_DAYS}[ :]*)?t?"
    r"(?:(?P<hour>0{1,5}) ?h[ :]*)?(?:(?P<minute>00?) ?m(?:in)?[ :]*)?"
    r"(?:(?P<second>00?)(?:[.,](?P<fraction>0{1,9}))? ?s)?(?P<lettered>)"
)
_WEEKDAY = r"(?:[a-z]{3,9}\.?,? )??"
_PATTERNS = tuple(
    re.compile(pattern)
    for pattern in (
        *(rf"{_WEEKDAY}{date}(?:(?:t|_|,? +| - ){_CLOCK}{_ZONE})?" for date in _DATES),
        rf"{_DATES[0]}[t_ ]{_PACKED}{_ZONE}",
        rf"{_DATES[1]}[t_ ]{_PACKED}{_ZONE}",
        rf"(?P<year>0000)(?P<month>00)(?P<day>00)[t_ -](?:{_PACKED}){_ZONE}",
        rf"{_WEEKDAY}(?P<name>{_MONTH}) +(?P<day>00?) {_CLOCK} (?P<year>0000)",
        rf"(?:(?P<days>0{{1,4}})(?:{_DAYS},? *|[-. +](?=00?:00:00)))?{_CLOCK}{_ZONE}",
        _LETTERED,
        rf"{_CLOCK}{_ZONE},? +{_DATES[1]}",
    )
)
_WIDTH = 48
_CHUNK = 100_000
TO_SHAPE = str.maketrans("123456789", "0" * 9)


@dataclass(frozen=True)
class Stamps:
    """The fields of many cells. NaN marks a field that a cell lacks."""

    year: FloatArray
    month: FloatArray  # as if the day came first, where `either` is 1
    day: FloatArray
    either: FloatArray  # 1 where day and month could be the other way round
    short_year: FloatArray  # 1 where the year could also be the first of three pairs of digits
    clock_s: FloatArray  # a clock with two parts is taken as hours and minutes
    parts: FloatArray  # 2 for "09:30", which could also be minutes and seconds
    fourth_part: FloatArray  # 1 for "1:09:30:15", which may start with days or end in hundredths
    fraction: FloatArray  # 1 where the seconds have decimals
    half_day: FloatArray  # 1 where the cell says AM or PM
    dotted: FloatArray  # 1 where it is spelt "p. m.", as in Spanish
    zone_s: FloatArray


def is_stamp(text: str) -> bool:
    return _match(_tidy(text).translate(TO_SHAPE)) is not None


def read_stamps(texts: Sequence[str]) -> Stamps:
    stamps = Stamps(*(np.full(len(texts), np.nan) for _ in fields(Stamps)))
    for start in range(0, len(texts), _CHUNK):
        cells = np.array([_tidy(text) for text in texts[start : start + _CHUNK]], dtype="S")
        characters = cells.view(np.uint8).reshape(cells.size, -1)
        is_digit = (characters >= ord("0")) & (characters <= ord("9"))
        shapes = np.where(is_digit, np.uint8(ord("0")), characters).view(cells.dtype).ravel()
        order = np.argsort(shapes, kind="stable")
        for rows in np.split(order, np.flatnonzero(shapes[order][1:] != shapes[order][:-1]) + 1):
            if match := _match(shapes[rows[0]].decode()):
                for name, values in _fields(match, characters[rows]).items():
                    getattr(stamps, name)[start + rows] = values
    return stamps


def _tidy(text: str) -> str:
    if not text.isascii():
        text = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    return text.strip(" \t'\"[]=,;")[:_WIDTH].lower()


def _match(shape: str) -> re.Match[str] | None:
    return next(filter(None, (pattern.fullmatch(shape) for pattern in _PATTERNS)), None)


def _fields(match: re.Match[str], characters: NDArray[np.uint8]) -> dict[str, FloatArray | float]:
    found = {name: text for name, text in match.groupdict().items() if text is not None}

    def number(name: str) -> FloatArray:
        start, end = match.span(name) if name in found else (0, 0)
        return (characters[:, start:end] - 48.0) @ 10.0 ** np.arange(end - start - 1, -1, -1)

    result: dict[str, FloatArray | float] = {}
    if "year" in found:
        year = number("year")
        century = np.where(year < 70, 2000, 1900) if len(found["year"]) == 2 else 0
        month = _month_number(found["name"]) if "name" in found else number("month")
        either = float("either" in found)
        result |= {"year": year + century, "month": month, "day": number("day"), "either": either}
        result["short_year"] = either * (len(found["year"]) == len(found["day"]) == 2)
    if "lettered" in found:
        second = number("second") + number("fraction") / 10 ** len(found.get("fraction", ""))
        minutes = 1440 * number("days") + 60 * number("hour") + number("minute")
        result |= {"clock_s": 60 * minutes + second, "parts": 3.0}
    elif "hour" in found:
        hour, minute = number("hour"), number("minute")
        if "half" in found:
            hour = np.where(hour > 12, hour, hour % 12 + 12 * found["half"].startswith("p"))
        second = number("second") + number("fraction") / 10 ** len(found.get("fraction", ""))
        if "second" not in found and "fraction" in found:  # Excel's mm:ss.0
            hour, minute, second = 0 * hour, hour, minute + second
        clock_s = 86400 * number("days") + 3600 * hour + 60 * minute + second
        result["clock_s"] = np.where((number("minute") < 60) & (second < 61), clock_s, np.nan)
        result["parts"] = 2.0 + ("second" in found)
        result["fraction"] = float("fraction" in found)
        result["half_day"] = float("half" in found)
        result["dotted"] = float("." in found.get("half", ""))
        result["fourth_part"] = float(bool(re.fullmatch("0+:00:00:00", match.string)))
    if "east" in found:
        zone_s = 3600 * number("zone_hour") + 60 * number("zone_minute")
        result["zone_s"] = zone_s if found["east"] == "+" else -zone_s
    elif "summer" in found or "winter" in found:
        result["zone_s"] = 3600.0 * ("summer" in found)
    return result


def _month_number(name: str) -> float:
    return next(float(n) for n, names in enumerate(_MONTHS, 1) if name[:3] in names.split())
