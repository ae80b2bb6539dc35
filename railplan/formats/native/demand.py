"""The table of demand, as a list or a matrix."""

from collections.abc import Mapping
from pathlib import Path

from attrs import evolve

from railplan.core.errors import InputError
from railplan.core.model.instance import Instance
from railplan.formats.draft import Draft
from railplan.formats.findings import quoted, some
from railplan.formats.native.labels import Labels
from railplan.formats.native.links import is_total_row
from railplan.formats.native.list_header import (
    FLAG,
    ListHeader,
    counts_by_words,
    found_header,
    is_a_list,
    named_header,
    refusal,
    several,
)
from railplan.formats.native.list_rows import chosen_rows, days_to_share, sieve_of, without_totals
from railplan.formats.native.matrix import NOTHING, find_matrix, read_matrix
from railplan.formats.native.timed_columns import counting_columns, when_column
from railplan.formats.native.trips import Trips
from railplan.formats.options import ReadOptions
from railplan.formats.tables.columns import DESTINATION, ORIGIN, PASSENGERS, Column, is_total
from railplan.formats.tables.files import Tables, WorkbookTables, demand_in, read_sheet
from railplan.formats.tables.numbers import Numbers
from railplan.formats.tables.sheet import Row, Sheet
from railplan.formats.tables.table import Table, places_of
from railplan.formats.tables.workbook import WORKBOOK_SUFFIXES


def _counting(header: ListHeader, when: str | None, draft: Draft) -> tuple[ListHeader, Mapping[Column, str]] | None:
    """The header with its column of passengers, or else the columns of the hours or periods. None if it has neither."""
    has_total = header.passengers is not None
    may_be_timed = not (when or draft.options.columns)
    timed = counting_columns(header.sheet, header.row, draft, has_total=has_total) if may_be_timed else {}
    if timed or has_total:
        return header, timed
    if len(places := counts_by_words(header)) > 1:
        raise several(header.sheet, header.titles, places, PASSENGERS)
    return (header._replace(passengers=places[0]), {}) if places else None


def _columns(header: ListHeader, draft: Draft) -> list[Column]:
    """Those of the origin, the destination and the passengers. A notice tells of any that was known by its words."""
    titles, found, guessed = header.titles, [], []
    for usual, place in ((ORIGIN, header.origin), (DESTINATION, header.destination), (PASSENGERS, header.passengers)):
        is_usual = place is None or places_of(titles, usual) == [place]
        found.append(usual if is_usual else Column(titles.cell(place)))
        guessed += [] if is_usual else [f"{quoted(titles.cell(place))} as the {usual.name}"]
    if guessed and not draft.options.columns:
        draft.findings.notice(f"{header.sheet.label}: read {', '.join(guessed)}. {FLAG} names others.")
    return found


def _is_sum(table: Table, row: Row, ends: tuple[Column, Column], labels: Labels, draft: Draft) -> bool:
    """Whether the row adds up the trips of one station, or of all."""
    cells = [table.cell(row, end) for end in ends]
    if not all(cells):
        return is_total_row(table, row, draft, *ends)
    if is_sum := any(is_total(cell) and not labels.is_known(cell) for cell in cells):
        draft.findings.notice(f"{table.sheet.place(row)} was skipped as a total.", (table.sheet.label, "total"))
    return is_sum


def _read_list(header: ListHeader, timed: Mapping[Column, str], labels: Labels, trips: Trips, when: str | None) -> None:
    draft, titles = trips.draft, header.titles
    origins, destinations, passengers_column = _columns(header, draft)
    counts: Mapping[Column, str | None] = {**timed} or {passengers_column: when}
    count_places = [place for column in counts for place in places_of(titles, column)]
    header = without_totals(chosen_rows(header, draft), count_places, draft)
    at = when_column(header, draft) if header.when is None and not (timed or when) else header.when
    days, are_repeats_explained = days_to_share(header, count_places, at, draft)
    trips.tells_repeats = not are_repeats_explained
    columns = (origins, destinations, *counts, *([] if at is None else [Column(titles.cells[at])]))
    table = Table(header.sheet, columns, [(column,) for column in columns[: 2 if timed else 3]], draft.findings)
    numbers = Numbers(table.cells(*counts), header.sheet.decimal, draft.options.decimal)
    if draft.options.origins:
        draft.findings.notice(f"{trips.label} is a list whose titles name the origins, so --origins was not used.")
    for row in table.rows:
        origin, destination = row.cell(header.origin), row.cell(header.destination)
        if _is_sum(table, row, (origins, destinations), labels, draft):
            continue
        a, b = labels.station(origin), labels.station(destination)
        for column, own in counts.items():
            if timed and table.cell(row, column) in NOTHING:
                continue
            passengers = table.number(row, column, numbers.amount)
            if a is not None and b is not None:
                trips.add(a, b, (passengers or 0.0) / days, row.number, own if at is None else row.cell(at))
            elif passengers != 0:
                labels.lose((origin, destination), (row.number, row.number), (passengers or 0.0) / days)


def _read_sheet(sheet: Sheet, labels: Labels, trips: Trips, when: str | None) -> None:
    draft, names = trips.draft, trips.draft.options.column_names
    header = named_header(sheet, names, labels) if names else found_header(sheet, labels)
    if listing := header and _counting(header, when, draft):
        _read_list(*listing, labels, trips, when)
    elif is_a_list(sheet, labels) or (heading := find_matrix(sheet, labels)) is None:
        raise refusal(sheet, labels)
    elif draft.options.where or draft.options.days:
        raise InputError(f"{sheet.label} is a matrix. --where and --days choose among the rows of a list.")
    else:
        read_matrix(sheet, heading, labels, trips, when)


def _read_sheets(sheets: Mapping[str | None, Sheet], draft: Draft) -> None:
    """One sheet for each period by name, or one under None for all."""
    trips, labels = Trips("", draft), []
    for when, sheet in sheets.items():
        trips.label, trips.tells_repeats = sheet.label, True
        labels.append(Labels(sheet, draft))
        _read_sheet(sheet, labels[-1], trips, when)
    trips.finish()
    for own in labels:
        own.finish()


def read_demand(sheet: Sheet, draft: Draft) -> None:
    _read_sheets({None: sheet}, draft)


def read_demand_by_period(tables: Tables, draft: Draft) -> bool:
    """Read the periods' own tables, if they have any."""
    names = [] if draft.options.sheet else [period.name for period in draft.timing.periods]
    sheets: dict[str | None, Sheet] = {name: sheet for name in names if (sheet := tables(demand_in(name)))}
    if not sheets:
        return False
    if lacking := [name for name in names if name not in sheets]:
        text = (
            f"{next(iter(sheets.values())).label} is named for one period, but there is no such table for "
            f"{', '.join(lacking)}. To use it as demand, add one named {quoted(f'demand {lacking[0]}')}."
        )
        if tables("demand") is None:
            raise InputError(text)
        draft.findings.notice(text)
        return False
    draft.findings.notice(
        f"Each period's demand is a table of its own: {some(sheet.label for sheet in sheets.values())}."
    )
    _read_sheets(sheets, draft)
    return True


def read_chosen_demand(draft: Draft) -> bool:
    """Read the table that the options name, if they name one."""
    options = draft.options
    if options.demand is None:
        return False
    with draft.findings.collecting():
        path = Path(options.demand)
        may_have_sheets = draft.timing.periods and path.suffix.lower() in WORKBOOK_SUFFIXES
        if not (may_have_sheets and read_demand_by_period(WorkbookTables(path), draft)):
            sheet = read_sheet(path, "demand", options.encoding, draft.findings, options.sheet, sieve_of(options))
            read_demand(sheet, draft)
    return True


def with_chosen_demand(instance: Instance, options: ReadOptions) -> Instance:
    """The same for an instance that is finished already."""
    if options.demand is None:
        return instance
    # The parameters may have periods that only the new demand can fill.
    instance = instance.without_demand().with_parameters(options.parameters)
    draft = Draft(instance.name, options.demand, options)
    draft.parameters = instance.parameters.own_table()
    for station in instance.stations:
        draft.add_station(station, instance.name)
    for link in instance.links:
        draft.add_link(link, instance.name)
    read_chosen_demand(draft)
    draft.findings.require_none()
    return draft.in_window(
        evolve(
            instance,
            demand=draft.demand,
            period_demand=draft.period_demand,
            timed_demand=draft.timed_demand,
            notices=draft.findings.notices,
        )
    )
