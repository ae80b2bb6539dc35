"""Adds up demand, whatever the shape of its table."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from itertools import chain

import numpy as np

from railplan.core.errors import InputError
from railplan.core.model.arrays import Floats
from railplan.core.model.timed_demand import TimedDemand
from railplan.formats.draft import Draft
from railplan.formats.findings import quoted, some
from railplan.formats.native.timing import WINDOW, moment_of, peak_notice


class Trips:
    """The demand of one table, or of one for each period, on its way into a draft."""

    def __init__(self, label: str, draft: Draft) -> None:
        self.label, self.draft = label, draft
        self.tells_repeats = True  # unless the table has explained them
        self._size = len(draft.directory.stations)
        self._passengers = defaultdict[str | None, dict[int, float]](dict)  # by `when`, and by place in the matrix

    def _is_placed(self, when: str, row: int) -> bool:
        try:
            self.draft.timing.period(when)
        except InputError as error:
            self.draft.findings.problem(f"{self.label}, row {row}: {error}", (self.label, "when", when))
            return False
        return True

    def add(self, origin: int, destination: int, passengers: float, row: int, when: str | None = None) -> None:
        """`when` is a period or a time of day, if the table gives one."""
        draft, cell = self.draft, origin * self._size + destination
        if when is not None and when not in self._passengers and not self._is_placed(when, row):
            return
        listed = self._passengers[when]
        if origin == destination:
            if passengers:
                text = f"{self.label}, row {row}: trips to the same station were ignored."
                draft.findings.notice(text, (self.label, "same station"))
        elif passengers and draft.component[origin] != draft.component[destination]:
            if draft.listings:  # or else the links are at fault
                parts = frozenset((draft.component[origin], draft.component[destination]))
                pair = draft.pair(origin, destination)
                text = f"{self.label}, row {row}: there is demand {pair}, but no tracks connect these stations."
                draft.findings.problem(text, (self.label, parts))
        elif cell in listed:
            if self.tells_repeats:
                text = f"{self.label}, row {row}: the pair {draft.pair(origin, destination)} is repeated"
                draft.findings.notice(f"{text}, and was added up.", (self.label, "repeated"))
            listed[cell] += passengers
        else:
            listed[cell] = passengers

    def _matrix(self, whens: Iterable[str | None], is_mirrored: bool) -> Floats:
        demand = np.zeros((self._size, self._size))
        for listed in map(self._passengers.__getitem__, whens):
            demand.flat[list(listed)] += np.array(list(listed.values()))
        return demand + demand.T if is_mirrored else demand

    def _timed(self, whens: list[str], is_mirrored: bool) -> TimedDemand | None:
        """None unless all are times of day."""
        moments = [moment for when in whens if not self.draft.timing.named(when) and (moment := moment_of(when))]
        if len(moments) < len(whens):
            return None
        listed = [self._passengers[when] for when in whens]
        minute = np.repeat([float(moment.minute) for moment in moments], list(map(len, listed)))
        cell = np.fromiter(chain.from_iterable(listed), np.int64)
        passengers = np.fromiter(chain.from_iterable(own.values() for own in listed), float)
        if not is_mirrored:
            return TimedDemand(minute, cell, passengers)
        back = cell % self._size * self._size + cell // self._size
        return TimedDemand(np.tile(minute, 2), np.concatenate([cell, back]), np.tile(passengers, 2))

    def _is_one_way(self) -> bool:
        size, listed = self._size, set[int]().union(*self._passengers.values())
        has_trips = any(any(own.values()) for own in self._passengers.values())
        return has_trips and not any(cell % size * size + cell // size in listed for cell in listed)

    def finish(self, *, may_mirror: bool = True) -> None:
        draft, whens = self.draft, [when for when in self._passengers if when is not None]
        if is_mirrored := may_mirror and draft.options.mirror and self._is_one_way():
            draft.findings.notice(
                f"{self.label} lists no pair in both directions, so each number stands for both. "
                "--no-mirror takes them as one-way."
            )
        if whens and not draft.timing.window:
            draft.timed_demand = self._timed(whens, is_mirrored)
        if whens and draft.timing.spans:
            self._sort_into_periods(whens, is_mirrored)
            return
        draft.demand[:] = self._matrix(self._passengers, is_mirrored)
        by_time = {when: (1 + is_mirrored) * sum(self._passengers[when].values()) for when in whens}
        if notice := peak_notice(self.label, by_time):
            draft.findings.notice(notice)

    def _sort_into_periods(self, whens: list[str], is_mirrored: bool) -> None:
        draft, timing, notice = self.draft, self.draft.timing, self.draft.findings.notice
        by_period = defaultdict[str | None, list[str]](list)
        for when in whens:
            by_period[timing.period(when)].append(when)
        outside = self._matrix(by_period.pop(None, []), is_mirrored).sum()
        matrices = {name: self._matrix(own, is_mirrored) for name, own in by_period.items() if name is not None}
        draft.demand[:] = sum(matrices.values())
        if timing.window:
            draft.is_windowed = True
            if draft.options.parameters.get("period_min", timing.window.minutes) != timing.window.minutes:
                raise InputError(f"The window {timing.window} is the period, so period_min cannot be set as well.")
            if not draft.demand.any():
                raise InputError(f"{self.label} has no trip within {timing.window}.")
        else:
            draft.period_demand = matrices
        if outside:
            where = WINDOW if timing.window else "every period"
            notice(
                f"{self.label}: {outside:,.10g} trips lie outside {where} and were left out. "
                f"{draft.demand.sum():,.10g} remain."
            )
        if cut := timing.cut(whens):
            notice(
                f"{self.label}: a period begins or ends within {some(map(quoted, cut))}. All trips of such a time "
                "count for where it begins, so whole hours suit this table better."
            )
        if any(period.share is not None or period.towards for period in timing.periods):
            notice(f"{self.label} says when its trips are made, so the periods' share and towards were not used.")
