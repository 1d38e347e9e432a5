"""Which channel a column heading names, in English or Spanish.

A heading is reduced to a set of ideas and looked up whole. One with a word that is not known, such
as "Inverter voltage", names no channel: a question is better than the wrong column.
"""

import re
from dataclasses import dataclass
from functools import lru_cache
from itertools import product

from engine.logs.units import QUANTITIES, find_unit, fold, quantities_of, unit_key

_WORDS = {
    "": "de del la el of the en in code codigo cod dc cc measured medida medido meas value valor "
    "sensor nexa module modulo system sistema bits bitmap flags level nivel rate local utc",
    "stack": "stack stk st pila fc pemfc pem tot total electrolyser electrolyzer electrolizador",
    "cell": "cell cells celda celdas celula",
    "battery": "battery batt bat bateria",
    "load": "load carga output salida terminal",
    "mean": "mean avg average media medio promedio",
    "voltage": "voltage volt volts v u tension voltaje",
    "current": "current curr i amps amperage corriente intensidad amperaje",
    "temperature": "temperature temp temperatura tmp",
    "t": "t ta",
    "ambient": "ambient amb ambiente ambiental room sala environment exterior",
    "fuel": "fuel combustible comb h2 hydrogen hidrogeno",
    "pressure": "pressure press pres p presion",
    "leak": "leak leakage fuga fugas",
    "used": "used cons consumed consumption consumo consumido",
    "oxygen": "oxygen oxigeno o2",
    "share": "concentration conc concentracion percent porcentaje",
    "purge": "purge purga",
    "air": "air aire",
    "flow": "flow caudal flujo",
    "process": "process proceso mass masico",
    "fan": "fan ventilador vent",
    "duty": "duty cycle pwm speed ciclo trabajo velocidad cooling coolant refrigeracion mando",
    "life": "life vida operating operation funcionamiento operacion uso",
    "state": "state status estado",
    "failure": "failure fail fault error fallo falla averia",
    "warning": "warning warnings warn aviso avisos advertencia advertencias alerta",
    "time": "time tiempo timestamp datetime stamp marca instante epoch unix elapsed transcurrido "
    "relative relativo temporal test ensayo x ts",
    "span": "hour hours hora horas seconds secs sec segundos seg millis ms minutes minutos",
    "date": "date fecha day dia",
}
_IDEAS = {word: idea for idea, words in _WORDS.items() for word in words.split()}
_PHRASES = {
    r"fuel cell|pila de combustible|celda de combustible": "stack",
    r"(fecha|date) (y|and) ": r"\1 ",
    r"time of day": "time",
    r"\b([ho]) 2\b": r"\g<1>2",
}

SURE, PLAIN, DOUBTFUL = 2, 1, 0
# Each channel's headings as sets of ideas: sure ones; plain ones; doubtful ones.
_HEADINGS = {
    "time": "time, span, time span, date time, date span;;",
    "date": "date;;",
    "voltage": "stack voltage; voltage; load voltage, battery voltage",
    "current": "stack current; current, cell current; load current, battery current",
    "stack_temp": "stack temperature; cell temperature; temperature, battery temperature",
    "ambient_temp": "ambient temperature, ambient air temperature; ambient; air temperature",
    "fuel_pressure": "fuel pressure, stack fuel pressure;; pressure",
    "oxygen": "oxygen, oxygen share;;",
    "fuel_leak": "fuel leak; leak, fuel share;",
    "purge_voltage": "purge voltage, purge cell voltage; purge cell;",
    "air_flow": "air flow, process air flow; process air, air;",
    "fan": "fan, fan duty, air fan, air fan duty; air duty;",
    "fuel_used": "fuel used; used;",
    "stack_life": "stack life, stack life time, stack life span; life time, life span, life;",
    "cell_voltage": "mean cell voltage; cell voltage, stack cell voltage;",
    "oxygen_pressure": "oxygen pressure;;",
    "state_code": "state;;",
    "failure_code": "failure;;",
    "warning_code": "warning;;",
}
_CHANNELS: dict[frozenset[str | None], tuple[str, int]] = {
    frozenset(heading.split()): (channel, rank)
    for channel, ranks in _HEADINGS.items()
    for rank, headings in zip((SURE, PLAIN, DOUBTFUL), ranks.split(";"), strict=True)
    for heading in headings.split(",")
    if heading.strip()
}
_BRACKETS = re.compile(r"[(\[{]((?:[^()\[\]{}]|\([^()]*\))*)[)\]}]")
_LONGEST_HEADING = 120
HOUR_OF_DAY = ("hour", "hora")  # in the singular these are a clock, not a unit


@dataclass(frozen=True)
class Meaning:
    channel: str
    rank: int


@lru_cache(maxsize=4096)
def split_heading(heading: str) -> tuple[str, str]:
    """A heading's name and the unit that it states, if any: "Stack T (K)", "T/°C", "time_ms"."""
    text = fold(heading[:_LONGEST_HEADING]).strip(" #*")
    brackets = [b for b in _BRACKETS.finditer(text) if not _ideas(b[1]) or quantities_of(b[1])]
    brackets = brackets or [b for b in _BRACKETS.finditer(text) if None in _ideas(b[1])]
    if brackets:
        last = brackets[-1]
        return _with_reference(text[: last.start()] + " " + text[last.end() :], last[1].strip())
    for cut in re.finditer(r"[\s_/,.:-]+|(?=[°%])|(?<=[a-z])(?=[A-Z])", text):
        name, unit = text[: cut.start()], text[cut.end() :]
        if name and quantities_of(unit) and unit.lower() not in HOUR_OF_DAY:
            return _with_reference(name, unit)
    return text, ""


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
    ideas = _ideas(name)
    quantities = quantities_of(unit)
    if "t" in ideas:
        ideas = ideas - {"t"} | {_meaning_of_t(name, ideas, quantities)}
    if "span" in ideas and quantities and "time" not in quantities:
        return None
    # In "Stack (V)" and "Stack V" the unit alone says what is measured.
    implied = [{quantity} for quantity in sorted(quantities) if ideas]
    for extra, dropped in product((set(), *implied), (set(), {"mean"})):
        found = _CHANNELS.get(frozenset((ideas | extra) - dropped))
        if found and _suits(*found, unit):
            return Meaning(*found)
    return None


def is_known(heading: str) -> bool:
    return certainty(heading) > 0


def certainty(heading: str) -> int:
    found = meaning(*split_heading(heading))
    return found.rank + 1 if found else 0


def time_unit_in(name: str) -> str:
    """The unit of a time column that is named after it, such as "Seconds" or "millis"."""
    words = [word for word in _words(name) if _IDEAS.get(word) == "span"]
    return next((word for word in words if word not in HOUR_OF_DAY), "")


def _suits(channel: str, rank: int, unit: str) -> bool:
    """A sure name keeps a strange unit, to be asked about. "P (W)" and "Error (V)" mean nothing."""
    if QUANTITIES[channel] == "code":
        return channel == "date" or not quantities_of(unit)
    if find_unit(channel, unit) or rank == SURE:
        return True
    if rank == PLAIN:
        return not quantities_of(unit)
    return not unit and channel != "fuel_pressure"


def _meaning_of_t(name: str, ideas: set[str | None], quantities: set[str]) -> str:
    if "temperature" in quantities:
        return "temperature"
    is_time = "time" in quantities or "life" in ideas or (name.strip() == "t" and not quantities)
    return "time" if is_time else "temperature"


def _ideas(name: str) -> set[str | None]:
    """None stands for any word that is not known."""
    return {idea for word in _words(name) for idea in _word_ideas(word)} - {""}


def _words(name: str) -> list[str]:
    text = re.sub(r"(?<=[a-z0-9])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z])", " ", name).lower()
    text = " ".join(re.findall(r"[a-z0-9?\ufffd]+|[^\W_]+", text))
    for phrase, replacement in _PHRASES.items():
        text = re.sub(phrase, replacement, text)
    return text.split()


def _word_ideas(word: str) -> list[str | None]:
    """A word's ideas, where it may be several run together or have lost an accented letter."""
    if word in _IDEAS:
        return [_IDEAS[word]]
    for vowel in "oiae":
        if (mended := re.sub(r"[?\ufffd]+", vowel, word)) in _IDEAS:
            return [_IDEAS[mended]]
    for cut in range(len(word) - 2, 0, -1):
        head, rest = word[:cut], word[cut:]
        if _IDEAS.get(head) and (len(head) > 1 or head in "vuitp"):
            ideas = _word_ideas(rest) if len(word) < 24 else [None]
            if None not in ideas and (any(ideas) or len(rest) > 3):
                return [_IDEAS[head], *ideas]
    if len(word) > 3 and word[-1] in "vitp" and _IDEAS.get(word[:-1]):
        return [_IDEAS[word[:-1]], _IDEAS[word[-1]]]
    return [None]


def plain_name(heading: str) -> str:
    """For comparing headings regardless of case, accents and punctuation."""
    return unit_key(heading).replace("-", "")
