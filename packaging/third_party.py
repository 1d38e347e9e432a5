"""The licence notices of everything that the installer carries."""

import platform
import re
import sys
from collections.abc import Iterable, Iterator
from importlib import metadata
from pathlib import Path

_HERE = Path(__file__).parent
_FONTS = _HERE.parent / "resources" / "fonts" / "LICENSE.txt"
_IS_LICENCE = re.compile(r"\.dist-info/.*(licen[cs]e|copying|notice)", re.IGNORECASE)
# These wheels lack the text of the licence under which we use them.
_KEPT_HERE = {
    "nptdms": ("npTDMS.txt", "LGPL-3.0.txt", "GPL-3.0.txt"),
    "pyserial": ("pyserial.txt",),
    "pyside6_essentials": ("Qt.txt", "LGPL-3.0.txt", "GPL-3.0.txt"),
    "shiboken6": ("Qt.txt",),
}
_HEADING = (
    "StackScout includes the software and fonts below, each under its own licence.\n"
    "StackScout incluye los programas y las tipografías siguientes, cada uno con su licencia.\n"
)


def notices(packages: Iterable[str]) -> str:
    """For Python, the fonts, and the distributions that provide these top-level packages."""
    sections = {f"Python {platform.python_version()}": [_python_licence()]}
    for each in _distributions(packages):
        sections[f"{each.name} {each.version}"] = list(_licence_files(each))
    sections["DejaVu Sans"] = [_FONTS]
    if missing := [title for title, files in sections.items() if not files]:
        raise LookupError(f"no licence text for {missing}: add it to packaging/licences")
    parts = [_HEADING, "".join(f"    {title}\n" for title in sections)]
    for title, files in sections.items():
        parts.append(f"{'=' * 80}\n{title}\n{'=' * 80}\n")
        parts += [file.read_text(encoding="utf-8", errors="replace") for file in files]
    return "\n".join(parts)


def _distributions(packages: Iterable[str]) -> list[metadata.Distribution]:
    providers = metadata.packages_distributions()
    names = {name for package in packages for name in providers.get(package, ())} - {"stackscout"}
    return [metadata.distribution(name) for name in sorted(names, key=str.casefold)]


def _licence_files(distribution: metadata.Distribution) -> Iterator[Path]:
    if kept := _KEPT_HERE.get(distribution.name.lower().replace("-", "_")):
        return (_HERE / "licences" / name for name in kept)
    files = distribution.files or ()
    return (Path(file.locate()) for file in files if _IS_LICENCE.search(file.as_posix()))


def _python_licence() -> Path:
    """On Windows it also covers the libraries that come with Python."""
    library = "" if sys.platform == "win32" else f"lib/python3.{sys.version_info.minor}"
    return Path(sys.base_prefix, library, "LICENSE.txt")
