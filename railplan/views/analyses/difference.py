"""What changes from one plan to another."""

from collections import Counter
from collections.abc import Sequence
from functools import cached_property, lru_cache
from itertools import permutations
from typing import Any, NamedTuple

from attrs import frozen

from railplan.core.errors import InputError
from railplan.core.model.arrays import Floats
from railplan.core.model.instance import Instance, Station
from railplan.core.model.plan import Line, Plan
from railplan.core.result import Result
from railplan.formats.plans.stored import line_records
from railplan.rules.changes import bundles
from railplan.views.analyses.change_effects import Effect, objective_key, ranked_effects, same_setting
from railplan.views.analyses.day import how_often
from railplan.views.analyses.headlines import WITH_TIME, Headline, closed_stations, closure_sentences, headlines
from railplan.views.analyses.journeys import LISTED
from railplan.views.analyses.line_changes import (
    KINDS,
    LineChange,
    change_in_words,
    kind_of,
    line_changes,
    line_in_brief,
)
from railplan.views.analyses.line_table import ends_name
from railplan.views.analyses.ridership import Ridership, estimate
from railplan.views.analyses.sources import (
    BUILT_START,
    TODAY,
    PlanSource,
    ResultSource,
    as_baseline,
    as_result,
    search_rules,
)
from railplan.views.analyses.time_changes import (
    PairChange,
    TimeChanges,
    earlier_minutes,
    trips_cut_off,
    trips_of_removed_stations,
    value_of_slower_ideals,
)
from railplan.views.wording import finite, listed, per_period, signed, time_span, unknown_peak

NOT_ONLY_THE_LINES = "The network, demand or parameters differ too, so the lines are not the only cause."


class FigureChange(NamedTuple):
    before: Headline
    after: Headline

    @property
    def change(self) -> float:
        return self.after.value - self.before.value

    @property
    def text(self) -> str:
        """The change in the figure's unit, or nothing if it does not show."""
        text = self.after.change_text(self.change)
        return "" if self.before.text == self.after.text or text == self.after.change_text(0.0) else text

    @property
    def relative(self) -> str:
        """Nothing where a percentage would mislead: for a share, and from a figure that is not above zero."""
        if not self.text or self.after.unit == "share" or round(self.before.value, 2) <= 0:
            return ""
        return f"{self.change / self.before.value:+.1%}"

    @property
    def verdict(self) -> str:
        return self.after.verdict(self.change) if self.text else ""


class Shift(NamedTuple):
    """All pairs that gain time, or all that lose it, and those among them with the most passenger-minutes at stake."""

    pairs: int
    passengers: float
    largest: list[PairChange]


@frozen(eq=False, slots=False, repr=False)
class Difference:
    """Two results side by side. Stations are matched by id, so the networks and parameters may differ."""

    before: Result
    after: Result
    label: str = "the baseline"  # what `before` is

    @cached_property
    def figures(self) -> list[FigureChange]:
        old = {row.key: row for row in headlines(self.before, with_hidden=True)}
        if self.before.objective != self.after.objective:
            old.pop("value", None)
        rows = headlines(self.after, with_hidden=True)
        rows = [row if self._is_comparable(row) else row._replace(is_shown=False) for row in rows]
        return [FigureChange(old[row.key], row) for row in rows if row.key in old]

    def _is_comparable(self, row: Headline) -> bool:
        if self.spans_differ and row.unit == "amount" and row.key not in ("line_count", "fleet"):
            return False
        if self.has_stranded_trips and row.group == "Passengers":
            return False
        return row.group != WITH_TIME or not (self.has_stranded_trips or self.net_benefit_note)

    @property
    def spans_differ(self) -> bool:
        """Whether totals are for times of different lengths, such as a day and its peak hour."""
        earlier, later = self.before.instance.parameters, self.after.instance.parameters
        are_days = all(own.periods and per_period(own) == "a day" for own in (earlier, later))
        return not are_days and earlier.period_min != later.period_min  # a day's hours of service are a choice

    @cached_property
    def has_stranded_trips(self) -> bool:
        """Those drop out of the means and of the time lost, so that a closure would pass for a gain."""
        return trips_of_removed_stations(self.before.instance, self.after.instance) > 0 or any(
            len(one.assignment.unserved) or trips_cut_off(other.instance, one.instance).any()
            for one, other in permutations((self.before, self.after))
        )

    @cached_property
    def net_benefit_note(self) -> str:
        """Stands in for the figures on passengers' time, if these are measured against different ideal trips."""
        overlooked = value_of_slower_ideals(self.before.instance, self.after.instance)
        if not overlooked or self.has_stranded_trips or self.spans_differ:
            return ""
        note = "The ideal trips differ, so the two net benefits cannot be compared as they stand."
        profit = next(row for row in headlines(self.after) if row.key == "profit")
        change = profit.change_text(self.after.profit - overlooked - self.before.profit)
        return f"{note} Against the earlier ideal trips, the net benefit changes by {change}."

    @cached_property
    def lines(self) -> list[LineChange]:
        ids_were_kept = "max_changed_lines" in search_rules(self.after)
        return line_changes(self.before.assignment, self.after.assignment, ids_were_kept=ids_were_kept)

    @property
    def changed_lines(self) -> list[LineChange]:
        return [change for change in self.lines if change.kind != "kept"]

    @cached_property
    def bundles(self) -> list[list[LineChange]]:
        """The changed lines, with those together that merge, split or swap parts."""
        changes = self.changed_lines
        stations = zip(self.before.instance.stations, self.after.instance.stations, strict=False)
        if not self.is_from_a_real_plan or any(old.id != new.id for old, new in stations):  # `bundles` goes by index
            return [[change] for change in changes]
        groups = bundles([(change.before, change.after) for change in changes], self.before.plan, self.after.plan)
        return [sorted((changes[n] for n in group), key=lambda own: not (own.before and own.after)) for group in groups]

    @property
    def trains_were_chosen(self) -> bool:
        """Whether the earlier plan is today's, which came without trains."""
        today = self.after.instance.baseline
        return self.label == TODAY and today is not None and not any(line.trains for line in today.lines)

    @cached_property
    def told_bundles(self) -> list[list[LineChange]]:
        """Without those that only alter trains which nobody gave."""
        return [own for own in self.bundles if own[0].kind != "trains changed" or not self.trains_were_chosen]

    def bundle_of(self, change: LineChange) -> list[LineChange]:
        return next(bundle for bundle in self.bundles if change in bundle)

    @property
    def unranked_lines(self) -> list[LineChange]:
        """The changes that `effects` leaves out."""
        ranked = [change for effect in self.effects for change in self.bundle_of(effect.change)]
        return [change for change in self.changed_lines if change not in ranked]

    @property
    def is_from_a_real_plan(self) -> bool:
        """Whether the earlier plan is more than the first guess of a search."""
        return self.label != BUILT_START

    @cached_property
    def is_like_for_like(self) -> bool:
        """Whether two real plans differ in nothing but their lines."""
        return self.is_from_a_real_plan and same_setting(self.before.instance, self.after.instance)

    @cached_property
    def ridership(self) -> Ridership | None:
        """An estimate of the passengers that the later plan gains; None unless only the lines differ."""
        return estimate(self.before.assignment, self.after.assignment) if self.is_like_for_like else None

    @cached_property
    def effects(self) -> list[Effect]:
        """What each change brings, the most first; empty where that would mean nothing."""
        return ranked_effects(self.before, self.after, self.bundles) if self.is_like_for_like else []

    @property
    def effects_note(self) -> str:
        """How to read `effects`."""
        note = "A row compares this plan with the same plan without that one change, so the rows do not add up."
        if len(self.effects) < len(self.bundles):
            note += f" Only the {len(self.effects)} largest of {len(self.bundles):,} changes are measured."
        if not any(effect.alone for effect in self.effects):
            return f"{note} Seats and rules are checked only for the whole plan."
        return f'{note} "Alone" makes only that change to {self.label}. Rules are checked only for the whole plan.'

    @cached_property
    def effect_figures(self) -> list[Headline]:
        """The columns of a table of `effects`, the objective first. Their keys are fields of `Step`."""
        rows = {row.key: row for row in headlines(self.after)}
        keys = (objective_key(self.after), "profit", "cost", "mean_travel_time")
        return [rows[key] for key in dict.fromkeys(keys)]

    @property
    def closed(self) -> list[Station]:
        return closed_stations(self.before.instance, self.before.plan, self.after)

    @property
    def notes_on_hidden_figures(self) -> list[str]:
        earlier, later = (time_span(own.instance.parameters.period_min) for own in (self.before, self.after))
        spans = f"This plan is for {later} and {self.label} for {earlier}, so their totals cannot be compared."
        stranded = "Some trips have no route in one of the plans, so their mean travel times cannot be compared."
        notes = [spans if self.spans_differ else "", stranded if self.has_stranded_trips else "", self.net_benefit_note]
        return [note for note in notes if note]

    @property
    def caveats(self) -> list[str]:
        """What a reader must know before quoting a difference."""
        notes = []
        if self.is_from_a_real_plan:
            notes += closure_sentences(self.closed, self.label)
            peak = unknown_peak(self.after.instance.parameters)
            ending = (
                ". It compares the line plans, without the timetable" if self.after.timetable else " and no timetable"
            )
            notes.append(f"A gain over {self.label} is a gain in the model only, which knows no {peak}{ending}.")
        if not same_setting(self.before.instance, self.after.instance):
            notes.append(NOT_ONLY_THE_LINES)
        return notes + self.notes_on_hidden_figures

    def describe(self, change: LineChange) -> tuple[str, str, str]:
        """The line's id, its ends, and what changed in words."""
        earlier, later = self.before.instance, self.after.instance
        line, instance = (change.after, later) if change.after else (change.before, earlier)
        assert line is not None
        name = line.id or ""
        if change.before and change.before.id != line.id:
            name += f" (was {change.before.id})"
        return name, ends_name(line, instance), change_in_words(change, earlier, later)

    def in_words(self, bundle: Sequence[LineChange]) -> str:
        """One change as a sentence, without its full stop."""
        instance = self.after.instance
        old = self._earlier_lines(bundle)
        types = {name for _, *lines in bundle for line in lines if line for name in line.trains or ()}
        new = [f"{line.id} ({line_in_brief(line, instance, with_types=len(types) > 1)})" for *_, line in bundle if line]
        if len(bundle) > 1 and any(change.kind != "calls changed" for change in bundle):
            verb = "replaced by" if len(old) == len(new) == 1 else f"{kind_of(bundle)} into"
            text = f"{listed(old)} {'is' if len(old) == 1 else 'are'} {verb} {listed(new)}"
            gone = {self.before.instance.service_of(line).name for _, line, _ in bundle if line}
            gone -= {instance.service_of(line).name for *_, line in bundle if line}
            return text + (f", without the {listed(sorted(gone))} service" if gone and self.is_like_for_like else "")
        if len(bundle) > 1:
            return ". In the same change, ".join(self.in_words([change]) for change in bundle)
        if not (old and new):
            return f"{new[0]} is new" if new else f"{old[0]} ({self.describe(bundle[0])[1]}) is dropped"
        (_, before, after), ends = bundle[0], self.describe(bundle[0])[1]
        assert before and after
        words = change_in_words(bundle[0], self.before.instance, instance, in_brief=True)
        return f"{after.id} ({ends}{'' if before.id == after.id else f', was {before.id}'}): {words}"

    def _earlier_lines(self, bundle: Sequence[LineChange]) -> list[str]:
        """Their ids. Where lines are joined or cut, each has its interval, unless all old and new ones share that."""
        old = [(line.id, how_often(line, self.before.instance)) for _, line, _ in bundle if line]
        intervals = {often for _, often in old} | {how_often(line, self.after.instance) for *_, line in bundle if line}
        is_told = len(bundle) > 1 and len(intervals) > 1 and self.after.instance.parameters.uses_service_model
        return [f"{name} ({often})" if is_told else name or "" for name, often in old]

    @property
    def earlier_intervals(self) -> dict[tuple[str | None, str], str]:
        """On a day, what a line had in a period in which its trains changed, by its later id and that period."""
        lengths, found = self.before.instance.parameters.period_lengths, {}
        for _, before, after in (
            self.lines if self.is_from_a_real_plan and lengths == self.after.instance.parameters.period_lengths else ()
        ):
            for name, minutes in lengths.items():
                if before and after and (trains := before.trains_in(name)) != after.trains_in(name):
                    kinds = f" {' + '.join(trains)}" if trains.keys() != after.trains_in(name).keys() else ""
                    found[after.id, name] = (
                        f"was {time_span(minutes / sum(trains.values()))}{kinds}" if trains else "had none"
                    )
        return found

    @property
    def line_counts(self) -> dict[str, int]:
        counts = Counter(change.kind for change in self.lines)
        return {kind: counts[kind] for kind in KINDS}

    @property
    def line_counts_text(self) -> str:
        words = {"calls changed": "with other calls", "trains changed": "with other trains"}
        return ", ".join(f"{count:,} {words.get(kind, kind)}" for kind, count in self.line_counts.items() if count)

    @cached_property
    def minutes_before(self) -> Floats:
        """Each pair's earlier time, by the later instance's indices; infinite where it had no route."""
        return self.minutes_in(None)

    def minutes_in(self, period: str | None) -> Floats:
        """The same in one period, if the earlier result has it."""
        return earlier_minutes(self.before.assignment, self.after.assignment, period)

    @cached_property
    def times(self) -> TimeChanges:
        before, after = self.before.assignment, self.after.assignment
        return TimeChanges.between(before, after, trips_cut_off(before.instance, after.instance))

    def when(self, pair: PairChange) -> str:
        """Such as " (evening)", if a row of `gains` or `losses` is for only some periods of a day."""
        return f" ({', '.join(names)})" if (names := self.times.periods_of(pair)) else ""

    @cached_property
    def gains(self) -> Shift:
        return self._shift(quicker=True)

    @cached_property
    def losses(self) -> Shift:
        return self._shift(quicker=False)

    def _shift(self, *, quicker: bool) -> Shift:
        rows = self.times.pairs(quicker=quicker)
        return Shift(len({row[:2] for row in rows}), float(sum(row.passengers for row in rows)), rows[:LISTED])

    def summary(self) -> dict[str, Any]:
        """The changes, as `railplan diff --json` prints them."""
        return {
            "figures": {
                row.after.key: {"before": row.before.value, "after": row.after.value, "change": row.change}
                for row in self.figures
            },
            "feasible": {"before": self.before.feasible, "after": self.after.feasible},
            "lines": [self._change_summary(change) for change in self.lines],
            "effects": [
                self._change_summary(change)
                | {"together_with": list(map(self._change_summary, self.bundle_of(change)[1:]))}
                | {"in_plan": in_plan._asdict(), "alone": alone and alone._asdict()}
                for change, in_plan, alone in self.effects
            ],
            "ridership": self.ridership and {key: own._asdict() for key, own in self.ridership._asdict().items()},
            "closed_stations": [station.id for station in self.closed],
            "gains": self._shift_summary(self.gains),
            "losses": self._shift_summary(self.losses),
        }

    def _change_summary(self, change: LineChange) -> dict[str, Any]:
        return {
            "change": change.kind,
            "before": _line_summary(self.before.instance, change.before),
            "after": _line_summary(self.after.instance, change.after),
        }

    def _shift_summary(self, shift: Shift) -> dict[str, Any]:
        stations = self.after.instance.stations
        largest = [
            {
                "origin": stations[pair.origin].id,
                "destination": stations[pair.destination].id,
                "passengers": pair.passengers,
                "minutes_before": finite(pair.before),
                "minutes_after": finite(pair.after),
            }
            | ({"periods": periods} if (periods := self.times.periods_of(pair)) else {})
            for pair in shift.largest
        ]
        return shift._asdict() | {"largest": largest}

    def __repr__(self) -> str:
        lines = ", ".join(f"{count} {kind}" for kind, count in self.line_counts.items())
        return f"<Difference: profit {signed(self.after.profit - self.before.profit)}; lines: {lines}>"


def _line_summary(instance: Instance, line: Line | None) -> dict[str, Any] | None:
    if line is None:
        return None
    (record,) = line_records(Plan([line]), instance)
    return record


def diff(before: PlanSource | None, after: ResultSource) -> Difference:
    """Compare two results or result folders.

    `before` may also be a plan or a plan file, which is evaluated on the instance of `after`. None stands for the plan
    that the search was given, or else for today's lines, or else for the start that the search built.
    """
    result = as_result(after)
    baseline = as_baseline(before, result)
    if baseline is None:
        raise InputError("The result has neither today's lines nor a search's start. Name a plan to compare it with.")
    earlier, label = baseline
    if {station.id for station in earlier.instance.stations}.isdisjoint(s.id for s in result.instance.stations):
        raise InputError(f"{earlier.instance.name} and {result.instance.name} have no station in common.")
    return Difference(earlier, result, label)


@lru_cache(maxsize=1)
def own_difference(result: Result) -> Difference:
    """From its own baseline. The report and then the console ask for it."""
    return diff(None, result)
