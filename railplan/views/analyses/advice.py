"""A result in a few plain sentences, for a reader who has to decide."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from railplan.core.kernel.assignment import Figures
from railplan.core.model.instance import Instance
from railplan.core.model.parameters import Parameters
from railplan.core.model.plan import Line
from railplan.core.record import TIMETABLE_RULE
from railplan.core.result import Result
from railplan.formats.findings import counted, some
from railplan.views.analyses.difference import NOT_ONLY_THE_LINES, Difference
from railplan.views.analyses.headlines import KEY_OF_OBJECTIVE, closure_sentences, closures_since_today
from railplan.views.analyses.line_changes import closed_links
from railplan.views.analyses.names import path_name
from railplan.views.analyses.runners_up import slowing_nobody
from railplan.views.analyses.sources import GIVEN_START, TODAY, budget_of, rules_broken_by, search_rules
from railplan.views.analyses.time_changes import trips_of_removed_stations
from railplan.views.wording import (
    listed,
    minutes,
    money,
    objective_label,
    people,
    per_period,
    percent,
    time_span,
    unknown_peak,
)

if TYPE_CHECKING:
    from railplan.timetable.model.timetable import Timetable, TimetableFigures

ABOUT_AS_GOOD = 0.005  # of the travel time or the cost; a model's error is larger than that
NEARLY_EMPTY = 0.1  # of the seats
FEW_CHANGES, FIRST_CHANGES = 6, 3  # of more than a few, only the first are put in words
LIMITS_ON_LINKS = {"max_link_trains", "max_link_trains_per_hour"}


class Paragraph(NamedTuple):
    heading: str
    text: str


def left_out(parameters: Parameters, *, has_timetable: bool = False) -> str:
    """What the model does not know."""
    lacking = [
        f"any {unknown_peak(parameters)}",
        *([] if parameters.wait_share else ["waiting for trains"]),
        *([] if has_timetable else ["whether a timetable fits"]),
        "delays, crew rosters and depots",
    ]
    return f"The model leaves out {', '.join(lacking)}. Its demand is fixed, and everyone takes a quickest route."


def _as_subject(label: str) -> str:
    """The name of a user's folder keeps its case."""
    return label.capitalize() if label == TODAY or label.startswith("the ") else f"The plan {label}"


def _about_as_good(
    label: str, before: "Figures | TimetableFigures", after: "Figures | TimetableFigures", result: Result
) -> str | None:
    """A sentence, if the earlier plan is. Profit is measured against the cost, since it may be near zero."""
    if (key := KEY_OF_OBJECTIVE.get(result.objective)) is None:
        return None
    scale = before.mean_travel_time if key == "mean_travel_time" else before.cost
    saves_money = key == "mean_travel_time" and after.cost < before.cost * (1 - ABOUT_AS_GOOD)
    if abs(getattr(after, key) - getattr(before, key)) > ABOUT_AS_GOOD * scale or saves_money:
        return None
    objective = objective_label(result.objective, result.instance.parameters)
    margin = f"{ABOUT_AS_GOOD:.1%}{' of the cost' if key == 'profit' else ''}"
    return f"{_as_subject(label)} is about as good as this one: in {objective}, they differ by under {margin}."


def _is_worse(difference: Difference) -> bool:
    key = KEY_OF_OBJECTIVE.get(difference.after.objective)
    return any(row.after.key == key and row.verdict == "worse" for row in difference.figures)


def _ran_to_its_end(result: Result) -> bool:
    return result.run is not None and result.run.stopped_by not in ("interrupt", "error")


def _verdict(difference: Difference) -> str | None:
    """On a search: that it had to leave the earlier plan, or that it need not have."""
    name, after = _as_subject(difference.label), difference.after
    if not (after.run and after.feasible and difference.is_like_for_like):
        return None
    broken = rules_broken_by(difference.before, after)
    if broken:
        return f"{name} breaks the rules that this plan had to meet ({listed(broken)}), so some changes may be forced."
    was_rounded = after.timetable and after.timetable.today_was_rounded and difference.label in (TODAY, GIVEN_START)
    if was_rounded and _is_worse(difference):
        return (
            f"Without timetables, this plan is worse in {objective_label(after.objective, after.instance.parameters)} "
            f"than {difference.label} before rounding. A gain over the rounded plan is no reason to change."
        )
    as_good = _about_as_good(difference.label, difference.before.figures, after.figures, after)
    if broken is None or not as_good:
        return None
    if difference.changed_lines and after.timetable:
        return None  # the line plans' figures do not decide then
    if not _ran_to_its_end(after):
        return f"The search was cut short, so a full run may still beat {difference.label}."
    return as_good if difference.changed_lines else f"The search found nothing better than {difference.label}."


def _on_the_tracks(difference: Difference) -> Iterator[str]:
    """New stations and closed links, as a scenario has them."""
    earlier, later = difference.before.instance, difference.after.instance
    known = {station.id for station in earlier.stations}
    opened = [index for index, station in enumerate(later.stations) if station.id not in known]
    for new in opened[:FEW_CHANGES]:
        name, trips = later.describe([new]), people(float(later.demand[new].sum() + later.demand[:, new].sum()))
        yield f"{name} is a new station, with {trips} trips {per_period(later.parameters)}."
        if passing := [line.id or "" for line in difference.after.plan.lines if new in line.passes]:
            yield f"{listed(passing)} {'pass' if passing[1:] else 'passes'} the new station {name}."
    if closed := closed_links(earlier, later):
        yield f"The track is closed on {some(closed)}."


def _what_changes(difference: Difference) -> str:
    ranked = [difference.bundle_of(effect.change) for effect in difference.effects]
    changes = [bundle for bundle in ranked if bundle in difference.told_bundles]
    changes += [bundle for bundle in difference.told_bundles if bundle not in ranked]
    are_few = len(changes) <= FEW_CHANGES
    told = [f"{difference.in_words(bundle)}." for bundle in (changes if are_few else changes[:FIRST_CHANGES])]
    told[:0] = _on_the_tracks(difference)
    if difference.trains_were_chosen:
        told.append("Today's lines came without trains, so railplan chose the trains of both plans.")
    if not changes:
        return " ".join([f"The lines are those of {difference.label}.", *told])
    old, lines = sum(bool(own.before) for bundle in changes for own in bundle), len(difference.before.plan.lines)
    text = f"It keeps {lines - old:,} of the {counted(lines, 'line')} of {difference.label} unchanged."
    if not are_few:
        text += f" Of its {len(changes):,} changes, these {'bring the most' if ranked else 'are some'}."
        gone = [own.before.id or "" for own, *more in changes[FIRST_CHANGES:] if own.before and not (own.after or more)]
        told += [f"Among the others, it drops {some(gone)}."] if gone else []
    return " ".join([text, *told, *_left_nearly_empty(difference)])


def _fullness(result: Result) -> dict[Line, float]:
    """At each line's fullest link."""
    own = result.assignment
    lines = zip(own.plan.lines, own.loads, own.seats, strict=True)
    return {line: float(loads.max() / seats) for line, loads, seats in lines}


def _left_nearly_empty(difference: Difference) -> Iterator[str]:
    """A line that stays may lose its passengers to a new one, and a limit on changes then keeps it running."""
    then, now = _fullness(difference.before), _fullness(difference.after)
    for kind, before, after in difference.lines:
        if kind == "kept" and before and after and now[after] < min(NEARLY_EMPTY, then[before] / 2):
            shares = _against(percent(now[after]), percent(then[before]))
            yield f"{after.id} stays, but is then nearly empty: the load at its fullest link is {shares}."


def _against(now: str, before: str) -> str:
    return f"{now}, as before" if now == before else f"{now} instead of {before}"


def _minutes_against(now: float, before: float) -> str:
    return _against(f"{now:,.2f} min", f"{before:,.2f} min")


def _hours_saved(by_each: float, instance: Instance) -> str:
    """A sentence to append, on the minutes that a mean passenger saves."""
    if abs(hours := by_each * instance.passengers / 60) < 1:
        return ""
    return (
        f" Passengers {'save' if hours > 0 else 'lose'} {people(abs(hours))} hours {per_period(instance.parameters)}."
    )


def _what_it_brings(difference: Difference) -> str:
    before, after, instance = difference.before.figures, difference.after.figures, difference.after.instance
    parameters, period = instance.parameters, per_period(instance.parameters)
    text = f"The mean trip takes {_minutes_against(after.mean_travel_time, before.mean_travel_time)}."
    if difference.is_like_for_like:
        text += _hours_saved(before.mean_travel_time - after.mean_travel_time, instance)
    sentences = [*([] if difference.has_stranded_trips else [text]), *difference.notes_on_hidden_figures]
    if not difference.spans_differ:
        fares = [money(own.ideal_income, parameters) for own in (after, before)]
        if parameters.uses_service_model and fares[0] != fares[1]:  # as with a scenario's demand
            sentences.append(f"Fares bring {_against(*fares)}.")
        costs = (money(own.cost, parameters) for own in (after, before))
        sentences.append(f"The cost {period} is {_against(*costs)}.")
    fleets = _against(f"{after.fleet:,}", f"{before.fleet:,}")
    return " ".join([*sentences, f"The trainsets number {fleets}{_by_type(difference)}"])


def _by_type(difference: Difference) -> str:
    """The end of the sentence on trainsets. An equal total can hide a fleet that has to be bought."""
    old, new = (
        Counter(dict(zip(own.instance.train_names, own.assignment.fleet.sum(axis=0).tolist(), strict=True)))
        for own in (difference.before, difference.after)
    )
    changes = [f"{count} more of the type {name}" for name, count in (new - old).items()]
    changes += [f"{count} fewer of the type {name}" for name, count in (old - new).items()]
    if not changes or len(old | new) == 1:
        return "."
    limit = search_rules(difference.after).get("max_fleet")
    lacks_limit = difference.after.run and new - old and not (isinstance(limit, Mapping) and limit.get("types"))
    hint = " The rule max_fleet.types can limit each type." if lacks_limit else ""
    return f", with {listed(changes)}.{hint}"


def _is_a_free_choice(difference: Difference) -> bool:
    """Whether the plans differ in their lines alone, and both meet the rules."""
    if not (difference.changed_lines and difference.is_like_for_like and difference.after.feasible):
        return False
    return rules_broken_by(difference.before, difference.after) == []


def _on_rounding(label: str, result: Result, *, is_kept: bool) -> str:
    rounded = f"The lines of {label} had to be rounded to regular intervals to get a timetable."
    if is_kept:
        in_vain = ", and the search found nothing better" if _ran_to_its_end(result) else ""
        return f"{rounded} This plan is the rounded one{in_vain}."
    counted_from = (
        " The limit on changes counts from the rounded plan." if "max_changed_lines" in search_rules(result) else ""
    )
    return (
        f"{rounded} So this compares with the rounded plan, and the line plans below with the real one.{counted_from}"
    )


class Rival(NamedTuple):
    """The timetable that a result's own is compared with."""

    label: str
    figures: "TimetableFigures"
    is_feasible: bool
    was_rounded: bool


def _rival_of(timetable: "Timetable", difference: Difference | None) -> Rival | None:
    """The earlier plan's own timetable, or else the one that the search gave today's lines."""
    if difference and difference.is_like_for_like and (earlier := difference.before.timetable):
        return Rival(difference.label, earlier.figures, difference.before.feasible, was_rounded=False)
    if not timetable.today:
        return None
    label = GIVEN_START if difference and difference.label == GIVEN_START else TODAY
    return Rival(label, timetable.today, timetable.today_is_feasible, timetable.today_was_rounded)


def _what_it_takes(own: "TimetableFigures", cost: str, fleet: str, load: str) -> str:
    text = f"The cost is {cost}, and the trainsets number {fleet}."
    if own.peak_load > 1:
        text += f" Passengers take the quickest train whatever its seats, and the load of the fullest is {load}."
    return text


def _timetable_alone(own: "TimetableFigures", result: Result) -> Paragraph:
    fleet = f"{own.fleet:,}"
    if (more := own.fleet - result.figures.fleet) > 0:
        fleet += f", which is {more:,} more than in the line plan"
    parameters, budget = result.instance.parameters, budget_of(result)
    cost = money(own.cost, parameters)
    if budget is not None and round(own.cost) > round(budget):
        cost += f", which is {money(own.cost - budget, parameters)} over the line plan's budget"
    takes = _what_it_takes(own, cost, fleet, percent(own.peak_load))
    return Paragraph(
        "The timetable", f"With its timetable, the mean trip takes {own.mean_travel_time:,.2f} min. {takes}"
    )


def _timetable_beside(
    own: "TimetableFigures", rival: Rival, result: Result, difference: Difference | None
) -> Paragraph:
    other, parameters = rival.figures, result.instance.parameters
    if rival.was_rounded:  # hours saved against a plan that never ran would mislead
        heading, label, saved = "With timetables, against a rounded plan", "the rounded plan", ""
    else:
        heading, label = "What it brings and costs, with timetables", rival.label
        saved = _hours_saved(other.mean_travel_time - own.mean_travel_time, result.instance)
    takes = _what_it_takes(
        own,
        _against(money(own.cost, parameters), money(other.cost, parameters)),
        _against(f"{own.fleet:,}", f"{other.fleet:,}"),
        _against(percent(own.peak_load), percent(other.peak_load)),
    )
    trip = _minutes_against(own.mean_travel_time, other.mean_travel_time)
    text = f"With timetables for this plan and for {label}, the mean trip takes {trip}.{saved} {takes}"
    if not rival.is_feasible and other != own:
        text = f"The timetable of {label} has conflicts or breaks a rule, so it could not be chosen. {text}"
    elif difference and _is_a_free_choice(difference) and (as_good := _about_as_good(label, other, own, result)):
        text = f"{as_good} {text}"
    return Paragraph(heading, text)


def timetables_in_words(result: Result, difference: Difference | None) -> Paragraph | None:
    if not result.timetable:
        return None
    from railplan.formats.seams import seams_in_words  # a line plan's report loads nothing of timetables

    own, rival = result.timetable.figures, _rival_of(result.timetable, difference)
    if rival and not (rival.was_rounded and rival.figures == own):
        heading, text = _timetable_beside(own, rival, result, difference)
    else:
        heading, text = _timetable_alone(own, result)
    sentences = [text, seams_in_words(result.timetable, 0)]
    if any(breach.rule == TIMETABLE_RULE for breach in result.breaches):
        sentences.insert(0, "This timetable is infeasible.")
    if rival and rival.was_rounded:
        sentences.insert(0, _on_rounding(rival.label, result, is_kept=rival.figures == own))
    if not rival and difference and difference.changed_lines:
        sentences.append(
            "The plan that it is compared with has no timetable here, so this is no comparison: "
            "a gain below may shrink or vanish once both have one."
        )
    return Paragraph(heading, " ".join(filter(None, sentences)))


def _spread(low: str, high: str) -> str:
    return "" if low == high else f" (from {low} to {high})"


def estimate_in_words(difference: Difference) -> str:
    ridership, parameters, served = difference.ridership, difference.after.instance.parameters, ""
    assert ridership is not None
    central, strong = ridership.central, ridership.strong
    if trips := difference.times.newly_served:
        served = f"{people(trips)} trips gain a route, and the estimate leaves them out. "
    if not any(round(response.trips) for response in ridership):
        return f"{served}By an estimate from travel times, the number of trips would not change."

    def told(figure: str, unit: str = "") -> str:
        value, low, high = (
            f"{_two_digits(own):+z,.0f}" for own in (getattr(central, figure), *ridership.range_of(figure))
        )
        return f"{value}{unit and ' '}{unit}{_spread(low, high)}"

    span = "each period" if parameters.periods else time_span(parameters.period_min)
    if central.overfull:
        seats = f"the seats would not hold them on {listed(central.overfull)}"
    elif strong.overfull:
        seats = f"the seats would hold them, though not on {listed(strong.overfull)} if passengers respond strongly"
    else:
        seats = "the seats would hold them"
    timetable = difference.after.timetable
    is_overfull = timetable is not None and timetable.figures.peak_load > 1
    return (
        f"{served}Trips {per_period(parameters)} would change by about {told('trips')}, and fares"
        f"{'' if parameters.both_ways else ', which count one direction,'} by about "
        f"{told('fares', parameters.currency)}. "
        f"{'They move apart, since long trips pay more. ' if central.trips * central.fares < 0 else ''}"
        f"{_chief_source(difference, central.elasticity, is_gain=central.trips >= 0)}"
        f"With demand spread evenly over {span}, {seats}; "
        f"the fullest train would be {percent(central.peak_load)} full, "
        f"against {percent(difference.before.assignment.peak_load)} before. "
        f"{'With the timetable, though, a train is overfull already. ' if is_overfull else ''}"
        f"{'A peak hour is fuller than that. ' if not parameters.periods and parameters.period_min > 60 else ''}"
        f"This is an estimate from travel times alone, with an elasticity of {central.elasticity:z.3g}"
        f"{_spread(f'{ridership.weak.elasticity:z.3g}', f'{strong.elasticity:z.3g}')}. No other figure includes it."
    )


def _chief_source(difference: Difference, elasticity: float, *, is_gain: bool) -> str:
    """A few short trips with shorter waits can make much of an estimate."""
    times, sign = difference.times, 1 if is_gain else -1
    ratio = np.divide(times.after, times.before, out=np.ones(times.trips.shape), where=sign * times.delays < 0)
    more = sign * (times.trips * (ratio**elasticity - 1)).sum(axis=0)
    more = np.triu(more + more.T)
    if np.count_nonzero(more >= 1) < 2:
        return ""
    pair = path_name(divmod(int(more.argmax()), len(more)), difference.after.instance)
    return f"The most, about {_two_digits(more.max()):,.0f}, would be {'gained' if is_gain else 'lost'} on {pair}. "


def _two_digits(value: float) -> float:
    """An estimate has no more."""
    return float(f"{value:.2g}")


def _who_loses(difference: Difference) -> str:
    after, instance, label = difference.after, difference.after.instance, difference.label
    sentences = closures_since_today(after) if label == TODAY else closure_sentences(difference.closed, label)
    times = difference.times
    if stranded := times.stranded + trips_of_removed_stations(difference.before.instance, instance):
        sentences.append(f"{people(stranded)} trips lose their route.")
    if not times.delayed:
        return " ".join([*sentences, f"No {'other ' if stranded else ''}trip takes longer."])
    delay = minutes(times.minutes(quicker=False) / times.delayed)
    trips = f"{people(times.delayed)} of {people(instance.passengers)} trips"
    sentences.append(f"{trips} take longer, by {delay} min on average.")
    if worst := next((pair for pair in difference.losses.largest if np.isfinite(pair.after)), None):
        pair = path_name(worst[:2], instance) + difference.when(worst)
        taken = f"{minutes(worst.after)} min instead of {minutes(worst.before)}"
        sentences.append(f"The most is lost on {pair}, where {people(worst.passengers)} trips take {taken}.")
    if harmless := slowing_nobody(difference):
        sentences.append(f"No trip takes longer in {listed(harmless)}.")
    return " ".join(sentences)


def _on_unlimited_tracks(difference: Difference) -> str:
    """A sentence to append, on the link whose trains a search was free to multiply the most."""
    instance, rules = difference.after.instance, search_rules(difference.after)
    if not difference.after.run or difference.trains_were_chosen or rules.keys() & LIMITS_ON_LINKS:
        return ""
    old, new = np.zeros((2, len(instance.links)), np.int64)
    for trains, result in ((old, difference.before), (new, difference.after)):
        for line in result.plan.lines:
            trains[instance.links_along(line.stops)] += line.frequency
    most = int(np.argmax(np.divide(new, old, out=np.zeros(len(old)), where=old > 0)))
    if not 0 < old[most] < new[most]:
        return ""
    name = path_name((instance.links[most].a, instance.links[most].b), instance)
    trains_each_way = f"{new[most]:,} trains {per_period(instance.parameters)} each way instead of {old[most]:,}"
    return f" No rule limited the trains on a track, so check that {name} can take {trains_each_way}."


def _on_its_own(result: Result) -> str:
    figures, parameters = result.figures, result.instance.parameters
    fares = (
        f"Fares bring {money(figures.ideal_income, parameters)}"
        if parameters.uses_service_model
        else f"The income is {money(figures.income, parameters)}"
    )
    return (
        f"It runs {counted(figures.line_count, 'line')} with {counted(figures.fleet, 'trainset')}. The mean trip takes "
        f"{figures.mean_travel_time:,.2f} min, and {percent(figures.direct_share)} of passengers need not change. "
        f"{fares} {per_period(parameters)}, and the cost is {money(figures.cost, parameters)}."
    )


def opening(result: Result, difference: Difference | None) -> list[Paragraph]:
    """What changes, what that brings and costs, who loses, and what the model leaves out."""
    parameters, found = result.instance.parameters, []
    limits = left_out(parameters, has_timetable=result.timetable is not None)
    if difference and not difference.is_from_a_real_plan:
        difference = None
    if difference and (verdict := _verdict(difference)):
        found.append(Paragraph("Verdict", verdict))
    found += filter(None, [timetables_in_words(result, difference)])
    untimed = ", without timetables" if result.timetable else ""
    if difference is None or (difference.is_like_for_like and not difference.changed_lines):
        return [*found, Paragraph(f"The plan{untimed}", _on_its_own(result)), Paragraph("What is left out", limits)]
    found += [
        Paragraph("What changes", _what_changes(difference)),
        Paragraph(
            "The line plans, without timetables" if untimed else "What it brings and costs", _what_it_brings(difference)
        ),
    ]
    if difference.ridership:
        found.append(Paragraph(f"Passengers, an estimate{untimed[1:]}", estimate_in_words(difference)))
    caveat = f"A gain over {difference.label} is a gain in the model only. {limits}"
    caveat += _on_unlimited_tracks(difference) if difference.is_like_for_like else f" {NOT_ONLY_THE_LINES}"
    return [*found, Paragraph(f"Who loses{untimed}", _who_loses(difference)), Paragraph("What is left out", caveat)]
