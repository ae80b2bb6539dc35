"""Lines and minutes together: line searches take turns with timetables for their best plans."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path
from random import Random
from typing import NamedTuple

from attrs import evolve

from railplan.core.engine.phase import Named
from railplan.core.errors import InputError, RailplanError
from railplan.core.kernel.assignment import Assignment
from railplan.core.kernel.day import assign_routes
from railplan.core.model.plan import Plan
from railplan.core.problem import LineProblem
from railplan.core.record import Progress, RunRecord
from railplan.core.result import Result
from railplan.core.rules import Constraint
from railplan.formats.result_folder import save_checkpoint
from railplan.plugins.config import Config
from railplan.rules.resources import CostBudget, MaxFleet
from railplan.running.given_lines import seated
from railplan.running.presenting import presented
from railplan.running.run import SECONDS_TO_SEAT_A_START, Run
from railplan.running.schedule import Schedule
from railplan.running.setup import problem_of, result_of
from railplan.running.team import Team
from railplan.running.timetabling.networks import NetworkSearches, usual_seconds
from railplan.running.timetabling.periods import PlanTimetabling
from railplan.running.timetabling.rounding import regular, rounding_notice, with_regular_services
from railplan.running.timetabling.stages import Stages
from railplan.running.timetabling.verdict import breaches_of, with_timetable
from railplan.timetable.conflicts import conflicts_of
from railplan.timetable.demands import Demands, is_on_the_timetable
from railplan.timetable.fitting import Barred, FitsTracks, barred
from railplan.timetable.model.events import event_count
from railplan.timetable.model.timetable import Timetable, railways_of

USUAL_FACTOR = 4  # times what a line search alone takes, without a time limit
# Shares of the time limit. Today's lines get as long as the winner, so that the comparison is fair.
FOR_TODAY = FOR_THE_WINNER = 0.14
ROUNDS = ((0.25, 0.1), (0.18, 0.1))  # a line search, and the first timetables of its best plans
FINALISTS, FOR_A_FINALIST = 3, 0.03
MOST_ROUNDS = 6  # while no plan has a timetable
FIRST_LOOK = 0.05  # of the time that a plan's timetable usually gets
PLANS_IN_A_COUNTED_ROUND = 3
SECONDS_TO_PROVE = 0.3


class Candidate(NamedTuple):
    assignment: Assignment
    timetable: Timetable
    rank: tuple[
        int, int, float
    ]  # the lowest is the best: rules that the lines break, those of the timetable, the value

    @property
    def is_feasible(self) -> bool:
        return not any(self.rank[:2])


class Together:
    """`problem` is the user's. The line searches get a stricter one, which learns from the timetables."""

    def __init__(
        self,
        config: Config,
        for_timetables: Config,
        problem: LineProblem,
        team: Team,
        progress: Callable[[Progress], None] | None,
        folder: Path | None,
    ) -> None:
        self._config, self._team, self._folder, self._instance = config, team, folder, problem.instance
        usual = Schedule.of(config, problem).time_limit
        self._stages = Stages(config.time_limit or (usual and USUAL_FACTOR * usual), progress)
        own = evolve(for_timetables, seed=config.seed, iterations=config.iterations)
        self._searches = NetworkSearches(own, team, self._stages, folder)
        self._rules = problem.constraints
        self._demands = Demands(problem.instance, [*config.constraints, *for_timetables.constraints])
        self._problem = problem_of(problem.instance, self._under(r for r in self._rules if not is_on_the_timetable(r)))
        self._regular = with_regular_services(evolve(problem.instance, baseline=None))
        self._candidates: list[Candidate] = []
        self._barred: set[Barred] = set()
        self._cost_margin, self._fleet_margin = 0.0, 0  # what a timetable is expected to need beyond its line plan
        self._today: Candidate | None = None
        self._records: list[RunRecord] = []  # of the line searches
        self._error: RailplanError | None = None

    @property
    def _goes_on(self) -> bool:
        return not self._team.stopping and self._stages.left() != 0

    def _under(self, rules: Iterable[Named[Constraint]]) -> Config:
        """Rules that `problem_of` adds have been added, and a config is rebuilt in each worker from its own."""
        given = {rule.name: rule for rule in self._config.constraints}
        return evolve(self._config, constraints=tuple(given.get(rule.name, rule) for rule in rules))

    def _timetabled(
        self,
        assignment: Assignment,
        label: str,
        seconds: float | None,
        known: Timetable | None = None,
        demands: Demands | None = None,
    ) -> Candidate:
        timetabling = PlanTimetabling(self._searches, self._instance, assignment.plan, demands or self._demands)
        if known:
            timetabling.start_from(known.trains, is_resumed=False)
        timetable, instance = timetabling.search(label, seconds), self._instance
        lost = timetable.figures.mean_travel_time * instance.passengers - instance.ideal_minutes
        value = self._problem.value_with(assignment, lost, timetable.cost)
        candidate = Candidate(
            assignment,
            timetable,
            (len(self._problem.breaches(assignment)), len(breaches_of(timetable, self._demands)), -value),
        )
        others = [other for other in self._candidates if other.assignment is not assignment]
        self._candidates = sorted([*others, candidate], key=lambda own: own.rank)
        if self._folder and self._candidates[0] is candidate and candidate.is_feasible:
            with suppress(OSError, RailplanError):  # a checkpoint that fails must not end the run
                save_checkpoint(self._folder, assignment.plan, instance, {"feasible": True})
        return candidate

    def _timetable_today(self, plan: Plan, seconds: float | None) -> None:
        """As it is, without the limits that are meant for a new plan."""
        given = seated(plan, self._problem, None, SECONDS_TO_SEAT_A_START)
        assignment = regular(given, self._problem)
        if assignment is not given:
            self._searches.notices.append(rounding_notice(given, assignment, " of today"))
        demands = self._demands.without_limits()
        self._today = self._timetabled(assignment, "today's timetable", seconds, None, demands)
        if breaches_of(self._today.timetable, demands):
            self._searches.notices.append(
                "No timetable was found for today's lines, so the comparison is with their nearest one."
            )

    def _stricter(self, rule: Named[Constraint]) -> Named[Constraint]:
        plugin = rule.plugin
        if isinstance(plugin, CostBudget):
            return Named(rule.name, evolve(plugin, cost=max(plugin.cost - self._cost_margin, plugin.cost / 2)))
        if isinstance(plugin, MaxFleet):
            types = {name: max(most - self._fleet_margin, min(most, 1)) for name, most in plugin.types.items()}
            return Named(rule.name, MaxFleet(plugin.count and max(plugin.count - self._fleet_margin, 1), types))
        return rule

    def _search_lines(self, number: int, start: Plan | None, seconds: float | None) -> list[Plan]:
        """Its best plans, the best first."""
        config, today = self._under(self._rules), self._today and self._today.assignment.plan
        rules = *map(self._stricter, config.constraints), Named("fits_tracks", FitsTracks(tuple(self._barred)))
        seed = Random(f"{config.seed}/{number}").getrandbits(48) if number else config.seed
        config = evolve(config, constraints=rules, time_limit=seconds, seed=seed, bound=False)
        problem = problem_of(evolve(self._regular, baseline=today), config)
        if conflicts := problem.conflicts():
            if number:
                return []
            raise InputError("\n  ".join(["No plan with regular intervals can meet these constraints:", *conflicts]))
        has_timetable = any(own.is_feasible for own in self._candidates)
        show = self._stages.next(f"lines, round {number + 1}")
        run = Run(config, problem, self._team, show, None if has_timetable else self._folder)
        try:
            result = run.solve(start, None)
        except RailplanError as error:
            if not isinstance(error.result, Result):
                raise
            result, self._error = error.result, error
        self._records += [result.run] if result.run else []
        return [result.plan, *run.runners_up]

    def _look_at(self, plans: list[Plan], seconds: float | None) -> list[Candidate]:
        """A short search for each plan's timetable, for as many as there is time."""
        stages, problem, found = self._stages, self._problem, list[Candidate]()
        until, today = stages.seconds + (seconds or 0), self._today and self._today.assignment.plan
        for plan in plans:
            if found and (
                self._team.stopping or (stages.seconds >= until if seconds else len(found) >= PLANS_IN_A_COUNTED_ROUND)
            ):
                break
            if any(self._identity(plan) == self._identity(own.assignment.plan) for own in self._candidates):
                continue
            assignment = presented(seated(plan, problem, None, 1.0), problem, today)
            events = sum(map(event_count, railways_of(self._instance, assignment.plan).values()))
            own = seconds and min(FIRST_LOOK * usual_seconds(events), seconds / 2)
            found.append(self._timetabled(assignment, "timetables of the best plans", own))
        return found

    def _identity(self, plan: Plan) -> set[object]:
        """Plans that differ only in their types of train have the same timetables."""
        lines = ((self._instance.pattern_of(line), line.periods or {"": line.trains or {}}) for line in plan.lines)
        return {(pattern, period, sum(trains.values())) for pattern, own in lines for period, trains in own.items()}

    def _learn(self, candidates: list[Candidate]) -> None:
        """Bar the lines that conflict, and leave room for the trainsets that a timetable adds."""
        is_stuck = not any(own.is_feasible for own in candidates)
        for _, timetable, _ in candidates[:FINALISTS]:
            for name, period in timetable.periods.items():
                railway = period.railway
                for conflict in conflicts_of(
                    period, self._demands.wishes(railway, name), SECONDS_TO_PROVE, with_remedies=False
                ):
                    if conflict.is_proven or is_stuck:
                        self._barred.add(barred(railway.instance, [railway.plan.lines[n] for n in conflict.lines]))
        if candidates:
            assignment, timetable, _ = min(candidates, key=lambda own: own.rank)
            self._cost_margin = max(timetable.cost - assignment.figures.cost, 0.0)
            self._fleet_margin = max(timetable.fleet - assignment.figures.fleet, 0)

    def _rounds(self, start: Plan | None) -> None:
        stages = self._stages
        for number in range(MOST_ROUNDS):
            has_timetable = any(own.is_feasible for own in self._candidates)
            if self._candidates and (not self._goes_on or (number >= len(ROUNDS) and has_timetable)):
                return
            lines, looks = ROUNDS[number] if number < len(ROUNDS) else (FOR_A_FINALIST, FOR_A_FINALIST / 2)
            plans = self._search_lines(number, start, stages.take(lines))
            self._learn(self._look_at(plans, stages.take(looks)))
            start = plans[0] if plans else start

    def solve(self, start: Plan | None) -> Result:
        stages, today = self._stages, start or self._instance.baseline
        seconds = stages.take(FOR_TODAY)
        if today:
            self._timetable_today(today, seconds)
        self._rounds(self._today.assignment.plan if start and self._today else None)
        for assignment, timetable, _ in self._candidates[:FINALISTS] if self._candidates[1:] else ():
            if self._goes_on:
                self._timetabled(assignment, "timetables of the finalists", stages.take(FOR_A_FINALIST), timetable)
        if self._goes_on:
            self._timetabled(self._candidates[0].assignment, "timetable", stages.left(), self._candidates[0].timetable)
        result = self._result(self._candidates[0])
        if error := self._error or self._searches.error:
            error.result = result
            raise error
        return result

    def _line_record(self, whole: RunRecord) -> RunRecord | None:
        """The first line search's, with the time of the whole run and the candidates of all rounds."""
        if not self._records:
            return None
        return evolve(
            self._records[0],
            time_limit=whole.time_limit,
            seconds=whole.seconds,
            search_seconds=sum(record.search_seconds for record in self._records),
            candidates=sum(record.candidates for record in self._records),
            stopped_by="error" if self._error else whole.stopped_by,
        )

    def _result(self, best: Candidate) -> Result:
        notices, today = self._searches.notices, self._today
        for rule, line in self._demands.missing_lines(best.assignment.plan):
            notices.append(
                f"constraints.{rule} names the line {line!r}, which the plan does not have. fixed_lines keeps a line."
            )
        if today and today.assignment is best.assignment:
            today = best
        own = self._searches.record()
        timetable = evolve(
            best.timetable, today=today and today.timetable.figures, run=evolve(own, seconds=own.search_seconds)
        )
        assignment = assign_routes(self._instance, best.assignment.plan, best.assignment.routes)
        result = result_of(assignment, self._problem, None, self._line_record(own))
        return with_timetable(result, timetable, self._demands, was_searched=not self._team.stopping)
