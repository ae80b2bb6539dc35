"""A move may change all the trains of a line, or only some while the others run on as they did."""

from collections.abc import Sequence
from random import Random

from railplan.core.line_search import Search
from railplan.core.model.course import Trains
from railplan.core.model.plan import Line, Plan
from railplan.moves.tools import between, pick

KEEP_AT_MOST_LINES = 0.1  # in place of `Tactics.keep`, once a plan may have no more lines


def taken_from(trains: Trains, count: int, rng: Random) -> tuple[Trains, Trains]:
    """Some of these trains, of one type if possible, and the rest."""
    if len(trains) == 1:
        ((name, number),) = trains.items()
        return {name: count}, {name: number - count}
    taken, rest = {}, dict(trains)
    while count:
        name = pick([name for name, number in rest.items() if number], rng)
        taken[name] = min(count, rest[name])
        rest[name], count = rest[name] - taken[name], count - taken[name]
    return taken, rest


class Parting:
    """Decides how many trains a move changes, within the rules on frequencies."""

    def __init__(self, search: Search, keep: float | None = None) -> None:
        problem = search.problem
        self.editor, self._instance, self._limits = problem.editor, problem.instance, problem.limits
        self._keep, self._tactics = keep, problem.tactics
        self._fewest = {}
        for name, rules in problem.instance.services.items():
            allowed = [count for count in rules.service.frequencies or () if count >= problem.limits.min_trains]
            self._fewest[name] = min(allowed, default=problem.limits.min_trains)

    def fewest(self, line: Line) -> int:
        """The fewest trains that a line of this one's service may have."""
        return self._fewest[line.service] if line.service else next(iter(self._fewest.values()))

    def new_trains(self, service: str, rng: Random) -> Trains:
        return {pick(self._instance.services[service].types, rng): self._fewest[service]}

    def count(self, lines: Sequence[Line], plan: Plan, rng: Random) -> int | None:
        """How many trains of each of these lines change, or None for all."""
        keep = self._keep
        if keep is None:
            keep = self._tactics.keep if len(plan.lines) < self._limits.max_lines else KEEP_AT_MOST_LINES
        if rng.random() >= keep:
            return None
        fewest = self.fewest(lines[0])
        if rng.random() < self._tactics.fewest:
            return fewest
        most = min([line.frequency for line in lines])
        return most if len(lines) > 1 and rng.random() < 0.5 else between(fewest, max(most - 1, fewest), rng)

    def part(self, line: Line, count: int | None, rng: Random) -> tuple[Trains | None, Line | None]:
        """The trains that change, and the line with those that stay. All change if too few would be left."""
        if count is None or not line.trains or sum(line.trains.values()) - count < self._limits.min_trains:
            return line.trains, None
        taken, rest = taken_from(line.trains, count, rng)
        staying = self.editor.with_trains(line, rest)
        return (taken, staying) if staying else (line.trains, None)
