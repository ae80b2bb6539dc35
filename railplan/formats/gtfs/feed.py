"""The files of a feed, in a folder or a zip archive, read row by row."""

import csv
import io
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO

from attrs import frozen

from railplan.core.errors import InputError
from railplan.formats.findings import Findings, quoted
from railplan.formats.limits import MAX_STREAM_BYTES, MEGABYTE, open_archive, require_bytes
from railplan.formats.tables.text import encoding_of

_SAMPLE_BYTES = 4 * MEGABYTE  # from which the encoding is told


@frozen
class Feed:
    path: Path
    files: dict[str, Callable[[], IO[bytes]]]
    encoding: str | None
    findings: Findings

    def place(self, name: str, row: int) -> str:
        return f"{self.path / name}, row {row}"

    def _encoding(self, name: str) -> str:
        with self.files[name]() as file:
            sample = file.read(_SAMPLE_BYTES)
        if len(sample) == _SAMPLE_BYTES:
            sample = sample[: sample.rfind(b"\n") + 1]  # not within a character
        return encoding_of(sample, str(self.path / name), self.encoding, self.findings)

    def _lines(self, name: str) -> Iterator[str]:
        with io.TextIOWrapper(self.files[name](), self._encoding(name), newline="") as file:
            for number, line in enumerate(iter(partial(file.readline, MEGABYTE), ""), 1):
                if len(line) == MEGABYTE:
                    raise InputError(f"{self.place(name, number)}: the row is too long. The limit is 1 MB.")
                yield line.lstrip("\ufeff")

    def rows(self, name: str, required: Sequence[str], optional: Sequence[str] = ()) -> Iterator[tuple[int, list[str]]]:
        """Each row's number and its cells in these columns. An optional column that is absent has empty cells."""
        if name not in self.files:
            raise InputError(f"{self.path} has no {name}, which a GTFS feed needs.")
        reader = csv.reader(self._lines(name), skipinitialspace=True)
        try:
            header = [title.strip().lower() for title in next(filter(any, reader), [])]
            if lacking := [title for title in required if header and title not in header]:
                cause = f"there is no column {', '.join(lacking)}. GTFS needs a header first, and commas between cells"
                raise InputError(f"{self.place(name, reader.line_num)}: {cause}.")
            places = [header.index(title) if title in header else -1 for title in (*required, *optional)]
            for cells in reader:
                if len(cells) > len(header) and any(cells[len(header) :]):
                    cause = f"there are {len(cells)} cells under {len(header)} titles. Put text with a comma in quotes."
                    raise InputError(f"{self.place(name, reader.line_num)}: {cause}")
                cells += [""] * max(len(header) + 1 - len(cells), 1)
                if any(chosen := [cells[place].strip() for place in places]):
                    yield reader.line_num, chosen
        except csv.Error as error:
            raise InputError(f"{self.place(name, reader.line_num)}: the row cannot be read ({error}).") from None
        except UnicodeError:
            raise InputError(f"{self.path / name} is not valid UTF-8 after row {reader.line_num}.") from None


def _open(path: Path) -> IO[bytes]:
    return path.open("rb")


@contextmanager
def open_feed(path: Path, encoding: str | None, findings: Findings) -> Iterator[Feed]:
    if path.is_dir():
        files = [file for file in path.iterdir() if file.suffix.lower() == ".txt" and file.is_file()]
        require_bytes(path, sum(file.stat().st_size for file in files), MAX_STREAM_BYTES)
        yield Feed(path, {file.name.lower(): partial(_open, file) for file in files}, encoding, findings)
        return
    with open_archive(path, MAX_STREAM_BYTES) as archive:
        names = {name: PurePosixPath(name) for name in archive.namelist()}
        roots = [name.parent for name in names.values() if name.name.lower() == "stop_times.txt"]
        if len(roots) != 1:
            count = "several GTFS feeds" if roots else "no GTFS feed, since it has no stop_times.txt"
            raise InputError(f"{path} holds {count}. Unpack it, and give the folder of one instance.")
        inside = {
            own.name.lower(): partial(archive.open, name) for name, own in names.items() if own.parent == roots[0]
        }
        yield Feed(path, dict(inside), encoding, findings)


def seconds_of(text: str) -> int:
    """A time of the service day, which may be past 24:00."""
    if not (match := re.fullmatch(r"(\d{1,3}):([0-5]\d)(?::([0-5]\d))?", text, re.ASCII)):
        raise InputError(f"{quoted(text)} is not a time such as 08:15:00 or 25:10:00.")
    return int(match[1]) * 3600 + int(match[2]) * 60 + int(match[3] or 0)


def whole(text: str, name: str) -> int:
    if not (match := re.fullmatch(r"(\d{1,12})(?:\.0)?", text, re.ASCII)):
        raise InputError(f"{name} is {quoted(text)}, and must be a whole number from 0.")
    return int(match[1])
