"""Why a unit is out of service, in the current language."""

from engine.core.notices import Notice, notice
from engine.records.holds import Cause, Hold, Release, ServiceState
from engine.wording.maintenance import worded
from i18n import tr


def reason(hold: Hold) -> str:
    names = {Cause.ALARM: "diagnosis.alarm", Cause.LEAK_TEST: "diagnosis.fault"}.get(hold.cause)
    found = tr(f"{names}.{hold.subject}") if names else ""
    return tr(f"service.reason.{hold.cause}", found=found, detail=worded(hold.detail))


def dated_reason(hold: Hold) -> str:
    return tr("service.state.since", date=hold.since, reason=reason(hold))


def state_word(state: ServiceState) -> str:
    if not state.is_known:
        return tr("service.state.unknown")
    return tr("service.state.out") if state.holds else tr("service.state.in")


def headline(state: ServiceState, unit_name: str) -> str:
    return tr("service.state.headline", state=state_word(state), unit=unit_name)


def summary(state: ServiceState) -> str:
    """The first reason, and how many others there are."""
    if not state.holds:
        return "" if state.is_known else tr("service.state.unknown_detail")
    first, others = dated_reason(state.holds[0]), len(state.holds) - 1
    return tr("service.state.more", reason=first, count=others) if others else first


def action_text(release: Release) -> Notice | str:
    return release.action or notice("service.history.by_checklist")


def release_notice(release: Release) -> Notice:
    who = release.technician or notice("service.history.nobody")
    action = action_text(release)
    return notice("service.state.released", date=release.at, technician=who, action=action)
