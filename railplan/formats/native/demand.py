"""The table of demand, as a list or a matrix."""

from pathlib import Path

from attrs import evolve

from railplan.core.errors import InputError
from railplan.core.model.instance import Instance
from railplan.formats.draft import Draft
from railplan.formats.native.labels import Labels
from railplan.formats.native.links import is_total_row
from railplan.formats.native.matrix import find_matrix, read_matrix
from railplan.formats.native.trips import Trips
from railplan.formats.options import ReadOptions
from railplan.formats.tables.columns import DESTINATION, ORIGIN, PASSENGERS
from railplan.formats.tables.files import read_sheet
from railplan.formats.tables.numbers import Numbers
from railplan.formats.tables.sheet import Sheet
from railplan.formats.tables.table import Table, find_header, no_header

_NEEDS = [(ORIGIN,), (DESTINATION,), (PASSENGERS,)]


def _read_list(sheet: Sheet, labels: Labels, draft: Draft) -> None:
    table = Table(sheet, (ORIGIN, DESTINATION, PASSENGERS), _NEEDS, draft.findings)
    numbers = Numbers(table.cells(PASSENGERS), sheet.decimal, draft.options.decimal)
    trips, first, second = Trips(sheet.label, draft), table.places[ORIGIN], table.places[DESTINATION]
    if draft.options.origins:
        draft.findings.notice(f"{sheet.label} is a list whose titles name the origins, so --origins was not used.")
    for row in table.rows:
        origin, destination = row.cell(first), row.cell(second)
        if not (origin and destination) and is_total_row(table, row, draft, ORIGIN, DESTINATION):
            continue
        a, b = labels.station(origin), labels.station(destination)
        passengers = table.number(row, PASSENGERS, numbers.amount)
        if a is not None and b is not None:
            trips.add(a, b, passengers or 0.0, row.number)
        elif passengers != 0:
            labels.lose((origin, destination), (row.number, row.number), passengers or 0.0)
    trips.finish()


def read_demand(sheet: Sheet, draft: Draft) -> None:
    labels = Labels(sheet, draft)
    if find_header(sheet, _NEEDS) is not None:
        _read_list(sheet, labels, draft)
    elif (heading := find_matrix(sheet, labels)) is not None:
        read_matrix(sheet, heading, labels, draft)
    else:
        raise InputError(f"{no_header(sheet, _NEEDS)} Nor is it a matrix with stations along its top and side.")
    labels.finish()


def read_chosen_demand(draft: Draft) -> bool:
    """Read the table that the options name, if they name one."""
    options = draft.options
    if options.demand is None:
        return False
    with draft.findings.collecting():
        read_demand(read_sheet(Path(options.demand), "demand", options.encoding, draft.findings, options.sheet), draft)
    return True


def with_chosen_demand(instance: Instance, options: ReadOptions) -> Instance:
    """The same for an instance that is finished already."""
    if options.demand is None:
        return instance
    draft = Draft(instance.name, options.demand, options)
    for station in instance.stations:
        draft.add_station(station, instance.name)
    for link in instance.links:
        draft.add_link(link, instance.name)
    read_chosen_demand(draft)
    draft.findings.require_none()
    return evolve(instance, demand=draft.demand, notices=draft.findings.notices)
