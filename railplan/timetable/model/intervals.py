"""Which numbers of trains run at a regular interval."""

from railplan.core.errors import InputError
from railplan.core.model.arrays import ticks
from railplan.core.model.parameters import Parameters, Service

MOST_STEPS = 1440  # in a cycle


def require_usable_cycle(parameters: Parameters) -> None:
    own = parameters.timetable
    steps, rest = divmod(ticks(own.cycle_min), ticks(own.step_min))
    if rest:
        raise InputError(f"timetable.cycle_min ({own.cycle_min:g}) must be a multiple of step_min ({own.step_min:g}).")
    if steps > MOST_STEPS:
        raise InputError(
            f"A cycle of {own.cycle_min:g} min has {steps:,} steps of {own.step_min:g} min, and the limit is "
            f"{MOST_STEPS:,}. Set a shorter timetable.cycle_min or a longer timetable.step_min."
        )


def regular_frequencies(parameters: Parameters, minutes: float, service: Service) -> list[int]:
    """The numbers of trains in a period whose interval is whole steps and divides the cycle, as a service allows."""
    require_usable_cycle(parameters)
    cycle, step, period = ticks(parameters.timetable.cycle_min), ticks(parameters.timetable.step_min), ticks(minutes)
    counts = [period // gap for gap in range(cycle, 0, -step) if not cycle % gap and not period % gap]
    allowed = service.frequencies_in(minutes)
    return [count for count in counts if allowed is None or count in allowed]
