"""The alarm table: what each alarm means, its editable limits, and whether it forbids a restart."""

from PySide6.QtGui import QFocusEvent
from PySide6.QtWidgets import QGridLayout, QWidget

from engine.core.notices import InputError, Notice, notice
from engine.domain.channels import channel_of
from engine.domain.module_codes import FAILURE_ALARMS
from engine.domain.profile import AlarmLimit, StackProfile, is_restartable
from engine.domain.stack_kinds import Part
from gui.kit.forms import Number, NumberBox
from gui.kit.layout import STRETCH, clear, column, row
from gui.kit.status import Badge
from gui.kit.text import bind
from gui.kit.theme import Tone
from gui.kit.widgets import Label, Rule

_LEVELS = ("warning", "failure")
_HIGHEST = {"°C": 200.0, "%": 100.0, "ppm": 100_000.0}
_FREEZING_C = -60.0


class LimitBox(NumberBox):
    """One step below its lowest value, or left empty, it means that there is no limit."""

    def __init__(self, limit: AlarmLimit, level: str) -> None:
        unit = channel_of(limit.channel).unit
        decimals = 0 if unit == "ppm" else 1 if unit in ("°C", "%", "A") else 2
        step = 100.0 if unit == "ppm" else 0.1
        none = (_FREEZING_C if unit == "°C" else 0.0) - 10.0**-decimals
        value = getattr(limit, level)
        name = notice(
            "units.limits.box", alarm=_name(limit.id), level=notice(f"units.level.{level}")
        )
        start = none if value is None else value
        super().__init__(
            Number(level, name, start, none, _HIGHEST.get(unit, 5000.0), unit, decimals, step)
        )
        self.setPrefix("> " if limit.above else "< ")
        self.setFixedWidth(132)
        bind(self.setSpecialValueText, notice("units.limits.none"))

    def limit(self) -> float | None:
        self._read_typing()
        return None if self.value() == self.minimum() else self.value()

    def focusOutEvent(self, event: QFocusEvent) -> None:
        self._read_typing()
        super().focusOutEvent(event)

    def _read_typing(self) -> None:
        if self.cleanText():
            self.interpretText()
        else:
            self.setValue(self.minimum())


class LimitsEditor(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.boxes: dict[str, tuple[LimitBox, ...]] = {}
        self._grid = QGridLayout()
        self._grid.setSpacing(8)
        self._grid.setColumnStretch(0, 1)
        column(Label(notice("units.limits.about"), "muted"), self._grid, STRETCH, on=self)

    def show_profile(self, profile: StackProfile) -> None:
        clear(self._grid)
        self.boxes = {
            limit.id: tuple(LimitBox(limit, level) for level in _LEVELS) for limit in profile.limits
        }
        for place, title in enumerate(("alarm", *_LEVELS)):
            self._grid.addWidget(Label(notice(f"units.level.{title}"), "caption"), 0, place)
        reported = FAILURE_ALARMS.values() if profile.kind.has(Part.CONTROLLER) else ()
        for number, alarm_id in enumerate(dict.fromkeys([*self.boxes, *reported]), 1):
            self._grid.addWidget(Rule(), 2 * number - 1, 0, 1, 3)
            self._add_alarm(alarm_id, 2 * number)

    def applied_to(self, profile: StackProfile) -> StackProfile:
        for alarm_id, boxes in self.boxes.items():
            warning, failure = (box.limit() for box in boxes)
            for box in boxes:
                if box.doubt:
                    raise InputError("units.error.typed", alarm=_name(alarm_id), doubt=box.doubt)
            sense = 1 if profile.limit(alarm_id).above else -1
            if warning is not None and failure is not None and sense * (failure - warning) < 0:
                raise InputError("units.error.order", alarm=_name(alarm_id))
            profile = profile.with_limit(alarm_id, warning, failure)
        return profile

    def _add_alarm(self, alarm_id: str, line: int) -> None:
        cause = Label(notice(f"diagnosis.cause.{alarm_id}"), "caption")
        about = column(Label(_name(alarm_id), "strong"), cause, gap=2)
        if not is_restartable(alarm_id):
            about.addLayout(row(Badge(Tone.BAD, notice("units.limits.no_restart")), STRETCH))
        self._grid.addLayout(about, line, 0)
        for place, box in enumerate(self.boxes.get(alarm_id, ()), 1):
            self._grid.addWidget(box, line, place)
        if alarm_id not in self.boxes:
            self._grid.addWidget(Label(notice("units.limits.module"), "caption"), line, 1, 1, 2)


def _name(alarm_id: str) -> Notice:
    return notice(f"diagnosis.alarm.{alarm_id}")
