"""The format of the Mandl and Mumford benchmarks for transit network design."""

from pathlib import Path

from attrs import evolve

from railplan.core.errors import InputError
from railplan.core.model.instance import Instance
from railplan.core.model.parameters import UNLIMITED
from railplan.formats.draft import Draft
from railplan.formats.native.reading import read_tables
from railplan.formats.options import ReadOptions
from railplan.formats.tables.files import in_any_case, read_sheet
from railplan.formats.tables.sheet import Sheet

_RULES = {"transfer_min": 5, "dwell_min": 0, "max_transfers": UNLIMITED}
_FILES = {"stations": "nodes", "links": "links", "demand": "demand"}


def read_tndp(folder: Path, options: ReadOptions) -> Instance:
    names = sorted(path.stem.removesuffix("_links") for path in folder.glob("?*_links.[tT][xX][tT]"))
    if len(names) != 1:
        raise InputError(f"{folder} must hold one file NAME_links.txt, and holds {len(names)}.")
    draft = Draft(names[0], folder, options)

    def tables(table: str) -> Sheet | None:
        path = in_any_case(folder / f"{names[0]}_{_FILES.get(table)}.txt")
        return read_sheet(path, table, options.encoding, draft.findings) if path.exists() else None

    draft.parameters |= _RULES
    draft.findings.notice("The benchmarks' rules are the defaults: 5 minutes a transfer, no limit on them, no dwell.")
    read_tables(tables, draft, "file NAME_{}.txt", folder)
    stations = draft.directory.stations
    if all((station.lat or 0) % 1 == (station.lon or 0) % 1 == 0 for station in stations):  # a grid, not degrees
        stations[:] = [s if s.lat is None else evolve(s, lat=None, lon=None, x=s.lon, y=s.lat) for s in stations]
    return draft.in_window(draft.finish())
