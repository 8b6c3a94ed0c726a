"""The bytes of a file, and the text that they spell."""

import codecs
import re
from pathlib import Path

from ...errors import InputError
from ...files import about_to_read

LARGEST_FILE = 100_000_000

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_NOT_TEXT = {
    b"%PDF-": "a PDF file; copy its table into a text file or a workbook",
    b"\x1f\x8b": "a compressed file; unpack it first",
    b"PK\x03\x04": "a workbook or an archive, not text",
    b"\x89PNG": "a picture, not text",
    b"\xff\xd8\xff": "a picture, not text",
}
_WESTERN = {"cp1252": "Windows-1252", "mac_roman": "Mac Roman", "cp850": "DOS code page 850"}
# What a wrong Western code page leaves: a rare sign, a capital after a small letter, a letter
# between digits, a sign inside a word.
_GARBLED = re.compile(
    r"[^\x00-\x7f\xa0À-ÖØ-öø-ÿŒœ‘’“”„«»–—…°§·×‰€£µ©½]"
    r"|[a-z][À-ÖØ-Þ]|\d[À-ÖØ-öø-ÿ]\d|[a-z][“”„«»‰…°§][a-z]"
)
_STRAY = re.compile("[\udc80-\udcff]")
_FOREIGN_WORD = re.compile(rb"[\x80-\xff]{4}|(?:[\x81-\x9f][\x40-\xfc]){2}")


def read_bytes(path: Path, limit: int = LARGEST_FILE) -> bytes:
    about_to_read(path)
    try:
        too_large = path.stat().st_size > limit
        with path.open("rb") as file:
            data = b"" if too_large else file.read(limit + 1)  # a pipe has no size
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: {getattr(error, 'strerror', None) or error}") from None
    if too_large or len(data) > limit:
        raise InputError(f"{path}: the file is over the limit of {limit // 10**6} MB")
    return data


def decode(data: bytes) -> tuple[str, str | None]:
    """The text with plain line ends, and a note on its encoding if that had to be guessed."""
    for start, what in _NOT_TEXT.items():
        if data.startswith(start):
            raise InputError(f"this is {what}")
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    guessed = None
    if not marked and (marked := _wide(data)):
        guessed = f"The file has no byte-order mark; it is read as {marked.upper()}."
    try:
        text = data.decode(marked or "utf-8")
    except UnicodeDecodeError as error:
        if marked and marked != "utf-8":
            raise InputError(
                f"the file starts as {marked.upper()} text, but is damaged at byte {error.start}"
            ) from None
        text, encoding = _legacy(data)
        guessed = f"The file is not plain UTF-8; it is read as {encoding}."
    text = text.replace("\ufeff", "").rstrip("\x00\x1a")
    if "\x00" in text and (re.search("[\x01-\x08]", text) or 20 * text.count("\x00") > len(text)):
        raise InputError("this is not a text file")
    return re.sub(r"\r+\n?", "\n", text.replace("\x00", " ")), guessed


def _legacy(data: bytes) -> tuple[str, str]:
    text = data.decode("utf-8", "surrogateescape")
    strays = len(_STRAY.findall(text))
    if len(text) - len(text.encode("ascii", "ignore")) >= 3 * strays or text[0] == "\ufeff":
        mended = _STRAY.sub(lambda c: bytes([ord(c[0]) & 255]).decode("cp1252", "replace"), text)
        return mended, "UTF-8 with some letters in Windows-1252"
    encoding = _code_page(data)
    return data.decode(encoding, "replace"), _WESTERN.get(encoding, encoding)


def _wide(data: bytes) -> str | None:
    """UTF-16 without its mark shows as a zero in every other byte."""
    even, odd = data[:2000:2], data[1:2000:2]
    for zeros, others, name in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2 and others.count(0) < len(others) / 10:
            return name
    return None


def _code_page(data: bytes) -> str:
    """A table has too few words for statistics, so they are used only on other alphabets."""
    sample = b"\n".join(line for line in data.splitlines() if not line.isascii())[:20_000]
    if _FOREIGN_WORD.search(sample):
        words = re.findall(r"[^\x00-\x7f\xa0«»–—№]+", sample.decode("cp1251", "replace"))
        if all(re.fullmatch("[А-ЯЁ]+|[А-ЯЁ]?[а-яё]+", word) for word in words):
            return "cp1251"
        from charset_normalizer import from_bytes

        usual = ["cp1251", "cp1253", "cp932", "gb18030", "cp949", "big5", "cp1255", "cp1256"]
        if best := from_bytes(sample, cp_isolation=usual).best():
            return best.encoding
    return min(_WESTERN, key=lambda name: len(_GARBLED.findall(sample.decode(name, "replace"))))
