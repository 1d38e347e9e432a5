"""The optimisers' comparisons as tables and sentences."""

from collections.abc import Sequence

from engine.core.notices import Notice, notice
from engine.optimise.algorithms import algorithm_name
from engine.optimise.convergence_study import Outcome
from engine.optimise.standings import THESIS_TABLE_3, Standing
from engine.wording.tables import Column, Rows

STANDING_HEADINGS = (
    Column(notice("optimisers.column.algorithm")),
    Column(notice("optimisers.column.error"), "%", ".3f"),
    Column(notice("optimisers.column.best"), "%", ".3f"),
    Column(notice("optimisers.column.worst"), "%", ".3f"),
    Column(notice("optimisers.column.iteration"), spec="d"),
    Column(notice("optimisers.column.cost"), "ms", ".1f"),
)
_HELD_OUT = Column(notice("optimisers.column.held_out"), "%", ".3f")
_TABLE_3 = Column(notice("optimisers.column.thesis_table_3"))
OUTCOME_HEADINGS = (
    Column(notice("optimisers.column.problem")),
    Column(notice("optimisers.column.algorithm")),
    Column(notice("optimisers.column.optimum"), spec=".3f"),
    Column(notice("optimisers.column.median"), spec=".3f"),
    Column(notice("optimisers.column.mean"), spec=".3f"),
    Column(notice("optimisers.column.deviation"), spec=".3f"),
    Column(notice("optimisers.column.infeasible"), spec="d"),
    Column(notice("optimisers.column.thesis_table_23")),
)


def standing_table(standings: Sequence[Standing]) -> tuple[Sequence[Column], Rows]:
    """It ends with the validation error where there is one, and else with the thesis's table 3."""
    validated = _validated(standings)
    rows = [
        (
            algorithm_name(standing.algorithm),
            standing.error,
            standing.best_error,
            standing.worst_error,
            standing.iteration,
            standing.ms_per_iteration,
            standing.held_out_error if validated else _table_3_entry(standing.algorithm),
        )
        for standing in standings
    ]
    return (*STANDING_HEADINGS, _HELD_OUT if validated else _TABLE_3), rows


def standing_notes(standings: Sequence[Standing], *, simulated: bool) -> list[Notice]:
    names = ["note", "held_out_note" if _validated(standings) else "thesis_note"]
    return [notice(f"optimisers.compare.{name}") for name in names + ["simulated"] * simulated]


def outcome_rows(outcomes: Sequence[Outcome]) -> Rows:
    return [
        (
            problem_name(outcome.benchmark.name),
            algorithm_name(outcome.algorithm),
            outcome.benchmark.optimum,
            outcome.median,
            outcome.mean,
            outcome.deviation,
            outcome.infeasible,
            _table_23_entry(outcome),
        )
        for outcome in outcomes
    ]


def problem_name(name: str) -> Notice:
    return notice(f"optimisers.problem.{name}")


def winner(standings: Sequence[Standing]) -> Notice:
    first = standings[0]
    return notice(
        "optimisers.compare.winner", algorithm=algorithm_name(first.algorithm), error=first.error
    )


def _validated(standings: Sequence[Standing]) -> bool:
    return standings[0].held_out_error is not None


def _table_3_entry(algorithm: str) -> Notice | None:
    if algorithm not in THESIS_TABLE_3:
        return None
    error, iteration, cost = THESIS_TABLE_3[algorithm]
    return notice("optimisers.compare.table_3_entry", error=error, iteration=iteration, cost=cost)


def _table_23_entry(outcome: Outcome) -> Notice | None:
    if outcome.algorithm not in outcome.benchmark.published:
        return None
    mean, deviation = outcome.benchmark.published[outcome.algorithm]
    return notice("optimisers.compare.table_23_entry", mean=mean, deviation=deviation)
