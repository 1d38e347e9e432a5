"""What a document holds, in plain text, whatever format it is written in."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum

from engine.core.arrays import FloatArray
from engine.wording.clock import Clock

INK, MUTED, RULE, SHADE, ACCENT = "#1b2430", "#566273", "#c9d0d9", "#f1f4f7", "#0b5cad"


class Mark(Enum):
    """A symbol, its ink and its background: the symbol survives a black-and-white printer."""

    GOOD = ("✓", "#17663a", "#e4f4ea")
    WARNING = ("▲", "#845400", "#fdf1d8")
    BAD = ("✖", "#b0201a", "#fce8e6")
    NEUTRAL = ("○", MUTED, SHADE)

    def __init__(self, symbol: str, ink: str, background: str) -> None:
        self.symbol, self.ink, self.background = symbol, ink, background


@dataclass(frozen=True)
class Cell:
    text: str = ""
    details: Sequence[str] = ()  # smaller lines below it
    mark: Mark | None = None


@dataclass(frozen=True)
class Banner:
    mark: Mark
    headline: str
    details: Sequence[str] = ()


@dataclass(frozen=True)
class Sign:
    """A warning to be read from across a room."""

    lines: Sequence[str]


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Paragraph:
    text: str
    small: bool = False


@dataclass(frozen=True)
class Facts:
    rows: Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Table:
    headers: Sequence[str]
    widths: Sequence[float]  # relative
    rows: Sequence[Sequence[Cell]]


@dataclass(frozen=True, eq=False)
class Curve:
    name: str
    values: FloatArray
    colour: str
    dashes: tuple[float, ...] = ()


@dataclass(frozen=True, eq=False)
class Band:
    name: str
    low: FloatArray
    high: FloatArray


@dataclass(frozen=True, eq=False)
class Plot:
    title: str  # with its unit
    clock: Clock
    time_s: FloatArray
    curves: Sequence[Curve]
    onset: tuple[float, str] | None = None  # a time to mark, and its label
    band: Band | None = None


Block = Banner | Sign | Heading | Paragraph | Facts | Table | Plot


@dataclass(frozen=True)
class Document:
    title: str
    subtitle: str
    footer: str
    blocks: Sequence[Block]
