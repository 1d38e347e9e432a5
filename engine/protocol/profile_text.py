"""A frame profile as the TOML that `profile_file.py` reads."""

import json
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict

from engine.protocol.layout import FAILURE_CODES, STATE_CODES, WARNING_BITS, Field, FrameProfile
from engine.protocol.profile_file import FORMAT


def profile_text(profile: FrameProfile, remarks: Iterable[str] = ()) -> str:
    """`remarks` become comments at the top."""
    tables = {
        "port": _entries(asdict(profile.port)),
        "message": _entries(_message(profile)),
        "fields": map(_field, profile.fields),
        "states": _codes(profile.states, STATE_CODES),
        "failures": _codes(profile.failures, FAILURE_CODES),
        "warning_bits": _codes(profile.warning_bits, WARNING_BITS),
    }
    lines = [*(f"# {' '.join(remark.split())}" for remark in remarks), *_entries(FORMAT.heading)]
    for name, entries in tables.items():
        lines += ["", f"[{name}]", *entries]
    return "\n".join(lines) + "\n"


def _message(profile: FrameProfile) -> dict[str, object]:
    checksum, framing = profile.checksum, profile.framing
    has_own_order = len(checksum(b"")) > 1 and checksum.byte_order != profile.byte_order
    return {
        "period_s": profile.period_s,
        "byte_order": profile.byte_order,
        "checksum": checksum.rule,
        "checksum_order": checksum.byte_order if has_own_order else None,
        "checksum_from": checksum.start or None,
        "checksum_seed": checksum.seed,
        "trailing_bytes": checksum.trailing or None,
        "shortest": profile.shortest,
        "longest": profile.longest,
        "end": framing.end[0],
        "escape": framing.escape[0],
        "escaped_end": framing.escaped_end[1],
        "escaped_escape": framing.escaped_escape[1],
    }


def _field(field: Field) -> str:
    entries = {
        "offset": field.offset,
        "type": field.number_type,
        "scale": None if field.scale == 1 else field.scale,
        "add": field.add or None,
        "plausible": field.plausible,
    }
    return f"{field.name} = {{ {', '.join(_entries(entries))} }}" + (
        f" # {field.unit}" if field.unit else ""
    )


def _codes(table: Mapping[int, int], ours: Mapping[str, int]) -> Iterator[str]:
    names = {code: name for name, code in ours.items()}
    return _entries({str(number): names[code] for number, code in table.items()})


def _entries(values: Mapping[str, object]) -> Iterator[str]:
    """JSON spells these numbers, words and lists as TOML does. None leaves an entry out."""
    return (f"{key} = {json.dumps(value)}" for key, value in values.items() if value is not None)
