"""Plugins written against release 0.2 from its docs. Never edit this file to make a test pass."""

from collections import defaultdict

from attrs import define, field, frozen

import railplan
from railplan import Edit, hookimpl


@frozen
class RunThrough:
    """Join two lines that end at a busy transfer."""

    def propose(self, plan, instance, rng, view):
        assert view.plan == plan and len(view.assignment.loads) == len(plan.lines)
        if not view.transfers:
            return None
        station, first, second, _ = rng.choice(view.transfers[:10])
        inward = first.stops if first.stops[-1] == station else first.stops[::-1]
        onward = second.stops if second.stops[0] == station else second.stops[::-1]
        joined = inward + onward[1:]
        if inward[-1] != onward[0] or instance.path_fault(joined):
            return None
        return Edit(remove=[first, second], add=[joined])


class Thin:
    """Take a train from a line that is less than half full."""

    def is_of_use(self, search):
        return search.current.state.lines[0].trains is not None

    def prepare(self, search):
        self.editor = search.problem.editor

    def propose(self, plan, instance, rng, view):
        line = rng.choice(plan.lines)
        if view.loads(line).max() > view.seats(line) / 2:
            return None
        trains = dict(view.trains(line))
        trains[rng.choice(sorted(trains))] -= 1
        new = self.editor.line(line.stops, trains, line.service, line.passes)
        return Edit(remove=[line], add=[new]) if new else None


class Flat:
    """One unit of any broken rule costs 5% of the best value, and every third time nothing has a price."""

    def prices(self, search):
        if search.iteration // 100 % 3 == 2:
            return None
        price = 0.05 * abs(search.best.value)
        return defaultdict(lambda: price)


@define
class Cooling:
    """Accept small losses. It notes what it sees of the search."""

    search: object = field(default=None, init=False)

    def prepare(self, search):
        self.search = search

    def cutoff(self, search):
        return search.current.value - search.typical_loss * (1 - search.cycle_progress) / search.cycles

    def accept(self, candidate, search):
        assert isinstance(search, railplan.Search) and search is self.search
        assert not candidate.violation and not search.current.violation
        assert search.view.plan == search.current.state and len(search.current.state.lines) == search.size
        search.notes["seen"] = [search.iteration, search.best_iteration, search.seconds, search.progress]
        return candidate.value >= self.cutoff(search)


@frozen
class Population:
    """Evolve plans by mutation, by crossover and by steps of the default method."""

    size: int = 4

    def run(self, search):
        members = [search.current] * self.size
        while search.running() and not search.must_end:
            a, b = search.rng.sample(members, 2)
            search.move_to(a if search.net(a).beats(search.net(b)) else b)
            if search.iteration % 50 == 0:
                child = search.score(railplan.Plan.of(line.stops for line in a.state.lines + b.state.lines[:1]))
            elif search.iteration % 2:
                child = search.neighbour()
            else:
                child = search.current if search.step() >= railplan.Verdict.ACCEPTED else None
            worst = max(members, key=lambda member: (member.violation, -member.value))
            if child and child.beats(worst):
                members[members.index(worst)] = child
        search.notes["last generation"] = [member.value for member in members]


@frozen
class Richest:
    """Every worker goes on from the plan with the highest value net of charges."""

    rounds: int = 3

    def merge(self, solutions, search):
        return max(solutions, key=lambda solution: search.net(solution).value)


@hookimpl
def railplan_moves():
    return {"run-through": RunThrough, "thin": Thin}


@hookimpl
def railplan_pricings():
    return {"flat": Flat}


@hookimpl
def railplan_acceptances():
    return {"cooling": Cooling}


@hookimpl
def railplan_searches():
    return {"population": Population}


@hookimpl
def railplan_sharings():
    return {"richest": Richest}
