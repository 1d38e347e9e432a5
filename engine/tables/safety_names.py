"""Headings of the leak, oxygen, fuel pressure and purge sensors, found by what they mean.

Missing one of these hides a danger, so a word that is not known does not rule a heading out.
A word that names something else does: a flow, a purity, a set point, another gas.
"""

import re

from engine.domain.units import is_bare_per_cent, quantities_of, unit_key
from engine.tables.meaning import DOUBTFUL, PLAIN, UNPLACED, Meaning

_Ideas = set[str | None]

_PER_CENT = r"%|(?<![a-z])(pct|per ?cent(age)?|por ?ciento|porcentaje)(?![a-z])"
# The first that is found wins.
_GAS_UNITS = {
    "% LEL": r"(?<![a-z])(l\.?e\.?l|l\.?f\.?l|l\.?i\.?[ei])(?![a-z])"
    r"|lower (explosi|flamma)\w+ limit|limite inferior de (explosi|inflama)\w+",
    "ppm": r"ppmv?(?![a-z])|parts per million|partes por millon",
    "% vol": r"(?<![a-z])((by|en) )?(vol(ume|umen|umetric[oa]?)?|v/v)(?![a-z])",
}
_OTHER_UNITS = re.compile(r"([km]?g|k?mol)(/(s|min|h))?|k?wh?|hz|rpm")

_NEUTRAL = {"detector", "mean", "number", "stack"}
_ROOM = {"ambient", "air", "place", "share", "extreme", *_NEUTRAL}
_SOMETHING_ELSE = {"setting", "substance", "unrelated", "temperature", "used"}
# These name another quantity, unless the unit is a gas's: "H2 in the cooling air (ppm)".
_OTHER_QUANTITIES = {"current", "duty", "time", "span", "life", "date", "fan", "battery"}
_FLAGS = {"alarm", "warning", "failure", "state"}
_DOWNSTREAM = {"exhaust", "load"}


def split_gas_unit(heading: str) -> tuple[str, str] | None:
    """A gas's unit may stand anywhere: "ppm H2", "H2 LEL (%)", "O2 (% en volumen)"."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", heading)
    for unit, pattern in _GAS_UNITS.items():
        is_stated = unit != "% vol" or re.search(_PER_CENT, text, re.IGNORECASE)
        if is_stated and re.search(pattern, text, re.IGNORECASE):
            if unit == "% LEL" and re.search(r"(?i)[(\[]\s*ppmv?\s*[)\]]", text):
                continue  # "LEL detector (ppm)"
            words = "|".join([*_GAS_UNITS.values(), _PER_CENT, r"[()\[\]{}]"])
            return " ".join(re.sub(words, " ", text, flags=re.IGNORECASE).split()), unit
    return None


def safety_meaning(ideas: _Ideas, unit: str) -> Meaning | None:
    if ideas & _SOMETHING_ELSE or _OTHER_UNITS.fullmatch(unit_key(unit)):
        return None
    if ideas & _OTHER_QUANTITIES and ("trace" not in quantities_of(unit) or is_bare_per_cent(unit)):
        return None
    for channel, rule in _RULES.items():
        if (rank := rule(ideas, unit)) is not None:
            return Meaning(channel, rank)
    return None


def _leak(ideas: _Ideas, unit: str) -> int | None:
    quantities = quantities_of(unit)
    is_gas_unit = "trace" in quantities and not is_bare_per_cent(unit) and unit != "% vol"
    if ideas & {"oxygen", "pressure"} or quantities & {"pressure", "temperature", "time"}:
        return None
    if "leak" not in ideas:
        if ideas & {"flow", "anode", "purge"} or quantities & {"flow", "volume"}:
            return None
        if ideas & {"store", "supply"} and not is_gas_unit:
            return None
        if not (is_gas_unit or ideas & {"fuel", "gas"}):
            return None
    is_hydrogen = bool(ideas & {"fuel", "leak"}) or "lel" in unit.lower()
    is_concentration = "trace" in quantities or bool(ideas & {"leak", "share"})
    if not is_concentration:  # "H2 sensor (mV)", "H2 alarm"
        return UNPLACED if ideas <= {"fuel", "gas", "voltage", *_ROOM, *_FLAGS} else None
    if ideas & {"flow", "voltage", *_FLAGS, *_DOWNSTREAM}:
        return UNPLACED
    if is_hydrogen and ideas <= {"fuel", "gas", "leak", *_ROOM}:
        return PLAIN
    return DOUBTFUL if "trace" in quantities and (is_hydrogen or "gas" in ideas) else UNPLACED


def _oxygen(ideas: _Ideas, unit: str) -> int | None:
    """The room's oxygen. The stack's exhaust is short of it by design."""
    quantities = quantities_of(unit)
    if "oxygen" not in ideas or ideas & {"fuel", "flow", "store", "anode", *_DOWNSTREAM}:
        return None
    if quantities & {"flow", "volume", "temperature", "time"}:
        return None
    is_pressure = "pressure" in ideas or "pressure" in quantities
    if is_pressure and "share" not in quantities and "ambient" not in ideas:
        return None
    if ideas & {"voltage", *_FLAGS}:
        return UNPLACED
    return PLAIN if ideas <= {"oxygen", "gas", "pressure", *_ROOM} - {"stack"} else DOUBTFUL


def _fuel_pressure(ideas: _Ideas, unit: str) -> int | None:
    """The supply at the module's inlet: after the cylinder's regulator, and before its own."""
    if "pressure" not in ideas and "pressure" not in quantities_of(unit):
        return None
    if ideas & {"oxygen", "air", "ambient", "flow", "purge", *_DOWNSTREAM, *_FLAGS}:
        return None
    if "fuel" in ideas and not ideas & {"store", "anode"}:
        return PLAIN if ideas <= {"fuel", "gas", "pressure", "supply", *_NEUTRAL} else DOUBTFUL
    return UNPLACED if ideas & {"fuel", "gas", "supply", "store", "anode"} else None


def _purge_voltage(ideas: _Ideas, unit: str) -> int | None:
    quantities = quantities_of(unit)
    if "purge" not in ideas or ideas & {"flow", "pressure", *_FLAGS} or quantities - {"voltage"}:
        return None
    is_voltage = bool(quantities or ideas & {"voltage", "cell"})
    if is_voltage and ideas <= {"purge", "voltage", "cell", "pair", *_NEUTRAL}:
        return PLAIN
    return UNPLACED if is_voltage or ideas == {"purge"} else None


_RULES = {
    "fuel_leak": _leak,
    "oxygen": _oxygen,
    "fuel_pressure": _fuel_pressure,
    "purge_voltage": _purge_voltage,
}
