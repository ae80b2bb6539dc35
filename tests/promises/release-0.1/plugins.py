"""One plugin of each kind, written against release 0.1 from its docs. Never edit this file to make a test pass."""

import json

from attrs import define, frozen

import railplan
from railplan import Edit, Plan, hookimpl


@frozen
class Through:
    """Run a line on towards a random station."""

    reach: int = 3

    def propose(self, plan, instance, rng):
        line = rng.choice(plan.lines)
        stops = rng.choice([line.stops, line.stops[::-1]])
        longer = stops + instance.quickest.path(stops[-1], rng.randrange(instance.size))[1 : self.reach + 1]
        return None if instance.path_fault(longer) else Edit(remove=[line], add=[longer])


class Trim:
    """Drop an end station."""

    def propose(self, plan, instance, rng):
        return rng.choice(list(self.neighbours(plan, instance)))

    def neighbours(self, plan, instance):
        return [Edit([line], [path]) for line in plan.lines for path in (line.stops[1:], line.stops[:-1])]


class Shuttle:
    """Add a line of one link."""

    def propose(self, plan, instance, rng):
        station = rng.randrange(instance.size)
        return Edit(add=[[station, rng.choice(instance.neighbours[station])]])


class ShortestFirst:
    """Prefer edits that add few kilometres."""

    def promise(self, edits, search):
        return [-sum(search.problem.instance.km(path) for path in add if len(path) > 1) for _, add in edits]


@define
class Tolerant:
    """Accept small losses."""

    losses: float = 0.2

    def accept(self, candidate, search):
        state, value, violation, _ = candidate
        assert isinstance(state, Plan) and not violation and not search.current.violation
        return value >= search.current.value - self.losses * search.typical_loss * (1 - search.progress)


class Rotating:
    """Take the moves in turn."""

    def choose(self, search):
        return search.iteration % len(search.moves)

    def update(self, index, verdict, search):
        assert verdict in railplan.Verdict and search.moves[index].weight > 0


class BackToBest:
    """Score the best plan's paths afresh."""

    def disturb(self, search):
        if search.iteration % 100 or search.must_end:
            return None
        return search.score(Plan.of(line.stops for line in search.best.state.lines))


@frozen
class Patience:
    """Stop after `count` iterations."""

    count: int = 300

    def done(self, search):
        return search.iteration >= self.count

    def spent(self, search):
        return search.iteration / self.count


class FirstWorker:
    """Follow worker 0."""

    rounds = 2

    def merge(self, solutions, search):
        return solutions[0]


class FromTheFirstStation:
    """A line from station 0 to every other."""

    def build(self, problem, rng):
        return Plan.of(problem.instance.quickest.path(0, other) for other in range(1, problem.instance.size))


class Untouched:
    """Polish nothing."""

    def polish(self, assignment, problem, seconds, interrupted):
        return assignment


@frozen
class Welfare:
    """Profit, less a price on lost minutes."""

    price: float = 1.0
    maximise = True

    def measure(self, outcome):
        return outcome.profit - self.price * outcome.minutes_lost / 2


@frozen
class MostTrains(railplan.Constraint):
    """At most `count` trains in all."""

    count: int
    needs_trains = True

    def excess(self, outcome):
        return max(outcome.trains.sum() - self.count, 0)


@frozen
class ShortLines(railplan.Constraint):
    """Lines of at most `stations` stations."""

    stations: int

    def line_excess(self, stops, instance):
        return max(len(stops) - self.stations, 0)

    def unit(self, instance):
        return 4


class Profits:
    """Write the profit alone."""

    suffixes = (".profit",)

    def write(self, result, path):
        path.write_text(json.dumps(result.profit))


@hookimpl
def railplan_moves():
    return {"through": Through, "trim": Trim, "shuttle": Shuttle}


@hookimpl
def railplan_evaluators():
    return {"shortest-first": ShortestFirst}


@hookimpl
def railplan_acceptances():
    return {"tolerant": Tolerant}


@hookimpl
def railplan_selections():
    return {"rotating": Rotating}


@hookimpl
def railplan_disturbances():
    return {"back-to-best": BackToBest}


@hookimpl
def railplan_stops():
    return {"patience": Patience}


@hookimpl
def railplan_sharings():
    return {"first-worker": FirstWorker}


@hookimpl
def railplan_starts():
    return {"from-the-first-station": FromTheFirstStation}


@hookimpl
def railplan_polishers():
    return {"untouched": Untouched}


@hookimpl
def railplan_objectives():
    return {"welfare": Welfare}


@hookimpl
def railplan_constraints():
    return {"most_trains": MostTrains, "short_lines": ShortLines}


@hookimpl
def railplan_writers():
    return {"profits": Profits}
