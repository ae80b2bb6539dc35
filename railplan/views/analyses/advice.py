"""A result in a few plain sentences, for a reader who has to decide."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from railplan.core.model.arrays import NO_ROUTE
from railplan.core.model.parameters import Parameters
from railplan.core.record import TIMETABLE_RULE
from railplan.core.result import Result
from railplan.formats.findings import counted
from railplan.views.analyses.difference import NOT_ONLY_THE_LINES, Difference
from railplan.views.analyses.headlines import KEY_OF_OBJECTIVE, closure_sentences, closures_since_today
from railplan.views.analyses.names import path_name
from railplan.views.analyses.sources import TODAY, rules_broken_by
from railplan.views.wording import listed, minutes, money, objective_label, people, per_period, percent, time_span

ABOUT_AS_GOOD = 0.005  # of the travel time or the cost; a model's error is larger than that
FEW_CHANGES, FIRST_CHANGES = 6, 3  # of more than a few, only the first are put in words


class Paragraph(NamedTuple):
    heading: str
    text: str


def left_out(parameters: Parameters, *, has_timetable: bool = False) -> str:
    """What the model does not know."""
    lacking = [
        "peaks within a period" if parameters.periods else "the peak hour",
        *([] if parameters.wait_share else ["waiting for trains"]),
        *([] if has_timetable else ["whether a timetable fits"]),
        "delays, crew rosters and depots",
    ]
    return f"The model leaves out {', '.join(lacking)}. Its demand is fixed, and everyone takes a quickest route."


def _is_about_as_good(difference: Difference) -> bool:
    """Profit is measured against the cost, since it may be near zero."""
    before, after = difference.before.figures, difference.after.figures
    if (key := KEY_OF_OBJECTIVE.get(difference.after.objective)) is None:
        return False
    scale = before.mean_travel_time if key == "mean_travel_time" else before.cost
    saves_money = key == "mean_travel_time" and after.cost < before.cost * (1 - ABOUT_AS_GOOD)
    return abs(getattr(after, key) - getattr(before, key)) <= ABOUT_AS_GOOD * scale and not saves_money


def _verdict(difference: Difference) -> str | None:
    """On a search: that it had to leave the earlier plan, or that it need not have."""
    name, after = difference.label[0].upper() + difference.label[1:], difference.after
    if not (after.run and after.feasible and difference.is_like_for_like):
        return None
    broken = rules_broken_by(difference.before, after)
    if broken:
        return f"{name} breaks the rules that this plan had to meet ({listed(broken)}), so some changes may be forced."
    if broken is None or not _is_about_as_good(difference):
        return None
    if not difference.changed_lines:
        return f"The search found nothing better than {difference.label}."
    if after.timetable:  # the line plans' figures do not decide then
        return None
    objective = objective_label(after.objective, after.instance.parameters)
    scale = "" if after.objective != "profit" else " of the cost"
    return f"{name} is about as good as this one: in {objective}, they differ by under {ABOUT_AS_GOOD:.1%}{scale}."


def _what_changes(difference: Difference) -> str:
    ranked = [difference.bundle_of(effect.change) for effect in difference.effects]
    changes = [bundle for bundle in ranked if bundle in difference.told_bundles]
    changes += [bundle for bundle in difference.told_bundles if bundle not in ranked]
    are_few = len(changes) <= FEW_CHANGES
    told = [f"{difference.in_words(bundle)}." for bundle in (changes if are_few else changes[:FIRST_CHANGES])]
    instance, known = difference.after.instance, {station.id for station in difference.before.instance.stations}
    for new in [index for index, station in enumerate(instance.stations) if station.id not in known][:FEW_CHANGES]:
        trips = people(float(instance.demand[new].sum() + instance.demand[:, new].sum()))
        told.insert(
            0, f"{instance.describe([new])} is a new station, with {trips} trips {per_period(instance.parameters)}."
        )
    if difference.trains_were_chosen:
        told.append("Today's lines came without trains, so railplan chose the trains of both plans.")
    if not changes:
        return " ".join([f"The lines are those of {difference.label}.", *told])
    old, lines = sum(bool(own.before) for bundle in changes for own in bundle), len(difference.before.plan.lines)
    text = f"It keeps {lines - old:,} of the {counted(lines, 'line')} of {difference.label} unchanged."
    if not are_few:
        text += f" Of its {len(changes):,} changes, these {'bring the most' if ranked else 'are some'}."
    return " ".join([text, *told])


def _against(now: str, before: str) -> str:
    return f"{now}, as before" if now == before else f"{now} instead of {before}"


def _minutes_against(now: float, before: float) -> str:
    return _against(f"{now:,.2f} min", f"{before:,.2f} min")


def _what_it_brings(difference: Difference) -> str:
    before, after, instance = difference.before.figures, difference.after.figures, difference.after.instance
    parameters, period = instance.parameters, per_period(instance.parameters)
    text = f"The mean trip takes {_minutes_against(after.mean_travel_time, before.mean_travel_time)}."
    hours = (before.mean_travel_time - after.mean_travel_time) * instance.passengers / 60
    if any(len(own.assignment.unserved) for own in (difference.before, difference.after)) or _cut_off(difference):
        text = "Some trips have no route in one of the plans, so their mean travel times cannot be compared."
    elif difference.is_like_for_like and abs(hours) >= 1:
        text += f" Passengers {'save' if hours > 0 else 'lose'} {people(abs(hours))} hours {period}."
    text += f" The cost {period} is {_against(money(after.cost, parameters), money(before.cost, parameters))}."
    return f"{text} The trainsets number {_against(f'{after.fleet:,}', f'{before.fleet:,}')}{_by_type(difference)}."


def _by_type(difference: Difference) -> str:
    """An equal total can hide a fleet that has to be bought."""
    old, new = (
        Counter(dict(zip(own.instance.train_names, own.assignment.fleet.sum(axis=0).tolist(), strict=True)))
        for own in (difference.before, difference.after)
    )
    changes = [f"{count} more of the type {name}" for name, count in (new - old).items()]
    changes += [f"{count} fewer of the type {name}" for name, count in (old - new).items()]
    return f", with {listed(changes)}" if changes and len(old | new) > 1 else ""


def _with_its_timetable(result: Result, *, is_compared: bool) -> list[Paragraph]:
    if not result.timetable:
        return []
    own, today, parameters = result.timetable.figures, result.timetable.today, result.instance.parameters
    time, cost, fleet = f"{own.mean_travel_time:,.2f} min", money(own.cost, parameters), f"{own.fleet:,}"
    text = "With its timetable"
    if today:
        time = _minutes_against(own.mean_travel_time, today.mean_travel_time)
        cost, fleet = _against(cost, money(today.cost, parameters)), _against(fleet, f"{today.fleet:,}")
        text = "With a timetable for both this plan and today's"
    text += f", the mean trip takes {time}. The cost is {cost}, and the trainsets number {fleet}."
    if own.peak_load > 1:
        text += f" Passengers then crowd into the quickest trains, and the fullest is {percent(own.peak_load)} full."
    if not today and is_compared:
        text += (
            " The plan that it is compared with has no timetable here, so this is no comparison: "
            "a gain below may shrink or vanish once both have one."
        )
    if any(breach.rule == TIMETABLE_RULE for breach in result.breaches):
        text = f"This timetable is infeasible. {text}"
    return [Paragraph("The timetable", f"{text} The other sentences here are on the line plan.")]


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
        seats = f"the seats would hold them, though at the strong end not on {listed(strong.overfull)}"
    else:
        seats = "the seats would hold them"
    return (
        f"{served}Trips {per_period(parameters)} would change by about {told('trips')}, and fares"
        f"{'' if parameters.both_ways else ', which count one direction,'} by about "
        f"{told('fares', parameters.currency)}. "
        f"With demand spread evenly over {span}, {seats}; "
        f"the fullest train would be {percent(central.peak_load)} full. "
        f"This is an estimate from travel times alone, with an elasticity of {central.elasticity:z.3g}"
        f"{_spread(f'{ridership.weak.elasticity:z.3g}', f'{strong.elasticity:z.3g}')}. No other figure includes it."
    )


def _two_digits(value: float) -> float:
    """An estimate has no more."""
    return float(f"{value:.2g}")


def _cut_off(difference: Difference) -> float:
    """The earlier trips that no track can carry any more, as after a scenario's closure."""
    before, after = difference.before.instance, difference.after.instance
    if [station.id for station in before.stations] != [station.id for station in after.stations[: before.size]]:
        return 0.0
    return float(before.demand[after.ideal_ticks[: before.size, : before.size] == NO_ROUTE].sum())


def _who_loses(difference: Difference) -> str:
    after, instance, label = difference.after, difference.after.instance, difference.label
    sentences = closures_since_today(after) if label == TODAY else closure_sentences(difference.closed, label)
    times = difference.times
    if stranded := times.stranded + _cut_off(difference):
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
    return " ".join(sentences)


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
    found += _with_its_timetable(result, is_compared=bool(difference and difference.changed_lines))
    if difference is None or (difference.is_like_for_like and not difference.changed_lines):
        return [*found, Paragraph("The plan", _on_its_own(result)), Paragraph("What is left out", limits)]
    found += [
        Paragraph("What changes", _what_changes(difference)),
        Paragraph("What it brings and costs", _what_it_brings(difference)),
    ]
    if difference.ridership:
        found.append(Paragraph("Passengers, an estimate", estimate_in_words(difference)))
    caveat = f"A gain over {difference.label} is a gain in the model only. {limits}"
    if not difference.is_like_for_like:
        caveat += f" {NOT_ONLY_THE_LINES}"
    return [*found, Paragraph("Who loses", _who_loses(difference)), Paragraph("What is left out", caveat)]
