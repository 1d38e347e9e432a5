"""The outcome of a diagnosis, in codes and numbers."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum

from engine.core.arrays import BoolArray, FloatArray, IntArray
from engine.core.notices import Notice
from engine.diagnosis.isolation import SignaturePass

DANGERS_TO_PEOPLE = ("fuel_leak", "oxygen_low")  # alarm ids


class Verdict(StrEnum):
    HEALTHY = "healthy"
    FAULT = "fault"
    AMBIGUOUS = "ambiguous"
    UNKNOWN = "unknown"
    ALARM = "alarm"
    INSUFFICIENT_DATA = "insufficient_data"

    @property
    def is_abnormal(self) -> bool:
        return self not in (Verdict.HEALTHY, Verdict.INSUFFICIENT_DATA)


class Basis(StrEnum):
    UNIT = "unit"  # its own calibration
    TYPICAL = "typical"  # the data sheet, with the spread between units
    NONE = "none"  # only changes inside the log count


class Step(StrEnum):
    DATA = "data"
    ALARMS = "alarms"
    RESIDUALS = "residuals"
    DETECTION = "detection"
    SIGNATURES = "signatures"
    CONFIRMATION = "confirmation"
    VERDICT = "verdict"


class Outcome(StrEnum):
    CLEAR = "clear"  # taken, and found nothing wrong
    FLAGGED = "flagged"  # taken, and found something
    BLOCKED = "blocked"  # taken, and the data do not allow going on
    SKIPPED = "skipped"  # not on the path


@dataclass(frozen=True)
class StepResult:
    step: Step
    outcome: Outcome
    evidence: tuple[Notice, ...] = ()


@dataclass(frozen=True)
class Finding:
    id: str  # of the catalogue, or U1, U2… for a fault that the lab has named
    size: float | None  # factor on the healthy value
    onset_s: float  # 0 when it was there from the start
    confidence: float  # 0 to 1
    sensor: str | None = None  # the channel at fault, for a stuck sensor
    name: str | None = None  # the lab's own words for a U fault
    cell: int | None = None  # a weak cell's number, from 1
    grounds: str = ""  # the kind of evidence, whose measured frequency is the confidence
    proof: str | None = None  # which of `Diagnosis.proofs` shows it


@dataclass(frozen=True)
class Condition:
    """The mean cell's voltage against the calibration, faults apart, and the likeliest reasons."""

    cell_mv: float
    stack_v: float
    rest_mv: float
    oxide_mv: float
    water_mv: float
    age_mv: float
    recovered_mv: float  # of the loss after rest, between the log's first third and its last
    aged_h: float | None  # operating hours since the calibration, if known


@dataclass(frozen=True, eq=False)
class Proof:
    """A quantity against its healthy band. NaN marks what is unknown."""

    quantity: str  # a channel's id, or an entry of `diagnosis.proof` in the catalogue
    unit: str
    time_s: FloatArray
    values: FloatArray
    low: FloatArray
    high: FloatArray
    explained: FloatArray | None = None  # what the findings would give


@dataclass(frozen=True)
class Alarm:
    id: str  # one of module_codes.FAILURE_ALARMS, "sensor_dead" or "module_code"
    is_failure: bool  # else a warning
    onset_s: float
    restartable: bool
    channel: str | None = None
    value: float | None = None  # the worst reading, or the unrecognised code
    limit: float | None = None
    from_module: bool = False  # reported by the module, rather than found by our limits


@dataclass(frozen=True, eq=False)
class Traces:
    """The curves behind a verdict, on one time base. NaN marks what was not running."""

    time_s: FloatArray
    current_a: FloatArray
    zone: IntArray  # 1 to 4; 0 outside them
    judged: BoolArray  # False where the log was left out
    # By channel: voltage and stack_temp, and air_flow, fan and fuel_pressure where known.
    measured: Mapping[str, FloatArray]
    healthy: Mapping[str, FloatArray]
    faulty: Mapping[str, FloatArray]  # the twin with the first fault; may be empty
    residuals: FloatArray  # (12, samples): the relative residuals R1 to R12


@dataclass(frozen=True, eq=False)
class Diagnosis:
    verdict: Verdict
    steps: tuple[StepResult, ...]  # all seven, in order
    faults: tuple[Finding, ...] = ()  # FAULT: all are present. AMBIGUOUS: candidates, best first
    alarms: tuple[Alarm, ...] = ()
    not_checked: Mapping[str, Notice] = field(default_factory=dict)  # fault id to why
    advice: tuple[Notice, ...] = ()  # what run or check would settle an open verdict
    rmse_v: float | None = None
    rmse_t: float | None = None
    abnormal_since_s: float | None = None  # for UNKNOWN
    fingerprint: tuple[float, ...] = ()  # for UNKNOWN: what recognises it the next time
    signatures: SignaturePass | None = None
    traces: Traces | None = None
    # Alarm id to why. None in a diagnosis that was stored before these were noted.
    alarms_not_checked: Mapping[str, Notice] | None = field(default_factory=dict)
    basis: Basis = Basis.UNIT
    condition: Condition | None = None
    proofs: Mapping[str, Proof] = field(default_factory=dict)  # the one that leads comes first
    in_calibration: bool = False  # the calibration was fitted to this very log
