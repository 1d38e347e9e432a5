"""Every conversion, against SciPy's constants."""

import pytest
from scipy import constants as si

from engine.domain.units import UNITS

_LITRES_A_MINUTE = si.litre / si.minute
_PRESSURES = {"bar": si.bar, "mbar": 100, "kPa": 1e3, "MPa": 1e6, "Pa": 1, "psi": si.psi}
_DURATIONS = {"s": 1, "ms": si.milli, "µs": si.micro, "ns": si.nano}
_DURATIONS |= {"min": si.minute, "h": si.hour, "d": si.day}
# What a reading of 7 in each unit is in the Session's.
SEVEN = {
    "duration": {name: 7 * size for name, size in _DURATIONS.items()},
    "voltage": {"V": 7, "mV": 0.007, "kV": 7000},
    "current": {"A": 7, "mA": 0.007, "kA": 7000, "µA": 7e-6, "A neg": -7, "mA neg": -0.007},
    "temperature": {name: si.convert_temperature(7, name[-1], "C") for name in ("°C", "°F", "K")},
    "pressure": {name: 7 * size / si.bar for name, size in _PRESSURES.items()}
    | {
        f"{name} abs": (7 * size - si.atm) / si.bar
        for name, size in {**_PRESSURES, "atm": si.atm}.items()
    },
    "share": {"%": 7, "0-1": 700},
    "trace": {"ppm": 7, "% vol": 70_000, "% LEL": 2800, "% 10000 ppm": 700},
    "flow": {
        "slpm": 7,
        "sccm": 7 * si.centi**3 / si.litre,
        "L/s": 7 * si.litre / _LITRES_A_MINUTE,
        "L/h": 7 * si.litre / si.hour / _LITRES_A_MINUTE,
        "m³/h": 7 / si.hour / _LITRES_A_MINUTE,
        "cfm": 7 * si.foot**3 / si.litre,
    },
    "volume": {"L": 7, "mL": 0.007, "m³": 7 / si.litre},
}


@pytest.mark.parametrize("quantity", sorted(UNITS.keys() - {"time", "code"}))
def test_every_unit_converts_to_the_sessions(quantity):
    converted = {unit.symbol: 7 * unit.scale + unit.offset for unit in UNITS[quantity]}
    assert converted == pytest.approx(SEVEN[quantity], rel=1e-7, abs=0)
