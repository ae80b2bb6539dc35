"""Small feeds from a few lines of text."""

from itertools import pairwise

from tests.formats.samples import write

KM = 1 / 111.195  # in degrees, near the equator
STRAIGHT = {"A": (0, 0), "B": (10, 0), "C": (20, 0), "D": (30, 0)}
CALENDAR = "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date\n"


def degrees(east, north):
    return f"{1 + north * KM:.7f},{10 + east * KM:.7f}"


def calendar(*services):
    """From "id first last"."""
    return CALENDAR + "".join("{},1,1,1,1,1,1,1,{},{}\n".format(*service.split()) for service in services)


def _call(trip, order, text):
    passes, (stop, _, arrival) = int(text.endswith("!")), text.rstrip("!").partition("@")
    arrival, _, distance = arrival.partition("=")
    arrival, _, departure = arrival.partition("-")
    times = (f"{8 + int(t) // 60}:{int(t) % 60:02}:00" if t.isdigit() else t for t in (arrival, departure or arrival))
    return ",".join(map(str, (trip, *times, stop, order, distance, passes, passes))) + "\n"


def feed(folder, *trips, stops=STRAIGHT, **files):
    """A stop is (km east, km north), with a name or as text. The trips are t0, t1, ... on the route R.

    A trip is calls such as `A@0 B@10-11=12.5 C@15! D`: minutes after 08:00 with a departure and a distance, a pass, and
    an untimed call. It may be a pair of calls and "route,service,block,shape".
    """
    trips = [(trip, "R,S,,") if isinstance(trip, str) else trip for trip in trips]
    places = {
        stop: place if isinstance(place, str) else f"{(*place, stop)[2]},{degrees(*place[:2])}"
        for stop, place in stops.items()
    }
    tables = {
        "stops.txt": "stop_id,stop_name,stop_lat,stop_lon,parent_station\n"
        + "".join(f"{stop},{place}\n" for stop, place in places.items()),
        "routes.txt": "route_id,route_short_name,route_type\nR,R,2\n",
        "calendar.txt": calendar("S 20300101 20300131"),
        "trips.txt": "trip_id,route_id,service_id,block_id,shape_id\n"
        + "".join(f"t{number},{rest}\n" for number, (_, rest) in enumerate(trips)),
        "stop_times.txt": "trip_id,arrival_time,departure_time,stop_id,stop_sequence,shape_dist_traveled,"
        "pickup_type,drop_off_type\n"
        + "".join(
            _call(f"t{number}", order, call)
            for number, (calls, _) in enumerate(trips)
            for order, call in enumerate(calls.split())
        ),
    }
    return write(folder, tables | {name if "." in name else f"{name}.txt": text for name, text in files.items()})


def shapes(**lines):
    """From corners in kilometres, with points between them."""
    rows = ["shape_id,shape_pt_sequence,shape_pt_lat,shape_pt_lon"]
    for name, corners in lines.items():
        steps = pairwise(corners)
        points = [(x + (u - x) * n / 8, y + (v - y) * n / 8) for (x, y), (u, v) in steps for n in range(8)]
        rows += [f"{name},{order},{degrees(*point)}" for order, point in enumerate([*points, corners[-1]])]
    return "\n".join(rows)


def links(instance):
    return {instance.stations[link.a].id + instance.stations[link.b].id: link.time_min for link in instance.links}


def patterns(instance):
    """Today's trains by path, with passed stations in lower case."""
    ids = [station.id for station in instance.stations]
    return {
        "".join(ids[stop].lower() if stop in line.passes else ids[stop] for stop in line.stops): line.frequency
        for line in instance.baseline.lines
    }
