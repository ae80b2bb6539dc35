"""The files of a feed, in a folder or a zip archive, read row by row."""

import csv
import io
import re
import shutil
import sys
import tempfile
import zipfile
from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, NamedTuple

from attrs import field, frozen

from railplan.core.errors import InputError
from railplan.core.model.checks import LARGEST_NUMBER
from railplan.formats.findings import Findings, printable, quoted, some
from railplan.formats.limits import MAX_STREAM_BYTES, MEGABYTE, open_archive, require_bytes
from railplan.formats.tables.text import encoding_of

_SAMPLE_BYTES = 4 * MEGABYTE  # from which the encoding is told
_FAULTS_IN_A_REFUSAL = 3
_NO_FEED = "holds no GTFS feed, since it has no stop_times.txt. Unpack it, and give the folder of one instance."


class Member(NamedTuple):
    open: Callable[[], IO[bytes]]
    size: int  # unpacked


@frozen
class Feed:
    path: Path
    files: dict[str, Member]
    encoding: str | None
    findings: Findings
    skipped: list[str] = field(factory=list)  # the first faults, for a feed of which nothing is left

    def place(self, name: str, row: int) -> str:
        return f"{self.path / name}, row {row}"

    def skip(self, name: str, row: int, cause: object, loss: str = "The row was left out.") -> None:
        """Tell of a fault that costs only a part of the feed."""
        fault = f"{self.place(name, row)}: {cause}"
        self.findings.notice(f"{fault} {loss}", (name, loss, re.sub(r"'.*'|\d+", "", str(cause))))
        if len(self.skipped) < _FAULTS_IN_A_REFUSAL and fault not in self.skipped:
            self.skipped.append(fault)

    @contextmanager
    def skipping(self, name: str, row: int) -> Iterator[None]:
        """An `InputError` ends the block and costs this row."""
        try:
            yield
        except InputError as error:
            self.skip(name, row, error)

    def quietly(self) -> "Feed":
        """The same feed, whose notices go nowhere."""
        return Feed(self.path, self.files, self.encoding, Findings())

    def refusal(self, text: str) -> InputError:
        """An error that also names the rows that were left out, since they may be its cause."""
        return InputError(printable(" ".join([text, *self.skipped])))

    def _encoding(self, name: str) -> str:
        with self.files[name].open() as file:
            sample = file.read(_SAMPLE_BYTES)
        if len(sample) == _SAMPLE_BYTES:
            sample = sample[: sample.rfind(b"\n") + 1]  # not within a character
        return encoding_of(sample, str(self.path / name), self.encoding, self.findings)

    def _lines(self, name: str) -> Iterator[str]:
        with io.TextIOWrapper(self.files[name].open(), self._encoding(name), newline="") as file:
            for number, line in enumerate(iter(partial(file.readline, MEGABYTE), ""), 1):
                if len(line) == MEGABYTE:
                    raise InputError(f"{self.place(name, number)}: the row is too long. The limit is 1 MB.")
                yield line.lstrip("\ufeff")

    def rows(
        self, name: str, required: Sequence[str], optional: Sequence[str] = (), only: Container[str] | None = None
    ) -> Iterator[tuple[int, list[str]]]:
        """Each row's number and its cells in these columns. An optional column that is absent has empty cells.

        `only` holds the wanted values of the first column.
        """
        if name not in self.files:
            raise InputError(f"{self.path} has no {name}, which a GTFS feed needs.")
        require_bytes(self.path / name, self.files[name].size, MAX_STREAM_BYTES)
        reader = csv.reader(self._lines(name), skipinitialspace=True)
        try:
            header = [title.strip().lower() for title in next(filter(any, reader), [])]
            if lacking := [title for title in required if header and title not in header]:
                cause = f"there is no column {', '.join(lacking)}. GTFS needs a header first, and commas between cells"
                raise InputError(f"{self.place(name, reader.line_num)}: {cause}.")
            places = [header.index(title) if title in header else -1 for title in (*required, *optional)]
            last = reader.line_num
            for cells in reader:
                if reader.line_num > last + 1:
                    cause = f"a quote opens here and goes on to row {reader.line_num}."
                    self.skip(name, last + 1, cause, "All of that was read as one cell.")
                last = reader.line_num
                if len(cells) > len(header) and any(cells[len(header) :]):
                    cause = f"there are {len(cells)} cells under {len(header)} titles. Put text with a comma in quotes."
                    self.skip(name, reader.line_num, cause)
                    continue
                cells += [""] * max(len(header) + 1 - len(cells), 1)
                if only is not None and cells[places[0]].strip() not in only:
                    continue
                if any(chosen := [cells[place].strip() for place in places]):
                    yield reader.line_num, chosen
        except csv.Error as error:
            raise InputError(f"{self.place(name, reader.line_num)}: the row cannot be read ({error}).") from None
        except UnicodeError:
            raise InputError(f"{self.path / name} is not valid UTF-8 after row {reader.line_num}.") from None

    def optional_rows(
        self, name: str, required: Sequence[str], optional: Sequence[str] = ()
    ) -> Iterator[tuple[int, list[str]]]:
        """The same for a file that only refines the network, so that the feed can do without it."""
        try:
            if name in self.files:
                yield from self.rows(name, required, optional)
        except InputError as error:
            self.findings.notice(f"{error} The rest of this file was left out.")


def _open(path: Path) -> IO[bytes]:
    return path.open("rb")


def _members(archive: zipfile.ZipFile, path: Path) -> dict[str, Member]:
    """The files beside the archive's stop_times.txt, if it has one."""
    paths = [(PurePosixPath(member.filename.replace("\\", "/")), member) for member in archive.infolist()]
    roots = [own.parent for own, _ in paths if own.name.lower() == "stop_times.txt"]
    if len(roots) > 1:
        raise _several(path, map(str, roots))
    return {
        own.name.lower(): Member(partial(archive.open, member), member.file_size)
        for own, member in paths
        if own.parent in roots
    }


def _several(path: Path, names: Iterable[str]) -> InputError:
    return InputError(f"{path} holds several GTFS feeds: {some(map(quoted, names))}. Unpack it, and give one of them.")


@contextmanager
def _inner_archive(archive: zipfile.ZipFile, path: Path) -> Iterator[tuple[str, zipfile.ZipFile]]:
    """The one zip file within another. It is unpacked first, since a packed file is slow to seek in."""
    names = [name for name in archive.namelist() if name.lower().endswith(".zip") and "__MACOSX" not in name]
    if len(names) > 1:
        raise _several(path, names)
    if not names:
        raise InputError(f"{path} {_NO_FEED}")
    require_bytes(path / names[0], archive.getinfo(names[0]).file_size, MAX_STREAM_BYTES)
    with tempfile.TemporaryFile() as copy, archive.open(names[0]) as packed:
        shutil.copyfileobj(packed, copy)
        with zipfile.ZipFile(copy) as inner:
            yield names[0], inner


@contextmanager
def open_feed(path: Path, encoding: str | None, findings: Findings) -> Iterator[Feed]:
    if path.is_dir():
        files = [file for file in path.iterdir() if file.suffix.lower() == ".txt" and file.is_file()]
        members = {file.name.lower(): Member(partial(_open, file), file.stat().st_size) for file in files}
        yield Feed(path, members, encoding, findings)
        return
    with open_archive(path, sys.maxsize) as archive:  # `Feed.rows` limits each file that is read
        if members := _members(archive, path):
            yield Feed(path, members, encoding, findings)
            return
        with _inner_archive(archive, path) as (name, inner):
            if not (members := _members(inner, path / name)):
                raise InputError(f"{path / name} {_NO_FEED}")
            findings.notice(f"The feed is {quoted(name)}, within {path}.")
            yield Feed(path / name, members, encoding, findings)


def seconds_of(text: str) -> int:
    """A time of the service day, which may be past 24:00."""
    if not (match := re.fullmatch(r"(\d{1,3}):([0-5]\d)(?::([0-5]\d))?", text, re.ASCII)):
        raise InputError(f"{quoted(text)} is not a time such as 08:15:00 or 25:10:00.")
    return int(match[1]) * 3600 + int(match[2]) * 60 + int(match[3] or 0)


def whole(text: str, name: str) -> int:
    if len(text) <= 12 and text.isascii() and text.isdigit():
        return int(text)
    if not (match := re.fullmatch(r"(\d{1,12})\.0", text, re.ASCII)):
        raise InputError(f"{name} is {quoted(text)}, and must be a whole number from 0.")
    return int(match[1])


def decimal(text: str) -> float | None:
    """None unless the text is a finite number."""
    try:
        value = float(text)
    except ValueError:
        return None
    return value if abs(value) <= LARGEST_NUMBER else None
