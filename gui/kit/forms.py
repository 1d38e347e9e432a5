"""Forms built from declared fields."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QValidator, QWheelEvent
from PySide6.QtWidgets import QCheckBox, QComboBox, QDoubleSpinBox, QLineEdit, QToolTip, QWidget

from engine.core.notices import Notice
from gui.kit.layout import Flow, column
from gui.kit.text import Text, bind, keep_fresh, set_tip, words
from gui.kit.typed_number import Typed, typed_number
from gui.kit.widgets import Label


@dataclass(frozen=True)
class Number:
    name: str
    label: Text
    default: float
    lower: float
    upper: float
    unit: Text = ""
    decimals: int = 0  # with none, the value is an int
    step: float | None = None
    tip: Text = ""


@dataclass(frozen=True)
class Choice:
    name: str
    label: Text
    options: Mapping[Any, Text]  # the first is the default
    tip: Text = ""


@dataclass(frozen=True)
class Flag:
    name: str
    label: Text
    default: bool = False
    tip: Text = ""


@dataclass(frozen=True)
class Line:
    name: str
    label: Text
    default: str = ""
    tip: Text = ""


Field = Number | Choice | Flag | Line


class Select(QComboBox):
    """A drop-down list of values, each shown by its text."""

    changed = Signal()

    def __init__(self, options: Mapping[Any, Text], name: Text = "", letters: int = 10) -> None:
        """`name` is for screen readers; `letters` is the least width, in characters."""
        super().__init__()
        bind(self.setAccessibleName, name)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizeAdjustPolicy(self.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(letters)
        self.setMaxVisibleItems(18)
        self._values: list[Any] = []
        self.set_options(options)
        self.currentIndexChanged.connect(self.changed)

    def set_options(self, options: Mapping[Any, Text], chosen: Any = None) -> None:
        """Replace the list without signalling. With no `chosen`, the choice stays if it can."""
        chosen, texts = self.value() if chosen is None else chosen, list(options.values())
        self._values = list(options)
        was_blocked = self.blockSignals(True)
        self.clear()
        self.addItems([""] * len(texts))
        self.set_value(chosen)
        self.blockSignals(was_blocked)
        keep_fresh(self, lambda: self._name_items(texts), "options")

    def value(self) -> Any:
        return self._values[self.currentIndex()] if self.currentIndex() >= 0 else None

    def set_value(self, value: Any) -> None:
        if value in self._values:
            self.setCurrentIndex(self._values.index(value))

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # scrolling the page must not change a value on the way

    def _name_items(self, texts: list[Text]) -> None:
        for index, text in enumerate(texts):
            self.setItemText(index, words(text))
        self.view().setMinimumWidth(self.view().sizeHintForColumn(0) + 24)


class NumberBox(QDoubleSpinBox):
    def __init__(self, field: Number) -> None:
        super().__init__()
        self.doubt: Notice | None = None  # why the last typed number was not accepted
        self.lineEdit().textEdited.connect(self._forget_doubt)
        self.valueChanged.connect(self._forget_doubt)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setKeyboardTracking(False)
        self.setDecimals(field.decimals)
        self.setRange(field.lower, field.upper)
        self.setSingleStep(field.step or 10.0**-field.decimals)
        self.setValue(field.default)
        bind(self.setSuffix, lambda: f" {words(field.unit)}".rstrip())
        bind(self.setAccessibleName, field.label)

    def validate(self, text: str, position: int) -> tuple[QValidator.State, str, int]:
        figure = self._figure(text)
        if text and self.specialValueText().startswith(text):
            return super().validate(text, position)  # type: ignore[return-value]
        if not re.fullmatch(r"[-+]?[0-9.,\s]*", figure):
            return QValidator.State.Invalid, text, position
        is_number = self._typed(text).value is not None
        state = QValidator.State.Acceptable if is_number else QValidator.State.Intermediate
        return state, self.prefix() + figure + self.suffix(), position

    def valueFromText(self, text: str) -> float:
        value = self._typed(text).value
        return super().valueFromText(text) if value is None else value

    def fixup(self, text: str) -> str:
        """Qt calls this on a number that it cannot take, and then restores the last value."""
        self.doubt = self._typed(text).doubt or self.doubt
        if self.doubt and self.isVisible():
            QToolTip.showText(self.mapToGlobal(self.rect().bottomLeft()), words(self.doubt))
        return text

    def _figure(self, text: str) -> str:
        return text.removeprefix(self.prefix()).removesuffix(self.suffix())

    def _typed(self, text: str) -> Typed:
        limits, mark = (self.minimum(), self.maximum()), self.locale().decimalPoint()
        return typed_number(self._figure(text), limits, self.decimals(), mark)

    def _forget_doubt(self) -> None:
        self.doubt = None

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()


class Form(QWidget):
    """Labelled editors, in as many columns as fit."""

    changed = Signal()

    def __init__(self, fields: Sequence[Field], cell_width: int = 190) -> None:
        super().__init__()
        self.editors: dict[str, Any] = {field.name: self._editor(field) for field in fields}
        self._cells = {field.name: self._cell(field) for field in fields}
        self.setLayout(Flow(*self._cells.values(), gap=10, cell_width=cell_width))

    def values(self) -> dict[str, Any]:
        return {name: _read(editor) for name, editor in self.editors.items()}

    def set_values(self, **values: Any) -> None:
        for name, value in values.items():
            editor = self.editors[name]
            if isinstance(editor, Select):
                editor.set_value(value)
            else:
                editor.setProperty(editor.metaObject().userProperty().name(), value)

    def show_field(self, name: str, shown: bool) -> None:
        self._cells[name].setVisible(shown)

    def _editor(self, field: Field) -> QWidget:
        editor: Any
        if isinstance(field, Number):
            editor = NumberBox(field)
            editor.valueChanged.connect(self.changed)
        elif isinstance(field, Choice):
            editor = Select(field.options)
            editor.changed.connect(self.changed)
        elif isinstance(field, Flag):
            editor = QCheckBox()
            editor.setChecked(field.default)
            editor.setMinimumHeight(32)
            bind(editor.setText, field.label)
            editor.toggled.connect(self.changed)
        else:
            editor = QLineEdit(field.default)
            editor.textChanged.connect(self.changed)
        bind(editor.setAccessibleName, field.label)
        set_tip(editor, field.tip)
        return editor

    def _cell(self, field: Field) -> QWidget:
        cell = QWidget()
        caption = [] if isinstance(field, Flag) else [Label(field.label, "caption")]
        column(None, *caption, self.editors[field.name], gap=3, on=cell)
        return cell


def _read(editor: QWidget) -> Any:
    if isinstance(editor, NumberBox):
        # Commit what is typed: clicking a button leaves the focus in the box.
        editor.interpretText()
        return editor.value() if editor.decimals() else round(editor.value())
    if isinstance(editor, Select):
        return editor.value()
    return editor.isChecked() if isinstance(editor, QCheckBox) else editor.property("text").strip()
