"""Lines that must stay, and how far a plan may stray from today's."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from attrs import define, field
from attrs.validators import ge

from railplan.core.errors import InputError, suggest
from railplan.core.model.instance import Instance
from railplan.core.model.plan import Line, Plan
from railplan.core.problem import some
from railplan.core.rules import Constraint, Limits, Outcome
from railplan.rules import station_names
from railplan.rules.changes import KnownLines
from railplan.rules.station_names import Name
from railplan.rules.today import MayBeToday, NoTodayError, todays_lines


def _named_line(given: Sequence[Name] | Name, instance: Instance) -> Line:
    if not isinstance(given, Name):
        path = station_names.path(given, instance)
        return Line(path, passes=next(iter(instance.services.values())).passes_on(path))
    lines = {line.id or "": line for line in todays_lines(instance).with_ids().lines}
    if (name := str(given)) not in lines:
        hint = suggest(name, lines) or f" Its lines are {some(list(lines))}."
        raise InputError(f'Today\'s plan has no line {name!r}.{hint} A path needs a list of its own: [["A", "B"]].')
    return lines[name]


@define
class FixedLines(MayBeToday):
    """These `lines` stay: lists of stations, or ids of today's lines or a plan file, whose calls and trains stay."""

    lines: tuple[tuple[Name, ...] | Name, ...] | Path
    _known: KnownLines = field(init=False, repr=False, eq=False)

    @property
    def _listed(self) -> tuple[tuple[Name, ...] | Name, ...] | None:
        """None for a file. A single word that names none, such as S4 or S4.1, is an id."""
        if not isinstance(self.lines, Path):
            return self.lines
        is_file = self.lines.suffix[1:].isalpha() or self.lines.exists() or not self.lines.parent.is_dir()
        return None if is_file else (self.lines.name,)

    @property
    def refers_to_today(self) -> bool:
        return any(isinstance(line, Name) for line in self._listed or ())

    def bind(self, instance: Instance, limits: Limits) -> None:
        if not isinstance(self.lines, Path) or self._listed:
            plan = Plan(_named_line(given, instance) for given in dict.fromkeys(self._listed or ()))
            instance.check_plan(plan)
        elif limits.read_plan is None:
            raise InputError("No file can be read here. Give the lines as lists of stations.")
        else:
            plan = limits.read_plan(self.lines, instance)
        self._known = KnownLines(plan, instance)
        instance.check_plan(Plan(self._known.lines.values()))  # lines of one pattern have become one
        limits.fixed |= self._known.lines

    def conflicts(self, instance: Instance, limits: Limits, others: Mapping[str, Constraint]) -> Iterator[str]:
        for line in self._known.lines.values():
            for name, rule in others.items():
                if rule.pattern_excess(line, instance):
                    yield f"The line {instance.describe(line.stops)} breaks {name}."

    def plan_excess(self, plan: Plan, instance: Instance) -> float:
        return len(self._known.changes_in(plan).gone)

    def explain(self, outcome: Outcome, amount: float) -> str:
        lines = some([outcome.instance.describe(line.stops) for line in self._known.changes_in(outcome.plan).gone])
        return f"{amount:g} fixed lines are missing or have other calls or trains: {lines}."


@define
class MaxChangedLines(Constraint):
    """At most `count` of today's lines are dropped or altered, and at most `count` lines differ from today's.

    Today's lines are the start plan, or else the instance's own. Other calls or trains alter a line too.
    """

    count: int = field(validator=ge(0))
    _today: KnownLines = field(init=False, repr=False, eq=False)

    def bind(self, instance: Instance, limits: Limits) -> None:
        if instance.baseline is None:
            raise NoTodayError("There are no lines of today to stay near. Give them with --start, or in lines.csv.")
        limits.today = todays_lines(instance)
        limits.most_changes = min(limits.most_changes, self.count)
        self._today = KnownLines(limits.today, instance)

    def plan_excess(self, plan: Plan, instance: Instance) -> float:
        gone, new = self._today.changes_in(plan)
        return max(len(gone) - self.count, 0) + max(len(new) - self.count, 0)

    def explain(self, outcome: Outcome, amount: float) -> str:
        gone, new = self._today.changes_in(outcome.plan)
        changes = f"{len(gone)} of today's lines are dropped or altered and {len(new)} are new or altered"
        return f"{changes}, against {self.count}."
