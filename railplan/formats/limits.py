"""How large an input may be. The limits leave room for the largest network that railplan plans."""

import lzma
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from railplan.core.errors import InputError

MEGABYTE = 1_000_000
MAX_SETTINGS_BYTES = 1 * MEGABYTE
MAX_TABLE_BYTES = 100 * MEGABYTE
MAX_WORKBOOK_BYTES = 250 * MEGABYTE  # unpacked
MAX_STREAM_BYTES = 1000 * MEGABYTE  # of what is read row by row: a GTFS feed, unpacked, and a result's routes
MAX_MEMBERS = 1000
MAX_ROWS = 1_100_000
MAX_COLUMNS = 2000
MAX_CELLS = 12_000_000

# All that the standard library raises for a damaged, encrypted or exotic archive.
ARCHIVE_FAULTS = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, RuntimeError, OSError, UnicodeError)


def require_bytes(label: object, size: int, limit: int) -> None:
    if size > limit:
        raise InputError(f"{label} holds {size / MEGABYTE:,.1f} MB, and the limit is {limit // MEGABYTE:,} MB.")


def read_bytes(path: Path, limit: int = MAX_TABLE_BYTES) -> bytes:
    try:
        require_bytes(path, path.stat().st_size, limit)
        with path.open("rb") as file:
            data = file.read(limit + 1)  # a pipe has no size
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    require_bytes(path, len(data), limit)
    return data


@contextmanager
def open_archive(path: Path, limit: int) -> Iterator[zipfile.ZipFile]:
    """A zip file that unpacks to at most `limit` bytes. `zipfile` never reads beyond the sizes that are declared."""
    try:
        require_bytes(path, path.stat().st_size, limit)
        with zipfile.ZipFile(path) as archive:
            members = archive.infolist()
            if len(members) > MAX_MEMBERS:
                raise InputError(f"{path} holds {len(members):,} files, and the limit is {MAX_MEMBERS:,}.")
            require_bytes(f"{path}, unpacked,", sum(member.file_size for member in members), limit)
            yield archive
    except ARCHIVE_FAULTS as error:
        raise InputError(f"{path} is damaged, or protected by a password: {error}.") from None
