"""A corridor with a local and an express line, small enough to work out by hand."""

from railplan import Line, Plan
from tests.networks import network
from tests.results import result_for

LOCAL, EXPRESS, BRANCH = ("R", "ABCD", 2), ("X", "AbcD", 1), ("S", "DE", 1)


def corridor(**changes):
    """A – B – C – D – E, with 10 km and 10 minutes for each link, in a period of an hour.

    From A to D the local takes 32 minutes with its two dwells, and the express 26. Together they leave a wait of 10
    minutes, and the trip takes (30 + 2 × 32 + 26) / 3 = 40. A run costs 1 a km each way, and a trainset 100.
    """
    parameters = {
        "period_min": 60,
        "wait_share": 0.5,
        "dwell_min": 1,
        "transfer_min": 5,
        "both_ways": True,
        "currency": "EUR",
        "penalty_value": 0.5,
        "trains": {"unit": {"seats": 100, "cost_per_km": 1, "cost_per_set": 100}},
        "services": {"local": {}, "express": {"must_call": [], "pass_saves_min": 2}},
    }
    links = dict.fromkeys(("AB", "BC", "CD", "DE"), (10, 10))
    return network(links, {"AD": 90, "BC": 10, "AE": 30}, **parameters | changes)


def corridor_plan(*lines):
    """From triples of an id, the stations with those passed in lower case, and the number of trains."""

    def line(name, stations, trains):
        stops = ["ABCDE".index(letter) for letter in stations.upper()]
        passes = [stop for stop, letter in zip(stops, stations, strict=True) if letter.islower()]
        return Line(stops, {"unit": trains}, name, "express" if passes else "local", passes)

    return Plan(line(*triple) for triple in lines or (LOCAL, EXPRESS, BRANCH))


def corridor_result(*lines, instance=None, **fields):
    return result_for(instance or corridor(), corridor_plan(*lines), **fields)
