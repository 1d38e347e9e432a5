"""Set StackScout up in .venv, then open its window or run its tests.

    python packaging/bootstrap.py [ARGUMENTS OF stackscout]
    python packaging/bootstrap.py test [ARGUMENTS OF pytest]

This file is plain ASCII in syntax that every Python reads, so that a wrong one gets a message.
"""

import sys

WRONG_PYTHON = (
    "StackScout needs 64-bit Python 3.11, 3.12 or 3.13, and this is {bits}-bit Python {version}.\n"
    "Install one from https://www.python.org/downloads/ and run this command with it.\n\n"
    "StackScout necesita Python 3.11, 3.12 o 3.13 de 64 bits, y este es Python {version} "
    "de {bits} bits.\n"
    "Instale uno desde https://www.python.org/downloads/ y ejecute con ese Python esta orden.\n"
)

if __name__ == "__main__":
    bits = 64 if sys.maxsize > 2**32 else 32
    if sys.version_info[:2] not in ((3, 11), (3, 12), (3, 13)) or bits != 64:
        sys.stderr.write(WRONG_PYTHON.format(version=sys.version.split()[0], bits=bits))
        sys.exit(2)

    from pathlib import Path

    here = Path(__file__).resolve().parent
    sys.path[:0] = [str(here), str(here.parent)]

    from environment import main

    sys.exit(main(sys.argv[1:]))
