"""The link inspector: raw bytes beside what the frame profile makes of them."""

from functools import partial

import numpy as np
from PySide6.QtCore import QTimer, QUrl
from PySide6.QtGui import QDesktopServices, QFontDatabase
from PySide6.QtWidgets import QPlainTextEdit, QWidget

from engine.core.notices import Notice, notice, reported_to
from engine.domain.channels import channel_name
from engine.live.connection import Connection
from engine.protocol.frames import Frame
from engine.protocol.layout import Field, FrameProfile
from engine.protocol.plausibility import implausible
from engine.protocol.profile_file import make_own_profile
from gui.kit.dialogs import Dialog
from gui.kit.layout import column, row
from gui.kit.table import Column, Marked, Table
from gui.kit.text import bind, with_unit, words
from gui.kit.theme import Tone
from gui.kit.widgets import Button, Label

_REFRESH_MS = 500
_BYTES_A_LINE = 8
_SHOWN_FRAMES = 6


def profile_button(dialog: Dialog) -> Button:
    """Makes the lab's own copy of the frame profile, and shows where it is."""

    def reveal() -> None:
        with reported_to(partial(dialog.problem.set, Tone.BAD)):
            path = make_own_profile()
            dialog.problem.set(Tone.INFO, notice("monitor.inspector.copied", path=str(path)))
            QDesktopServices.openUrl(QUrl.fromLocalFile(str(path.parent)))

    return Button(notice("monitor.inspector.edit"), reveal, "quiet", "edit")


class Inspector(Dialog):
    def __init__(self, parent: QWidget, connection: Connection) -> None:
        super().__init__(parent, notice("monitor.inspector.title"))
        self._connection = connection
        self.counts = Label(role="muted")
        self.raw = QPlainTextEdit(readOnly=True, tabChangesFocus=True)
        self.raw.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        self.raw.setFixedWidth(290)
        bind(self.raw.setAccessibleName, notice("monitor.inspector.raw"))
        titles = {"field": "", "offset": "d", "bytes": "", "value": ".6g"}
        columns = [Column(notice(f"monitor.inspector.{k}"), spec=v) for k, v in titles.items()]
        room = self.screen().availableGeometry().height() - 250
        self.fields = Table(columns, max_rows=max(5, min(13, room // 30)))
        self.setMinimumWidth(880)
        self.hold_button = Button(notice("monitor.plots.pause"), self._hold, icon="pause")
        self.buttons.insertWidget(0, profile_button(self))
        self.buttons.insertWidget(0, self.hold_button)
        left = column(Label(notice("monitor.inspector.raw"), "heading"), self.raw, gap=6)
        heading = Label(notice("monitor.inspector.decoded"), "heading")
        self.add(self.counts, row(left, column(heading, self.fields, None, gap=6), gap=14))
        self._timer = QTimer(self, interval=_REFRESH_MS)
        self._timer.timeout.connect(self.refresh)
        self._timer.start()
        self.refresh()

    def refresh(self) -> None:
        connection = self._connection
        decoder, frames = connection.decoder, connection.recent_frames
        causes = tuple(
            notice("monitor.inspector.cause", why=notice(f"monitor.rejection.{why}"), count=count)
            for why, count in decoder.rejections.items()
        )
        self.counts.set(notice("monitor.inspector.counts", good=decoder.good, causes=causes))
        blocks = [_block(_outcome(f), f.content) for f in reversed(frames[-_SHOWN_FRAMES:])]
        blocks.append(_block(notice("monitor.inspector.wire"), connection.recent_bytes))
        raw_bar, fields_bar = self.raw.verticalScrollBar(), self.fields.view.verticalScrollBar()
        positions = raw_bar.value(), fields_bar.value()
        self.raw.setPlainText("\n\n".join(blocks))
        # A message that was rejected is decoded all the same: its checksum rule may be the mistake.
        self.fields.set_rows(_rows(decoder.profile, frames[-1].content if frames else b""))
        raw_bar.setValue(positions[0])
        fields_bar.setValue(positions[1])

    def _hold(self) -> None:
        held = self._timer.isActive()
        if held:
            self._timer.stop()
        else:
            self._timer.start()
        self.hold_button.set(notice(f"monitor.plots.{'resume' if held else 'pause'}"))
        self.hold_button.set_icon("play" if held else "pause")


def _outcome(frame: Frame) -> Notice:
    return notice(f"monitor.rejection.{frame.rejection or 'none'}")


def _block(title: Notice, content: bytes) -> str:
    heading = words(notice("monitor.inspector.block", title=title, size=len(content)))
    starts = range(0, len(content), _BYTES_A_LINE)
    lines = (f"{at:3}  {content[at : at + _BYTES_A_LINE].hex(' ').upper()}" for at in starts)
    return "\n".join([heading, *lines])


def _rows(profile: FrameProfile, content: bytes) -> list[list[object]]:
    values = {field.name: field.read(content) for field in profile.fields}
    wrong = implausible(profile, {name: np.array([value]) for name, value in values.items()})
    return [
        [
            with_unit(_name(profile, field), field.unit),
            field.offset,
            content[field.offset : field.end].hex(" ").upper(),
            Marked(value, Tone.BAD) if field.name in wrong and wrong[field.name][0] else value,
        ]
        for field, value in zip(profile.fields, values.values(), strict=True)
    ]


def _name(profile: FrameProfile, field: Field) -> Notice | str:
    if field.name == "last_command":
        return notice("monitor.inspector.last_command")
    return channel_name(field.name) if field.name in profile.channels else field.name
