"""What a guided run says at this moment, and its plan in words."""

import math
from dataclasses import dataclass, replace

from engine.core.notices import Notice, notice
from engine.guided.guided_run import GuidedRun, purpose_names
from engine.guided.plans import Plan, Purpose, Stage
from engine.guided.progress import Standing
from engine.wording.diagnosis import followed_by, unchecked_danger
from engine.wording.live import Grade, findings

_PAUSED = (Standing.NO_READINGS, Standing.NOT_STARTED, Standing.STOPPED, Standing.SHUTTING_DOWN)


@dataclass(frozen=True)
class Prompt:
    grade: Grade
    word: Notice
    details: tuple[Notice, ...]
    load_a: float | None = None  # None while no load may be asked for
    left_s: float | None = None


def prompt(guided: GuidedRun) -> Prompt:
    stage, standing = guided.progress.stage, guided.standing
    if guided.halt is not None:
        # For a leak, the page shows its own emergency steps instead of the usual advice.
        is_leak = any(item.kind == "leak" for item in findings(guided.run))
        action = notice("guided.halt.leak" if is_leak else "guided.halt.action")
        return Prompt("bad", notice("guided.halt.word"), (guided.halt, action))
    if stage is None:
        return _done(guided)
    if stage.purpose is Purpose.SHUTDOWN and standing is not Standing.NO_READINGS:
        if standing in _PAUSED:
            return _said("info", "shutting_down")
        name = "unload" if standing is Standing.TOO_HIGH else "stop_now"
        return replace(_said("warning", name), load_a=0.0)
    if standing in _PAUSED:
        return _said("info" if standing is Standing.NOT_STARTED else "warning", standing)
    return _at_stage(guided, stage, standing)


def kind_name(plan: Plan) -> Notice:
    return notice(f"guided.kind.{plan.kind}")


def purpose_name(stage: Stage) -> Notice:
    return notice(f"guided.purpose.{stage.purpose}")


def accepted_range(stage: Stage) -> Notice:
    if stage.least_w:
        return notice("guided.range.power", power=stage.least_w)
    if not stage.load_a:
        return notice("guided.range.idle", highest=stage.highest_a)
    return notice("guided.range.between", lowest=stage.lowest_a, highest=stage.highest_a)


def plan_summary(plan: Plan) -> Notice:
    top_a = max(stage.load_a for stage in plan.stages)
    return notice("guided.plan.summary", count=len(plan.stages), minutes=plan.minutes, load=top_a)


def plan_notes(plan: Plan) -> tuple[Notice, ...]:
    least_a, most_a = plan.profile.kind.own_draw_a
    notes = [notice("guided.plan.own_draw", least=least_a, most=most_a)] if most_a else []
    if not plan.profile.kind.has_fixed_size:
        notes.append(notice("guided.plan.rating", rated=plan.profile.rated_current_a))
    return tuple(notes)


def place(guided: GuidedRun) -> Notice | None:
    progress = guided.progress
    if guided.halt or progress.index is None:
        return None
    purpose, count = purpose_name(progress.stages[progress.index]), len(progress.stages)
    return notice("guided.panel.place", number=progress.index + 1, count=count, purpose=purpose)


def outlook(guided: GuidedRun) -> tuple[Notice, ...]:
    """The next load, the time left in all, and what the recording still lacks."""
    progress = guided.progress
    if guided.halt or progress.stage is None:
        return ()
    lines = [
        notice("guided.panel.next", load=stage.load_a)
        for stage in progress.to_do[1:2]
        if guided.standing not in _PAUSED
    ]
    minutes, parts = math.ceil(progress.left_s / 60), purpose_names(progress.missing)
    key = "guided.panel.missing" if minutes else "guided.lacks.stages"
    return (*lines, notice(key, minutes=minutes, parts=parts))


def banner_line(guided: GuidedRun) -> Notice:
    """The instruction for the banner.

    It replaces the verdict, so it repeats any unchecked danger.
    """
    now, kind, latched = prompt(guided), kind_name(guided.plan), guided.run.latched
    line = notice("guided.panel.banner", kind=kind, word=now.word)
    if now.load_a is not None:
        line = notice("guided.panel.banner_load", kind=kind, word=now.word, load=now.load_a)
    danger = unchecked_danger(latched.diagnosis) if latched else None
    return followed_by(line, danger) if danger else line


def countdown(left_s: float) -> str:
    minutes, seconds = divmod(math.ceil(left_s), 60)
    return f"{minutes}:{seconds:02}"


def _said(grade: Grade, name: str) -> Prompt:
    return Prompt(grade, notice(f"guided.word.{name}"), (notice(f"guided.detail.{name}"),))


def _done(guided: GuidedRun) -> Prompt:
    lacks, details = guided.lacks(), []
    if guided.standing not in (Standing.STOPPED, Standing.SHUTTING_DOWN):
        details.append(notice("guided.detail.done"))
    word = notice("guided.word.incomplete" if lacks else "guided.word.done")
    return Prompt("warning" if lacks else "good", word, (*details, *lacks))


def _at_stage(guided: GuidedRun, stage: Stage, standing: Standing) -> Prompt:
    progress = guided.progress
    if stage.least_w:
        now = notice("guided.range.watts", power=progress.current_a * progress.voltage_v)
    else:
        key = "guided.range.amperes" if progress.top_a >= 5 else "guided.range.few_amperes"
        now = notice(key, current=progress.current_a)
    details = [notice("guided.panel.reading", now=now, aim=accepted_range(stage))]
    word = notice(f"guided.word.{standing}")
    grade: Grade = "good" if standing is Standing.AT_LOAD else "warning"
    load_a: float | None = stage.load_a
    if standing is not Standing.TOO_HIGH and (alarm := guided.near_limit):
        details.append(notice("guided.detail.near_limit", alarm=notice(f"diagnosis.alarm.{alarm}")))
        word, grade = notice("guided.word.near_limit"), "warning"
        load_a = load_a if standing is Standing.AT_LOAD else None
    if progress.restarted:
        details.append(notice("guided.detail.restarted"))
    return Prompt(grade, word, tuple(details), load_a, progress.stage_left_s)
