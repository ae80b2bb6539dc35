"""Turns a file's bytes into text."""

import codecs
import re
from contextlib import suppress
from pathlib import Path

from railplan.core.errors import InputError
from railplan.formats.findings import Findings, quoted
from railplan.formats.limits import MAX_TABLE_BYTES, read_bytes

_MARKS = {  # UTF-32 first: its mark starts with that of UTF-16
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    "\ufeff".encode("gb18030"): "gb18030",
}
_SAMPLE = 200_000  # characters
_FOREIGN = re.compile(r"[^\x00-\x7f]+")
_STREWN = re.compile(r"[a-z][\u4e00-\u9fff](?![^\x00-\x7f])|(?<![^\x00-\x7f])[\u4e00-\u9fff][a-z]")
_FENCE = re.compile(r"^```\w*(?=\r?$)", re.MULTILINE)  # comes along with text that is copied from a page
_WESTERN_SIGNS = str.maketrans(dict.fromkeys("\xa0–—‘’‚“”„«»…€£°·×´\xad", " "))


def _is_western(text: str) -> bool:
    """Whether accented letters come in ones and twos among plain ones, as in the languages of Windows-1252."""
    text = text.translate(_WESTERN_SIGNS)
    for run in _FOREIGN.finditer(text):
        in_word = any(
            c.isalpha() for c in text[max(run.start() - 1, 0) : run.start()] + text[run.end() : run.end() + 1]
        )
        if len(run[0]) > 1 and not (len(run[0]) <= 3 and run[0].isalpha() and in_word):
            return False
    return True


def _is_chinese(text: str) -> bool:
    """Whether the characters are mostly the common ones, and not strewn singly through Latin words."""
    foreign = "".join(_FOREIGN.findall(text))
    rows = foreign.encode("gb2312", "ignore")[::2]
    common = sum(row <= 0xD7 for row in rows)  # Cyrillic falls among the rare ones
    korean = len(set(foreign)) >= 5 and all(0xB0 <= row <= 0xC8 for row in rows)  # Hangul takes only these rows
    return common >= 0.5 * len(foreign) >= 2.5 * len(_STREWN.findall(text)) and not korean


_LEGACY = {"cp1252": ("Windows-1252", _is_western), "gb18030": ("GB18030", _is_chinese)}


def _unicode_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    even, odd = data[:2000:2].count(0), data[1:2000:2].count(0)
    if max(even, odd) > max(len(data[:2000]) // 16, 4 * min(even, odd), 1):
        return "utf-16-le" if odd > even else "utf-16-be"
    with suppress(UnicodeDecodeError):
        data.decode()
        return "utf-8"
    return None


def _legacy_encoding(data: bytes, label: str, findings: Findings) -> str:
    row, line = next((row, line) for row, line in enumerate(data.splitlines(), 1) if not line.isascii())
    foreign = b"\n".join(line for line in data.splitlines() if not line.isascii())
    readings, plausible = [], []
    for encoding, (name, is_plausible) in _LEGACY.items():
        with suppress(UnicodeDecodeError):
            if is_plausible(foreign.decode(encoding)[:_SAMPLE]):
                plausible.append(encoding)
            readings.append(f"{quoted(line.decode(encoding))} in {name}")
    lenient = foreign[:_SAMPLE].decode(errors="replace")
    if not plausible and len("".join(_FOREIGN.findall(lenient))) >= 3 * lenient.count("\ufffd"):
        return "utf-8"  # with a stray byte, which decoding will point at
    if len(plausible) != 1:
        reads = f" It reads {' and '.join(readings)}." if readings else ""
        raise InputError(
            f"{label}, row {row}: the encoding cannot be told.{reads} "
            "Save the file as UTF-8, or name its encoding, as in --encoding cp1252 or --encoding gb18030."
        )
    sample = quoted(line.decode(plausible[0]))
    findings.notice(f"{label} was read as {_LEGACY[plausible[0]][0]}: row {row} is {sample}. If not, give --encoding.")
    return plausible[0]


def encoding_of(data: bytes, label: str, chosen: str | None, findings: Findings) -> str:
    """The `chosen` one is for files that are not in Unicode, since a folder may hold both kinds."""
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b", b"%PDF")):
        raise InputError(f"{label} is not a text file. Save it as CSV, or as a workbook named .xlsx.")
    return _unicode_encoding(data) or chosen or _legacy_encoding(data, label, findings)


def read_text(path: Path, encoding: str | None, findings: Findings, limit: int = MAX_TABLE_BYTES) -> str:
    return decoded(read_bytes(path, limit), str(path), encoding, findings)


def decoded(data: bytes, label: str, encoding: str | None, findings: Findings) -> str:
    encoding = encoding_of(data, label, encoding, findings)
    try:
        text = data.decode(encoding)
    except UnicodeError as error:
        row = data[: getattr(error, "start", 0)].count(b"\n") + 1
        raise InputError(f"{label}, row {row}: this is not valid {encoding}. Save the file again as UTF-8.") from None
    if "\0" in text:
        row = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"{label}, row {row}: there is a zero byte, so the file is damaged or is not text.")
    text = text.replace("\ufeff", "").removesuffix("\x1a")
    return _FENCE.sub("", text) if text.startswith("```") else text


def lines_of(text: str) -> list[str]:
    """Unlike `splitlines`, this counts rows as an editor does."""
    return re.split(r"\r\n|\r|\n", text)
