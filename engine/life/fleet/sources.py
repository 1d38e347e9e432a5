"""A demand from text."""

import re

from engine.core.notices import InputError
from engine.life.fleet.model import Demand, DemandStep, constant_demand


def parse_demand(text: str) -> Demand:
    """`2000` is a constant 2000 W, and `2000:100,3000:50` repeats two steps of watts:hours."""
    if re.search(r"^ *[1-9]\d{0,2}[.,]\d{3} *(:|$)|,[1-9]\d{0,2}\.\d{3}:", text):
        raise InputError("fleet.error.demand_thousands", text=text)
    try:
        if ":" not in text:
            return constant_demand(float(text.replace(",", ".")))
        steps = (step.split(":") for step in text.split(","))
        return Demand(tuple(DemandStep(float(watts), int(hours)) for watts, hours in steps))
    except ValueError as error:
        raise InputError("fleet.error.demand_text", text=text) from error
