"""Tells a Nexa from another instrument: its readings must agree with each other, not just fit."""

from collections.abc import Mapping
from itertools import pairwise

import numpy as np

from engine.protocol.finding.placing import recalled_order
from engine.protocol.finding.readings import READINGS, Guess, fit
from engine.protocol.finding.relations import is_running, load_changes, relation

# The least scores that count as evidence. Scaled readings fit by chance more often, so need more.
_PLAIN = {"current": 4.0, "purge_voltage": 0.9, "fuel_used": 1.0}
_SCALED = {"current": 6.5, "purge_voltage": 2.3, "fuel_used": 3.0}
_FRESH_AIR = 2.0
_NEAR_THE_CURVE = -1.0
_FOLLOWS_THE_LOAD = 5.0
_MESSAGES_A_SECOND = 5
_FEWEST_ALIVE = 7
_FEWEST_TELLING = 6


def is_one_block(places: Mapping[str, Guess]) -> bool:
    """Whether all the readings are there, side by side."""
    columns = sorted((guess.column for guess in places.values()), key=lambda each: each.offset)
    return sum(left.end == right.offset for left, right in pairwise(columns)) == len(READINGS) - 1


def is_a_nexa(places: Mapping[str, Guess]) -> bool:
    in_order = sorted(places, key=lambda name: places[name].column.offset)
    together = is_one_block(places)
    alive = {name for name, guess in places.items() if not guess.is_zero}
    telling = {name for name in alive if not places[name].is_filler}
    has_air = "oxygen" in (alive if together else telling)
    has_air = has_air and fit("oxygen", places["oxygen"]) > _FRESH_AIR
    if not is_running(places["voltage"]):
        as_recalled = together and in_order == recalled_order()
        return as_recalled and has_air and {"fuel_pressure", "ambient_temp"} <= alive
    is_plain = not any(guess.is_scaled for guess in places.values())
    needed = _PLAIN if is_plain else _SCALED
    pairs = (("voltage", "current"), ("voltage", "purge_voltage"), ("current", "fuel_used"))
    scores = {second: relation(first, second, places) for first, second in pairs}
    signs = has_air + sum(name in telling and scores[name] > needed[name] for name in scores)
    is_loaded = load_changes(places["voltage"], places["current"])
    if not is_loaded:  # with no change of load, also require a plausible oxygen reading
        if not has_air or (_wanders(places["oxygen"]) and _wanders(places["current"])):
            return False
    elif not (is_plain or has_air or scores["fuel_used"] > _FOLLOWS_THE_LOAD):
        return False
    return (
        scores["current"] > (needed["current"] if is_loaded else _NEAR_THE_CURVE)
        and signs >= (2 if is_plain and together else 3)
        and len(alive) >= _FEWEST_ALIVE
        and len(telling) >= _FEWEST_TELLING
    )


def _wanders(guess: Guess) -> bool:
    """Whether the value drifts slowly. Plain noise changes as much in one second as overall."""
    values = guess.values
    change = np.abs(values[_MESSAGES_A_SECOND:] - values[:-_MESSAGES_A_SECOND]).mean()
    return bool(values.std() > 1.3 * change) and not guess.column.is_constant
