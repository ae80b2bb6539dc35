"""The table of each suite. A figure is the median over the seeds whose plans are feasible and not refused."""

from collections.abc import Sequence
from pathlib import Path
from statistics import median
from typing import Any

from attrs import frozen

from benchmarks.case import Case
from benchmarks.markdown import lead, millions, shown, table
from benchmarks.references import RANDSTAD, TRANSIT

GROWTH_ITERATIONS = 2000


@frozen
class Group:
    """The records of one case under several seeds."""

    case: Case
    records: Sequence[dict[str, Any]]

    def values(self, key: str) -> list[float]:
        valid = (record for record in self.records if record.get("feasible", True) and record.get("checked", True))
        return [record[key] for record in valid if record.get(key) is not None]

    def __getitem__(self, key: str) -> float | None:
        return median(values) if (values := self.values(key)) else None

    @property
    def name(self) -> str:
        return Path(self.case.instance).name

    @property
    def effort(self) -> dict[str, object]:
        return {"Time (s)": shown(self["seconds"], ".0f"), "Workers": self.case.workers, "Runs": self.runs}

    @property
    def runs(self) -> str:
        infeasible = sum(not record["feasible"] for record in self.records)
        verdicts = [record.get("checked") for record in self.records if record["feasible"]]
        counts = {"checked": verdicts.count(True), "unchecked": verdicts.count(None), "refused": verdicts.count(False)}
        return ", ".join(f"{n} {word}" for word, n in (counts | {"infeasible": infeasible}).items() if n)

    @property
    def service(self) -> dict[str, object]:
        return {"Lines": shown(self["line_count"], "g"), "Direct": shown(self["direct_share"], ".0%")}

    @property
    def memory(self) -> dict[str, object]:
        return {"Peak memory (GB)": shown(max(record["memory"] for record in self.records), ".2f", 1e9)}


Groups = Sequence[Group]


def _find(groups: Groups, like: Group, method: str, key: str) -> float | None:
    alike = (group for group in groups if (group.case.instance, group.case.method) == (like.case.instance, method))
    return next((group[key] for group in alike), None)


def _range(values: Sequence[float]) -> str:
    return f"{millions(min(values))}–{millions(max(values))}" if values else "–"


def profit(groups: Groups) -> str:
    return table(
        {"Instance": group.name, "Profit": millions(group["profit"]), "Range": _range(group.values("profit"))}
        | {"Proven gap": shown(group["gap"], ".1%")}
        | group.service
        | group.effort
        for group in groups
    )


def peers(groups: Groups) -> str:
    side_by_side = table(
        {"Instance": group.name, "Method": group.case.method, "Profit": millions(group["profit"])}
        | {"Range": _range(group.values("profit"))}
        | {"Against the default": lead(group["profit"], _find(groups, group, "default", "profit"))}
        | group.service
        | {"Time (s)": group.effort["Time (s)"], "Runs": group.runs}
        for group in groups
    )
    gains = [_gains(groups, group) for group in groups if group.case.method == "default"]
    return f"{side_by_side}\n\n{table(gains)}" if gains else side_by_side


def _gains(groups: Groups, default: Group) -> dict[str, object]:
    """From the paper's method to the default, one change at a time. Each gain is over the step before."""
    paper, balanced = (_find(groups, default, method, "profit") for method in ("paper-random", "paper-balanced"))
    return {
        "Instance": default.name,
        "The paper's method": millions(paper),
        "Balancing its ties": lead(balanced, paper),
        "The default's search": lead(default["search_value"], balanced),
        "The polish": lead(default["profit"], default["search_value"]),
        "The default": millions(default["profit"]),
    }


def speed(groups: Groups) -> str:
    return table(
        {"Instance": group.name, "Candidates a second": shown(group["candidates_per_second"], ",.0f")} | group.effort
        for group in groups
    )


def bound(groups: Groups) -> str:
    return table(
        {"Instance": group.name, "Bound": millions(group["upper_bound"]), "Method": group.records[0]["method"]}
        | {"Time (s)": shown(group["seconds"], ".0f")}
        | group.memory
        for group in groups
    )


def scale(groups: Groups) -> str:
    return table(
        {"Instance": group.name, "Algorithm 1": millions(start := _find(groups, group, "algorithm-1", "profit"))}
        | {"Default": millions(group["profit"]), "Gain": lead(group["profit"], start)}
        | {"First plan": millions(group["start_value"]), "Proven gap": shown(group["gap"], ".1%")}
        | {"First feasible plan (s)": shown(group["first_feasible_seconds"], ".1f")}
        | group.service
        | group.memory
        | group.effort
        for group in groups
        if group.case.method == "default"
    )


def growth(groups: Groups) -> str:
    return table(
        {"Stations": group.records[0]["stations"], "Reading (s)": shown(group["reading_seconds"], ".1f")}
        | {"First feasible plan (s)": shown(group["first_feasible_seconds"], ".1f")}
        | {"Candidates a second": shown(group["candidates_per_second"], ",.0f")}
        | {f"Solve of {GROWTH_ITERATIONS:,} iterations (s)": shown(group["seconds"], ".1f")}
        | group.memory
        | {"Runs": group.runs}
        for group in groups
    )


def travel_time(groups: Groups) -> str:
    return table(
        {"Instance": group.name, "Median": shown(group["mean_travel_time"], ".3f")}
        | {"Best": shown(min(group.values("mean_travel_time"), default=None), ".3f")}
        | {key.title(): shown(getattr(TRANSIT[group.name], key), ".2f") for key in ("journal", "record")}
        | {"Direct": group.service["Direct"]}
        | group.effort
        for group in groups
    )


def _times(group: Group) -> dict[str, object]:
    times = group.values("mean_travel_time")
    return {
        "Mean travel time (min)": shown(group["mean_travel_time"], ".3f"),
        "Range": f"{min(times):.3f}–{max(times):.3f}" if times else "–",
    }


def budgets(groups: Groups) -> str:
    return table(
        {"Budget": (budget := group.case.overrides["constraints.budget"])}
        | _times(group)
        | {"Published": shown(RANDSTAD.get(budget), ".3f")}
        | group.effort
        for group in groups
    )


def railways(groups: Groups) -> str:
    return table(
        {"Instance": group.name, "Today (min)": shown(group["start_value"], ".3f")}
        | _times(group)
        | {"Trainsets": shown(group["fleet"], "g"), "Lines": group.service["Lines"]}
        | group.effort
        for group in groups
    )


def day(groups: Groups) -> str:
    return table(
        {"Instance": group.name, "Objective": group.case.overrides.get("objective", "travel-time")}
        | _times(group)
        | {"Profit": shown(group["profit"], ",.0f")}
        | {"Range of profit": " to ".join(f"{end(group.values('profit'), default=0):,.0f}" for end in (min, max))}
        | {"Trainsets": shown(group["fleet"], "g"), "Lines": group.service["Lines"]}
        | group.effort
        for group in groups
    )


def constraints(groups: Groups) -> str:
    free = {group.name: group["profit"] for group in groups if not group.case.overrides}
    return table(
        {"Instance": group.name}
        | {"Rule": ", ".join(f"`{key}={value}`" for key, value in group.case.overrides.items()) or "none"}
        | {"Profit": millions(group["profit"]), "Change": lead(group["profit"], free.get(group.name))}
        | group.service
        | {"Mean travel time (min)": shown(group["mean_travel_time"], ".1f")}
        | group.effort
        for group in groups
    )
