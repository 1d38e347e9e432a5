"""A text file in any usual encoding, as blocks of lines."""

import codecs
import re
from collections.abc import Iterable, Iterator

from engine.core.notices import InputError
from engine.tables.limits import MAX_LINE_CHARACTERS

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
# Excel saves a plain CSV, an "MS-DOS" one and a "Macintosh" one in these.
_CODE_PAGES = ("cp1252", "cp850", "mac_roman")
_EXPECTED_LETTERS = re.compile(r"[a-z][áéíóúñ]|[A-Z][ÁÉÍÓÚÑ]|[°º][CFK]|µ[sAV]|m[²³]")
# East Asian code pages, known by their two-byte ℃ or degree sign.
_DEGREE_SIGNS = {
    "gbk": rb"\xa1\xe6|\xa1\xe3[CF]",
    "cp932": rb"\x81\x8e|\x81\x8b[CF]",
    "cp949": rb"\xa1\xc9|\xa1\xc6[CF]",
}
_NOISE = re.compile(r"\x1b\[[0-9;]*m|[\ufeff\u200b\x1a]")
_CONTROLS = re.compile(r"[\x00-\x08\x0e-\x1a\x1c-\x1f]")


def _as_windows_text(error: UnicodeError) -> tuple[str, int]:
    """For a file that two programs wrote, one of them not in UTF-8."""
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("stackscout-cp1252", _as_windows_text)


def find_encoding(head: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if head.startswith(mark):
            return encoding
    start = head[:2000].rstrip(b"\0")
    for zeros, encoding in ((start[1::2], "utf-16-le"), (start[::2], "utf-16-be")):
        if zeros.count(0) > 0.7 * len(zeros) and start.count(0) < 0.6 * len(start):
            return encoding
    text = head.decode("utf-8", "replace")[:-1]  # the head may end inside a character
    invalid = text.count("\ufffd")
    for encoding, sign in _DEGREE_SIGNS.items():
        if invalid and re.search(sign, head):
            return encoding
    if 2 * invalid <= len(re.findall(r"[^\x00-\x7f]", text)):
        return "utf-8"
    return max(
        _CODE_PAGES, key=lambda page: len(_EXPECTED_LETTERS.findall(head.decode(page, "replace")))
    )


def is_text(head: bytes) -> bool:
    text = head.decode(find_encoding(head), "replace")
    text = re.sub("\0{16,}", "", text)  # what a power cut leaves in a file
    return len(_CONTROLS.findall(text)) <= max(2, 0.02 * len(text))


def line_blocks(chunks: Iterable[bytes], encoding: str, log: str) -> Iterator[list[str]]:
    """The file's lines. The last one is what follows the last line end, so usually empty."""
    errors = "stackscout-cp1252" if encoding == "utf-8" else "replace"
    decoder = codecs.getincrementaldecoder(encoding)(errors)
    rest = ""
    for chunk in chunks:
        text = rest + _without_noise(decoder.decode(chunk))
        held = "\r" if text.endswith("\r") else ""  # its line feed may be in the next chunk
        lines = text.removesuffix(held).replace("\r\n", "\n").replace("\r", "\n").split("\n")
        if max(map(len, lines)) > MAX_LINE_CHARACTERS:
            raise InputError("logs.error.long_line", log=log, limit=MAX_LINE_CHARACTERS)
        rest = lines.pop() + held
        yield lines
    yield rest.split("\r")


def _without_noise(text: str) -> str:
    if "\0" in text:  # a run of zeros stands where data was lost, so its two sides must not join
        text = re.sub("\0+", "\ufffd", re.sub("(?m)^\0+|\0+(?=\r|$)", "", text))
    if "\x1b" in text or "\x1a" in text or not text.isascii():
        text = _NOISE.sub("", text)
    return text
