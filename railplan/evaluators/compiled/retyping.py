"""What would come of giving the lines that a change has touched the train types that fit their loads."""

import math

from railplan.core.model.arrays import Floats
from railplan.evaluators.compiled.jit import compiled, inlined, whole
from railplan.evaluators.compiled.lanes import BLOCK, most_between
from railplan.evaluators.compiled.seating import overload_with
from railplan.evaluators.compiled.tables import LINES_NOTED, Lines, Seats


@inlined
def _peak(lines: Lines, seats: Seats, slot: int) -> float:
    peak, stretches = 0.0, whole(lines.call_count[slot]) - 1
    for direction in range(seats.load.shape[1]):
        for begin in range(0, stretches, BLOCK):
            peak = max(peak, most_between(seats.load[slot, direction], begin, 0, stretches))
    return peak


@compiled
def fitting_types(lines: Lines, seats: Seats, removed: int, peaks: Floats) -> tuple[float, float, float]:
    """After `seat`: about how much it would add to the cost and to the two sums of `Seats.overload`.

    It reckons with each line's smallest and largest type. `peaks` gets the load of the slots that would change, or -1.
    """
    for slot in range(len(peaks)):
        peaks[slot] = -1
    cost = standing = crowded = 0.0
    for note in range(removed, lines.counters[LINES_NOTED]):
        slot = whole(seats.noted_lines[note])
        smallest, largest, premium = lines.type_range[slot, 0], lines.type_range[slot, 1], lines.type_range[slot, 2]
        if smallest == largest:
            continue
        peak, step, trains = _peak(lines, seats, slot), largest - smallest, lines.trains[slot]
        large = min(max(math.ceil((peak - seats.tolerance - trains * smallest) / step), 0), trains)
        offered = trains * smallest + large * step
        if offered < lines.seats[slot] or (offered > lines.seats[slot] and seats.overload[0, slot]):
            left, peaks[slot] = overload_with(lines, seats, slot, offered), peak
            cost += premium * (offered - lines.seats[slot]) / step
            standing, crowded = (
                standing + left[0] - seats.overload[0, slot],
                crowded + left[1] - seats.overload[1, slot],
            )
    return cost, standing, crowded
