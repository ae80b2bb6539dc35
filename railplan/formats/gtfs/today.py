"""Today's lines. A timetable lists each direction apart, and a line runs both ways."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import count, pairwise
from typing import NamedTuple

from railplan.core.model.instance import Instance
from railplan.core.model.periods import Span, period_at
from railplan.core.model.plan import Line, Plan, Stops, canonical
from railplan.formats.findings import Findings, counted
from railplan.formats.gtfs.fitting import fitted_to_the_day
from railplan.formats.gtfs.timing import rides_of, service_name
from railplan.formats.gtfs.trains import Train

# What a train has in common with its return: a share of the links, and on another route also of the calls.
SAME_LINKS, SAME_CALLS = 0.7, 0.5
WHOLE = ""  # in place of a period's name, where there are none


class Pattern(NamedTuple):
    """How a train runs in one direction."""

    stops: Stops
    passes: frozenset[int]
    service: str | None
    route: str = ""  # only in an exported plan, whose lines stay apart

    @property
    def calls(self) -> set[int]:
        return set(self.stops) - self.passes

    def reversed(self) -> "Pattern":
        return self._replace(stops=self.stops[::-1])

    def both_ways(self) -> "Pattern":
        return self._replace(stops=canonical(self.stops))


Routes = Mapping[Pattern, Counter[str]]
"""For each two-way pattern, its runs by route."""


def as_line(stops: Stops, passes: frozenset[int], service: str | None, instance: Instance) -> Line:
    """Under the named service or else the first that allows these calls. If the user's allow none, without passes."""
    default = instance.parameters.services[0].name
    for kept in (passes, frozenset[int]()):
        for name in (service or default, *instance.services):
            line = Line(stops, service=None if name == default else name, passes=kept)
            if instance.line_fault(line) is None:
                return line
    return Line(stops)


def _returns(patterns: Sequence[Pattern], routes: Routes) -> Iterator[tuple[Pattern, Pattern]]:
    """Pairs in which one ends where the other starts, and that are much alike, the most alike first."""
    steps = {pattern: set(pairwise(pattern.stops)) for pattern in patterns}
    ending = defaultdict(list)
    for pattern in patterns:
        ending[pattern.stops[-1]].append(pattern)
    pairs = []
    for out in patterns:
        backwards = set(pairwise(out.stops[::-1]))
        for back in ending[out.stops[0]]:
            links = len(backwards & steps[back]) / max(len(backwards), len(steps[back]))
            calls = len(out.calls & back.calls) / len(out.calls | back.calls)
            same_route = routes[out.both_ways()].keys() & routes[back.both_ways()].keys()
            same_way = links >= SAME_LINKS or (links > 0 and out.stops[-1] == back.stops[0])
            if same_way and (same_route or calls >= SAME_CALLS):
                pairs.append((links + calls, out, back))
    for _, out, back in sorted(pairs, key=lambda pair: -pair[0]):
        yield out, back


def _each_way(runs: Counter[Pattern], routes: Routes) -> Counter[Pattern]:
    """The trains of each two-way line. A run and its return are one train, even if their calls differ."""
    trains, single = Counter[Pattern](), Counter[Pattern]()
    for pattern, number in runs.items():
        trains[pattern.both_ways()] = min(number, runs[pattern.reversed()])
        single[pattern] = number - trains[pattern.both_ways()]
    surplus: Counter[int] = Counter()  # for each station, the lines' calls less the timetable's
    for out, back in _returns(list(+single), routes):
        for _ in range(min(single[out], single[back])):
            taken, other = out, back
            if sum(surplus[stop] for stop in out.calls - back.calls) > sum(surplus[s] for s in back.calls - out.calls):
                taken, other = back, out
            surplus.update(taken.calls - other.calls)
            surplus.subtract(other.calls - taken.calls)
            trains[taken.both_ways()] += 1
            single.subtract((out, back))
    for pattern, number in single.items():
        trains[pattern.both_ways()] += number
    served = {stop for pattern in +trains for stop in pattern.calls}
    for pattern in runs:
        if not pattern.calls <= served:
            trains[pattern.both_ways()] += 1
            served |= pattern.calls
    return +trains


def todays_lines(
    trains: Sequence[Train], instance: Instance, spans: Sequence[tuple[Span, str]], findings: Findings
) -> Plan:
    """`spans` are the hours of the instance's periods, with their names."""
    runs = {name: Counter[Pattern]() for name in instance.periods or [WHOLE]}
    routes: defaultdict[Pattern, Counter[str]] = defaultdict(Counter)
    for train in trains:
        route, period = train.trip.route, period_at(train.halfway, spans) if instance.periods else WHOLE
        if len(rides := rides_of(train)) > 1:
            findings.notice("Trains that come to a station twice were cut into several lines there.")
        for ride in rides if period is not None else ():
            pattern = Pattern(*ride, service_name(train), route.name if route.exported else "")
            runs[period or WHOLE][pattern] += 1
            routes[pattern.both_ways()][route.name] += 1
    by_period = {name: _each_way(own, routes) for name, own in runs.items()}
    each_way = sum(by_period.values(), Counter())
    route_of = {pattern: routes[pattern].most_common(1)[0][0] for pattern in each_way}
    lines: dict[str, Line] = {}
    for pattern in sorted(each_way, key=lambda pattern: (route_of[pattern], -each_way[pattern], pattern.stops)):
        line = as_line(pattern.stops, pattern.passes, pattern.service, instance)
        if line.passes != pattern.passes:
            findings.notice("No service allows the calls of some express trains, so these call everywhere.")
        names = (route_of[pattern] if number == 1 else f"{route_of[pattern]}.{number}" for number in count(1))
        name = next(name for name in names if name not in lines)
        kind = instance.service_of(line).types[0]
        periods = {period: {kind: by_period[period][pattern]} for period in instance.periods} or None
        lines[name] = Line(line.stops, {kind: each_way[pattern]}, name, line.service, line.passes, periods=periods)
    plan, all_runs = Plan(lines.values()), sum(own.total() for own in runs.values())
    kinds = " or ".join(sorted({repr(kind) for line in plan.lines for kind in line.trains or ()}))
    fits_types = bool(instance.periods and instance.passengers) and len(instance.train_names) > 1
    types = (
        "in each period a line has the cheapest type that seats its passengers"
        if fits_types
        else f"all are of type {kinds}"
    )
    findings.notice(
        f"Today's lines have {counted(each_way.total(), 'train')} each way, for the timetable's "
        f"{counted(all_runs, 'run')} in both directions. GTFS has no seats, so {types}; "
        f"give {'them' if fits_types else 'it'} the real trains' seats and costs."
    )
    if instance.parameters.uses_day_model:
        plan = fitted_to_the_day(plan, instance, findings, with_types=fits_types)
    instance.check_plan(plan)
    return plan
