"""Reads a LinTim data set as an instance."""

from pathlib import Path
from typing import Any

from railplan.core.errors import InputError
from railplan.core.model.instance import Instance, Link, Station
from railplan.core.model.parameters import Parameters
from railplan.core.model.profiles import PAPER
from railplan.formats.draft import Draft
from railplan.formats.findings import Findings, counted
from railplan.formats.lintim.concept import Network, read_concept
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


def _stops_of_edges(path: Path, places: dict[str, tuple[float, float]], draft: Draft) -> None:
    rows = read_records(path, EDGES, draft.options.encoding, Findings())  # its faults are told with the edges
    for stop in sorted({stop for row in rows for stop in row.cells[1:3] if stop}, key=lambda stop: (len(stop), stop)):
        draft.add_station(Station(stop, None, *places.get(stop, (None, None))), str(path))


def _read_stops(settings: Settings, draft: Draft) -> None:
    path, places = settings.file(STOPS), _read_places(settings.file(PLACES), draft)
    if not path.exists():
        draft.findings.notice(f"There is no {path}, so the stations are those that the edges name.")
        _stops_of_edges(settings.file(EDGES), places, draft)
        return
    for row in read_records(path, STOPS, draft.options.encoding, draft.findings):
        stop, short, long = row.cells[:3]
        place, x, y = f"{path}, row {row.number}", None, None
        with draft.findings.collecting(place):
            x, y = number(row.cells[3], "x-coordinate", signed=True), number(row.cells[4], "y-coordinate", signed=True)
        lat, lon = places.get(stop, (None, None))
        draft.add_station(Station(stop, long or short or None, lat, lon, x, y), place)


def _read_edges(settings: Settings, units: float, draft: Draft) -> Network:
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
    return Network(edges, settings.directed)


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


def _vehicle(seats: float, period_min: float, defaults: Parameters) -> dict[str, Any]:
    """The default train, scaled to these seats. Its trainset is paid for the period only."""
    model, share = defaults.trains[0], seats / defaults.trains[0].seats
    costs = {key: getattr(model, key) * share for key in ("fixed_cost", "cost_per_km", "cost_per_hour")}
    costs["cost_per_set"] = model.cost_per_set * share * period_min / defaults.period_min
    return {"seats": int(seats) if seats.is_integer() else seats, **costs}


def _take_parameters(settings: Settings, units: float, draft: Draft) -> None:
    """What the user has set wins over the data set's settings."""
    own = draft.parameters | dict(draft.options.parameters)
    defaults, taken = Parameters(profile=own.get("profile", PAPER)), []
    found: dict[str, Any] = {}
    dwell = settings.amount("ean_default_minimal_waiting_time")
    change = [settings.amount(key) for key in ("ean_default_minimal_change_time", "ean_change_penalty")]
    if dwell is not None or change != [None, None]:
        found["dwell_min"] = dwell = (dwell or 0) / units
        transfer = defaults.transfer_min if change == [None, None] else sum(filter(None, change)) / units
        found["transfer_min"] = max(transfer, dwell)
        taken += [f"{dwell:g} min a dwell", f"{max(transfer, dwell):g} min a transfer, with its penalty"]
    if speed := settings.amount("gen_vehicle_speed"):
        found["speed_kmh"] = speed
    if period := settings.amount("period_length"):
        found["period_min"] = period / units
        taken.append(f"a period of {period / units:g} min")
    if seats := settings.amount("gen_passengers_per_vehicle", positive=True):
        found["trains"] = {"vehicle": _vehicle(seats, found.get("period_min", defaults.period_min), defaults)}
        taken.append(f"{seats:g} seats a vehicle")
    draft.parameters = found | draft.parameters
    if taken:
        draft.findings.notice(
            f"From Config.cnf: {'; '.join(taken)}. Demand and trains are for LinTim's period. "
            "Fares and costs per seat are railplan's defaults, unless a parameters.toml sets them."
        )


def read_lintim(folder: Path, options: ReadOptions) -> Instance:
    draft = Draft(folder.resolve().name, folder, options)
    settings = Settings(folder, options.encoding, draft.findings)
    units = settings.amount("time_units_per_minute", positive=True) or 1
    _read_stops(settings, draft)
    network = _read_edges(settings, units, draft)
    if network.directed:
        _require_two_way(draft)
    read_parameter_file(folder, draft)
    with draft.findings.collecting():
        if not read_chosen_demand(draft):
            _read_demand(settings.file(DEMAND), draft)
    _take_parameters(settings, units, draft)
    instance, concept = draft.finish(), settings.file(CONCEPT)
    if not concept.exists():
        return draft.in_window(instance)
    return draft.in_window(
        with_baseline(instance, lambda found: read_concept(concept, instance, found, options.encoding, network))
    )
