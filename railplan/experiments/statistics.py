"""What the runs of an experiment say together. Only feasible runs count."""

import json
from collections.abc import Callable, Hashable, Iterable, Sequence
from itertools import combinations
from statistics import fmean, stdev
from typing import Any, NamedTuple, TypeVar

import numpy as np

from railplan.experiments.runs import Run
from railplan.experiments.trial import Setting

TIE = 1e-9  # relative; sums in another order differ by less

Key = TypeVar("Key", bound=Hashable)


class PairedTest(NamedTuple):
    """Wilcoxon's signed-rank test, two-sided, over the runs that share an instance, a setting and a seed."""

    variant: str
    against: str
    wins: int
    ties: int
    losses: int
    advantage: float  # the mean relative difference; above 0 if `variant` is better
    p: float


class Summary(NamedTuple):
    """One variant on one instance under one setting. Figures are None without a feasible run."""

    instance: str
    setting: str
    variant: str
    objective: str | None
    runs: int
    feasible: int
    best: float | None
    mean: float | None
    spread: float | None  # the sample standard deviation
    gain: float | None
    seconds: float | None
    figures: dict[str, float | None]  # means
    test: PairedTest | None  # against the baseline
    candidates_per_second: float | None = None


def written(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value, default=str, ensure_ascii=False)


def describe(setting: Setting) -> str:
    return ", ".join(f"{key}={written(value)}" for key, value in setting)


def grouped(runs: Iterable[Run], key: Callable[[Run], Key]) -> dict[Key, list[Run]]:
    groups: dict[Key, list[Run]] = {}
    for run in runs:
        groups.setdefault(key(run), []).append(run)
    return groups


def cell(run: Run) -> tuple[str, str]:
    return run.label.instance, describe(run.label.setting)


def by_variant(runs: Iterable[Run]) -> dict[str, list[Run]]:
    return grouped(runs, lambda run: run.label.variant)


def feasible(runs: Iterable[Run]) -> list[Run]:
    return [run for run in runs if run.status == "feasible"]


def paired_test(runs: Sequence[Run], others: Sequence[Run]) -> PairedTest | None:
    """None if no two runs match. Differences are relative, so that a large instance does not outweigh the rest."""
    from scipy.stats import wilcoxon

    def match(run: Run) -> Hashable:
        return cell(run), run.label.seed, run.figures["objective"]

    partner = {match(run): run for run in feasible(others)}
    pairs = [(run, partner[match(run)]) for run in feasible(runs) if match(run) in partner]
    if not pairs:
        return None
    leads = np.array([a.sign * (a.value - b.value) / (abs(b.value) or abs(a.value) or 1) for a, b in pairs])
    decided = leads[abs(leads) > TIE]
    wins, ties, losses = int((decided > 0).sum()), len(leads) - len(decided), int((decided < 0).sum())
    p = float(wilcoxon(decided).pvalue) if len(decided) > 1 else 1.0
    return PairedTest(runs[0].label.variant, others[0].label.variant, wins, ties, losses, float(leads.mean()), p)


def holm(tests: Sequence[PairedTest]) -> list[PairedTest]:
    """Holm's correction for making several tests."""
    corrected, highest = list(tests), 0.0
    for rank, index in enumerate(sorted(range(len(tests)), key=lambda index: tests[index].p)):
        highest = max(highest, min(tests[index].p * (len(tests) - rank), 1.0))
        corrected[index] = tests[index]._replace(p=highest)
    return corrected


def all_pairs(runs: Sequence[Run]) -> list[PairedTest]:
    tests = (paired_test(later, earlier) for earlier, later in combinations(by_variant(runs).values(), 2))
    return holm([test for test in tests if test])


def summaries(runs: Sequence[Run], baseline: str, figures: Sequence[str]) -> list[Summary]:
    rows = []
    for (instance, setting), together in grouped(runs, cell).items():
        variants = by_variant(together)
        for variant, own in variants.items():
            good = feasible(own)
            values = [run.value for run in good]
            summary = Summary(
                instance=instance,
                setting=setting,
                variant=variant,
                objective=next((run.figures["objective"] for run in own if not run.error), None),
                runs=len(own),
                feasible=len(good),
                best=max(good, key=lambda run: run.sign * run.value).value if good else None,
                mean=_mean(values),
                spread=stdev(values) if len(values) > 1 else None,
                gain=_mean(run.gain for run in good),
                seconds=_mean(run.figures["seconds"] for run in good),
                figures={name: _mean(run.figures[name] for run in good) for name in figures},
                test=None if variant == baseline else paired_test(own, variants[baseline]),
                candidates_per_second=_mean(run.figures.get("candidates_per_second") for run in good),
            )
            rows.append(summary)
    return rows


def _mean(values: Iterable[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return fmean(known) if known else None
