"""Reads a LinTim data set as an instance."""

from pathlib import Path

from railplan.core.errors import InputError
from railplan.core.model.instance import Instance, Link, Station
from railplan.core.model.parameters import Parameters
from railplan.formats.draft import Draft
from railplan.formats.findings import counted
from railplan.formats.lintim.concept import Edges, read_concept
from railplan.formats.lintim.files import CONCEPT, DEMAND, EDGES, PLACES, STOPS, number, read_records, whole
from railplan.formats.lintim.settings import Settings
from railplan.formats.native.demand import read_chosen_demand
from railplan.formats.native.parameters import read_parameter_file
from railplan.formats.native.trips import Trips
from railplan.formats.options import ReadOptions
from railplan.formats.plans.baseline import with_baseline


def _read_places(path: Path, draft: Draft) -> dict[str, tuple[float, float]]:
    places = {}
    for row in read_records(path, PLACES, draft.options.encoding, draft.findings) if path.exists() else ():
        with draft.findings.collecting(f"{path}, row {row.number}"):
            lat, lon = number(row.cells[1], "latitude", signed=True), number(row.cells[2], "longitude", signed=True)
            if abs(lat) > 90 or abs(lon) > 180:
                raise InputError(f"{lat:g}, {lon:g} is no latitude and longitude.")
            places[row.cells[0]] = lat, lon
    return places


def _read_stops(settings: Settings, draft: Draft) -> None:
    path, places = settings.file(STOPS), _read_places(settings.file(PLACES), draft)
    for row in read_records(path, STOPS, draft.options.encoding, draft.findings):
        stop, short, long = row.cells[:3]
        place, x, y = f"{path}, row {row.number}", None, None
        with draft.findings.collecting(place):
            x, y = number(row.cells[3], "x-coordinate", signed=True), number(row.cells[4], "y-coordinate", signed=True)
        lat, lon = places.get(stop, (None, None))
        draft.add_station(Station(stop, long or short or None, lat, lon, x, y), place)


def _read_edges(settings: Settings, units: float, draft: Draft) -> Edges:
    path, km = settings.file(EDGES), settings.amount("gen_conversion_length", positive=True) or 1
    edges: dict[int, tuple[str, str]] = {}
    for row in read_records(path, EDGES, draft.options.encoding, draft.findings):
        place, length, time = f"{path}, row {row.number}", None, None
        a, b = (draft.station(stop, str(path), row.number) for stop in row.cells[1:3])
        with draft.findings.collecting(place):
            if (edge := whole(row.cells[0], "edge-id")) in edges:
                raise InputError(f"an earlier edge has the id {edge} too.")
            edges[edge] = row.cells[1], row.cells[2]
            length, time = number(row.cells[3], "length") * km, number(row.cells[4], "lower-bound") / units
            if not (length or time):
                raise InputError("length and lower-bound are both 0.")
            if not (length and time):
                draft.findings.notice(f"{place}: a length or time of 0 follows from speed_kmh instead.", "zero")
        if a is not None and b is not None:
            draft.add_link(Link(a, b, length or None, time or None), place)
    draft.findings.notice(
        f"Running times are the edges' lower bounds, in units of {1 / units:g} min. Lengths are in units of {km:g} km."
    )
    return edges


def _require_two_way(draft: Draft) -> None:
    """Directions that differ are told by the draft, unless one-way links refuse the data set anyway."""
    single = [rows[0] for rows in draft.listings.values() if len({row.link.a for row in rows}) == 1]
    if not single:
        return
    link, place = single[0]
    count, example = counted(len(single), "one-way link"), draft.pair(link.a, link.b)
    if not draft.options.two_way:
        draft.findings.stop(
            f"{place}: the network is directed (ptn_is_undirected is false) and has {count}, such as {example}. "
            "In railplan a line runs both ways. Give --two-way to make every link two-way."
        )
    draft.findings.notice(f"The network is directed: {count}, such as {example}, became two-way.")


def _read_demand(path: Path, draft: Draft) -> None:
    trips = Trips(str(path), draft)
    for row in read_records(path, DEMAND, draft.options.encoding, draft.findings):
        a, b = (draft.station(stop, trips.label, row.number) for stop in row.cells[:2])
        try:
            passengers = number(row.cells[2], "customers")
        except InputError as error:
            draft.findings.problem(f"{path}, row {row.number}: {error}")
            continue
        if a is not None and b is not None:
            trips.add(a, b, passengers, row.number)
    trips.finish(may_mirror=False)


def _take_parameters(settings: Settings, units: float, draft: Draft) -> None:
    defaults, taken = Parameters(), []
    dwell, penalty = settings.amount("ean_default_minimal_waiting_time"), settings.amount("ean_change_penalty")
    if dwell is not None or penalty is not None:
        draft.parameters["dwell_min"] = dwell = (dwell or 0) / units
        transfer = defaults.transfer_min if penalty is None else penalty / units
        draft.parameters["transfer_min"] = max(transfer, dwell)
        taken += [f"{dwell:g} min a dwell", f"{max(transfer, dwell):g} min a transfer"]
    if speed := settings.amount("gen_vehicle_speed"):
        draft.parameters["speed_kmh"] = speed
    if seats := settings.amount("gen_passengers_per_vehicle", positive=True):
        model = defaults.trains[0]
        costs = {key: getattr(model, key) * seats / model.seats for key in ("fixed_cost", "cost_per_km")}
        draft.parameters["trains"] = {"vehicle": {"seats": int(seats) if seats.is_integer() else seats, **costs}}
        taken.append(f"{seats:g} seats a vehicle")
    if taken:
        draft.findings.notice(
            f"From Config.cnf: {', '.join(taken)}. Demand and trains are for LinTim's period. "
            "Fares and costs per seat are railplan's defaults, unless a parameters.toml sets them."
        )


def read_lintim(folder: Path, options: ReadOptions) -> Instance:
    draft = Draft(folder.resolve().name, folder, options)
    settings = Settings(folder, options.encoding, draft.findings)
    units = settings.amount("time_units_per_minute", positive=True) or 1
    _read_stops(settings, draft)
    edges = _read_edges(settings, units, draft)
    if settings.directed:
        _require_two_way(draft)
    with draft.findings.collecting():
        if not read_chosen_demand(draft):
            _read_demand(settings.file(DEMAND), draft)
    _take_parameters(settings, units, draft)
    read_parameter_file(folder, draft)
    instance, concept = draft.finish(), settings.file(CONCEPT)
    if not concept.exists():
        return instance
    return with_baseline(instance, lambda findings: read_concept(concept, instance, findings, options.encoding, edges))
