"""Which types of train a line may have."""

from collections.abc import Iterator, Mapping

from attrs import define, field, frozen

from railplan.core.errors import InputError, suggest
from railplan.core.model.instance import Instance
from railplan.core.model.plan import Line, Plan
from railplan.core.per_line import PerLine
from railplan.core.problem import some
from railplan.core.rules import Constraint, Limits, Outcome
from railplan.rules import station_names
from railplan.rules.station_names import Name


@frozen
class OneTrainType(Constraint):
    """All trains of a line are of one type. On a day, that type may change from one period to the next."""

    needs_trains = True
    each_period = True

    def bind(self, instance: Instance, limits: Limits) -> None:
        limits.mixes_types = False

    def plan_excess(self, plan: Plan, instance: Instance) -> float:
        return sum(len(line.trains) - 1 for line in plan.lines if line.trains)

    def explain(self, outcome: Outcome, amount: float) -> str:
        mixed = [line.id or "" for line in outcome.plan.lines if len(line.trains or ()) > 1]
        return f"These lines have trains of several types: {some(mixed)}."


@define
class ForbiddenTypes(Constraint):
    """Each of the `sections` is a train type and then a path, on whose links that type may not run."""

    sections: tuple[tuple[Name, ...], ...]
    needs_trains = True
    _types: dict[int, set[str]] = field(init=False, repr=False, eq=False)  # by link
    _share: PerLine[float] = field(init=False, repr=False, eq=False)

    def __attrs_post_init__(self) -> None:
        if any(len(section) < 3 for section in self.sections):
            raise ValueError('each of the sections is a type and at least two stations, as in ["electric", "A", "B"].')

    def bind(self, instance: Instance, limits: Limits) -> None:
        self._types, self._share = {}, PerLine(lambda line: self._share_of_trains(line, instance))
        for first, *stations in self.sections:
            if (name := str(first)) not in instance.train_names:
                raise InputError(f"Unknown train type {name!r}.{suggest(name, instance.train_names)}")
            types = {name, *(kind.name for kind in instance.parameters.trains if name in (kind.couples or ()))}
            for link in instance.links_along(station_names.path(stations, instance)):
                self._types.setdefault(link, set()).update(types)
                limits.forbidden_types.setdefault(link, set()).update(types)

    def _breaches(self, line: Line, instance: Instance) -> dict[str, int]:
        """For each of a line's types that is forbidden on its path, one link where it is."""
        links = instance.links_along(line.stops)
        return {name: link for link in links for name in line.trains or () if name in self._types.get(link, ())}

    def _share_of_trains(self, line: Line, instance: Instance) -> float:
        trains = line.trains or {}
        return sum(trains[name] for name in self._breaches(line, instance)) / (line.frequency or 1)

    def conflicts(self, instance: Instance, limits: Limits, others: Mapping[str, Constraint]) -> Iterator[str]:
        for line in limits.fixed.values():
            for name, link in self._breaches(line, instance).items():
                where = station_names.link_label(link, instance)
                yield f"The fixed line {line.id or instance.describe(line.stops)} has {name!r} trains on {where}."

    def plan_excess(self, plan: Plan, instance: Instance) -> float:
        return sum(self._share.of_all(plan.lines))

    def explain(self, outcome: Outcome, amount: float) -> str:
        instance = outcome.instance
        places = [
            f"line {line.id} has {name!r} trains on {station_names.link_label(link, instance)}"
            for line in outcome.plan.lines
            for name, link in self._breaches(line, instance).items()
        ]
        return f"Trains run where their type may not: {some(places)}."
