"""The plans that came close, and what they have in common with the best."""

from collections import Counter
from typing import NamedTuple

from railplan.formats.result_folder import runner_up_folder
from railplan.views.analyses.difference import Difference
from railplan.views.analyses.line_changes import LineChange
from railplan.views.analyses.line_table import ends_name
from railplan.views.wording import listed, people


class Choice(NamedTuple):
    folder: str | None  # None for the plan that leads
    changes: list[str]
    figures: dict[str, str]  # by their headings


def _differences(difference: Difference) -> list[Difference]:
    return [Difference(difference.before, other, difference.label) for other in difference.after.runners_up]


def _choice(folder: str | None, own: Difference) -> Choice:
    figures = {row.short_label: row.text for row in own.effect_figures}
    figures |= {"Trainsets": f"{own.after.figures.fleet:,}", "Slower trips": people(own.times.delayed)}
    return Choice(folder, list(map(own.in_words, own.told_bundles)), figures)


def choices(difference: Difference | None) -> list[Choice]:
    """The plan and then its runners-up, if it has any."""
    if not (difference and difference.after.runners_up):
        return []
    others = (_choice(runner_up_folder(number), own) for number, own in enumerate(_differences(difference), 1))
    return [_choice(None, difference), *others]


def slowing_nobody(difference: Difference) -> list[str]:
    """The runners-up that do. A board may prefer them to a larger gain."""
    others = enumerate(_differences(difference), 1)
    return [f"runner-up {number}" for number, own in others if not (own.times.delayed or own.times.stranded)]


def shared_changes(difference: Difference) -> str:
    """What the plan and all its runners-up have in common, which is the firmest part of the advice."""
    plans, instance = [difference, *_differences(difference)], difference.after.instance

    def essence(bundle: list[LineChange]) -> frozenset[object]:
        made = (change.after for change in bundle if change.after)
        return frozenset(
            [
                *(change.before.id for change in bundle if change.before),
                *((instance.pattern_of(line), repr((line.trains, line.periods))) for line in made),
            ]
        )

    def route_of(change: LineChange) -> object:
        return change.after and instance.pattern_of(change.after)

    made = Counter(essence(bundle) for own in plans for bundle in own.told_bundles)
    same = [bundle for bundle in difference.told_bundles if made[essence(bundle)] == len(plans)]
    touched = Counter(
        change.before.id for own in plans for bundle in own.told_bundles for change in bundle if change.before
    )
    named = {change.before.id for bundle in same for change in bundle if change.before}
    others = [name or "" for name, count in touched.items() if count == len(plans) and name not in named]
    everyone = "Both plans" if len(plans) == 2 else f"All {len(plans)} plans"
    sentences = [f"{everyone} make this change: {difference.in_words(bundle)}." for bundle in same]
    if others:
        sentences.append(f"{everyone} change {listed(sorted(others))}, though not in the same way.")
    told = [change for bundle in same for change in bundle]
    routes = Counter(route for own in plans for route in {route_of(change) for change in own.changed_lines})
    for change in difference.changed_lines:
        count, is_new = routes[route_of(change)], change.kind in ("added", "rerouted") and change not in told
        if change.after and is_new and count > len(plans) / 2:
            ends = ends_name(change.after, instance)
            sentences.append(f"{count} of the {len(plans)} plans run a line {ends}, as {change.after.id} does here.")
    return " ".join(sentences) or "These plans share no change."
