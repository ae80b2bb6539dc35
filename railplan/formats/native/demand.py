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
from railplan.formats.native.matrix import NOTHING, find_matrix, read_matrix
from railplan.formats.native.timed_columns import counting_columns, when_column
from railplan.formats.native.trips import Trips
from railplan.formats.options import ReadOptions
from railplan.formats.tables.columns import DESTINATION, ORIGIN, PASSENGERS, Column
from railplan.formats.tables.files import Tables, demand_in, read_sheet, workbook_tables
from railplan.formats.tables.numbers import Numbers
from railplan.formats.tables.sheet import Sheet
from railplan.formats.tables.table import Table, find_header, no_header
from railplan.formats.tables.workbook import WORKBOOK_SUFFIXES

_ENDS = [(ORIGIN,), (DESTINATION,)]
_NEEDS = [*_ENDS, (PASSENGERS,)]


def _read_list(sheet: Sheet, timed: Mapping[Column, str], labels: Labels, trips: Trips, when: str | None) -> None:
    draft = trips.draft
    counts: Mapping[Column, str | None] = {**timed} or {PASSENGERS: when}
    at = None if timed or when else when_column(sheet, find_header(sheet, _NEEDS) or 0, draft)
    columns = (ORIGIN, DESTINATION, *counts, *([at] if at else []))
    table = Table(sheet, columns, _ENDS if timed else _NEEDS, draft.findings)
    numbers = Numbers(table.cells(*counts), sheet.decimal, draft.options.decimal)
    first, second = table.places[ORIGIN], table.places[DESTINATION]
    if draft.options.origins:
        draft.findings.notice(f"{sheet.label} is a list whose titles name the origins, so --origins was not used.")
    for row in table.rows:
        origin, destination = row.cell(first), row.cell(second)
        if not (origin and destination) and is_total_row(table, row, draft, ORIGIN, DESTINATION):
            continue
        a, b = labels.station(origin), labels.station(destination)
        for column, own in counts.items():
            if timed and table.cell(row, column) in NOTHING:
                continue
            passengers = table.number(row, column, numbers.amount)
            if a is not None and b is not None:
                trips.add(a, b, passengers or 0.0, row.number, table.cell(row, at) if at else own)
            elif passengers != 0:
                labels.lose((origin, destination), (row.number, row.number), passengers or 0.0)


def _read_sheets(sheets: Mapping[str | None, Sheet], draft: Draft) -> None:
    """One sheet for each period by name, or one under None for all."""
    trips, labels = Trips("", draft), []
    for when, sheet in sheets.items():
        trips.label, own = sheet.label, Labels(sheet, draft)
        header, has_total = find_header(sheet, _ENDS), find_header(sheet, _NEEDS) is not None
        timed = {} if when or header is None else counting_columns(sheet, header, draft, has_total=has_total)
        if timed or has_total:
            _read_list(sheet, timed, own, trips, when)
        elif (heading := find_matrix(sheet, own)) is not None:
            read_matrix(sheet, heading, own, trips, when)
        else:
            raise InputError(f"{no_header(sheet, _NEEDS)} Nor is it a matrix with stations along its top and side.")
        labels.append(own)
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
        if not (may_have_sheets and read_demand_by_period(workbook_tables(path), draft)):
            read_demand(read_sheet(path, "demand", options.encoding, draft.findings, options.sheet), draft)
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
