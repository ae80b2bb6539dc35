"""What transfers.txt says of stations and of through trains."""

from collections.abc import Mapping
from typing import NamedTuple

from railplan.core.model.instance import Station
from railplan.formats.gtfs.feed import Feed, decimal

LONGEST_WALK_S = 600


class Transfers(NamedTuple):
    walks: list[tuple[str, str]]  # between two stations
    stay_seated: dict[tuple[str, str], bool]  # from one trip into the next


def read_transfers(feed: Feed, stops: Mapping[str, Station]) -> Transfers:
    found = Transfers([], {})
    columns = ("from_stop_id", "to_stop_id", "transfer_type", "min_transfer_time", "from_trip_id", "to_trip_id")
    for _, (start, end, kind, seconds, first, second) in feed.optional_rows("transfers.txt", (), columns):
        if kind in ("4", "5"):
            found.stay_seated[first, second] = kind == "4"
        elif kind != "3" and start in stops and end in stops and (decimal(seconds) or 0) <= LONGEST_WALK_S:
            found.walks.append((stops[start].id, stops[end].id))
    return found
