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
from railplan.formats.native.trips import Trips
from railplan.formats.options import ReadOptions
from railplan.formats.tables.columns import DESTINATION, HOUR, ORIGIN, PASSENGERS, PERIOD, Column
from railplan.formats.tables.files import Tables, demand_in, read_sheet, workbook_tables
from railplan.formats.tables.numbers import Numbers
from railplan.formats.tables.sheet import Sheet
from railplan.formats.tables.table import Table, find_header, no_header
from railplan.formats.tables.workbook import WORKBOOK_SUFFIXES

_ENDS = [(ORIGIN,), (DESTINATION,)]
_NEEDS = [*_ENDS, (PASSENGERS,)]


def _timed_columns(sheet: Sheet, draft: Draft) -> dict[Column, str]:
    """The columns that count the trips of one hour or period, each with its `when`."""
    header, has_total = find_header(sheet, _ENDS), find_header(sheet, _NEEDS) is not None
    titles = [] if header is None else sheet.rows[header].cells
    found = {Column(title): when for title in titles if (when := draft.timing.in_title(title))}
    if has_total and (len(found) < 2 or not draft.timing.spans):
        return {}
    return found


def _when_column(sheet: Sheet, draft: Draft) -> Column | None:
    """The column that says when each row's trips are made. Of several, the one that is best understood."""
    timing, header, shares = draft.timing, find_header(sheet, _NEEDS) or 0, {}
    titles, rows = sheet.rows[header].cells, sheet.rows[header + 1 :]
    for place, title in enumerate(titles):
        if match := PERIOD.match(title) or HOUR.match(title):
            cells = {row.cell(place) for row in rows} - {"", title}
            is_vague = match[0] == 2  # as `time` is, which may be a duration
            understood = sum(timing.understands(cell) and (":" in cell or not is_vague) for cell in cells)
            if understood or not is_vague:
                shares[title] = understood / max(len(cells), 1)
    if (best := max(shares, key=shares.__getitem__, default=None)) is None:
        return None
    is_needed = len(timing.periods) > 1 and all(period.share is None for period in timing.periods)
    if shares[best] == 1 or (timing.spans and shares[best]) or is_needed:
        return Column(best)
    if not timing.spans and PERIOD.match(best):
        draft.findings.notice(f"{sheet.label} has the column {quoted(best)}, but the parameters have no [periods].")
    return None


def _read_list(sheet: Sheet, timed: Mapping[Column, str], labels: Labels, trips: Trips, when: str | None) -> None:
    draft = trips.draft
    counts: Mapping[Column, str | None] = {**timed} or {PASSENGERS: when}
    when_column = None if timed or when else _when_column(sheet, draft)
    columns = (ORIGIN, DESTINATION, *counts, *([when_column] if when_column else []))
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
                trips.add(a, b, passengers or 0.0, row.number, table.cell(row, when_column) if when_column else own)
            elif passengers != 0:
                labels.lose((origin, destination), (row.number, row.number), passengers or 0.0)


def _read_sheets(sheets: Mapping[str | None, Sheet], draft: Draft) -> None:
    """One sheet for each period by name, or one under None for all."""
    trips, labels = Trips("", draft), []
    for when, sheet in sheets.items():
        trips.label, own = sheet.label, Labels(sheet, draft)
        timed = {} if when else _timed_columns(sheet, draft)
        if timed or find_header(sheet, _NEEDS) is not None:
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
        raise InputError(
            f"{next(iter(sheets.values())).label} is the demand of one period, but there is no such table for "
            f"{', '.join(lacking)}. Add one named {quoted(f'demand {lacking[0]}')}."
        )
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
    instance = evolve(instance, demand=0 * instance.demand, period_demand=None).with_parameters(options.parameters)
    draft = Draft(instance.name, options.demand, options)
    draft.parameters = instance.parameters.own_table()
    for station in instance.stations:
        draft.add_station(station, instance.name)
    for link in instance.links:
        draft.add_link(link, instance.name)
    read_chosen_demand(draft)
    draft.findings.require_none()
    return draft.in_window(
        evolve(instance, demand=draft.demand, period_demand=draft.period_demand, notices=draft.findings.notices)
    )
