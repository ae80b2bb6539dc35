"""What a search leaves behind, apart from its plan."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from attrs import field, frozen

from railplan.core.engine.meter import PluginTime
from railplan.core.engine.move_stats import MoveStats
from railplan.core.model.plan import Plan


class TracePoint(NamedTuple):
    """The search at one moment. Values are in the objective's own unit and sign, and None while infeasible."""

    seconds: float
    candidates: int
    current: float | None
    best: float | None


@frozen(kw_only=True)
class Progress:
    """A snapshot of a run for a display, summed over the workers. Values are as in `TracePoint`."""

    stage: str  # "compiling", "starting", the name of a phase, "polishing", "checking" or "bounding"
    objective: str
    fraction: float = 0.0  # of the whole run
    seconds: float = 0.0
    seconds_left: float | None = None
    candidates: int = 0
    current: float | None = None
    best: float | None = None
    workers: int = 1
    moves: Mapping[str, MoveStats] = field(factory=dict)


@frozen(kw_only=True)
class RunRecord:
    """How a plan was found, and how to find it again."""

    variant: str  # the name of the preset or config
    config: Mapping[str, Any]  # resolved; valid as a config file
    seed: int
    workers: int
    iterations: int | None  # the budget asked for, per worker
    time_limit: float | None
    seconds: float
    search_seconds: float  # without the start, the polish and the kernel's check
    candidates: int  # scored, over all workers
    stopped_by: str  # "budget", "interrupt", "error" or the name of a stop plugin
    start: Plan  # the lines that the search began with
    start_was_given: bool = False  # by the user, and not built
    was_resumed: bool = False  # from a checkpoint, which is the `start`
    with_timetables: bool = False  # whether its plans were judged by their timetables
    start_value: float | None  # None if they were infeasible
    search_value: float | None  # before the polish
    trace: tuple[TracePoint, ...]
    moves: Mapping[str, MoveStats]
    plugins: tuple[PluginTime, ...] = ()  # over all workers, the slowest first
    speed_advice: tuple[str, ...] = ()  # on plugins that slowed the search
    notes: tuple[Mapping[str, Any], ...] = ()  # for each worker, what its plugins put in `search.notes`
    notices: tuple[str, ...] = ()  # on what did not go as the user would expect


class Breach(NamedTuple):
    """A rule that a plan breaks, by how much in the rule's own unit, and a sentence that says where."""

    rule: str
    amount: float
    message: str


TIMETABLE_RULE = "timetable"  # of every breach that is a timetable's and not its line plan's


def period_mark(period: str) -> str:
    """How the message of a breach in one period of a day ends."""
    return f"(in the period {period!r})."


def during(period: str, sentence: str) -> str:
    """The sentence with that mark, unless the period's name is empty."""
    return f"{sentence.removesuffix('.')} {period_mark(period)}" if period else sentence
