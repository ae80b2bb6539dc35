"""Which of a feed's routes are read."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from railplan.core.errors import InputError, suggest
from railplan.core.model.parameters import Service
from railplan.formats.findings import counted, quoted, some
from railplan.formats.gtfs.feed import Feed, decimal, whole

OWN_AGENCY = "railplan"  # the agency_id of an exported plan
OWN_COLUMNS = ("railplan_service", "railplan_pass_saves_min", "railplan_speed_kmh", "railplan_period_min")

_REPLACEMENT_TYPES = (110, 714)
_MODES = {  # by route_type; trains of different modes share no tracks
    "rail": {2, *range(100, 118), 300} - {110},
    "metro": {1, *range(400, 405), 500, 600},
    "tram": {0, 5, *range(900, 907)},
    "monorail": {12, 405},
    "funicular": {7, 1400},
}
_BUS_NAME = re.compile(r"^(bus|sev|ev)(?![^\W\d])|replacement|ersatzverkehr|shuttle bus|bus bridge", re.IGNORECASE)
_LONGEST_NAME = 12  # of a route_long_name that serves as a line's id
_LONGEST_TITLE = 24  # the same for a folded line
OTHER = "other"  # the mode of a route that is not on rails, and was chosen all the same


class Exported(NamedTuple):
    """What railplan's own export says of a route. Such a feed is read as it stands, without guesses."""

    service: Service | None
    period_min: float | None


class Route(NamedTuple):
    name: str
    mode: str
    exported: Exported | None
    title: str  # what a planner calls it, which may be longer than its `name`


def mode_of(route_type: int) -> str | None:
    return next((mode for mode, numbers in _MODES.items() if route_type in numbers), None)


def _exported(service: str, saving: str, speed: str, period: str) -> Exported:
    if not service:
        return Exported(None, None)
    return Exported(Service(service, pass_saves_min=decimal(saving) or 0, speed_kmh=decimal(speed)), decimal(period))


def read_routes(feed: Feed, wanted: Sequence[str]) -> dict[str, Route]:
    """The wanted routes by id; or, if none are named, those that run on rails."""
    chosen, known, buses, others = {}, set(), [], 0
    optional = ("route_short_name", "route_long_name", "agency_id", *OWN_COLUMNS)
    for row, cells in feed.rows("routes.txt", ("route_id", "route_type"), optional):
        route, kind, short, long, agency, *own = cells
        known |= {route, short, long}
        with feed.skipping("routes.txt", row):
            number, is_own = whole(kind, "route_type"), agency == OWN_AGENCY
            mode = mode_of(number)
            name = short or (long if 0 < len(long) <= _LONGEST_NAME else route)
            named_a_bus = mode and not is_own and (_BUS_NAME.search(short) or _BUS_NAME.search(long))
            if {route, short, long} & set(wanted) if wanted else mode and not named_a_bus:
                title = re.sub(r"(?i) (branch|line)$", "", long)
                title = title if not short and 0 < len(title) <= _LONGEST_TITLE else name
                chosen[route] = Route(name, mode or OTHER, _exported(*own) if is_own else None, title)
            elif named_a_bus or number in _REPLACEMENT_TYPES:
                buses.append(quoted(name))
            else:
                others += 1
    for name in wanted:
        if name not in known:
            raise InputError(f"{feed.path / 'routes.txt'} has no route {name!r}.{suggest(name, known)}")
    if not chosen:
        raise feed.refusal(f"{feed.path} has no rail routes. Name others with --routes: {some(sorted(known - {''}))}.")
    if buses and not wanted:
        feed.findings.notice(f"Left out {counted(len(buses), 'route')} of replacement buses: {some(buses, 3)}.")
    if others and not wanted:
        feed.findings.notice(f"Left out {counted(others, 'route')} other than rail. --routes chooses by id or name.")
    return chosen
