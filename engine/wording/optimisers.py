"""The optimisers' comparisons as tables and sentences."""

from collections.abc import Sequence

import numpy as np

from engine.fitting.algorithms import algorithm_name
from engine.fitting.comparison import THESIS_TABLE_3, Standing
from engine.fitting.convergence_study import Outcome
from engine.notices import Notice, notice
from engine.wording.tables import Heading, Rows

STANDING_HEADINGS = (
    Heading(notice("optimisers.column.algorithm")),
    Heading(notice("optimisers.column.error"), "%", ".3f"),
    Heading(notice("optimisers.column.best"), "%", ".3f"),
    Heading(notice("optimisers.column.worst"), "%", ".3f"),
    Heading(notice("optimisers.column.iteration"), spec="d"),
    Heading(notice("optimisers.column.cost"), "ms", ".1f"),
    Heading(notice("optimisers.column.held_out"), "%", ".3f"),
    Heading(notice("optimisers.column.thesis_table_3")),
)
OUTCOME_HEADINGS = (
    Heading(notice("optimisers.column.problem")),
    Heading(notice("optimisers.column.algorithm")),
    Heading(notice("optimisers.column.optimum"), spec=".3f"),
    Heading(notice("optimisers.column.median"), spec=".3f"),
    Heading(notice("optimisers.column.mean"), spec=".3f"),
    Heading(notice("optimisers.column.deviation"), spec=".3f"),
    Heading(notice("optimisers.column.infeasible"), spec="d"),
    Heading(notice("optimisers.column.thesis_table_23")),
)


def standing_rows(standings: Sequence[Standing], *, beside_thesis: bool) -> Rows:
    """Table 3 is of a fuel cell, so it stands beside no other device."""
    return [
        (
            algorithm_name(standing.algorithm),
            standing.error,
            standing.best_error,
            standing.worst_error,
            standing.iteration,
            standing.ms_per_iteration,
            standing.held_out_error,
            _table_3_entry(standing.algorithm) if beside_thesis else None,
        )
        for standing in standings
    ]


def outcome_rows(outcomes: Sequence[Outcome]) -> Rows:
    return [
        (
            problem_name(outcome.benchmark.name),
            algorithm_name(outcome.algorithm),
            outcome.benchmark.optimum,
            float(np.median(outcome.objectives.mean(axis=1))),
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
