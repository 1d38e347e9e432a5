"""What there is to say about a run right now, the most urgent first."""

from dataclasses import dataclass, replace
from typing import Literal

from engine.core.notices import Notice, notice
from engine.diagnosis.result import Diagnosis, Verdict
from engine.live.connection import Connection, LinkState
from engine.live.latch import conclusion, first_onset_s, is_abnormal
from engine.live.present import LEAK
from engine.live.run import Run
from engine.maintenance.no_run import without_run
from engine.wording.diagnosis import (
    fault_name,
    followed_by,
    found_nothing,
    since,
    unchecked_danger,
    verdict_name,
)
from i18n import tr

Grade = Literal["good", "warning", "bad", "info", "neutral"]
Kind = Literal["leak", "module", "link", "trouble", "verdict"]
_LINK_GRADES: dict[LinkState, Grade] = {
    LinkState.CONNECTED: "good",
    LinkState.SILENT: "warning",
    LinkState.UNREADABLE: "bad",
    LinkState.LOST: "bad",
}


@dataclass(frozen=True)
class Item:
    kind: Kind
    grade: Grade
    word: Notice
    detail: Notice
    gist: object = None  # `detail` without its changing figures, if it has any

    @property
    def topic(self) -> object:
        """A key that changes only when the item should be announced again."""
        return self.word, self.gist or self.detail

    def sentence(self) -> str:
        return tr("live.item.sentence", word=self.word, detail=self.detail)


def status_items(run: Run, *, may_run: bool = True) -> list[Item]:
    """`findings`, with the link's state and what the module says at this moment."""
    items = findings(run, may_run=may_run)
    alarms = run.present_alarms
    for is_failure, name in ((False, "warning"), (True, "failure")):
        names = tuple(_alarm_name(each) for each in alarms if alarms[each] is is_failure)
        if names:
            detail = notice("live.item.list", names=names)
            grade: Grade = "bad" if is_failure else "warning"
            items.insert(0, Item("module", grade, notice(f"live.module.{name}"), detail))
    if run.connection is not None:
        items.insert(0, link_item(run.connection))
    urgency = ("bad", "warning", "info", "neutral", "good")
    return sorted(items, key=lambda item: (item.kind != "leak", urgency.index(item.grade)))


def findings(run: Run, *, may_run: bool = True) -> list[Item]:
    """The items that stay true after the run ends, unlike the state of the link."""
    items = []
    latched = run.watch.verdict.latched
    if LEAK in run.present_alarms or (latched and LEAK in (a.id for a in latched.diagnosis.alarms)):
        items.append(Item("leak", "bad", notice("live.leak.word"), notice("live.leak.action")))
    if run.connection is not None and (problem := run.connection.recorder.problem):
        detail = notice("live.recording.stalled", why=problem)
        items.append(Item("trouble", "bad", notice("live.recording.word"), detail))
    if run.connection is not None and (gap := sleep_gap(run.connection)):
        items.append(Item("trouble", "warning", notice("live.gap.word"), gap))
    if doubt := run.source.doubt:
        return [*items, Item("trouble", "bad", notice("live.verdict.stopped"), doubt, "layout")]
    if problem := run.watch.problem:
        items.append(Item("trouble", "bad", notice("live.verdict.stopped"), problem))
        if latched is None or not is_abnormal(latched.diagnosis):
            return items
    verdict = _verdict_item(run, may_run)
    if latched and (danger := unchecked_danger(latched.diagnosis)):
        verdict = replace(verdict, detail=followed_by(verdict.detail, danger))
    return [*items, verdict]


def sleep_gap(connection: Connection) -> Notice | None:
    if not (gaps := connection.gaps):
        return None
    minutes = sum(gap.seconds for gap in gaps) / 60
    key = "live.gap.one" if len(gaps) == 1 else "live.gap.several"
    return notice(key, minutes=minutes, moment=gaps[-1].began, count=len(gaps))


def is_misread(item: Item) -> bool:
    """Whether finding the layout may put it right."""
    return item.gist == "layout" or item.word.key == f"live.state.{LinkState.UNREADABLE}"


def link_item(connection: Connection) -> Item:
    state = connection.state
    word, advice = notice(f"live.state.{state}"), notice(f"live.advice.{state}")
    return Item("link", _LINK_GRADES[state], word, advice)


def _verdict_item(run: Run, may_run: bool) -> Item:
    latched, watching = run.latched, notice("live.verdict.watching")
    if latched is None:
        return Item("verdict", "neutral", watching, notice("live.verdict.no_verdict"))
    diagnosis = latched.diagnosis
    word = verdict_name(diagnosis)
    if is_abnormal(diagnosis):
        is_open = diagnosis.verdict in (Verdict.AMBIGUOUS, Verdict.UNKNOWN) and not diagnosis.alarms
        grade: Grade = "warning" if is_open else "bad"
        return Item("verdict", grade, word, _what_was_found(run, diagnosis), conclusion(diagnosis))
    if latched.undecided:
        return Item("verdict", "info", watching, notice("live.verdict.undecided"))
    if diagnosis.verdict is Verdict.HEALTHY:
        detail = notice("live.verdict.healthy", count=len(diagnosis.not_checked))
        if not diagnosis.not_checked:
            detail = notice("live.verdict.all_clear")
        return Item("verdict", "good", word, detail, "healthy")
    advice = diagnosis.advice[0] if diagnosis.advice else notice("live.verdict.no_verdict")
    if found_nothing(diagnosis):
        return Item("verdict", "info", word, notice("live.verdict.uncalibrated"))
    return Item("verdict", "info", word, advice if may_run else without_run(advice), advice.key)


def _what_was_found(run: Run, diagnosis: Diagnosis) -> Notice:
    names = [notice("live.item.fault", id=f.id, name=fault_name(f)) for f in diagnosis.faults]
    if diagnosis.verdict is Verdict.UNKNOWN:
        names.append(notice("live.verdict.unknown"))
    names += map(_alarm_name, dict.fromkeys(alarm.id for alarm in diagnosis.alarms))
    is_choice = diagnosis.verdict is Verdict.AMBIGUOUS
    when = since(first_onset_s(diagnosis), run.source.started_at)
    key = "live.item.candidates" if is_choice else "live.item.found"
    return notice(key, names=tuple(names), since=when)


def _alarm_name(alarm_id: str) -> Notice:
    return notice(f"diagnosis.alarm.{alarm_id}")
