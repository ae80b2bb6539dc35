"""The bytes of a table of text, which may be zipped or gzipped, or so long that only some of its rows can be kept."""

import gzip
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from io import BufferedIOBase
from itertools import islice
from pathlib import Path, PurePosixPath
from typing import IO

from railplan.core.errors import InputError
from railplan.formats.findings import quoted, some
from railplan.formats.limits import (
    ARCHIVE_FAULTS,
    MAX_ROWS,
    MAX_STREAM_BYTES,
    MAX_TABLE_BYTES,
    MEGABYTE,
    open_archive,
    read_bytes,
)
from railplan.formats.tables.sheet import TOO_LARGE
from railplan.formats.tables.table import HEADER_ROWS

TEXT_SUFFIXES = (".csv", ".tsv", ".txt", ".tab")
Sieve = Sequence[Sequence[str]]
"""A row can be wanted only if it has one text of each group."""


def _tables_among(names: list[str]) -> list[str]:
    """A .txt file beside a table of another kind is its description."""
    paths = [path for path in map(PurePosixPath, names) if not path.name.startswith(".")]
    texts = [path for path in paths if path.suffix.lower() in TEXT_SUFFIXES]
    return list(map(str, [path for path in texts if path.suffix.lower() != ".txt"] or texts))


@contextmanager
def _opened(path: Path, chosen: str | None) -> Iterator[tuple[IO[bytes] | BufferedIOBase, str]]:
    """With a label. Of a zip file it is the only table, or the one that has `chosen` in its name."""
    if path.suffix.lower() != ".zip":
        try:
            with gzip.open(path) if path.suffix.lower() == ".gz" else path.open("rb") as file:
                yield file, str(path)
        except ARCHIVE_FAULTS as error:
            raise InputError(f"Cannot read {path}: {getattr(error, 'strerror', None) or error}.") from None
        return
    with open_archive(path, MAX_STREAM_BYTES) as archive:
        if not (names := _tables_among(archive.namelist())):
            raise InputError(f"{path} holds no table of text, such as a .csv file. Unpack it, and give the table.")
        alike = [name for name in names if (chosen or "").casefold() in name.casefold()]
        if len(found := [name for name in alike if PurePosixPath(name).name == chosen] or alike) != 1:
            raise InputError(f"{path} holds {some(map(quoted, names), 12)}. Choose one with --sheet NAME.")
        with archive.open(found[0]) as member:
            yield member, f"{path}, file {found[0]!r}"


def _sifted(file: IO[bytes] | BufferedIOBase, sieve: Sieve, label: str) -> bytes:
    """The other rows become empty, so that all keep their numbers."""
    tests = [re.compile("|".join(map(re.escape, texts)).encode(), re.IGNORECASE).search for texts in sieve]
    lines = iter(partial(file.readline, MEGABYTE), b"")
    kept, rows, size = bytearray(b"".join(islice(lines, HEADER_ROWS))), 0, 0
    for line in lines:
        is_wanted = all(test(line) for test in tests)
        kept += line if is_wanted else b"\n"
        rows, size = rows + is_wanted, size + len(line)
        if rows > MAX_ROWS or len(kept) > MAX_TABLE_BYTES:
            raise InputError(f"{label}: even with --where, {TOO_LARGE}")
        if size > MAX_STREAM_BYTES:
            raise InputError(f"{label} holds more than the limit of {MAX_STREAM_BYTES // MEGABYTE:,} MB.")
    return bytes(kept)


def table_bytes(path: Path, chosen: str | None, sieve: Sieve) -> tuple[bytes, str, bool]:
    """With a label, and whether the table was so long that the sieve was used."""
    if path.suffix.lower() not in (".zip", ".gz") and not (sieve and path.is_file()):
        return read_bytes(path), str(path), False
    with _opened(path, chosen) as (file, label):
        data = file.read(MAX_TABLE_BYTES + 1)
        if sieve and b"\0" not in data[:100] and (len(data) > MAX_TABLE_BYTES or data.count(b"\n") > MAX_ROWS):
            file.seek(0)
            return _sifted(file, sieve, label), label, True
    if len(data) > MAX_TABLE_BYTES:
        raise InputError(
            f"{label} holds more than the limit of {MAX_TABLE_BYTES // MEGABYTE} MB. Of a list of trips, --where can "
            "take a date or a month."
        )
    return data, label, False
