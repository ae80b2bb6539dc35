"""Lines and minutes together: line searches take turns with timetables for their best plans."""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from attrs import evolve

from railplan.core.engine.phase import Named
from railplan.core.engine.protocols import Solution
from railplan.core.errors import InputError, RailplanError
from railplan.core.kernel.assignment import Assignment
from railplan.core.kernel.day import assign_routes
from railplan.core.model.instance import Instance
from railplan.core.model.plan import Plan
from railplan.core.problem import LineProblem
from railplan.core.record import Progress
from railplan.core.result import Result
from railplan.core.rules import Constraint
from railplan.formats.result_folder import save_checkpoint
from railplan.formats.timetable_file import save_timetable_checkpoint
from railplan.plugins.config import Config
from railplan.rules.resources import CostBudget, MaxFleet
from railplan.rules.today import MayBeToday, todays_lines
from railplan.running.given_lines import seated
from railplan.running.monitor import best_value
from railplan.running.polishing import untidy
from railplan.running.presenting import presented
from railplan.running.run import SECONDS_TO_SEAT_A_START
from railplan.running.schedule import Schedule
from railplan.running.setup import problem_of, result_of
from railplan.running.team import Team
from railplan.running.timetabling.given import TimetableSource, for_lines_alone, starting_trains
from railplan.running.timetabling.line_rounds import LineRounds
from railplan.running.timetabling.networks import NetworkSearches, usual_seconds
from railplan.running.timetabling.periods import PlanTimetabling
from railplan.running.timetabling.rounding import regular, rounding_notice, trains_by_period
from railplan.running.timetabling.stages import Stages
from railplan.running.timetabling.verdict import breaches_of, with_timetable
from railplan.timetable.model.events import event_count
from railplan.timetable.model.timetable import Timetable, Trains, railways_of
from railplan.timetable.requirements import Requirements, as_timetabled
from railplan.timetable.wishes import TimetableRule

USUAL_FACTOR = 4  # times what a line search alone takes, without a time limit
# Shares of the time limit. What they leave goes to the winner, and is as much as today's lines get.
FOR_TODAY, FOR_A_LEANER_TODAY = 0.14, 0.06
ROUNDS = ((0.25, 0.1), (0.18, 0.1))  # a line search, and the first timetables of its best plans
FINALISTS, FOR_A_FINALIST = 3, 0.03
MOST_ROUNDS, FURTHER_ROUND = 6, (0.03, 0.015)  # while no plan has a timetable
FIRST_LOOK = 0.05  # of the time that a plan's timetable usually gets
PLANS_IN_A_COUNTED_ROUND = 3
SECONDS_TO_SEAT = SECONDS_TO_TIDY = 1.0


class Rank(NamedTuple):
    """The lowest is the best."""

    broken_by_lines: int
    broken_by_timetable: int
    minus_value: float


class Candidate(NamedTuple):
    assignment: Assignment
    timetable: Timetable
    rank: Rank

    @property
    def is_feasible(self) -> bool:
        return not (self.rank.broken_by_lines or self.rank.broken_by_timetable)


class Today(NamedTuple):
    """The service that the result is compared with."""

    lines: Assignment  # at regular intervals
    unrounded: Solution | None  # the real lines, if they had to be rounded
    timetable: Timetable
    sets_limits: bool  # whether "today" in a budget or a fleet stands for what the timetable needs


def _require_only_a_search(config: Config) -> None:
    settings = {
        key: getattr(config, key)
        for key in ("constraints", "parameters", "seed", "time_limit", "iterations", "workers")
    }
    if misplaced := [key for key, value in settings.items() if value]:
        raise InputError(
            f"The config for the timetables' search sets {', '.join(misplaced)}. Give that in the run's own config."
        )


def _in_numbers(rule: Named[Constraint], instance: Instance) -> Named[Constraint]:
    return Named(rule.name, rule.plugin.in_numbers(instance)) if isinstance(rule.plugin, MayBeToday) else rule


def _limits_to_today(rule: Named[Constraint]) -> bool:
    return isinstance(rule.plugin, CostBudget | MaxFleet) and rule.plugin.refers_to_today


class Together:
    def __init__(
        self,
        config: Config,
        for_timetables: Config,
        problem: LineProblem,
        team: Team,
        progress: Callable[[Progress], None] | None,
        folder: Path | None,
    ) -> None:
        _require_only_a_search(for_timetables)
        self._team, self._folder, self._instance = team, folder, problem.instance
        # With the rules that the instance adds, and today's cost before any rounding, so that all rounds have the same.
        self._rules = (*config.constraints, *problem.constraints[len(config.constraints) :])
        self._config = evolve(config, constraints=tuple(_in_numbers(rule, problem.instance) for rule in self._rules))
        usual = Schedule.of(config, problem).time_limit
        self._stages = Stages(config.time_limit or (usual and USUAL_FACTOR * usual), progress)
        own = evolve(for_timetables, seed=config.seed, iterations=config.iterations)
        self._searches = NetworkSearches(own, team, self._stages, folder)
        self._requirements = Requirements(problem.instance, self._config.constraints, lines_may_change=True)
        self._judge = problem_of(problem.instance, for_lines_alone(self._config))
        self._candidates: list[Candidate] = []  # the best first
        self._today: Plan | None = None
        self._checkpoint_is_unread = False

    @property
    def _goes_on(self) -> bool:
        return not self._team.stopping and self._stages.left() != 0

    def _ranked(self, assignment: Assignment, timetable: Timetable) -> Candidate:
        lost = timetable.figures.mean_travel_time * self._instance.passengers - self._instance.ideal_minutes
        broken = len(self._judge.breaches(assignment)), len(breaches_of(timetable, self._requirements))
        value = self._judge.value_with(assignment, lost, timetable.cost)
        return Candidate(assignment, timetable, Rank(*broken, -value))

    def _keep(self, candidates: list[Candidate]) -> None:
        """In their order, and the best as the checkpoint."""
        self._candidates = sorted(candidates, key=lambda own: own.rank)
        if self._folder and not self._checkpoint_is_unread and (best := self._candidates[0]).is_feasible:
            with suppress(OSError, RailplanError):  # a checkpoint that fails must not end the run
                save_checkpoint(self._folder, best.assignment.plan, self._instance, {"feasible": True})
                save_timetable_checkpoint(self._folder, best.timetable.periods)

    def _hold_to(self, today: Today) -> None:
        """From here on, "today" in a budget or a fleet stands for what this timetable of today's lines needs."""
        rules = tuple(as_timetabled(rule, today.timetable, self._instance) for rule in self._rules)
        self._config = evolve(self._config, constraints=rules)
        self._requirements = Requirements(self._instance, rules, lines_may_change=True)
        others = [(own.assignment, own.timetable) for own in self._candidates if own.assignment is not today.lines]
        self._keep([self._ranked(*pair) for pair in [(today.lines, today.timetable), *others]])

    def _timetabled(
        self,
        assignment: Assignment,
        label: str,
        seconds: float | None,
        known: Trains,
        requirements: Requirements | None = None,
        earlier: Candidate | None = None,
    ) -> Candidate:
        """A timetable's search minimises the loss and not the objective, so an `earlier` one may stay the better."""
        requirements = requirements or self._requirements
        timetabling = PlanTimetabling(self._searches, self._instance, assignment.plan, requirements)
        timetabling.start_from(known, is_resumed=False)
        timetable = timetabling.search(label, seconds)
        candidate = self._ranked(assignment, timetable)
        if earlier and not earlier.rank.broken_by_timetable and earlier.rank < candidate.rank:
            return earlier
        self._keep([*(other for other in self._candidates if other.assignment is not assignment), candidate])
        return candidate

    def _regular_today(self, plan: Plan) -> tuple[Assignment, Solution | None]:
        """The lines from which changes are counted, and the real service if they had to be rounded from one."""
        given = seated(plan, self._judge, None, SECONDS_TO_SEAT_A_START)
        if (lines := regular(given, self._judge)) is given:
            return lines, None
        has_trains = any(line.trains for line in plan.lines)
        whose = " of today" if has_trains else " of today, whose trains railplan chose,"
        self._searches.notices.append(rounding_notice(given, lines, whose))
        unrounded = self._judge.judge(given) if has_trains else None
        self._judge = problem_of(evolve(self._instance, baseline=lines.plan), for_lines_alone(self._config))
        return lines, unrounded

    def _timetabled_today(
        self, lines: Assignment, unrounded: Solution | None, seconds: float | None, known: TimetableSource | None
    ) -> Today:
        """As it is, without the limits that are meant for a new plan."""
        trains = starting_trains(known, self._instance, lines.plan) if known else {}
        found = self._timetabled(lines, "today's timetable", seconds, trains, self._requirements.without_limits())
        sets_limits = any(map(_limits_to_today, self._rules)) and self._runs_today(lines.plan)
        timetable = self._at_its_leanest(lines, found.timetable) if sets_limits else found.timetable
        return Today(lines, unrounded, timetable, sets_limits)

    def _limits_of_the_line_plan(self) -> Requirements:
        rules = [
            _in_numbers(rule, self._instance) if _limits_to_today(rule) else rule
            for rule in self._rules
            if _limits_to_today(rule) or isinstance(rule.plugin, TimetableRule)
        ]
        return Requirements(self._instance, rules)

    def _at_its_leanest(self, today: Assignment, timetable: Timetable) -> Timetable:
        """Within the line plan's cost and fleet if it can be, or a new plan would get a trainset that nobody owns."""
        limits = self._limits_of_the_line_plan()
        if any(limits.excesses(timetable, was_searched=False)) and self._goes_on and limits.may_be_met(timetable):
            seconds = self._stages.take(FOR_A_LEANER_TODAY)
            leaner = self._timetabled(today, "today's timetable", seconds, timetable.trains, limits).timetable
            if not breaches_of(leaner, limits):
                return leaner
        return timetable

    def _what_today_needs(self, today: Today) -> str | None:
        timetable, figures = today.timetable, today.lines.figures
        if not any(self._limits_of_the_line_plan().excesses(timetable, was_searched=False)):
            return None
        return (
            f"Today's lines need {timetable.fleet:,} trainsets and cost {timetable.cost:,.0f} with the timetable "
            f"that was found, against {figures.fleet:,} and {figures.cost:,.0f} without one. "
            '"today" in the rules stands for the former. Give numbers to hold the search to less.'
        )

    def _resumed(self, checkpoint: Plan, known: TimetableSource | None) -> Plan:
        """A checkpoint with a timetable is a candidate from the start."""
        lines = regular(seated(checkpoint, self._judge, None, SECONDS_TO_SEAT_A_START), self._judge)
        trains = starting_trains(known, self._instance, lines.plan) if known else {}
        self._checkpoint_is_unread = False
        if trains:
            self._timetabled(lines, "the checkpoint's timetable", self._stages.take(FOR_A_FINALIST), trains)
        return lines.plan

    def _services(self, plan: Plan, *, with_types: bool) -> frozenset[object]:
        lines = ((self._instance.pattern_of(line), trains_by_period(line)) for line in plan.lines)
        services = Counter(
            (pattern, period, frozenset(trains.items()) if with_types else sum(trains.values()))
            for pattern, own in lines
            for period, trains in own.items()
        )
        return frozenset(services.items())

    def _run_alike(self, one: Plan, other: Plan) -> bool:
        return self._services(one, with_types=True) == self._services(other, with_types=True)

    def _runs_today(self, plan: Plan) -> bool:
        """A rounded plan, or another start, must not give a new plan money and trainsets that nobody has."""
        return self._run_alike(plan, todays_lines(self._instance))

    def _worth_a_look(self, plans: list[Plan]) -> list[Plan]:
        """Those that are new. After the best, plans come last that differ from an earlier one only in their trains."""
        known = [own.assignment.plan for own in self._candidates]
        seen, timed = ({self._services(plan, with_types=flag) for plan in known} for flag in (True, False))
        first, last = list[Plan](), list[Plan]()
        for plan in plans:
            if (exactly := self._services(plan, with_types=True)) not in seen:
                roughly = self._services(plan, with_types=False)
                (last if first and roughly in timed else first).append(plan)
                seen.add(exactly)
                timed.add(roughly)
        return first + last

    def _look_at(self, plans: list[Plan], rounds: LineRounds, seconds: float | None) -> list[Candidate]:
        """A short search for each plan's timetable, for as many as there is time. The best comes first."""
        stages, found = self._stages, list[Candidate]()
        until = stages.seconds + (seconds or 0)
        for plan in self._worth_a_look(plans):
            is_over = len(found) >= PLANS_IN_A_COUNTED_ROUND if seconds is None else stages.seconds >= until
            if found and (self._team.stopping or is_over):
                break
            assignment = seated(plan, self._judge, None, SECONDS_TO_SEAT)
            if (tidy := rounds.tidied(assignment, None if seconds is None else SECONDS_TO_TIDY)) is not assignment.plan:
                if not self._worth_a_look([tidy]):
                    continue
                assignment = seated(tidy, self._judge, None, SECONDS_TO_SEAT)
            assignment = presented(assignment, self._judge, self._today)
            events = sum(map(event_count, railways_of(self._instance, assignment.plan).values()))
            own = seconds and min(FIRST_LOOK * usual_seconds(events), seconds / 2)
            found.append(self._timetabled(assignment, "timetables of the best plans", own, {}))
        return sorted(found, key=lambda own: own.rank)

    def _take_turns(self, rounds: LineRounds, start: Plan | None) -> None:
        stages = self._stages
        for number in range(MOST_ROUNDS):
            has_timetable = any(own.is_feasible for own in self._candidates)
            if self._candidates and (not self._goes_on or (number >= len(ROUNDS) and has_timetable)):
                return
            for_lines, for_looks = ROUNDS[number] if number < len(ROUNDS) else FURTHER_ROUND
            show, folder = stages.next(f"lines, round {number + 1}"), None if has_timetable else self._folder
            if not (plans := rounds.search(start, stages.take(for_lines), show, folder)):
                return
            if found := self._look_at(plans, rounds, stages.take(for_looks)):
                rounds.leave_room(found[0].assignment, found[0].timetable)
                is_stuck = not any(own.is_feasible for own in found)
                rounds.bar_conflicts(
                    [own.timetable for own in found[:FINALISTS]], self._requirements, unproven_too=is_stuck
                )
            start = plans[0]

    def _search_again(self, candidate: Candidate, label: str, seconds: float | None) -> None:
        if self._goes_on:
            self._timetabled(candidate.assignment, label, seconds, candidate.timetable.trains, earlier=candidate)

    def _candidate_of(self, assignment: Assignment) -> Candidate:
        return next(own for own in self._candidates if own.assignment is assignment)

    def _search_finalists(self, today: Assignment | None) -> None:
        finalists = self._candidates[:FINALISTS] if self._candidates[1:] else []
        for own in finalists:
            self._search_again(own, "timetables of the finalists", self._stages.take(FOR_A_FINALIST))
        # Counted searches are all equally long, so today's lines need as many as the winner gets.
        if today and self._stages.time_limit is None and self._candidates[0].assignment is not today:
            for _ in range(1 if any(own.assignment is today for own in finalists) else 2):
                self._search_again(self._candidate_of(today), "timetables of the finalists", None)

    def _latest_of(self, today: Today) -> Today:
        """As a finalist, today's plan may have found a better timetable."""
        own = self._candidate_of(today.lines)
        is_better = own is self._candidates[0] or not own.rank.broken_by_timetable
        return today._replace(timetable=own.timetable) if is_better else today

    def _search_the_leader(self, today: Today | None) -> None:
        """For the rest of the time, and within the limits of today's latest timetable, which is shown beside it."""
        leader = self._candidates[0]
        if today and today.sets_limits:
            self._hold_to(self._latest_of(today))
            may_lead = self._requirements.may_be_met(leader.timetable)
            leader = self._candidate_of(leader.assignment) if may_lead else self._candidates[0]
        self._search_again(leader, "timetable", self._stages.left())

    def _new_rounds(self, *, is_resumed: bool) -> LineRounds:
        return LineRounds(self._config, self._instance, self._today, self._team, is_resumed)

    def solve(self, start: Plan | None, known: TimetableSource | None, *, is_resumed: bool = False) -> Result:
        """`known` is a timetable that came with the start."""
        plan = self._instance.baseline if is_resumed else start or self._instance.baseline
        lines, unrounded = self._regular_today(plan) if plan else (None, None)
        self._today = lines.plan if lines else None
        # A checkpoint of today's lines is no rival to them, or they would be said to beat themselves.
        has_rival = is_resumed and not (start and lines and self._run_alike(start, lines.plan))
        self._checkpoint_is_unread = has_rival
        rounds = self._new_rounds(is_resumed=is_resumed)  # which refuses impossible rules before any time is spent
        self._searches.warm_up()
        seconds = self._stages.take(FOR_TODAY)
        today = self._timetabled_today(lines, unrounded, seconds, None if has_rival else known) if lines else None
        if today and today.sets_limits:
            self._hold_to(today)
            rounds = self._new_rounds(is_resumed=is_resumed)
            rounds.leave_room(today.lines, today.timetable)
        elif any(map(_limits_to_today, self._rules)):
            self._searches.notices.append(
                '"today" in the rules stands for the real line plan, since the timetabled lines differ from it.'
            )
        self._take_turns(rounds, start and (self._resumed(start, known) if has_rival else self._today))
        self._search_finalists(lines)
        self._search_the_leader(today)
        real_start = unrounded if start and not is_resumed else None
        result = self._result(today and self._latest_of(today), rounds, real_start)
        if error := rounds.error or self._searches.error:
            error.result = result
            raise error
        return result

    def _closing_notices(self, best: Candidate, today: Today | None) -> Iterator[str | None]:
        if today and today.sets_limits:
            yield self._what_today_needs(today)
        if not (self._team.stopping or (today and best.assignment is today.lines)):
            yield untidy(self._config.tidy, best.assignment, self._judge)
        for text in self._requirements.lapsed(best.timetable):
            yield f"{text} So that wish was left out. fixed_lines keeps a line."
        if today and breaches_of(today.timetable, self._requirements.without_limits()):
            limits = ' It also sets the cost and trainsets that "today" stands for.' if today.sets_limits else ""
            yield f"No timetable was found for today's lines, so the comparison is with their nearest one.{limits}"

    def _result(self, today: Today | None, rounds: LineRounds, real_start: Solution | None) -> Result:
        """Reports compare with the run's start, so the `real_start` takes the place of a rounded one."""
        best = self._candidates[0]
        self._searches.notices += filter(None, self._closing_notices(best, today))
        own = self._searches.record()
        timetable, record = evolve(best.timetable, run=evolve(own, seconds=own.search_seconds)), rounds.record(own)
        if today:
            timetable = evolve(
                timetable,
                today=today.timetable.figures,
                today_is_feasible=not breaches_of(today.timetable, self._requirements),
                today_was_rounded=today.unrounded is not None,
            )
        if record and real_start:
            record = evolve(record, start=real_start.state, start_value=best_value(self._judge.sign, real_start))
        assignment = assign_routes(self._instance, best.assignment.plan, best.assignment.routes)
        result = result_of(assignment, self._judge, None, record)
        return with_timetable(result, timetable, self._requirements, was_searched=not self._team.stopping)
