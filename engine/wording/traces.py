"""The curves behind a verdict as one table, for export."""

from collections.abc import Sequence

from engine.diagnosis.result import Traces
from engine.domain.channels import channel_of
from i18n import tr


def residual_name(number: int) -> str:
    return f"R{number} {tr(f'signatures.residual.r{number}')}"


def traces_table(traces: Traces) -> tuple[list[str], list[Sequence[object]]]:
    """Headers, and a row for each second."""
    columns = {
        f"{tr('common.channel.time')} (s)": traces.time_s,
        f"{tr('common.channel.current')} (A)": traces.current_a,
        tr("evidence.column.zone"): traces.zone,
        tr("evidence.column.judged"): traces.judged.astype(int),
    }
    sets = {"measured": traces.measured, "twin": traces.healthy, "faulty": traces.faulty}
    for channel in traces.measured:
        for kind, curves in sets.items():
            if channel in curves:
                name = f"{tr(f'common.channel.{channel}')}: {tr(f'evidence.curves.{kind}')}"
                columns[f"{name} ({channel_of(channel).unit})"] = curves[channel]
    columns |= {residual_name(number): row for number, row in enumerate(traces.residuals, start=1)}
    cells = (values.round(6).tolist() for values in columns.values())
    return list(columns), list(zip(*cells, strict=True))
