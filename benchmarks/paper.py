"""The outcome of paper.toml beside the published tables. Money is in millions."""

from collections.abc import Iterator
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from benchmarks.markdown import millions, table
from railplan.experiments import Comparison
from railplan.experiments.runs import Run
from railplan.experiments.statistics import by_variant, feasible, grouped, paired_test

EXPERIMENT = Path(__file__).with_suffix(".toml")


class Published(NamedTuple):
    best: float
    mean: float | None
    gain: int | None  # per cent
    seconds: int
    income: float  # this and the rest are the best plan's
    cost: float
    lines: int


# Liu, Vansteenwegen, Lu and Peng, Tables 2 to 4.
PUBLISHED = {
    ("china-26-1", "initial"): Published(19.1, None, None, 14, 39.2, 20.1, 8),
    ("china-26-1", "random"): Published(23.1, 22.6, 18, 2229, 39.0, 15.9, 10),
    ("china-26-1", "dedicated"): Published(23.4, 22.6, 18, 2711, 39.1, 15.8, 11),
    ("china-26-2", "initial"): Published(16.9, None, None, 6, 39.5, 22.6, 8),
    ("china-26-2", "random"): Published(23.4, 22.4, 33, 2873, 39.4, 16.1, 11),
    ("china-26-2", "dedicated"): Published(23.3, 22.4, 33, 3017, 39.4, 16.0, 9),
    ("china-26-3", "initial"): Published(18.0, None, None, 3, 37.4, 19.4, 7),
    ("china-26-3", "random"): Published(20.9, 20.6, 15, 1071, 37.3, 16.5, 8),
    ("china-26-3", "dedicated"): Published(21.0, 20.8, 16, 1786, 37.5, 16.5, 14),
    ("china-35-1", "initial"): Published(47.2, None, None, 59, 106.0, 58.8, 9),
    ("china-35-1", "random"): Published(60.3, 57.9, 23, 11258, 106.5, 46.2, 13),
    ("china-35-1", "dedicated"): Published(61.1, 60.4, 28, 20694, 106.2, 45.1, 16),
    ("china-35-2", "initial"): Published(51.8, None, None, 84, 107.3, 55.5, 11),
    ("china-35-2", "random"): Published(62.1, 61.7, 19, 6890, 106.6, 44.5, 10),
    ("china-35-2", "dedicated"): Published(62.7, 62.4, 20, 14805, 106.3, 43.5, 14),
    ("china-35-3", "initial"): Published(46.5, None, None, 87, 99.0, 52.4, 11),
    ("china-35-3", "random"): Published(55.8, 55.5, 19, 7120, 98.7, 42.9, 10),
    ("china-35-3", "dedicated"): Published(56.4, 55.7, 20, 9586, 98.6, 42.2, 11),
}
# What Table 5 adds for china-35-1: ideal income, train-km a line, single trains and double trains.
DETAILS = {"initial": (108.2, 42695, 7, 128), "random": (108.2, 23083, 5, 114), "dedicated": (108.2, 18227, 7, 123)}


def _beside(ours: float, published: float | None, form: str, unit: str = "") -> str:
    return f"{ours:{form}}{unit}" + ("" if published is None else f" ({published:{form}}{unit})")


def _best(runs: list[Run]) -> Run:
    return max(runs, key=lambda run: run.value)


def _results(groups: dict[tuple[str, str], list[Run]]) -> Iterator[dict[str, object]]:
    for (instance, variant), runs in groups.items():
        paper, best = PUBLISHED[instance, variant], _best(runs).figures
        gain = _beside(100 * fmean(run.gain or 0 for run in runs), paper.gain, ".0f", "%")
        yield {
            "Instance": instance,
            "Variant": variant,
            "Best": _beside(best["profit"] / 1e6, paper.best, ".1f"),
            "Mean": _beside(fmean(run.value for run in runs) / 1e6, paper.mean, ".1f"),
            "Gain": "–" if paper.gain is None else gain,
            "Time (s)": f"{fmean(run.figures['seconds'] for run in runs):.1f} ({paper.seconds:,})",
            "Income": _beside(best["income"] / 1e6, paper.income, ".1f"),
            "Cost": _beside(best["cost"] / 1e6, paper.cost, ".1f"),
            "Lines": _beside(best["line_count"], paper.lines, "d"),
        }


def _details(groups: dict[tuple[str, str], list[Run]]) -> Iterator[dict[str, object]]:
    for variant, (ideal_income, km, singles, doubles) in DETAILS.items():
        if runs := groups.get(("china-35-1", variant)):
            best = _best(runs).figures
            yield {
                "Variant": variant,
                "Ideal income": _beside(best["ideal_income"] / 1e6, ideal_income, ".1f"),
                "Train-km a line": _beside(best["train_km"] / best["line_count"], km, ",.0f"),
                "Single trains": _beside(best["trains.single"], singles, "d"),
                "Double trains": _beside(best["trains.double"], doubles, "d"),
            }


def _verdicts(runs: list[Run]) -> Iterator[dict[str, object]]:
    for network, together in (grouped(runs, lambda run: run.label.instance[:-2]) | {"all": runs}).items():
        variants = by_variant(together)
        if test := paired_test(variants.get("dedicated", []), variants.get("random", [])):
            means = {
                name.title(): millions(fmean(run.value for run in variants[name])) for name in ("dedicated", "random")
            }
            yield {"Network": network, **means, "Lead": f"{test.advantage:+.2%}"} | {
                "Wins": test.wins,
                "Losses": test.losses,
                "p": f"{test.p:.2g}",
            }


def beside_the_paper(comparison: Comparison) -> str:
    runs = feasible(comparison.runs)
    groups = grouped(runs, lambda run: (run.label.instance, run.label.variant))
    sections = {
        "Tables 2 to 4": _results(groups),
        "Table 5": _details(groups),
        "Dedicated against random": _verdicts(runs),
    }
    return "\n\n".join(f"### {title}\n\n{table(rows)}" for title, rows in sections.items())
