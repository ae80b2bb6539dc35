"""Finds tables in a folder or a workbook, by the names that people give them."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path

from railplan.core.errors import InputError
from railplan.formats.findings import Findings
from railplan.formats.tables.columns import normal
from railplan.formats.tables.delimited import parse_delimited
from railplan.formats.tables.sheet import Sheet
from railplan.formats.tables.text import read_text
from railplan.formats.tables.workbook import WORKBOOK_SUFFIXES, Workbook

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".tab", *WORKBOOK_SUFFIXES)
NAMES = {  # the first is our own
    "stations": ("stations", "station", "stops", "nodes"),
    "links": ("links", "link", "edges", "tracks", "sections"),
    "demand": ("demand", "demands", "od", "odmatrix", "demandmatrix", "passengers"),
    "lines": ("lines", "plan"),
    "parameters": ("parameters", "settings"),
}


def pick(table: str, names: Mapping[str, str], place: object) -> str | None:
    """Which of these files or sheets holds the table. `names` maps each to its name without a suffix."""
    for accepted in (NAMES[table][:1], NAMES[table]):
        found = [name for name, stem in names.items() if normal(stem) in accepted]
        if len(found) > 1:
            raise InputError(f"{place}: {' and '.join(map(repr, found))} could each be the {table}. Keep one.")
        if found:
            return found[0]
    return None


def table_files(folder: Path) -> dict[str, str]:
    """The stem of each file that may be a table. Editors' lock files and hidden files are none."""
    return {
        path.name: path.stem
        for path in sorted(folder.iterdir())
        if path.suffix.lower() in TABLE_SUFFIXES and path.name[0] not in ".~" and not path.is_dir()
    }


def in_any_case(path: Path) -> Path:
    """The file as it is spelt on disk. One from Windows may differ in letter case."""
    with suppress(OSError):
        if not path.exists():
            return next(
                (file for file in sorted(path.parent.iterdir()) if file.name.lower() == path.name.lower()), path
            )
    return path


def lone_workbook(folder: Path) -> Path | None:
    books = (
        [name for name in table_files(folder) if name.lower().endswith(WORKBOOK_SUFFIXES)] if folder.is_dir() else []
    )
    return folder / books[0] if len(books) == 1 else None


def read_sheet(path: Path, table: str, encoding: str | None, findings: Findings) -> Sheet:
    """A text file; or a workbook's sheet for this table, or its only one."""
    if path.suffix.lower() not in WORKBOOK_SUFFIXES:
        return parse_delimited(read_text(path, encoding, findings), str(path))
    book = Workbook(path)
    if title := pick(table, {title: title for title in book.titles}, path):
        return book.sheet(title)
    filled = [sheet for sheet in map(book.sheet, book.titles) if sheet.rows]
    if len(filled) != 1:
        raise InputError(f"{path} has no sheet named {table!r}. Its sheets are {', '.join(map(repr, book.titles))}.")
    return filled[0]


Tables = Callable[[str], Sheet | None]
"""Gives the sheet for a key of `NAMES`, or None if there is none."""


def folder_tables(folder: Path, encoding: str | None, findings: Findings) -> Tables:
    def find(table: str) -> Sheet | None:
        name = pick(table, table_files(folder), folder)
        return None if name is None else read_sheet(folder / name, table, encoding, findings)

    return find


def workbook_tables(path: Path) -> Tables:
    book = Workbook(path)
    title_of = partial(pick, names={title: title for title in book.titles}, place=path)
    return lambda table: book.sheet(title) if (title := title_of(table)) else None
