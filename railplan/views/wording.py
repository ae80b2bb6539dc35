"""Numbers and names as readers see them."""

import math
from collections.abc import Mapping, Sequence

from railplan.core.model.parameters import Parameters
from railplan.core.record import RunRecord
from railplan.formats.findings import counted, printable
from railplan.running.speed_advice import LEAST_SECONDS


def shortened(name: str, longest: int) -> str:
    text = printable(name)
    return text if len(text) <= longest else text[: longest - 1].rstrip() + "…"


def amount(value: float | None) -> str:
    """A number of any size, with no more decimals than matter."""
    if value is None or not math.isfinite(value):
        return "–"
    value = round(value, 6)  # sums of floats leave dust
    if abs(value) >= 1000:
        return f"{value:z,.0f}"
    if abs(value) >= 1:
        return f"{value:z.2f}".rstrip("0").rstrip(".")
    return f"{value:z.3g}"


def people(value: float) -> str:
    """Passengers, whose fractions matter only where there are few."""
    return amount(round(value) if abs(value) >= 10 else value)


def with_unit(number: str, unit: str) -> str:
    """For a unit that may be empty, such as the currency."""
    return f"{number} {unit}" if unit else number


def per_period(parameters: Parameters) -> str:
    """What follows a count of passengers or trains: "a day", "an hour" or "in 3 h"."""
    period = parameters.period_min
    if 12 * 60 <= period <= 24 * 60 and not parameters.is_part_of_a_day:
        return "a day"
    return "an hour" if period == 60 else f"in {time_span(period)}"


def unknown_peak(parameters: Parameters) -> str:
    """What the model does not know of the demand. A plan for one hour may well be for the peak hour."""
    if parameters.periods:
        return "peak within a period"
    return "peak hour" if parameters.period_min > 60 else "busier hour"


def time_span(length: float) -> str:
    """Minutes, as a timetable would put them."""
    if length < 10:
        return f"{amount(round(length, 1) or length)} min"
    if round(length) < 120:
        return f"{round(length)} min"
    whole_hours, rest = divmod(round(length), 60)
    return f"{whole_hours} h {rest} min" if rest else f"{whole_hours} h"


def headway(trains: int, parameters: Parameters) -> str:
    """How often these trains run if they are evenly spread over the period: "every 30 min"."""
    if trains == 1 and parameters.period_min > 120:
        return f"once {per_period(parameters)}"
    return f"every {time_span(parameters.period_min / trains)}"


def counting_sentence(parameters: Parameters) -> str:
    """What the money and the other totals are counted for."""
    period = time_span(parameters.period_min)
    span = f"a day of {period}" if per_period(parameters) == "a day" else period
    directions = "both directions" if parameters.both_ways else "one direction"
    return f"Money, train-km and train-hours count {directions}, for {span}."


def percent(share: float) -> str:
    return f"{share:z.1%}"


def duration(seconds: float) -> str:
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{rest:02}" if minutes >= 60 else f"{minutes}:{rest:02}"


def listed(names: Sequence[str]) -> str:
    """As in "A, B and C"."""
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def train_mix(trains: Mapping[str, int] | None) -> str:
    return " + ".join(f"{count} × {name}" for name, count in (trains or {}).items())


def money(value: float, parameters: Parameters) -> str:
    return with_unit(amount(round(value) if 100 <= abs(value) < math.inf else value), parameters.currency)


def profit_label(parameters: Parameters) -> str:
    """Beyond the paper's model, the figure `profit` is net of passengers' time, which is no money of the railway's."""
    return "Net benefit" if parameters.uses_service_model else "Profit"


def objective_label(objective: str, parameters: Parameters | None = None) -> str:
    if objective == "profit" and parameters:
        return profit_label(parameters).lower()
    return objective.replace("-", " ").replace("_", " ")


def run_sentence(run: RunRecord) -> str:
    endings = {"budget": "", "interrupt": " It was interrupted.", "error": " An error ended it."}
    return (
        f"The search ({run.variant}) scored {counted(run.candidates, 'candidate')} in {run.seconds:,.1f} s, "
        f"with seed {run.seed} and {counted(run.workers, 'worker')}."
        + endings.get(run.stopped_by, f" The rule {run.stopped_by} stopped it.")
    )


def time_sentence(run: RunRecord) -> str:
    """The three plugins that took longest."""
    total = sum(plugin.seconds for plugin in run.plugins)
    if total < LEAST_SECONDS:
        return "It was too short to tell which plugins take its time."
    slowest = (
        f"{plugin.seconds / total:.0%} to the {plugin.kind} {plugin.name!r} ({counted(plugin.calls, 'call')})"
        for plugin in run.plugins[:3]
    )
    return f"Of the {run.search_seconds:,.1f} s spent on candidates, it gave {', '.join(slowest)}."


def signed(value: float) -> str:
    return f"+{amount(value)}" if value > 0 else amount(value)


def minutes(value: float) -> str:
    return amount(round(value, 1)) if math.isfinite(value) else "no route"


def hours(value: float) -> str:
    return f"{value:,.1f}" if math.isfinite(value) else "–"


def finite(value: float) -> float | None:
    """JSON has no infinity."""
    return value if math.isfinite(value) else None
