"""Small results with timetables whose times are typed out."""

from attrs import evolve

import railplan
from railplan import Line, Plan
from railplan.timetable.model.timetable import Timetable, railways_of
from tests.networks import network

SERVICES = {"local": {}, "fast": {"must_call": [], "pass_saves_min": 2}}


def fork(**parameters):
    """A – B – C, and a single track from B to D. Changes at B take 4 minutes."""
    usual = {"dwell_min": 1, "transfer_min": 8, "period_min": 240, "turnaround_min": 5, "services": SERVICES}
    instance = network({"AB": 10, "BC": 20, "BD": 9}, {"AC": 120, "CD": 60}, **usual | parameters)
    a, b, c, d = (evolve(station, lat=50, lon=8 + n / 10) for n, station in enumerate(instance.stations))
    stations = a, evolve(b, change_min=4), evolve(c, loop=False), evolve(d, lat=49.8, lon=8.1)
    return evolve(instance, stations=stations, links=(*instance.links[:2], evolve(instance.links[2], tracks=1)))


def timetabled(instance, lines, starts, holds=()):
    """`starts` has each line's minutes of leaving, out and back. Those in `holds` stand 3 minutes more going out."""
    result, trains = railplan.evaluate(instance, Plan(lines), overrides={"polish": False}), {}
    for period, railway in railways_of(result.instance, result.plan).items():
        for train in railway.least_trains:
            name, is_back = railway.name(train.line), train.direction == "back"
            if name in holds and not is_back:
                held = [time + 3000 for time in (*train.departure[1:], *train.arrival[2:])]
                train = train._replace(departure=(0, *held[:2]), arrival=(*train.arrival[:2], held[2]))
            trains[period, name, train.direction] = train.later(round(1000 * starts[name][is_back]))
    return evolve(result, timetable=Timetable.of(result.instance, result.plan, trains))


def three_lines(express=(70, 15), **parameters):
    """R leaves A at :05 and :35, and S meets it at B. X runs every two hours, and is held where it passes B."""
    lines = [
        Line((0, 1, 2), {"single": 8}, "R", "local"),
        Line((1, 3), {"single": 4}, "S", "local"),
        Line((0, 1, 2), {"single": 2}, "X", "fast", [1]),
    ]
    return timetabled(fork(**parameters), lines, {"R": (5, 2), "S": (27, 50), "X": express}, holds="X")


def day(peak=("07:00-09:00",), late=("09:00-11:00",), start=5):
    """R runs every 30 minutes in the peak and hourly later, S only in the peak, and nothing at night."""
    periods = {"peak": {"hours": peak, "share": 0.6}, "late": {"hours": late, "share": 0.3}}
    instance = fork(periods=periods | {"night": {"hours": "03:00-04:00", "share": 0.1}}, period_min=300)
    lines = [
        Line((0, 1, 2), id="R").with_periods({"peak": {"single": 4}, "late": {"single": 2}}),
        Line((1, 3), id="S").with_periods({"peak": {"single": 2}}),
    ]
    return timetabled(instance, lines, {"R": (start, 2), "S": (27, 50)})
