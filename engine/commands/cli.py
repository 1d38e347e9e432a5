"""Parses the command line and runs one command.

The command `a-b` is the module `a_b` beside this one, with `configure(parser)` and
`run(arguments) -> Output`. Only the chosen command is imported, so `--help` answers at once.
"""

import argparse
import importlib
import sys
from collections.abc import Sequence

from engine import __version__
from engine.commands.output import explain_the_wait, to_json, warn
from engine.commands.parser import Parser
from engine.core.compile_news import on_first_compile
from engine.core.notices import InputError
from i18n import LANGUAGES, tr

COMMANDS = (
    "inspect",
    "summary",
    "calibrate",
    "diagnose",
    "report",
    "checklist",
    "monitor",
    "frames",
    "virtual-nexa",
    "simulate",
    "score",
    "polarization",
    "compare",
    "life",
    "usage",
    "fleet",
    "dispatch",
    "predict",
    "units",
    "backup",
    "restore",
)
BAD_INPUT = 2
_INTERRUPTED = 130


def run_command(name: str, argv: Sequence[str]) -> int:
    module = importlib.import_module(f"engine.commands.{name.replace('-', '_')}")
    parser = Parser(f"stackscout {name}", tr(f"commands.summary.{name}"))
    module.configure(parser)
    parser.add_argument("--json", action="store_true", help=tr("commands.option.json"))
    _add_language(parser)
    try:
        arguments = parser.parse_command(argv)
        with on_first_compile(explain_the_wait):
            output = module.run(arguments)
    except InputError as error:
        warn(error.notice)
        return BAD_INPUT
    except KeyboardInterrupt:
        return _INTERRUPTED
    print(to_json(output.document) if arguments.json else output.text)
    sys.stdout.flush()
    return 0


def window_parser() -> Parser:
    """The parser for a command line that names no command."""
    names = (*COMMANDS, "self-test")
    listing = "\n".join(f"  {name:<14}{tr(f'commands.summary.{name}')}" for name in names)
    parser = Parser("stackscout", tr("commands.about"), tr("commands.listing", listing=listing))
    parser.add_argument("log", nargs="?", metavar="LOG", help=tr("commands.option.log"))
    parser.add_argument(
        "--version",
        action="version",
        version=f"StackScout {__version__}",
        help=tr("commands.option.version"),
    )
    _add_language(parser)
    return parser


def _add_language(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--lang", choices=LANGUAGES, help=tr("commands.option.lang"))
