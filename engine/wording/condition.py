"""The stack's condition in words. It is never a fault."""

from engine.core.notices import Notice, notice
from engine.diagnosis.result import Condition

NOTICEABLE_MV = 4.0  # of a cell: two healthy runs on one day differ by about this


def condition_sentence(condition: Condition, *, may_run: bool = True) -> Notice:
    volts = abs(condition.stack_v)
    if abs(condition.cell_mv) < NOTICEABLE_MV:
        return notice("diagnosis.condition.same")
    if condition.cell_mv > 0:
        return notice("diagnosis.condition.above", volts=volts)
    losses_mv = {
        "rest": condition.rest_mv,
        "oxide": condition.oxide_mv,
        "water": condition.water_mv,
        "age": condition.age_mv if condition.aged_h else 0.0,
    }
    reason = min(losses_mv, key=losses_mv.__getitem__)
    if reason == "rest" and condition.recovered_mv > NOTICEABLE_MV:
        reason = "recovering"
    elif reason == "rest" and not may_run:
        reason = "rest_only"
    why = notice(f"diagnosis.condition.why.{reason}", hours=condition.aged_h)
    return notice("diagnosis.condition.below", volts=volts, why=why)


def condition_parts(condition: Condition) -> Notice:
    """The estimate behind the sentence."""
    age = (
        notice("diagnosis.condition.age_unknown")
        if condition.aged_h is None
        else notice("diagnosis.condition.age_known", hours=max(condition.aged_h, 0.0))
    )
    return notice(
        "diagnosis.condition.parts",
        total=condition.cell_mv,
        rest=condition.rest_mv,
        oxide=condition.oxide_mv,
        water=condition.water_mv,
        ageing=condition.age_mv,
        age=age,
    )
