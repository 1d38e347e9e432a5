"""One line of text, and the name of the technician who answers for it."""

from engine.core.notices import Notice, notice
from gui.kit.forms import Form, Line
from gui.kit.text import bind

_ONE_FIELD_A_LINE = 400


def signed_form(key: str, label: Notice, example: Notice, technician: str) -> Form:
    """Its values are under `key` and "name"."""
    name = Line("name", notice("service.release.technician"), technician)
    form = Form([Line(key, label), name], _ONE_FIELD_A_LINE)
    bind(form.editors[key].setPlaceholderText, example)
    return form
