"""Small inputs in each format, and ways to compare what is read from them."""

import math
from random import Random

import numpy as np
import pytest
from attrs import evolve

import railplan
from railplan import InputError, Plan, Station
from tests.networks import random_network

NATIVE = {
    "stations.csv": "id,name,lat,lon\n007,Zürich HB,47.378,8.5403\nNA,Genève,46.2102,6.1425\nOL,Olten,47.3519,7.9077\n",
    "links.csv": "from,to,length_km,time_min\n007,OL,1062.5,231\nOL,NA,215.25,122.5\n",
    "demand.csv": "origin,destination,passengers\n007,NA,12500\n007,OL,1250.5\nNA,OL,45\n",
}
DEMAND = [[0, 12500, 1250.5], [12500, 0, 45], [1250.5, 45, 0]]

LINTIM = {
    "basis/Config.cnf": 'setting-name; setting-value\ninclude; "../Common.cnf"\ntime_units_per_minute; 10 # tenths\n'
    'ean_change_penalty; 70\ninclude_if_exists; "Private-Config.cnf"\n',
    "Common.cnf": "time_units_per_minute; 1\ngen_conversion_length; 0.001\ngen_passengers_per_vehicle; 250\n"
    "ean_default_minimal_waiting_time; 5\n",
    "basis/Stop.giv": "# stops\n1; A; Alt; 0; 0\n2; B; Brücke; 5; 0\n4; C; Celle; 5; -3\n",
    "basis/Edge.giv": "# edges\n7; 1; 2; 5000; 45; 60\n3; 4; 2; 3500; 30; 40\n",
    "basis/OD.giv": "1; 1; 0\n1; 4; 300\n2; 4; 20.5\n",
    "line-planning/Line-Concept.lin": "# concept\n5; 2; 7; 2\n5; 1; 3; 2\n6; 1; 7; 0\n",
}

# A - B - C - D on a meridian, 0.1 degrees apart. B has two platforms.
GTFS = {
    "stops.txt": "stop_id,stop_name,stop_lat,stop_lon,location_type,parent_station\nA,Alt,50.0,8,,\nB,Berg,50.1,8,1,\n"
    "B1,Berg 1,50.1,8,0,B\nB2,Berg 2,50.1,8,0,B\nC,Celle,50.2,8,,\nD,Dorf,50.3,8,,\nZ,Zoo,50.3,8.1,,\n",
    "routes.txt": "route_id,route_short_name,route_type\nr1,S1,2\nr2,IC,102\nr3,Bus,3\n",
    "calendar.txt": "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date\n"
    "week,1,1,1,1,1,0,0,20300107,20300131\nall,1,1,1,1,1,1,1,20300101,20300131\n",
    "calendar_dates.txt": "service_id,date,exception_type\nweek,20300107,2\nweek,20300105,1\nall,20300105,2\n",
    "trips.txt": "route_id,service_id,trip_id\nr1,all,up\nr1,all,night\nr2,week,fast\nr3,all,bus\n",
    "frequencies.txt": "trip_id,start_time,end_time,headway_secs\n"
    "up,06:00:00,08:00:00,1800\nup,08:00:00,09:00:00,3600\n",
    "stop_times.txt": "trip_id,arrival_time,departure_time,stop_id,stop_sequence\n"
    "up,6:00:00,6:00:00,A,1\nup,06:10:00,06:11:00,B1,2\nup,06:19:00,06:20:00,C,3\nup,06:32:00,06:32:00,D,10\n"
    "night,24:22:00,24:22:00,A,4\nnight,23:50:00,23:50:00,D,1\nnight,24:02:00,24:03:00,C,2\n"
    "night,24:11:00,24:12:00,B2,3\nfast,07:00:00,07:00:00,A,1\nfast,07:14:00,07:14:00,C,2\n"
    "bus,07:00:00,07:00:00,D,1\nbus,07:20:00,07:20:00,Z,2\n",
}

TNDP = {
    "tiny_nodes.txt": "id,lat,lon,terminal\r\n1,0,0,1\r\n2,0,3,0\r\n3,4,3,1\r\n4,4,9,1",
    "tiny_links.txt": "from,to,travel_time\r\n1,2,8\r\n2,1,8\r\n2,3,2\r\n3,2,2\r\n3,4,3\r\n4,3,3\r\n",
    "tiny_demand.txt": "from,to,demand\r\n1,3,40\r\n3,1,40\r\n1,4,10\r\n4,1,10\r\n",
}

ODD_NAMES = [
    "=1+1",
    "[bold]",
    "<b>",
    "007",
    "NA",
    "北京",
    'a "b", c',
    "'=x",
    "-5",
    "@a;b",
    "Total",
    "1,234",
    "x_x000A_",
]


def write(folder, files, **changes):
    """A change is named by its file's stem. It is text, bytes, or None to leave the file out."""
    for name, content in files.items():
        content = changes.get(name.rpartition("/")[2].partition(".")[0].replace("-", "_"), content)
        if content is not None:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return folder


def refusal(function, *arguments, **options):
    with pytest.raises(InputError) as caught:
        function(*arguments, **options)
    return str(caught.value)


def assert_same(read, expected):
    assert (read.stations, read.links, read.parameters) == (expected.stations, expected.links, expected.parameters)
    assert np.array_equal(read.demand, expected.demand)


def told(instance, words):
    return any(words in notice for notice in instance.notices)


def odd_instance(seed):
    """A random network with awkward names and numbers, and on odd seeds one-way demand."""
    rng, instance = Random(seed), random_network(seed, max_transfers=None)
    ids = rng.sample(ODD_NAMES, instance.size)
    stations = tuple(
        Station(one, rng.choice([None, f"={one}!", f"{one} Süd"]), round(50 + rng.random(), 3), round(rng.random(), 3))
        for one in ids
    )
    links = tuple(evolve(link, length_km=rng.choice([1.234, link.length_km, math.pi * 50])) for link in instance.links)
    demand = np.triu(instance.demand) / 3 if seed % 2 else instance.demand
    return evolve(instance, stations=stations, links=links, demand=demand)


def odd_result(seed):
    instance, rng = odd_instance(seed), Random(seed)
    paths = [(link.a, link.b) for link in instance.links] + [instance.shortest.path(0, instance.size - 1)]
    lines = Plan.of(paths).lines
    named = Plan(evolve(line, id=name) for line, name in zip(lines, rng.sample(ODD_NAMES, len(lines)), strict=True))
    return railplan.evaluate(instance, named, overrides={"polish": False})
