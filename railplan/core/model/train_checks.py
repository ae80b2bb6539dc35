"""Whether lines have trains that their services allow. Each check raises `InputError`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from attrs import evolve

from railplan.core.errors import InputError, suggest
from railplan.core.model.checks import LARGEST_NUMBER
from railplan.core.model.parameters import lengths_of
from railplan.core.model.plan import Line, total_of

if TYPE_CHECKING:
    from railplan.core.model.instance import Instance


def check_headways(instance: Instance) -> None:
    parameters = instance.parameters
    for name, minutes in lengths_of(parameters).items():
        if all(service.frequencies_in(minutes) == () for service in parameters.services):
            raise InputError(
                f"No line can run in the period{name and f' {name!r}'}: no service has a headway that divides its "
                f"{minutes:g} min into a number of trains which it allows."
                + (" A period ends when the next begins: write 09:00, not 08:59." if minutes % 30 == 29 else "")
            )


def _check_types(instance: Instance, line: Line) -> None:
    types, rules = instance.train_names, instance.service_of(line)
    if line.trains == {}:
        raise InputError(f"Line {line.id} runs no train.")
    for name, count in (line.trains or {}).items():
        if name not in types:
            raise InputError(f"Line {line.id} has the unknown train type {name!r}.{suggest(name, types)}")
        if not 0 <= count <= LARGEST_NUMBER or count != int(count):
            raise InputError(f"Line {line.id} has {count!r} trains of type {name!r}; give a whole number.")
        if name not in rules.types:
            raise InputError(f"Line {line.id} has {name!r} trains, which the service {rules.name!r} may not use.")


def _check_frequency(instance: Instance, line: Line, frequency: int, minutes: float, when: str = "") -> None:
    name = instance.service_of(line).name
    service = next(service for service in instance.parameters.services if service.name == name)
    if (allowed := service.frequencies_in(minutes)) is None or frequency in allowed:
        return
    has, choices = f"{frequency} trains{when}", ", ".join(map(str, allowed))
    if service.headways:
        has += f", or one every {minutes / frequency:.4g} min"
        choices = ", ".join(f"{count} (every {minutes / count:g} min)" for count in allowed) or "none there"
    raise InputError(f"Line {line.id} has {has}, and the service {name!r} allows {choices}.")


def _check_periods_of(instance: Instance, line: Line) -> None:
    if line.periods == {}:
        raise InputError(f"Line {line.id} runs no train in any period.")
    lengths = instance.parameters.period_lengths
    for name, trains in (line.periods or {}).items():
        if name not in lengths:
            hint = suggest(name, lengths) or f" The parameters have {', '.join(lengths) or 'no periods'}."
            raise InputError(f"Line {line.id} has trains in the unknown period {name!r}.{hint}")
        _check_types(instance, evolve(line, trains=trains))
        _check_frequency(instance, line, sum(trains.values()), lengths[name], f" in the period {name!r}")
    if line.periods is not None and line.trains not in (None, total := total_of(line.periods.values())):
        raise InputError(f"Line {line.id} has the trains {line.trains}, but those of its periods add up to {total}.")


def check_trains(instance: Instance, line: Line) -> None:
    """For a line whose path and service are valid."""
    _check_periods_of(instance, line)
    _check_types(instance, line)
    if line.trains and not instance.parameters.periods:
        _check_frequency(instance, line, line.frequency, instance.parameters.period_min)
