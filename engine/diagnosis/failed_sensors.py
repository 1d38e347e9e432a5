"""Step 2: the catalogue's sensor faults, which need no calibration."""

from engine.core.notices import notice
from engine.diagnosis.detection import Detection, finding
from engine.diagnosis.plain_proofs import reading_proof
from engine.diagnosis.prepared import ScreenedLog
from engine.domain.channels import channel_name, channel_of


def detect_failed_sensors(log: ScreenedLog) -> Detection:
    return Detection(
        present=tuple(
            finding(each.fault_id, each.onset_s, "sensor", each.channel, sensor=each.channel)
            for each in log.sensors
            if each.fault_id is not None
        ),
        evidence=tuple(
            notice(
                "diagnosis.evidence.impossible",
                channel=channel_name(each.channel),
                value=each.reading,
                unit=channel_of(each.channel).unit,
            )
            for each in log.sensors
        ),
        proofs={
            each.channel: reading_proof(log.logged, each.channel, each.onset_s)
            for each in log.sensors
        },
    )
