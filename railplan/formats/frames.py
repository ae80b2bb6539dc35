"""Builds an instance from data in memory. Data frames are known by their methods, so pandas is never imported."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import igraph
import numpy as np
from attrs import asdict

from railplan.core.errors import InputError
from railplan.core.model.instance import Instance, Link, Station
from railplan.formats.draft import Draft
from railplan.formats.economics import with_parameter_notices
from railplan.formats.native.demand import read_demand
from railplan.formats.native.links import read_links
from railplan.formats.native.stations import read_stations
from railplan.formats.options import ReadOptions
from railplan.formats.tables.columns import FROM, ID, NAME, TO
from railplan.formats.tables.sheet import Sheet, cell_of


def _sheet(label: str, header: Iterable[object], rows: Iterable[Iterable[object]]) -> Sheet:
    """The header is row 1, as in a file."""
    return Sheet.of(label, ((n, list(map(cell_of, row))) for n, row in enumerate([header, *rows], 1)), ".")


def _given(record: Station | Link, *without: str) -> dict[str, object]:
    return {key: value for key, value in asdict(record).items() if value is not None and key not in without}


def _is_frame(table: object) -> bool:
    return hasattr(table, "columns") and hasattr(table, "iloc")


def _frame_sheet(label: str, frame: Any, *, with_index: bool = False) -> Sheet:
    """The index is a column if it has a name or is no mere count of the rows."""
    counts = frame.index.dtype.kind in "iu" and frame.index.name is None
    rows = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    if counts and not with_index:
        return _sheet(label, frame.columns, rows)
    names = [name or "" for name in frame.index.names]
    if label == "stations" and names == [""] and not any(ID.match(str(title)) for title in frame.columns):
        names = [ID.name]
    keys = (key if len(names) > 1 else (key,) for key in frame.index)
    return _sheet(label, [*names, *frame.columns], ([*key, *row] for key, row in zip(keys, rows, strict=True)))


def _cells(row: object) -> list[object]:
    return list(row) if isinstance(row, Iterable) and not isinstance(row, str) else [row]


def _table_sheet(label: str, table: Any, header: Sequence[str]) -> Sheet:
    """From a frame, a dict of columns, or a list of dicts or of tuples in the order of `header`."""
    if _is_frame(table):
        return _frame_sheet(label, table)
    if isinstance(table, Mapping) and all(isinstance(key, tuple) for key in table):
        return _sheet(label, header, [(*key, value) for key, value in table.items()])
    if isinstance(table, Mapping) and all(np.ndim(column) == 1 for column in table.values()):
        if len(set(map(len, table.values()))) > 1:
            raise InputError(f"{label}: the columns differ in length.")
        return _sheet(label, table, zip(*table.values(), strict=True))
    if isinstance(table, str | bytes | Mapping) or not isinstance(table, Iterable):
        raise InputError(f"{label} must be a data frame, a dict of columns or a list of rows. `load` reads files.")
    rows = [_given(row) if isinstance(row, Station) else row for row in table]
    if any(isinstance(row, Mapping) for row in rows):
        rows = [row if isinstance(row, Mapping) else dict(zip(header, _cells(row), strict=False)) for row in rows]
        titles = list(dict.fromkeys(key for row in rows for key in row))
        return _sheet(label, titles, ([row.get(title) for title in titles] for row in rows))
    rows = list(map(_cells, rows))
    return _sheet(label, header[: max(map(len, rows), default=len(header))], rows)


def _graph_stations(graph: igraph.Graph) -> dict[str, Sequence[object]]:
    columns = {key: graph.vs[key] for key in graph.vs.attributes()}
    if not any(column.match(key) for key in columns for column in (ID, NAME)):
        columns[ID.name] = range(graph.vcount())
    return columns


def _graph_links(graph: igraph.Graph, draft: Draft) -> Sheet:
    ids = [station.id for station in draft.directory.stations]
    if len(ids) != graph.vcount():
        raise InputError(f"links: the graph has {graph.vcount()} vertices, and there are {len(ids)} stations.")
    if graph.is_directed() and not all(graph.is_mutual()) and not draft.options.two_way:
        raise InputError("links: the graph has one-way edges, and a line runs both ways. Give two_way=True.")

    keys = [key for key in graph.es.attributes() if not any(end.match(key) for end in (FROM, TO))]
    rows = ([ids[edge.source], ids[edge.target], *(edge[key] for key in keys)] for edge in graph.es)
    return _sheet("links", [FROM.name, TO.name, *keys], rows)


def _links_sheet(links: Any, draft: Draft) -> Sheet:
    """A `Link` names its stations by their places among the stations."""
    ids = [station.id for station in draft.directory.stations]

    def row(link: Link) -> dict[str, object]:
        if not (0 <= link.a < len(ids) and 0 <= link.b < len(ids)):
            raise InputError(f"links: {link} counts its stations from 0, and `stations` has {len(ids)}. Give them all.")
        return {"from": ids[link.a], "to": ids[link.b]} | _given(link, "a", "b")

    if isinstance(links, list | tuple | Iterator):
        links = [row(link) if isinstance(link, Link) else link for link in links]
    return _table_sheet("links", links, ("from", "to", "length_km", "time_min"))


def _demand_sheet(demand: Any, draft: Draft, *, ordered: bool) -> Sheet:
    stations, header = draft.directory.stations, ("origin", "destination", "passengers")
    if _is_frame(demand):
        labelled = all(draft.directory.matches(cell_of(title)) for title in demand.columns)
        return _frame_sheet("demand", demand, with_index=labelled)
    if hasattr(demand, "iloc"):  # a series by origin and destination
        return _table_sheet("demand", dict(demand.items()), header)
    if hasattr(demand, "toarray"):  # a sparse matrix
        demand = demand.toarray()
    if not isinstance(demand, np.ndarray):
        return _table_sheet("demand", demand, header)
    if demand.shape != (len(stations),) * 2:
        raise InputError(f"demand must be a {len(stations)} × {len(stations)} matrix, not {demand.shape}.")
    ids = [station.id for station in stations]
    if not ordered:
        if set(ids) != set(map(str, range(len(ids)))):
            raise InputError("demand is a matrix without labels, so `stations` must give the order of its rows.")
        ids.sort(key=int)
    rows = (
        [one, *("nan" if value != value else value for value in row)]
        for one, row in zip(ids, demand.tolist(), strict=True)
    )
    return _sheet("demand", ["", *ids], rows)


def from_tables(links: Any, demand: Any, stations: Any = None, *, name: str = "instance", **options: Any) -> Instance:
    """An instance from data frames, dicts of columns or lists of rows, with the same columns and checks as files.

    `links` may be an igraph graph whose attributes are the columns of stations and links. `demand` may be a numpy
    matrix in the order of the stations, or a dict by pair. `options` are those of `load`, such as `parameters`.
    An instance's own `links` and `stations` will do too, with its `given_demand`, which is not yet scaled.
    """
    draft, graph = Draft(name, name, ReadOptions.of(options)), isinstance(links, igraph.Graph)
    draft.parameters |= draft.options.parameters  # they are the source's own here
    if stations is None and graph:
        stations = _graph_stations(links)
    if stations is not None:
        read_stations(_table_sheet("stations", stations, ("id", "name", "lat", "lon")), draft)
    with draft.findings.collecting():
        read_links(_graph_links(links, draft) if graph else _links_sheet(links, draft), draft)
    with draft.findings.collecting():
        if draft.directory.stations:
            read_demand(_demand_sheet(demand, draft, ordered=stations is not None), draft)
    return with_parameter_notices(draft.in_window(draft.finish()))
