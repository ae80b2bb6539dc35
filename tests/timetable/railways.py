"""Small railways with timetables, for tests."""

from attrs import evolve

import railplan
from tests.networks import network, plan_of

UNIT = {"unit": {"seats": 500, "cost_per_km": 1, "cost_per_set": 100}}


def railway(links, demand, *lines, single="", no_loop="", **parameters):
    """An evaluated plan for two hours. A line is such as ("ABC", 30), with its interval. They are L1, L2, ..."""
    usual = {"period_min": 120, "wait_share": 0.5, "dwell_min": 1, "transfer_min": 5, "turnaround_min": 5}
    instance = network(links, demand, **usual | {"trains": UNIT, "penalty_value": 0.2} | parameters)
    singles = [instance.link_between[instance.index(a), instance.index(b)] for a, b in single.split()]
    instance = evolve(
        instance,
        links=tuple(evolve(link, tracks=1 if n in singles else 2) for n, link in enumerate(instance.links)),
        stations=tuple(evolve(station, loop=station.id not in no_loop) for station in instance.stations),
    )
    period = instance.parameters.period_min
    return railplan.evaluate(
        instance, plan_of(instance, *((path, {"unit": round(period / gap)}) for path, gap in lines))
    )


def fork(**parameters):
    """L1 runs A – B – C every 30 min, and L2 feeds it at B from D every hour."""
    demand = {"AB": 100, "AC": 200, "BC": 50, "DC": 120, "DA": 30}
    return railway({"AB": 10, "BC": 12, "BD": 8}, demand, ("ABC", 30), ("DB", 60), **parameters)


def timetabled(result, *, iterations=4000, **options):
    return railplan.find_timetable(result, iterations=iterations, **{"workers": 1} | options)


def typed(tmp_path, result, text, **options):
    """The result with a timetable of rows such as "L1 out A - 4", where a dash is an empty cell."""
    rows = [",".join(row.split()).replace("-", "") for row in text.strip().splitlines()]
    (tmp_path / "typed.csv").write_text("\n".join(["line,direction,station,arrival,departure", *rows]))
    return railplan.evaluate(result.instance, result.plan, timetable=tmp_path / "typed.csv", **options)


def told(result):
    return " ".join(breach.message for breach in result.breaches)
