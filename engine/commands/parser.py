"""argparse in the user's language, with its errors raised as InputError."""

import argparse
import math
import re
from collections.abc import Callable, Sequence
from typing import Any, NoReturn

from engine.commands.paths import expand_wildcards
from engine.core.notices import InputError
from i18n import tr

# argparse words its errors in English only; each is recognised and said again from the catalogue.
_ERRORS = {
    "commands.error.required": r"the following arguments are required: (?P<names>.*)",
    "commands.error.unrecognised": r"unrecognized arguments: (?P<names>.*)",
    "commands.error.no_value": r"argument (?P<name>\S+): expected .*",
    "commands.error.choice": (
        r"argument (?P<name>\S+): invalid choice: (?P<value>.*) \(choose from (?P<choices>.*)\)"
    ),
    "commands.error.value": r"argument (?P<name>\S+): invalid \w+ value: (?P<value>.*)",
    "commands.error.argument": r"argument (?P<name>\S+): (?P<cause>.*)",
}


class Parser(argparse.ArgumentParser):
    def __init__(self, prog: str, description: str, epilog: str | None = None) -> None:
        super().__init__(
            prog,
            description=description,
            epilog=epilog,
            add_help=False,
            allow_abbrev=False,  # an abbreviation would break when a later release adds a flag
            formatter_class=argparse.RawDescriptionHelpFormatter,
        )
        self._positionals.title = tr("commands.heading.arguments")
        self._optionals.title = tr("commands.heading.options")
        self.add_argument("-h", "--help", action="help", help=tr("commands.option.help"))

    def parse_command(self, words: Sequence[str]) -> argparse.Namespace:
        """A positional argument of several values is a list of files, and takes wildcards."""
        arguments = self.parse_intermixed_args(words)
        for action in self._get_positional_actions():
            if action.nargs in ("+", "*") and (given := getattr(arguments, action.dest)):
                files = expand_wildcards(map(str, given))
                setattr(arguments, action.dest, list(map(type(given[0]), files)))
        return arguments

    def format_help(self) -> str:
        return super().format_help().replace("usage:", tr("commands.heading.usage"), 1)

    def error(self, message: str) -> NoReturn:
        for key, pattern in _ERRORS.items():
            if match := re.fullmatch(pattern, message, re.DOTALL):
                raise InputError(key, **match.groupdict())
        raise InputError("commands.error.other", cause=message)


def option_adder(
    parser: argparse._ActionsContainer, section: str, **values: object
) -> Callable[..., None]:
    """Each option's help is the text of its own name in `section`, unless `about` is a key."""

    def add(name: str, metavar: str = "", about: str = "", **settings: Any) -> None:
        if metavar:  # a switch refuses one
            settings["metavar"] = metavar
        help_text = tr(about or f"{section}.{name.lstrip('-')}", **values)
        parser.add_argument(name, help=help_text, **settings)

    return add


def whole_number(lowest: int, highest: int) -> Callable[[str], int]:
    """An argument type that accepts integers in a range."""

    def integer(text: str) -> int:
        return int(_within(int(text), lowest, highest))

    return integer


def real_number(lowest: float, highest: float) -> Callable[[str], float]:
    """An argument type that accepts numbers in a range, with a decimal point or comma."""

    def number(text: str) -> float:
        return _within(float(text.replace(",", ".")), lowest, highest)

    return number


SEED = whole_number(0, 2**63)


def _within(value: float, lowest: float, highest: float) -> float:
    if not lowest <= value <= highest or math.isnan(value):
        raise argparse.ArgumentTypeError(
            tr("commands.error.range", value=value, lowest=lowest, highest=highest)
        )
    return value
