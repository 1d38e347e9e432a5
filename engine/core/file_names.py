"""File names that Windows accepts, by Microsoft's "Naming Files, Paths, and Namespaces"."""

import re

_DEVICE = re.compile(
    r"(con|prn|aux|nul|(com|lpt)[0-9¹²³]|conin\$|conout\$) *(\..*)?", re.IGNORECASE
)
_FORBIDDEN = re.compile(r'[<>:"|?*\x00-\x1f]|[ .]$')
_LONGEST_STEM = 100  # leaves room for the folder, in a path of 260 characters


def is_reserved(name: str) -> bool:
    return bool(_DEVICE.fullmatch(name) or _FORBIDDEN.search(name))


def file_stem(text: str) -> str:
    """A user's text, such as a unit's name, as a file name without its suffix."""
    plain = "".join(letter if letter.isalnum() or letter in " -_" else "_" for letter in text)
    stem = plain[:_LONGEST_STEM].strip()
    return f"_{stem}" if not stem or is_reserved(stem) else stem
