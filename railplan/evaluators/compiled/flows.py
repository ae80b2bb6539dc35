"""Where passengers change trains, and how many ride each leg."""

from railplan.evaluators.compiled.jit import inlined, whole
from railplan.evaluators.compiled.lanes import LANES, add, equal_bits, like, load, lowest_bit, without_lowest_bit
from railplan.evaluators.compiled.routing import mark_stale, stale_pair
from railplan.evaluators.compiled.slots import count_lines
from railplan.evaluators.compiled.tables import FLOWS_NOTED, MARK, NO_CHANGE, Flows, Lines, Times


@inlined
def _best_change(lines: Lines, times: Times, level: int, a: int, b: int) -> int:
    """Among the quickest routes, one with the fewest transfers, and then with the most lines to choose from."""
    legs, below, time = times.ticks[0], times.ticks[level - 1], times.ticks[level, a, b]
    best, most_choice = NO_CHANGE, 0
    if time == below[a, b]:
        return best
    for column in range(0, legs.shape[1], LANES):
        through = add(load(below, a, column), load(legs, b, column))
        ties = equal_bits(through, like(through, time - times.transfer))
        while ties:
            change, ties = column + lowest_bit(ties), without_lowest_bit(ties)
            choice = count_lines(lines, change, b) * max(count_lines(lines, a, change), 1)
            if choice > most_choice or (choice == most_choice and change == times.change[level, a, b]):
                best, most_choice = change, choice
    return best


@inlined
def _add(lines: Lines, flows: Flows, level: int, a: int, b: int, there: float, back: float) -> None:
    if b < a:
        a, b, there, back = b, a, back, there
    cell = flows.passengers[level, a, b]
    if flows.marks[level, a, b] != lines.counters[MARK]:
        flows.marks[level, a, b], note = lines.counters[MARK], lines.counters[FLOWS_NOTED]
        flows.noted[note, 0], flows.noted[note, 1], flows.noted[note, 2] = level, a, b
        flows.old[note, 0], flows.old[note, 1] = cell[0], cell[1]
        lines.counters[FLOWS_NOTED] += 1
    cell[0] += there
    cell[1] += back


@inlined
def _carry(lines: Lines, times: Times, flows: Flows, level: int, a: int, b: int, there: float, back: float) -> None:
    """Add passengers to all the parts of a pair's route."""
    while level:
        change, level = times.change[level, a, b], level - 1
        if change != NO_CHANGE:
            _add(lines, flows, 0, change, b, there, back)
            b = change
            if b < a:
                a, b, there, back = b, a, back, there
        _add(lines, flows, level, a, b, there, back)


@inlined
def set_change(lines: Lines, times: Times, flows: Flows, level: int, a: int, b: int, change: int) -> None:
    """Move a pair's passengers from its route to the one with this change."""
    there, back = flows.passengers[level, a, b, 0], flows.passengers[level, a, b, 1]
    for sign in (-1.0, 1.0):
        if there or back:
            _carry(lines, times, flows, level, a, b, sign * there, sign * back)
        times.change[level, a, b] = times.change[level, b, a] = change


@inlined
def update_flows(lines: Lines, times: Times, flows: Flows, crumb: float) -> None:
    """Give the stale pairs their routes, and mark the legs whose passengers change by more than a crumb."""
    for level in range(1, len(times.ticks)):
        for index in range(times.stale_count[level]):
            a, b = stale_pair(times, level, index)
            change = _best_change(lines, times, level, a, b)
            if change != times.change[level, a, b]:
                set_change(lines, times, flows, level, a, b, change)
    for note in range(lines.counters[FLOWS_NOTED]):
        level, a, b = flows.noted[note, 0], whole(flows.noted[note, 1]), whole(flows.noted[note, 2])
        now = flows.passengers[level, a, b]
        if not level and abs(now[0] - flows.old[note, 0]) + abs(now[1] - flows.old[note, 1]) > crumb:
            mark_stale(times, lines.counters[MARK], 0, a, b)


@inlined
def undo_flows(lines: Lines, flows: Flows) -> None:
    for note in range(lines.counters[FLOWS_NOTED]):
        cell = flows.passengers[flows.noted[note, 0], flows.noted[note, 1], flows.noted[note, 2]]
        cell[0], cell[1] = flows.old[note, 0], flows.old[note, 1]
