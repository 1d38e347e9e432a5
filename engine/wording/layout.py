"""A layout that was found, in words and as a table."""

from collections.abc import Mapping

from engine.core.notices import Notice, notice
from engine.domain.channels import channel_name
from engine.protocol.finding.layout import Finding
from engine.protocol.layout import Field, FrameProfile
from engine.wording.tables import Column
from i18n import local

_NUMBER = ",.6g"


def outcome(finding: Finding) -> Notice:
    if finding.profile is None:
        return notice("layout.result.not_found")
    return notice("layout.result.found", good=finding.good, rejected=finding.rejected)


def message_format(profile: FrameProfile) -> Notice:
    rule = profile.checksum.rule
    return notice(
        "layout.result.format",
        order=notice(f"layout.result.{profile.byte_order}"),
        checksum=notice(f"layout.checksum.{rule}"),
    )


def reading_columns() -> list[Column]:
    specs = {"reading": "", "now": _NUMBER, "lowest": _NUMBER, "highest": _NUMBER}
    specs |= {"place": "", "certainty": ""}
    return [Column(notice(f"layout.column.{name}"), spec=spec) for name, spec in specs.items()]


def reading_rows(finding: Finding, latest: Mapping[str, float]) -> dict[str, list[object]]:
    """By reading, in the order of the message."""
    fields = finding.profile.fields if finding.profile else ()
    return {
        field.name: [
            f"{local(channel_name(field.name))} ({field.unit})",
            round(latest[field.name], 2) if field.name in latest else None,
            *(round(end, 2) for end in _range(finding, field.name, latest)),
            _place(field),
            notice(f"layout.place.{'unsure' if field.name in finding.unsure else 'sure'}"),
        ]
        for field in fields
        if field.name in finding.ranges
    }


def _range(finding: Finding, name: str, latest: Mapping[str, float]) -> tuple[float, float]:
    seen = (*finding.ranges[name], *([latest[name]] if name in latest else []))
    return min(seen), max(seen)


def _place(field: Field) -> Notice:
    key = "shifted" if field.add else "plain" if field.scale == 1 else "scaled"
    kind = notice(
        f"layout.number.{'real' if field.number_type[0] == 'f' else 'whole'}",
        bits=8 * field.packing.size,
    )
    return notice(
        f"layout.place.{key}", offset=field.offset, type=kind, scale=field.scale, less=-field.add
    )
