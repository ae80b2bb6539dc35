"""Which lines of two plans are the same line, and what changed in each."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise, product
from typing import Literal, NamedTuple

from attrs import evolve

from railplan.core.kernel.assignment import Assignment
from railplan.core.model.instance import Instance
from railplan.core.model.plan import Line
from railplan.views.analyses.day import how_often
from railplan.views.analyses.line_table import ends_name
from railplan.views.analyses.names import listed_stations
from railplan.views.wording import headway, listed, train_mix

LEAST_OVERLAP = 0.5  # of the links that either line uses
AUTOMATIC_ID = re.compile(r"L\d+")

Kind = Literal["added", "dropped", "rerouted", "calls changed", "trains changed", "kept"]
KINDS: tuple[Kind, ...] = ("added", "dropped", "rerouted", "calls changed", "trains changed", "kept")


class LineChange(NamedTuple):
    """`before` and `after` are each a line of its own plan, or None."""

    kind: Kind
    before: Line | None
    after: Line | None


class _Traits(NamedTuple):
    """A line in terms of stations' ids, which mean the same in both instances."""

    line: Line
    links: set[frozenset[str]]
    calls: set[str]
    service: str
    trains_a_minute: dict[str, float]
    by_period: dict[str, dict[str, float]]

    @classmethod
    def of(cls, line: Line, instance: Instance, other: Instance) -> "_Traits":
        """A station on the way that the `other` instance lacks leaves the route the same."""
        first, *between, last = (instance.stations[stop].id for stop in line.stops)
        known = {station.id for station in other.stations}
        links = set(map(frozenset, pairwise([first, *filter(known.__contains__, between), last])))
        calls = {instance.stations[stop].id for stop in line.calls}
        by_period = {name: _rates(trains, instance.periods[name]) for name, trains in (line.periods or {}).items()}
        return cls(line, links, calls, instance.service_of(line).name, _rates(line.trains or {}, instance), by_period)


def _rates(trains: Mapping[str, int], instance: Instance) -> dict[str, float]:
    return {name: count / instance.parameters.period_min for name, count in trains.items()}


def line_changes(before: Assignment, after: Assignment, *, ids_were_kept: bool = False) -> list[LineChange]:
    """Match the lines by id, and the rest by the links and calls that they share.

    A search hands out the ids L1, L2, ... afresh, so these match only if `ids_were_kept`.
    """
    old = [_Traits.of(line, before.instance, after.instance) for line in before.plan.lines]
    new = [_Traits.of(line, after.instance, before.instance) for line in after.plan.lines]
    named = {line.id for line in before.plan.lines if ids_were_kept or not AUTOMATIC_ID.fullmatch(line.id or "")}
    matches = []
    for i, one in enumerate(old):
        for j, other in enumerate(new):
            by_id = one.line.id == other.line.id and one.line.id in named
            if by_id or (not one.links.isdisjoint(other.links) and _overlap(one, other) >= LEAST_OVERLAP):
                matches.append((not by_id, _unlikeness(one, other), i, j))
    unmatched, partner = dict(enumerate(old)), {}
    for *_, i, j in sorted(matches):
        if i in unmatched and j not in partner:
            partner[j] = LineChange(_kind(old[i], new[j]), unmatched.pop(i).line, new[j].line)
    changes = [partner.get(j, LineChange("added", None, line)) for j, line in enumerate(after.plan.lines)]
    changes += [LineChange("dropped", traits.line, None) for traits in unmatched.values()]
    return sorted(changes, key=lambda change: KINDS.index(change.kind))


def _links_only_in(instance: Instance, other: Instance) -> dict[tuple[int, int], set[frozenset[str]]]:
    """Each with the pairs of stations of both that it joins, directly or through stations that `other` lacks."""
    ids, shared = [station.id for station in instance.stations], {station.id for station in other.stations}
    known = {frozenset(other.stations[end].id for end in ends) for ends in other.link_between}

    def side(near: int, far: int) -> set[str]:
        reached = [near]
        for station in reached:
            if ids[station] not in shared:
                reached += [own for own in instance.neighbours[station] if own not in (*reached, far)]
        return shared.intersection(ids[station] for station in reached)

    return {
        (a, b): {frozenset(pair) for pair in product(side(a, b), side(b, a)) if pair[0] != pair[1]}
        for a, b in instance.link_between
        if a < b and frozenset((ids[a], ids[b])) not in known
    }


def closed_links(earlier: Instance, later: Instance) -> list[str]:
    """By name. A station that opens or goes on a link does not close it."""
    gone, new = _links_only_in(earlier, later), _links_only_in(later, earlier).values()
    return [earlier.describe(link) for link, pairs in gone.items() if all(pairs.isdisjoint(own) for own in new)]


def kind_of(bundle: Sequence[LineChange]) -> str:
    """Of the changes of lines that make one change together."""
    old, new = sum(bool(change.before) for change in bundle), sum(bool(change.after) for change in bundle)
    if len(bundle) == 1:
        return bundle[0].kind
    return "split" if old == 1 < new else "merged" if new == 1 < old else "recombined"


def _overlap(one: _Traits, other: _Traits) -> float:
    return len(one.links & other.links) / len(one.links | other.links)


def _unlikeness(one: _Traits, other: _Traits) -> tuple[float, ...]:
    """Sorts the likest pair first. Several lines may share a path, so the calls count as much as the links."""
    shared_calls = len(one.calls & other.calls) / len(one.calls | other.calls)
    return (
        -_overlap(one, other) - shared_calls,
        one.service != other.service,
        not _same_trains(one, other),
        abs(one.line.frequency - other.line.frequency),
        one.line.id != other.line.id,
    )


def _same_trains(one: _Traits, other: _Traits) -> bool:
    if one.by_period and other.by_period:
        return one.by_period == other.by_period
    return one.trains_a_minute == other.trains_a_minute


def _kind(one: _Traits, other: _Traits) -> Kind:
    if one.links != other.links:
        return "rerouted"
    if one.calls != other.calls or one.service != other.service:
        return "calls changed"
    return "kept" if _same_trains(one, other) else "trains changed"


def change_in_words(change: LineChange, earlier: Instance, later: Instance, *, in_brief: bool = False) -> str:
    """What a planner would say of a change, such as "now calls at Ashby; every 30 min instead of every 60 min"."""
    before, after = change.before, change.after
    if before and after:
        is_by_period = before.periods and earlier.periods.keys() == later.periods.keys()
        trains = _day_in_brief if in_brief and is_by_period else _train_changes
        route = _route_changes(before, earlier, after, later, in_brief=in_brief)
        words = route + trains(before, earlier, after, later)
        return "; ".join(words) if words or change.kind == "kept" else "as many trains, in other hours of service"
    line, instance = (before, earlier) if before else (after, later)
    assert line is not None
    words = [instance.service_of(line).name] if len(instance.services) > 1 else []
    if line.passes:
        words.append(f"calls at {len(line.calls)} of {len(line.stops)} stations")
    if instance.parameters.uses_service_model:
        words.append(how_often(line, instance))
    return "; ".join([*words, train_mix(line.trains)])


def line_in_brief(line: Line, instance: Instance, *, with_types: bool = False) -> str:
    often = f", {how_often(line, instance)}" if instance.parameters.uses_service_model else ""
    calls = f", with {len(line.calls)} calls at its {len(line.stops)} stations" if line.passes else ""
    types = f", {listed(list(line.trains or ()))} trains" if with_types else ""
    return ends_name(line, instance) + often + calls + types


def _day_in_brief(before: Line, earlier: Instance, after: Line, later: Instance) -> list[str]:
    """Intervals and types of train by period, without the numbers of trains."""
    periods = defaultdict(list)
    for name, period in later.periods.items():
        old, new = before.trains_in(name), after.trains_in(name)
        sides = (old, earlier.periods[name]), (new, period)
        if _rates(*sides[0]) != _rates(*sides[1]):
            was, now = (headway(sum(trains.values()), own.parameters) if trains else "" for trains, own in sides)
            if old and new:
                types = f"{listed(list(new))} trains"
                text = types if now == was else f"{now} instead of {was}"
                if now != was and old.keys() != new.keys():
                    text += f", with {types}"
            else:
                text = f"now runs {now}" if new else "no longer runs"
            periods[text].append(name)
    return [f"{text} ({', '.join(names)})" for text, names in periods.items()]


def _passed(line: Line, instance: Instance) -> set[str]:
    return {instance.stations[stop].id for stop in line.passes}


def _listed_with_ends(stops: list[int], instance: Instance) -> str:
    """A long list is cut short, and where a line ends matters most."""
    return listed_stations(stops[:2] + stops[-2:] + stops[2:-2] if len(stops) > 5 else stops, instance)


def _route_changes(before: Line, earlier: Instance, after: Line, later: Instance, *, in_brief: bool) -> list[str]:
    old, new = _Traits.of(before, earlier, later), _Traits.of(after, later, earlier)
    opened = {station.id for station in later.stations} - {station.id for station in earlier.stations}
    on_the_way = opened.intersection(later.stations[stop].id for stop in after.stops[1:-1])
    old_passes, new_passes = _passed(before, earlier) | on_the_way, _passed(after, later)
    gained = {stop: name for stop in after.calls if (name := later.stations[stop].id) not in old.calls}
    lost = {stop: name for stop in before.calls if (name := earlier.stations[stop].id) not in new.calls}
    lists = {
        "now runs to": _listed_with_ends([stop for stop in gained if gained[stop] not in old_passes], later),
        "no longer runs to": _listed_with_ends([stop for stop in lost if lost[stop] not in new_passes], earlier),
        "now calls at": listed_stations((stop for stop in gained if gained[stop] in old_passes), later),
        "now passes": listed_stations((stop for stop in lost if lost[stop] in new_passes), earlier),
    }
    old_ends, new_ends = (
        {own.stations[line.stops[end]].id for end in (0, -1)} for line, own in ((before, earlier), (after, later))
    )
    if in_brief and old_ends != new_ends:
        del lists["now runs to"], lists["no longer runs to"]
        verb = "extended from" if old.links < new.links else "cut back from" if new.links < old.links else "replaces"
        lists = {f"{verb} the route": ends_name(before, earlier), **lists}
    words = [f"{verb} {stations}" for verb, stations in lists.items() if stations]
    if not words and old.links != new.links:
        words.append("takes other tracks between the same calls")
    if old.service != new.service:
        words.append(f"the service is {new.service} instead of {old.service}")
    return words


def _period_changes(before: Line, earlier: Instance, after: Line, later: Instance) -> list[str]:
    """Periods with the same change are named together."""
    periods = defaultdict(list)
    for name, period in later.periods.items():
        old, new = (evolve(line, trains=line.trains_in(name), periods=None) for line in (before, after))
        if old.trains and new.trains:
            words = _train_changes(old, earlier.periods[name], new, period)
        else:
            words = [f"now runs {how_often(new, period)}"] if new.trains else ["no longer runs"] if old.trains else []
        if words:
            periods[", with ".join(words)].append(name)
    return [f"{', '.join(names)}: {text}" for text, names in periods.items()]


def _train_changes(before: Line, earlier: Instance, after: Line, later: Instance) -> list[str]:
    if before.periods and earlier.periods.keys() == later.periods.keys():
        return _period_changes(before, earlier, after, later)
    old, new = how_often(before, earlier), how_often(after, later)
    if before.trains == after.trains:  # which may be in a period of another length
        return [] if old == new else [f"{new} instead of {old}"]
    trains = f"{train_mix(after.trains)} instead of {train_mix(before.trains)}"
    if old == new or not later.parameters.uses_service_model:
        return [trains]
    if len({*(before.trains or ()), *(after.trains or ())}) == 1:
        return [f"{new} instead of {old}"]
    return [f"{new} instead of {old}", trains]
