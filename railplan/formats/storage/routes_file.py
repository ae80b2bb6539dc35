"""`routes.csv`: a row per leg. It is for programs, so its ids are exact and not guarded against spreadsheets."""

import csv
import re
from array import array
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from railplan.core.errors import InputError
from railplan.core.kernel.routes import Routes
from railplan.core.model.instance import Instance
from railplan.core.model.plan import Plan
from railplan.formats.limits import MAX_STREAM_BYTES, require_bytes
from railplan.formats.spreadsheet import plain_number

ROUTE_COLUMNS = ("route", "origin", "destination", "passengers", "line", "board", "alight")
_CHUNK = 100_000  # legs


def leg_rows(routes: Routes, stations: Iterable[str], lines: Iterable[str]) -> Iterator[tuple[Any, ...]]:
    """The values of `ROUTE_COLUMNS` for each leg, given the text for each station and line."""
    station, line = np.array(list(stations), object), np.array(list(lines), object)
    for start in range(0, len(routes.line), _CHUNK):
        legs = slice(start, start + _CHUNK)
        route = routes.route_of_leg[legs]
        columns = (
            route + 1,
            station[routes.origin[route]],
            station[routes.destination[route]],
            routes.passengers[route],
            line[routes.line[legs]],
            station[routes.board[legs]],
            station[routes.alight[legs]],
        )
        yield from zip(*(column.tolist() for column in columns), strict=True)


def _cell(text: str) -> str:
    return '"' + text.replace('"', '""') + '"' if re.search(r'[",\r\n]', text) else text


def write_routes_file(path: Path, routes: Routes, instance: Instance, plan: Plan) -> None:
    """Each id is quoted once, which is several times quicker than `csv.writer`."""
    rows = leg_rows(routes, (_cell(s.id) for s in instance.stations), (_cell(line.id or "") for line in plan.lines))
    texts = {value: plain_number(value) for value in np.unique(routes.passengers).tolist()}
    with path.open("w", encoding="utf-8", newline="") as file:
        if not all(station.id.isascii() for station in instance.stations):
            file.write("\ufeff")  # or Excel reads a legacy encoding
        file.write(",".join(ROUTE_COLUMNS) + "\n")
        file.writelines(f"{n},{o},{d},{texts[p]},{line},{a},{b}\n" for n, o, d, p, line, a, b in rows)


def read_routes_file(path: Path, instance: Instance, plan: Plan) -> Routes:
    """The routes as they are written; the kernel checks whether they are right."""
    station = {station.id: index for index, station in enumerate(instance.stations)}
    line_index = {line.id: index for index, line in enumerate(plan.lines)}
    passengers, firsts, legs, current = array("d"), array("q"), array("q"), None
    if not path.is_file():
        raise InputError(f"{path} is missing.")
    require_bytes(path, path.stat().st_size, MAX_STREAM_BYTES)
    with path.open(encoding="utf-8-sig", errors="replace", newline="") as file:
        rows = csv.reader(file)
        try:
            if tuple(next(rows, ())) != ROUTE_COLUMNS:
                raise ValueError(f"the header must be {','.join(ROUTE_COLUMNS)}")
            for route, _, _, count, line, board, alight in filter(None, rows):
                if route != current:
                    current = route
                    passengers.append(float(count))
                    firsts.append(len(legs) // 3)
                legs.extend((line_index[line], station[board], station[alight]))
        except KeyError as error:
            raise InputError(f"{path}, row {rows.line_num}: there is no line or station {error}.") from None
        except (ValueError, csv.Error) as error:
            raise InputError(f"{path}, row {rows.line_num}: the file is damaged: {error}.") from None
    starts = np.array([*firsts, len(legs) // 3], np.int64)
    return Routes(np.array(passengers, float), starts[1:] - starts[:-1], *np.array(legs, np.int64).reshape(-1, 3).T)
