"""A Diagnosis as JSON and back, so that it can be shown and reported without its log."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from datetime import datetime
from typing import Any

import numpy as np

from engine.core.arrays import FloatArray, IntArray
from engine.core.documents import Format, Tables
from engine.core.notices import Notice
from engine.diagnosis.result import (
    Alarm,
    Basis,
    Condition,
    Diagnosis,
    Finding,
    Outcome,
    Proof,
    Step,
    StepResult,
    Traces,
    Verdict,
)

_CURVE_SETS = ("measured", "healthy", "faulty")
_SPANS = 300  # about a printed plot's width in points
_PROOF_SPANS = 100


def _from_version_1(tables: Tables) -> Tables:
    """It had no `basis`, and judged nothing but alarms and sensors without a calibration."""
    basis = Basis.NONE if tables["rmse_v"] is None else Basis.UNIT
    absent = {"alarms_not_checked": None, "condition": None, "in_calibration": False}
    return absent | {"basis": basis.value} | tables


# The program alone writes these, and a reading may be infinite, so no entry is bounded.
_FORMAT = Format("diagnosis", dict, (_from_version_1,))


def diagnosis_document(diagnosis: Diagnosis) -> dict[str, Any]:
    """All but the curves."""
    unchecked = diagnosis.alarms_not_checked
    return _FORMAT.heading | {
        "verdict": diagnosis.verdict.value,
        "steps": [[s.step.value, s.outcome.value, _plain(s.evidence)] for s in diagnosis.steps],
        "faults": [_plain_fields(asdict(finding)) for finding in diagnosis.faults],
        "alarms": [_plain_fields(asdict(alarm)) for alarm in diagnosis.alarms],
        "not_checked": _plain(tuple(diagnosis.not_checked.items())),
        "alarms_not_checked": None if unchecked is None else _plain(tuple(unchecked.items())),
        "advice": _plain(diagnosis.advice),
        "rmse_v": _plain(diagnosis.rmse_v),
        "rmse_t": _plain(diagnosis.rmse_t),
        "abnormal_since_s": _plain(diagnosis.abnormal_since_s),
        "fingerprint": _plain(diagnosis.fingerprint),
        "basis": diagnosis.basis.value,
        "condition": diagnosis.condition and _plain_fields(asdict(diagnosis.condition)),
        "in_calibration": diagnosis.in_calibration,
    }


def read_diagnosis(document: Mapping[str, Any], curves: Mapping[str, Any] | None) -> Diagnosis:
    curves = curves or {}
    document = _FORMAT.read({**_FORMAT.heading, "version": 1, **document})  # 1 had no heading
    unchecked = document["alarms_not_checked"]
    return Diagnosis(
        verdict=Verdict(document["verdict"]),
        steps=tuple(
            StepResult(Step(step), Outcome(outcome), _revived(evidence))
            for step, outcome, evidence in document["steps"]
        ),
        faults=tuple(Finding(**fields) for fields in document["faults"]),
        alarms=tuple(Alarm(**fields) for fields in document["alarms"]),
        not_checked=dict(_revived(document["not_checked"])),
        alarms_not_checked=None if unchecked is None else dict(_revived(unchecked)),
        advice=_revived(document["advice"]),
        rmse_v=document["rmse_v"],
        rmse_t=document["rmse_t"],
        abnormal_since_s=document["abnormal_since_s"],
        fingerprint=tuple(document["fingerprint"]),
        traces=_read_traces(curves) if "time_s" in curves else None,
        proofs={name: _read_proof(each) for name, each in dict(curves.get("proofs", ())).items()},
        basis=Basis(document["basis"]),
        condition=document["condition"] and Condition(**document["condition"]),
        in_calibration=document["in_calibration"],
    )


def lost_diagnosis() -> Diagnosis:
    """The placeholder for a diagnosis that can no longer be read."""
    return Diagnosis(Verdict.INSUFFICIENT_DATA, (), advice=(Notice("records.damage.diagnosis"),))


def curves_document(
    diagnosis: Diagnosis, log_warnings: Sequence[Notice] = ()
) -> dict[str, Any] | None:
    """What only a report needs: the curves at a printed page's detail, and the log's warnings."""
    document = _traces_document(diagnosis.traces) if diagnosis.traces else {}
    if diagnosis.proofs:  # as pairs: the first one leads, and stored keys are sorted
        document["proofs"] = [[name, _proof_document(p)] for name, p in diagnosis.proofs.items()]
    if log_warnings:
        document["log_warnings"] = _plain(tuple(log_warnings))
    return document or None


def read_log_warnings(curves: Mapping[str, Any] | None) -> tuple[Notice, ...]:
    return tuple(_revived((curves or {}).get("log_warnings", [])))


def _proof_document(proof: Proof) -> dict[str, Any]:
    kept = _extremes([proof.values], _PROOF_SPANS)
    return {
        name: _numbers(value[kept]) if isinstance(value, np.ndarray) else value
        for name, value in vars(proof).items()
    }


def _read_proof(document: Mapping[str, Any]) -> Proof:
    fields: dict[str, Any] = {
        name: np.array(value, dtype=float) if isinstance(value, list) else value
        for name, value in document.items()
    }
    return Proof(**fields)


def _traces_document(traces: Traces) -> dict[str, Any]:
    kept = outline(traces)
    document: dict[str, Any] = {
        "time_s": _numbers(traces.time_s[kept]),
        "current_a": _numbers(traces.current_a[kept]),
        "zone": traces.zone[kept].tolist(),
        "judged": traces.judged[kept].astype(int).tolist(),
    }
    for curves in _CURVE_SETS:
        document[curves] = {
            channel: _numbers(values[kept]) for channel, values in getattr(traces, curves).items()
        }
    return document


def outline(traces: Traces) -> IntArray:
    """The samples that keep every peak and dip of the readings in a plot."""
    return _extremes([traces.current_a, *traces.measured.values()], _SPANS)


def _extremes(curves: Sequence[FloatArray], span_count: int) -> IntArray:
    count = curves[0].size
    if count <= 4 * span_count:
        return np.arange(count)
    width = -(-count // span_count)
    first = np.arange(0, count, width)
    kept = [first, np.array([count - 1])]
    for values in curves:
        spans = np.pad(values, (0, -count % width), constant_values=np.nan).reshape(-1, width)
        kept.append(first + np.nan_to_num(spans, nan=np.inf).argmin(axis=1))
        kept.append(first + np.nan_to_num(spans, nan=-np.inf).argmax(axis=1))
    return np.unique(np.concatenate(kept))


def _read_traces(document: Mapping[str, Any]) -> Traces:
    measured, healthy, faulty = (
        {channel: np.array(values, dtype=float) for channel, values in document[curves].items()}
        for curves in _CURVE_SETS
    )
    return Traces(
        time_s=np.array(document["time_s"], dtype=float),
        current_a=np.array(document["current_a"], dtype=float),
        zone=np.array(document["zone"], dtype=int),
        judged=np.array(document["judged"], dtype=bool),
        measured=measured,
        healthy=healthy,
        faulty=faulty,
        residuals=np.full((12, len(document["time_s"])), np.nan),
    )


def _numbers(values: FloatArray) -> list[float | None]:
    return np.where(np.isfinite(values), values.astype(float).round(3), None).tolist()  # type: ignore[call-overload]


def _plain_fields(fields: Mapping[str, object]) -> dict[str, Any]:
    return {name: _plain(value) for name, value in fields.items()}


def _plain(value: object) -> Any:
    if isinstance(value, Notice):
        return {"key": value.key, "values": _plain_fields(value.values)}
    if isinstance(value, datetime):
        return {"moment": value.isoformat()}
    if isinstance(value, tuple | list):
        return [_plain(item) for item in value]
    return value.item() if isinstance(value, np.generic) else value


def _revived(value: Any) -> Any:
    if isinstance(value, list):
        return tuple(_revived(item) for item in value)
    if not isinstance(value, dict):
        return value
    if "moment" in value:
        return datetime.fromisoformat(value["moment"])
    return Notice(value["key"], {name: _revived(item) for name, item in value["values"].items()})
