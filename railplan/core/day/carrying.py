"""Carries an edit of one period's plan to other periods of the day."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

from railplan.core.day.editing import DayEditor, PeriodLines
from railplan.core.editing import Key
from railplan.core.model.plan import Edit, Line, Plan
from railplan.core.model.train_mix import cheapest_trains


def _frequency(line: Line | None) -> int:
    return line.frequency if line else 0


def _donors(steps: Mapping[Key, int]) -> dict[Key, Key]:
    """For each line that gains trains, the one that they most likely come from: by their number, then by stations."""
    losers = [key for key, step in steps.items() if step < 0]
    free, found = losers.copy(), {}
    for key in (key for key, step in steps.items() if step > 0 and losers):
        choices, stops = free or losers, set(key[0])
        ranks = [(steps[other] == -steps[key], len(stops.intersection(other[0]))) for other in choices]
        found[key] = choices[ranks.index(max(ranks))]
        free = [other for other in free if other is not found[key]]
    return found


class Carrier:
    """In another period, a line loses the same share of its trains, and those go where they go in the edited one."""

    def __init__(self, editor: DayEditor) -> None:
        self._editor, self._minutes = editor, list(editor.instance.parameters.period_lengths.values())
        self._absent: PeriodLines = (None,) * len(self._minutes)

    def changes(self, plan: Plan, number: int, edit: Edit) -> dict[Key, Line | None]:
        """What an edit does to the plan of the period with this number."""
        return self._editor.periods[number].changes(self._editor.plans(plan)[number], edit) or {}

    def carried(self, plan: Plan, number: int, changes: Mapping[Key, Line | None], others: Sequence[int]) -> Edit:
        """The day's edit that makes these changes in one period, and the like in the `others`."""
        editor, day = self._editor, self._editor.index(plan)
        removed = [day[key] for key in changes if key in day]
        if not all(line.periods for line in (plan.lines[0], *removed)):  # the scorer sets the trains of every period
            return Edit(removed, [Line(key[0], None, None, *key[1:]) for key, line in changes.items() if line])
        old = {key: editor.period_lines(day[key]) if key in day else self._absent for key in changes}
        new = {key: line and self._with_some_trains(line, number) for key, line in changes.items()}
        steps = {key: _frequency(new[key]) - _frequency(old[key][number]) for key in changes}
        donors = _donors(steps) if others else {}
        added = []
        for key, line in new.items():
            parts = list(old[key])
            parts[number] = line
            if steps[key] and (pattern := line or old[key][number]):
                self._follow(parts, pattern, steps[key], old[donors.get(key, key)], number, others)
            added.append(editor.whole(parts))
        return Edit(removed, list(filter(None, added)))

    def _with_some_trains(self, line: Line, number: int) -> Line | None:
        editor = self._editor.periods[number]
        return line if line.trains else editor.with_trains(line, cheapest_trains(editor.instance, line, 0))

    def _follow(
        self, parts: list[Line | None], line: Line, step: int, model: PeriodLines, number: int, others: Iterable[int]
    ) -> None:
        """Take the step in the other periods, in proportion to the `model`'s trains, or without any to their length."""
        for other in others:
            if model[number]:
                scale = _frequency(model[other]) / _frequency(model[number])
            else:
                scale = self._minutes[other] / self._minutes[number]
            if scale:
                like = parts[other] or model[other]
                mix = like.trains if like and like.service == line.service else line.trains
                parts[other] = self._editor.part(other, line, mix or {}, _frequency(parts[other]) + step * scale)
