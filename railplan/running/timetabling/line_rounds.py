"""The line searches of a run that also finds timetables. Their rules grow stricter with what the timetables show."""

from collections.abc import Callable, Sequence
from pathlib import Path
from random import Random

from attrs import evolve

from railplan.core.engine.phase import Named
from railplan.core.errors import InputError, RailplanError
from railplan.core.kernel.assignment import Assignment
from railplan.core.model.instance import Instance
from railplan.core.model.plan import Plan
from railplan.core.problem import LineProblem
from railplan.core.record import Progress, RunRecord
from railplan.core.result import Result
from railplan.core.rules import Constraint
from railplan.plugins.config import Config
from railplan.rules.resources import CostBudget, MaxFleet
from railplan.running.polishing import tidied
from railplan.running.run import Run
from railplan.running.setup import problem_of
from railplan.running.team import Team
from railplan.running.timetabling.rounding import with_regular_services
from railplan.timetable.conflicts import conflicts_of
from railplan.timetable.fitting import Barred, FitsTracks, barred
from railplan.timetable.model.timetable import Timetable
from railplan.timetable.requirements import Requirements

SECONDS_TO_PROVE = 0.3


class LineRounds:
    """A plugin that fails ends its round with the best plan until then, and is the `error`."""

    def __init__(self, config: Config, instance: Instance, today: Plan | None, team: Team, is_resumed: bool) -> None:
        self._config, self._team, self._is_resumed = config, team, is_resumed
        self._given = instance
        self._instance = evolve(with_regular_services(evolve(instance, baseline=None)), baseline=today)
        self._barred: set[Barred] = set()
        self._cost_margin, self._fleet_margin = 0.0, 0  # what a timetable is expected to need beyond its line plan
        self._records: list[RunRecord] = []
        self._problem: LineProblem | None = None  # of the last round
        self.error: RailplanError | None = None
        try:
            conflicts = problem_of(self._instance, self._next_config(None)).conflicts()
        except InputError as error:
            conflicts = [str(error)]
        if conflicts:
            heading = "With a timetable, every line needs an interval that divides the cycle. Then no plan meets these:"
            raise InputError("\n  ".join([heading, *conflicts]))

    def _stricter(self, rule: Named[Constraint]) -> Named[Constraint]:
        plugin = rule.plugin
        if isinstance(plugin, CostBudget):
            cost = plugin.most(self._instance)
            return Named(rule.name, evolve(plugin, cost=max(cost - self._cost_margin, cost / 2)))
        if isinstance(plugin, MaxFleet):
            in_all, by_type = plugin.most(self._instance)
            types = {name: max(most - self._fleet_margin, min(most, 1)) for name, most in by_type.items()}
            return Named(rule.name, MaxFleet(in_all and max(in_all - self._fleet_margin, 1), types))
        return rule

    def _next_config(self, seconds: float | None) -> Config:
        config, number = self._config, len(self._records)
        rules = *map(self._stricter, config.constraints), Named("fits_tracks", FitsTracks(tuple(self._barred)))
        seed = Random(f"{config.seed}/{number}").getrandbits(48) if number else config.seed
        return evolve(config, constraints=rules, time_limit=seconds, seed=seed, bound=False, tidy=None)

    def search(
        self, start: Plan | None, seconds: float | None, show: Callable[[Progress], None], folder: Path | None
    ) -> list[Plan]:
        """The best plans, the best first. There are none if the stricter rules plainly cannot be met."""
        config = self._next_config(seconds)
        if (problem := problem_of(self._instance, config)).conflicts():
            return []
        self._problem = problem
        run = Run(config, problem, self._team, show, folder, round_of=self._given)
        try:
            result = run.solve(start, None, is_resumed=self._is_resumed)
        except RailplanError as error:
            if not isinstance(error.result, Result):
                raise
            result, self.error = error.result, error
        self._records += [result.run] if result.run else []
        return [result.plan, *(other.plan for other in result.runners_up), *run.shortlist]

    def tidied(self, assignment: Assignment, seconds: float | None) -> Plan:
        """Under the last round's rules."""
        if self._config.tidy and self._problem and not self.error:
            try:
                assignment = tidied(self._config.tidy, assignment, self._problem, seconds, lambda: self._team.stopping)
            except RailplanError as error:
                self.error = error
        return assignment.plan

    def leave_room(self, assignment: Assignment, timetable: Timetable) -> None:
        """For as many more trainsets as this timetable needs than its lines."""
        self._cost_margin = max(timetable.cost - assignment.figures.cost, 0.0)
        self._fleet_margin = max(timetable.fleet - assignment.figures.fleet, 0)

    def bar_conflicts(self, timetables: Sequence[Timetable], requirements: Requirements, *, unproven_too: bool) -> None:
        for name, period in (pair for timetable in timetables for pair in timetable.periods.items()):
            railway, wishes = period.railway, requirements.wishes(period.railway, name)
            for conflict in conflicts_of(period, wishes, SECONDS_TO_PROVE, with_remedies=False):
                if conflict.is_proven or unproven_too:
                    self._barred.add(barred(railway.instance, [railway.plan.lines[n] for n in conflict.lines]))

    def record(self, whole: RunRecord) -> RunRecord | None:
        """The first round's, with the time of the whole run and the candidates of all rounds."""
        if not self._records:
            return None
        return evolve(
            self._records[0],
            with_timetables=True,
            time_limit=whole.time_limit,
            seconds=whole.seconds,
            search_seconds=sum(record.search_seconds for record in self._records),
            candidates=sum(record.candidates for record in self._records),
            stopped_by="error" if self.error else whole.stopped_by,
        )
