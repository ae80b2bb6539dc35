"""The templates' environment. Everything that a template prints is escaped."""

from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup
from rich.cells import cell_len

from railplan.core.model.arrays import TICKS_PER_MINUTE
from railplan.core.record import TIMETABLE_RULE
from railplan.formats.findings import counted, printable
from railplan.views import wording
from railplan.views.analyses.assumptions import station_choice
from railplan.views.analyses.line_changes import kind_of
from railplan.views.analyses.names import path_name


def _as_text(value: object) -> object:
    return printable(value) if isinstance(value, str) and not isinstance(value, Markup) else value


def cycle_time(time: int) -> str:
    """Ticks from the start of a timetable's cycle, as "1:05" or "0:07.5"."""
    hour, rest = divmod(time, 60 * TICKS_PER_MINUTE)
    return f"{hour}:{'0' * (rest < 10 * TICKS_PER_MINUTE)}{rest / TICKS_PER_MINUTE:g}"


@cache
def templates() -> Environment:
    environment = Environment(
        loader=PackageLoader("railplan.views.report"),
        autoescape=True,
        finalize=_as_text,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    filters = (
        cell_len,
        cycle_time,
        kind_of,
        path_name,
        station_choice,
        wording.amount,
        counted,
        wording.counting_sentence,
        wording.hours,
        wording.minutes,
        wording.people,
        wording.per_period,
        wording.time_span,
        wording.with_unit,
        wording.objective_label,
        wording.percent,
        wording.run_sentence,
        wording.signed,
        wording.train_mix,
    )
    environment.filters |= {function.__name__: function for function in filters}
    environment.tests["of_timetable"] = lambda breach: breach.rule == TIMETABLE_RULE
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return environment
