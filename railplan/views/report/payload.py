"""The data that the page's script draws and searches."""

import base64
import zlib
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from railplan.core.kernel.assignment import Assignment
from railplan.core.model.arrays import TICKS_PER_MINUTE, Floats, Ints
from railplan.core.model.instance import Instance
from railplan.formats.findings import printable
from railplan.views.analyses.difference import Difference
from railplan.views.analyses.journeys import idle_routes, minutes_of
from railplan.views.analyses.line_table import LineRow, line_rows
from railplan.views.analyses.names import station_names
from railplan.views.analyses.usage import station_transfers, track_use
from railplan.views.drawing import Drawing, Shape
from railplan.views.drawing.colours import FLOW_COLOUR, LOAD_CLASSES, load_class
from railplan.views.wording import headway, per_period, train_mix


def payload(
    assignment: Assignment, drawing: Drawing, rows: list[LineRow], difference: Difference | None
) -> dict[str, Any]:
    """What differs between the periods of a day is in `views`. The first is the whole, and the periods follow."""
    instance, plan = assignment.instance, assignment.plan
    views = [_view(assignment, rows, range(len(rows)), len(rows))]
    for name, period in assignment.periods.items():
        views.append(_view(period, line_rows(period), plan.places_in(name), len(rows)) | {"period": printable(name)})
        views[-1]["arrays"] = _journeys(
            period, plan.places_in(name), difference.minutes_in(name) if difference else None
        )
    if not assignment.periods:
        views[0]["arrays"] = _journeys(assignment, range(len(rows)), difference.minutes_before if difference else None)
    return {
        "stations": _stations(instance, drawing),
        "links": [
            {"ends": [link.a, link.b], "lines": size}
            for link, size in zip(instance.links, drawing.bundle_sizes, strict=True)
        ],
        "lines": _lines(assignment, drawing, rows),
        "views": views,
        "journeyView": list(assignment.periods).index(instance.busiest_period) + 1 if assignment.periods else 0,
        "labelOrder": drawing.label_order,
        "shapes": [_shape(shape) for shape in (drawing.shape, drawing.even_shape) if shape],
        "loadClasses": [{"name": name, "colour": colour} for _, name, colour in LOAD_CLASSES],
        "flowColour": FLOW_COLOUR,
        "transfer": instance.parameters.transfer_min,
        "baseline": difference and printable(difference.label),
    }


def _view(assignment: Assignment, rows: list[LineRow], places: Sequence[int], line_count: int) -> dict[str, Any]:
    """`places` are those of the assignment's lines among all."""
    running = dict(zip(places, _line_use(assignment, rows), strict=True))
    return {
        "perPeriod": per_period(assignment.instance.parameters),
        "stations": _station_use(assignment),
        "links": _link_use(assignment),
        "lines": [running.get(place, {"runs": False}) for place in range(line_count)],
    }


def _rounded(values: ArrayLike, digits: int = 2) -> Any:
    return np.asarray(values, float).round(digits).tolist()


def _shape(shape: Shape) -> dict[str, Any]:
    platforms = shape.platforms and {
        "dots": list(map(_rounded, shape.platforms.dots)),
        "ends": _rounded(shape.platforms.ends),
        "widths": _rounded(shape.platforms.widths),
    }
    strands = list(map(_rounded, shape.strands))
    return {"points": _rounded(shape.points, 5), "strands": strands, "gap": shape.gap, "platforms": platforms}


def _stations(instance: Instance, drawing: Drawing) -> list[dict[str, Any]]:
    return [
        {"name": printable(name), "fullName": printable(station.label), "labels": labels}
        for station, name, labels in zip(instance.stations, station_names(instance), drawing.labels, strict=True)
    ]


def _station_use(assignment: Assignment) -> list[dict[str, Any]]:
    demand, calling = assignment.instance.demand, assignment.train_counts.sum(axis=1) @ assignment.legs.calls
    columns = map(_rounded, (demand.sum(axis=1), demand.sum(axis=0), station_transfers(assignment), calling))
    keys = "departing", "arriving", "transfers", "trains"
    return [dict(zip(keys, values, strict=True)) for values in zip(*columns, strict=True)]


def _link_use(assignment: Assignment) -> list[dict[str, Any]]:
    """A peak flows one way, so on a day the load is that of the fuller direction, in the fullest period."""
    use, parameters = track_use(assignment), assignment.instance.parameters
    load_factors = use.load_factor
    if assignment.periods or parameters.is_part_of_a_day:
        uses = map(track_use, assignment.periods.values() or [assignment])
        load_factors = np.max([own.passengers.max(axis=0) / np.maximum(own.seats, 1) for own in uses], axis=0)
    has_headways = parameters.uses_service_model and not assignment.periods
    return [
        {
            "flow": _rounded(flow),
            "trains": trains,
            "headway": headway(trains, parameters) if trains and has_headways else None,
            "loadFactor": _rounded(load_factor, 4),
            "loadClass": load_class(load_factor),
        }
        for trains, flow, load_factor in zip(use.trains.tolist(), use.flow.tolist(), load_factors.tolist(), strict=True)
    ]


def _lines(assignment: Assignment, drawing: Drawing, rows: list[LineRow]) -> list[dict[str, Any]]:
    return [
        {
            "id": printable(row.line.id or ""),
            "colour": colour,
            "stops": row.line.stops,
            "passes": sorted(row.line.passes),
            "arrival": [ticks / TICKS_PER_MINUTE for ticks in course.arrival],
            "departure": [ticks / TICKS_PER_MINUTE for ticks in course.departure],
            "service": printable(row.service) if len(assignment.instance.services) > 1 else None,
            "km": _rounded(row.km),
        }
        for row, colour, course in zip(rows, drawing.colours, assignment.courses, strict=True)
    ]


def _line_use(assignment: Assignment, rows: list[LineRow]) -> list[dict[str, Any]]:
    """There are no headways under the paper's model, which has no time of day."""
    return [
        {
            "runs": True,
            "headway": printable(row.headway) if assignment.instance.parameters.uses_service_model else None,
            "trains": printable(train_mix(row.line.trains)),
            "fleet": row.fleet,
            "seats": row.seats,
            "loads": _rounded(loads),
            "loadFactor": _rounded(row.load_factor, 4),
        }
        for row, loads in zip(rows, assignment.loads, strict=True)
    ]


def _journeys(assignment: Assignment, places: Sequence[int], before: Floats | None) -> dict[str, dict[str, str]]:
    instance = assignment.instance
    matrices = {"minutes": minutes_of(assignment.times), "ideal": minutes_of(instance.ideal_ticks), "before": before}
    upper = np.triu_indices(instance.size, 1)
    times = {name: _packed(matrix[upper], "<f4") for name, matrix in matrices.items() if matrix is not None}
    return times | _routes(assignment, np.array(places, int))


def _routes(assignment: Assignment, places: Ints) -> dict[str, dict[str, str]]:
    both = (assignment.routes, idle_routes(assignment))

    def column(name: str) -> Any:
        return np.concatenate([getattr(routes, name) for routes in both])

    kinds = {"origin": "<u2", "passengers": "<f4", "leg_count": "<u2", "alight": "<u2"}
    arrays = {name: _packed(column(name), kind) for name, kind in kinds.items()}
    arrays["line"] = _packed(places[column("line")], "<u2")
    if assignment.instance.wait_ticks:
        arrays |= _lines_taken(assignment, places, column("board"), column("alight"))
    return arrays


def _lines_taken(assignment: Assignment, places: Ints, board: Ints, alight: Ints) -> dict[str, dict[str, str]]:
    """A row for each line that is taken on one of these legs. A leg is the same both ways, and is stored once."""
    size = assignment.instance.size
    low, high = np.divmod(np.unique(np.minimum(board, alight) * size + np.maximum(board, alight)), size)
    leg, line, share = assignment.legs.taken(low, high)
    return {
        "taken_low": _packed(low[leg], "<u2"),
        "taken_high": _packed(high[leg], "<u2"),
        "taken_line": _packed(places[line], "<u2"),
        "taken_share": _packed(share, "<f4"),
        "taken_wait": _packed(assignment.legs.wait_ticks(low, high)[leg] / TICKS_PER_MINUTE, "<f4"),
    }


def _packed(values: ArrayLike, kind: str) -> dict[str, str]:
    """Deflated binary, since a national network's routes would take tens of megabytes as JSON."""
    return {"kind": kind[1:], "data": base64.b64encode(zlib.compress(np.asarray(values, kind).tobytes())).decode()}
