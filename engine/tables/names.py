"""Which channel a column heading names, in English or Spanish.

A heading is reduced to a set of ideas and looked up whole. One with a word that is not known, such
as "Inverter voltage", names no channel: a question is better than the wrong column. The
safety channels are looked for more widely, by `safety_names`.
"""

import re
from functools import lru_cache
from itertools import product

from engine.domain.channels import COLUMN_ROLES, channel_of, find_unit
from engine.domain.units import fold, quantities_of, unit_key
from engine.tables.cell_names import cell_name
from engine.tables.meaning import DOUBTFUL, PLAIN, SURE, Meaning
from engine.tables.safety_names import safety_meaning, split_gas_unit
from engine.tables.vocabulary import IDEAS, ideas_of, words_of

_CHANNELS: dict[frozenset[str | None], tuple[str, int]] = {
    frozenset(heading.split()): (channel.id, rank)
    for channel in COLUMN_ROLES.values()
    for rank, headings in zip((SURE, PLAIN, DOUBTFUL), channel.names.split(";"), strict=True)
    for heading in headings.split(",")
    if heading.strip()
}
_BRACKETS = re.compile(r"[(\[{]((?:[^()\[\]{}]|\([^()]*\))*)[)\]}]")
_LONGEST_HEADING = 120
_UNIT_LIKE = {None, "number", "unrelated"}  # in brackets, taken for a unit that we do not know
HOUR_OF_DAY = ("hour", "hora")  # in the singular these are a clock, not a unit


@lru_cache(maxsize=4096)
def split_heading(heading: str) -> tuple[str, str]:
    """A heading's name and the unit that it states, if any: "Stack T (K)", "T/°C", "time_ms"."""
    text = fold(_without_logger_tags(heading[: 3 * _LONGEST_HEADING])[:_LONGEST_HEADING]).strip(
        " #*"
    )
    text = re.sub(r"(?i)litros estandar por minuto|standard lit(er|re)s per minute", "slpm", text)
    if parts := split_gas_unit(text):
        return parts
    brackets = [b for b in _BRACKETS.finditer(text) if not ideas_of(b[1]) or quantities_of(b[1])]
    brackets = brackets or [b for b in _BRACKETS.finditer(text) if ideas_of(b[1]) & _UNIT_LIKE]
    if brackets:
        last = brackets[-1]
        return _with_reference(text[: last.start()] + " " + text[last.end() :], last[1].strip())
    for cut in re.finditer(r"[\s_/,.:-]+|(?=[°%])|(?<=[a-z])(?=[A-Z])", text):
        name, unit = text[: cut.start()], text[cut.end() :]
        if name and quantities_of(unit) and unit.lower() not in HOUR_OF_DAY:
            return _with_reference(name, unit)
    return (text[1:].strip(), "%") if re.match(r"% ?\w", text) else (text, "")


def _without_logger_tags(heading: str) -> str:
    """HOBO adds serial numbers and the user's label; a scanner puts the label after its number."""
    if hobo := re.fullmatch(r"([^,(]+)(?:, ([^(]*?))? ?\(((?:LGR|SEN|LBL)\b.*)\)\s*", heading):
        name = f"{hobo[3].partition('LBL:')[2].strip()} {hobo[1].strip()}".strip()
        return f"{name} ({hobo[2]})" if hobo[2] else name
    return re.sub(r"^\s*\d{3,4} ?<(.+)>|^Ch: ?\d+ - ", r"\1", heading)


def _with_reference(name: str, unit: str) -> tuple[str, str]:
    """Move "absolute" or "gauge" from a pressure's name to its unit."""
    word = re.search(r"(?i)(?<![a-z])(abs(olut[aeo])?|gauge|manometrica)(?![a-z])", name)
    if word is None:
        return name.strip(), unit
    if word[0].lower().startswith("abs") and "pressure" in quantities_of(f"{unit} abs"):
        unit = f"{unit} abs"
    return name.replace(word[0], " ").strip(), unit


@lru_cache(maxsize=4096)
def meaning(name: str, unit: str) -> Meaning | None:
    """The channel of a heading that `split_heading` has taken apart."""
    ideas = ideas_of(name)
    quantities = quantities_of(unit)
    if "t" in ideas:
        ideas = ideas - {"t"} | {_meaning_of_t(name, ideas, quantities)}
    if "span" in ideas and quantities and "time" not in quantities:
        return None
    if name and not ideas and (metered := quantities & {"voltage", "current"}):
        return Meaning(metered.pop(), DOUBTFUL)  # a meter's "Reading (V)"
    # In "Stack (V)" and "Stack V" the unit alone says what is measured.
    implied = [{quantity} for quantity in sorted(quantities) if ideas]
    for extra, dropped in product((set(), *implied), (set(), {"mean"})):
        found = _CHANNELS.get(frozenset((ideas | extra) - dropped))
        if found and _suits(*found, unit):
            return Meaning(*found)
    return safety_meaning(ideas, unit)


def is_known(heading: str) -> bool:
    return certainty(heading) > 0


def certainty(heading: str) -> int:
    found = meaning(*split_heading(heading)) or cell_name(*split_heading(heading))
    return max(found.rank + 1, 0) if found else 0


def time_unit_in(name: str) -> str:
    """The unit of a time column that is named after it, such as "Seconds" or "millis"."""
    words = [word for word in words_of(name) if IDEAS.get(word) == "span"]
    return next((word for word in words if word not in HOUR_OF_DAY), "")


def _suits(channel: str, rank: int, unit: str) -> bool:
    """Whether the unit fits the channel.

    A sure name passes with any unit, and the user is asked. A weaker one does not: "P (W)" and
    "Error (V)" name no channel.
    """
    if channel_of(channel).is_code:
        return channel == "date" or not quantities_of(unit)
    if find_unit(channel, unit):
        return True
    if channel.startswith("oxygen") and quantities_of(unit) & {"flow", "pressure", "share"}:
        return False  # the unit says which of the oxygen's quantities this is
    if rank == SURE:
        return True
    if rank == PLAIN:
        return not quantities_of(unit)
    return not unit and channel != "fuel_pressure"


def _meaning_of_t(name: str, ideas: set[str | None], quantities: set[str]) -> str:
    if "temperature" in quantities:
        return "temperature"
    is_time = "time" in quantities or "life" in ideas or (name.strip() == "t" and not quantities)
    return "time" if is_time else "temperature"


def plain_name(heading: str) -> str:
    """For comparing headings regardless of case, accents and punctuation."""
    return unit_key(heading).replace("-", "")
