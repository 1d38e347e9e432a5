"""What in a diagnosis forbids another run."""

from engine.diagnosis.result import Diagnosis
from engine.domain.faults import LEAK_TEST_FAULTS


def forbidding_alarms(diagnosis: Diagnosis) -> list[str]:
    """A hydrogen leak at shutdown level is one of them."""
    return [alarm.id for alarm in diagnosis.alarms if not alarm.restartable]


def forbidding_findings(diagnosis: Diagnosis) -> list[str]:
    """Those alarms, and the faults that need a leak test, even as mere candidates."""
    leaks = [fault.id for fault in diagnosis.faults if fault.id in LEAK_TEST_FAULTS]
    return [*forbidding_alarms(diagnosis), *leaks]
