"""Finds tables in a folder or a workbook, by the names that people give them."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path

from railplan.core.errors import InputError
from railplan.formats.findings import Findings
from railplan.formats.limits import MAX_ROWS
from railplan.formats.tables.columns import normal
from railplan.formats.tables.delimited import parse_delimited
from railplan.formats.tables.packed import TEXT_SUFFIXES, Sieve, table_bytes
from railplan.formats.tables.sheet import Sheet
from railplan.formats.tables.text import decoded
from railplan.formats.tables.workbook import WORKBOOK_SUFFIXES, Workbook

TABLE_SUFFIXES = (*TEXT_SUFFIXES, *WORKBOOK_SUFFIXES)
NAMES = {  # the first is our own
    "stations": ("stations", "station", "stops", "nodes"),
    "links": ("links", "link", "edges", "tracks", "sections"),
    "demand": ("demand", "demands", "od", "odmatrix", "demandmatrix", "passengers"),
    "lines": ("lines", "plan"),
    "codes": ("codes", "stationcodes"),
    "parameters": ("parameters", "settings"),
    "periods": ("periods", "timeperiods"),
    "rules": ("rules", "constraints"),
    "timetable": ("timetable",),
}
_DEMAND_IN = "demand in "


def demand_in(period: str) -> str:
    """The key of a period's own table of demand, beside those of `NAMES`."""
    return _DEMAND_IN + period


def _names(table: str) -> tuple[str, ...]:
    if table in NAMES:
        return NAMES[table]
    period = normal(table.removeprefix(_DEMAND_IN))
    return *(word + period for word in NAMES["demand"]), *(period + word for word in NAMES["demand"]), period


def pick(table: str, names: Mapping[str, str], place: object) -> str | None:
    """Which of these files or sheets holds the table. `names` maps each to its name without a suffix."""
    for accepted in (_names(table)[:1], _names(table)):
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


def _chosen_title(book: Workbook, name: str) -> str:
    """By its name, or by a part that only one name has."""
    wanted = normal(name)
    found = (
        [title for title in book.titles if title == name]
        or [title for title in book.titles if normal(title) == wanted]
        or [title for title in book.titles if wanted in normal(title)]
    )
    if len(found) != 1:
        listing = ", ".join(map(repr, found or book.titles))
        cause = f"has several sheets like {name!r}:" if found else f"has no sheet {name!r}. Its sheets are"
        raise InputError(f"{book.path} {cause} {listing}.")
    return found[0]


def read_sheet(
    path: Path, table: str, encoding: str | None, findings: Findings, chosen: str | None = None, sieve: Sieve = ()
) -> Sheet:
    """A text file, packed or not; or a workbook's `chosen` sheet, or else the one for this table, or its only one."""
    if path.suffix.lower() not in WORKBOOK_SUFFIXES:
        if chosen is not None and path.suffix.lower() != ".zip":
            raise InputError(f"{path} is no workbook, so it has no sheet {chosen!r}.")
        data, label, is_sifted = table_bytes(path, chosen, sieve)
        return parse_delimited(decoded(data, label, encoding, findings), label, len(data) if is_sifted else MAX_ROWS)
    book = Workbook(path)
    if chosen is not None:
        return book.sheet(_chosen_title(book, chosen))
    if title := pick(table, {title: title for title in book.titles}, path):
        return book.sheet(title)
    filled = [sheet for sheet in map(book.sheet, book.titles) if sheet.rows]
    if len(filled) != 1:
        advice = " Choose one with --sheet NAME." if table == "demand" else ""
        titles = ", ".join(map(repr, book.titles))
        raise InputError(f"{path} has no sheet named {table!r}. Its sheets are {titles}.{advice}")
    return filled[0]


Tables = Callable[[str], Sheet | None]
"""Gives the sheet for a key of `NAMES`, or None if there is none."""


def folder_tables(folder: Path, encoding: str | None, findings: Findings, demand_sheet: str | None = None) -> Tables:
    def find(table: str) -> Sheet | None:
        name, chosen = pick(table, table_files(folder), folder), demand_sheet if table == "demand" else None
        return None if name is None else read_sheet(folder / name, table, encoding, findings, chosen)

    return find


class WorkbookTables:
    """A workbook's `Tables`. It remembers which sheets were asked for."""

    def __init__(self, path: Path, demand_sheet: str | None = None) -> None:
        self._book, self._demand_sheet, self._read = Workbook(path), demand_sheet, set[str]()

    def __call__(self, table: str) -> Sheet | None:
        book = self._book
        if table == "demand" and self._demand_sheet is not None:
            title: str | None = _chosen_title(book, self._demand_sheet)
        else:
            title = pick(table, {title: title for title in book.titles}, book.path)
        if title is None:
            return None
        self._read.add(title)
        return book.sheet(title)

    @property
    def unread(self) -> list[str]:
        return [title for title in self._book.titles if title not in self._read]
