"""Which channel a heading names, and how surely."""

from dataclasses import dataclass

SURE, PLAIN, DOUBTFUL = 2, 1, 0  # a doubtful one is taken with a warning, if there is no better
UNPLACED = -1  # it may be the channel, and only the user can say


@dataclass(frozen=True)
class Meaning:
    channel: str
    rank: int
