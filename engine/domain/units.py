"""Units as people write them, and their conversion to a Session's fixed units."""

import math
import re
import unicodedata
from dataclasses import dataclass

ATMOSPHERE_BAR = 1.01325
HYDROGEN_LEL_PPM = 40_000.0  # the lower explosive limit in air: 4 % by volume
_PSI_BAR = 0.0689475729
_PER_CENT = "% pct percent porciento"
_BY_VOLUME = "%vol vol% vol-% %v/v %v"
_OF_LEL = " ".join(f"{name} %{name} {name}%" for name in ("lel", "lfl", "lie", "lii"))


@dataclass(frozen=True)
class Unit:
    symbol: str
    scale: float = 1.0
    offset: float = 0.0
    spellings: str = ""  # besides the symbol, as `unit_key` leaves them


def _pressures(symbol: str, scale: float, spellings: str = "") -> tuple[Unit, Unit]:
    """A pressure unit as gauge, which is what the bare symbol means, and as absolute."""
    stems = (symbol.lower(), *spellings.split())

    def ending_in(*ends: str) -> str:
        return " ".join(stem + end for stem in stems for end in ends)

    gauge = ending_in("", "g", "gauge", "rel", "man", "relativos", "manometricos")
    absolute = ending_in("a", "absolute", "absoluto", "absolutos", "absoluta")
    return Unit(symbol, scale, 0, gauge), Unit(f"{symbol} abs", scale, -ATMOSPHERE_BAR, absolute)


_DURATIONS = (
    Unit("s", spellings="sec secs second seconds seg segs segundo segundos"),
    Unit("ms", 1e-3, spellings="msec mseg millis milliseconds milisegundos"),
    Unit("µs", 1e-6, spellings="us usec micros microseconds microsegundos"),
    Unit("ns", 1e-9, spellings="nanoseconds nanosegundos"),
    Unit("min", 60, spellings="mins minute minutes minuto minutos"),
    Unit("h", 3600, spellings="hr hrs hour hours hora horas"),
    Unit("d", 86400, spellings="day days dia dias"),
)
# The first unit of each quantity is the Session's.
UNITS: dict[str, tuple[Unit, ...]] = {
    "time": (*_DURATIONS, Unit("hh:mm"), Unit("mm:ss")),
    "duration": _DURATIONS,
    "voltage": (
        Unit("V", spellings="vdc vcc volt volts voltio voltios"),
        Unit("mV", 1e-3, spellings="mvdc millivolt millivolts milivoltios"),
        Unit("kV", 1e3),
    ),
    "current": (
        Unit("A", spellings="adc amp amps ampere amperes amperio amperios"),
        Unit("mA", 1e-3, spellings="madc milliamps milliamperes miliamperios"),
        Unit("kA", 1e3),
        Unit("µA", 1e-6, spellings="uadc"),
        Unit("A neg", -1),  # for a logger that counts the stack's output as negative
        Unit("mA neg", -1e-3),
    ),
    "temperature": (
        Unit("°C", spellings="oc degc celsius centigrade centigrados"),
        Unit("°F", 5 / 9, -160 / 9, "of degf fahrenheit"),
        Unit("K", 1, -273.15, "degk kelvin"),
    ),
    "pressure": (
        *_pressures("bar", 1, "bars bares b"),
        *_pressures("mbar", 1e-3, "hpa"),
        *_pressures("kPa", 1e-2),
        *_pressures("MPa", 10),
        *_pressures("Pa", 1e-5),
        *_pressures("psi", _PSI_BAR),
        Unit("atm abs", ATMOSPHERE_BAR, -ATMOSPHERE_BAR, "atm atma"),
    ),
    "share": (Unit("%", spellings=f"{_PER_CENT} {_BY_VOLUME}"), Unit("0-1", 100)),
    "trace": (
        Unit("ppm", spellings="ppmv"),
        Unit("% vol", 1e4, spellings=f"{_PER_CENT} {_BY_VOLUME}"),
        Unit("% LEL", HYDROGEN_LEL_PPM / 100, spellings=_OF_LEL),
        Unit("% 10000 ppm", 100),  # of the Nexa's shutdown level, as in the thesis's table 8
    ),
    "flow": (
        Unit("slpm", spellings="slm lpm nlpm l/min l/mn nl/min sl/min ln/min lmin"),
        Unit("sccm", 1e-3, spellings="ml/min nml/min"),
        Unit("L/s", 60),
        Unit("L/h", 1 / 60, spellings="nl/h"),
        Unit("m³/h", 1000 / 60, spellings="nm3/h"),
        Unit("cfm", 28.316847, spellings="scfm"),
    ),
    "volume": (
        Unit("L", spellings="sl nl litre litres liter liters litro litros"),
        Unit("mL", 1e-3),
        Unit("m³", 1e3, spellings="nm3"),
    ),
    "code": (),
}
# No channel is a power, but typed tables hold them.
_POWERS = (
    Unit("W", spellings="w watt watts vatio vatios"),
    Unit("kW", 1e3, spellings="kw kilowatt kilowatts kilovatio kilovatios"),
    Unit("MW", 1e6, spellings="MW"),
    Unit("mW", 1e-3, spellings="mW"),
)


def fold(text: str) -> str:
    """Without accents or typographic variants, and mended if UTF-8 was once read as cp1252."""
    text = text.replace("ï¿½", "\ufffd")  # a letter that was lost even before that
    if "Ã" in text or "Â" in text:
        mended = text.encode("cp1252", "replace").decode("utf-8", "replace")
        text = text if "\ufffd" in mended else mended
    text = unicodedata.normalize("NFKD", text.replace("º", "°").replace("˚", "°"))
    return "".join(c for c in text if unicodedata.category(c) not in ("Mn", "Cf"))


def unit_key(text: str) -> str:
    """One spelling of a unit. Degree signs go, since code pages turn them into anything."""
    key = fold(text).lower().replace("μ", "u")
    key = re.sub(r"degrees?|grados?|[^a-z0-9%/-]", "", key)
    return key.strip("-")


_BY_KEY = {
    quantity: {
        key: unit for unit in units for key in (unit_key(unit.symbol), *unit.spellings.split())
    }
    for quantity, units in UNITS.items()
}


def unit_named(quantity: str, text: str) -> Unit | None:
    return _BY_KEY[quantity].get(unit_key(text))


def power_unit(text: str) -> Unit | None:
    """Scaled to watts. Only their case tells mW from MW, so "mw" is neither."""
    key = text.strip() if unit_key(text) == "mw" else unit_key(text)
    return next((unit for unit in _POWERS if key in unit.spellings.split()), None)


def conversion(source: str, target: str) -> tuple[float, float]:
    """The scale and offset from one written unit to another. The scale is NaN if there is none."""
    pairs = [(power_unit(source), power_unit(target))]
    pairs += [(unit_named(quantity, source), unit_named(quantity, target)) for quantity in UNITS]
    for one, other in pairs:
        if one and other:
            return one.scale / other.scale, (one.offset - other.offset) / other.scale
    return 1.0 if unit_key(source) == unit_key(target) else math.nan, 0.0


def is_bare_per_cent(text: str) -> bool:
    """A per cent that does not say of what."""
    return unit_key(text) in _PER_CENT.split()


def quantities_of(text: str) -> set[str]:
    """The quantities that `text` is a unit of."""
    key = unit_key(text)
    return {quantity for quantity, units in _BY_KEY.items() if key in units}
