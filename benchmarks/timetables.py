"""Measures timetables with the command line, and prints Markdown tables.

Run it as `python -m benchmarks.timetables SUITE... --data DIR --checker SCRIPT`. Each finished run is stored under
--out, so the same command resumes.
"""

import argparse
import json
import shutil
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

import railplan
from benchmarks.markdown import table
from benchmarks.networks import with_hourly_lines
from benchmarks.runner import say, watch

LIBRARY = {"Schweiz_Fernverkehr": 300, "Hamburg": 120, "grid": 60, "Erding_NDP_S020": 120, "regional": 60, "toy_2": 10}
PLANS = (
    ("regional-single-track", "today", 10),
    ("bart-day", "today", 60),
    ("swiss-clock", "today", 300),
    ("swiss-clock", "proposal", 300),
)
TOGETHER = {"regional-single-track": 30, "bart-day": 600, "swiss-clock": 600}
LARGE_STATIONS, LARGE_EVENTS, LARGE_SECONDS = 700, 30_000, 300
SUITES = ("library", "cp-sat", "plans", "together", "scale")
RAILPLAN = sys.executable, "-m", "railplan"


class Case(NamedTuple):
    name: str
    instance: Path
    seconds: float
    command: tuple[object, ...]
    plan: object = None  # to evaluate first, into the folder that the command gets


def cases_of(suite: str, data: Path, out: Path) -> Iterator[Case]:
    if suite in ("library", "cp-sat"):
        program = (
            (*RAILPLAN, "timetable", "--json") if suite == "library" else (sys.executable, "-m", "benchmarks.cp_sat")
        )
        for name, seconds in LIBRARY.items():
            yield Case(name, data / "timpasslib" / name, seconds, (*program, data / "timpasslib" / name))
    elif suite == "plans":
        for name, plan, seconds in PLANS:
            yield Case(
                f"{name}-{plan}", data / name, seconds, (*RAILPLAN, "timetable", "--json"), data / name / f"{plan}.json"
            )
    elif suite == "together":
        for name, seconds in TOGETHER.items():
            rules = data / name / "rules.toml"
            own = ("--config", rules, "--start", data / name / "today.json") if rules.exists() else ()
            yield Case(name, data / name, seconds, (*RAILPLAN, "solve", data / name, "--timetable", "--json", *own))
    else:
        if not (folder := out / "large").exists():
            railplan.convert(with_hourly_lines(LARGE_STATIONS, LARGE_EVENTS), folder)
        yield Case("generated", folder, LARGE_SECONDS, (*RAILPLAN, "timetable", "--json"), "baseline")


def _is_accepted(checker: Path, case: Case, result: Path, figures: dict[str, Any]) -> bool:
    """In every period, and with the same figure."""
    if "timetable" not in figures:
        runs = [((result / "Timetable.csv",), "total_travel_time", figures)]
    else:
        periods = figures["timetable"].get("periods", {})
        runs = [((result, name), "loss", own) for name, own in periods.items()] or [
            ((result,), "loss", figures["timetable"])
        ]
    for arguments, key, own in runs:
        done = subprocess.run([sys.executable, checker, case.instance, *arguments], capture_output=True, check=False)
        if done.returncode or abs(json.loads(done.stdout)[key] - own[key]) > 1e-9 * own[key]:
            return False
    return True


def measure(case: Case, seed: int, folder: Path, options: argparse.Namespace) -> dict[str, Any]:
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    command = list(case.command)
    if case.plan:
        command.append(railplan.evaluate(case.instance, case.plan).save(folder / "lines", report=False))
    command += ["--out", folder / "result", "--seed", seed, "--time-limit", case.seconds, "--workers", options.workers]
    began = time.monotonic()
    with (folder / "figures.json").open("w") as figures_file, (folder / "log.txt").open("w") as log:
        status, memory = watch(list(map(str, command)), threading.Event(), stdout=figures_file, stderr=log)
    record: dict[str, Any] = {"wall": time.monotonic() - began, "memory": memory, "figures": None}
    if not status:
        figures = json.loads((folder / "figures.json").read_text("utf-8"))
        if not options.checker or _is_accepted(options.checker, case, folder / "result", figures):
            record["figures"] = figures
    return record


def _spread(values: list[float], form: str = ",.0f") -> str:
    low, middle, high = (format(value, form) for value in (min(values), median(values), max(values)))
    return middle if low == high else f"{middle} ({low} to {high})"


def row_of(case: Case, records: list[dict[str, Any]]) -> dict[str, object]:
    good = [record["figures"] for record in records if record["figures"]]
    own = [figures["timetable"] for figures in good if "timetable" in figures]
    cells = {"Total travel time": [figures["total_travel_time"] for figures in good if "timetable" not in figures]}
    cells |= {"Loss": [one["loss"] for one in own], "Trainsets": [one["fleet"] for one in own]}
    cells["Loss in the first period"] = [next(iter(one["periods"].values()))["loss"] for one in own if "periods" in one]
    cells["With the runs' cost"] = [one["loss"] + one["running_cost"] for one in own]
    cells["The same for today"] = [one["today"]["loss"] + one["today"]["running_cost"] for one in own if "today" in one]
    return {
        "Instance": case.name,
        "Limit, s": case.seconds,
        "Accepted": f"{len(good)} of {len(records)}",
        **{heading: _spread(values) if values else "–" for heading, values in cells.items()},
        "Minutes": _spread([one["mean_travel_time"] for one in own], ".2f") if own else "–",
        "Wall, s": _spread([record["wall"] for record in records]),
        "Memory, MB": f"{max(record['memory'] for record in records) / 1e6:,.0f}",
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suites", nargs="+", choices=SUITES)
    parser.add_argument("--data", type=Path, default=Path("data"))
    parser.add_argument("--checker", type=Path, help="run as `python SCRIPT INSTANCE RESULT [PERIOD]`")
    parser.add_argument("--out", type=Path, default=Path("results/timetables"))
    parser.add_argument("--instances", nargs="+", help="only those whose names begin so")
    parser.add_argument("--seeds", nargs="+", type=int, default=(1, 2, 3))
    parser.add_argument("--time-limit", type=float, help="in place of each case's own")
    parser.add_argument("--workers", type=int, default=2)
    options = parser.parse_args()
    for suite in options.suites:
        rows = []
        for listed in cases_of(suite, options.data.absolute(), options.out.absolute()):
            case, records = listed._replace(seconds=options.time_limit or listed.seconds), []
            if not case.instance.exists() or not case.name.startswith(tuple(options.instances or [""])):
                continue
            for seed in options.seeds:
                folder = options.out.absolute() / f"{suite}-{case.name}-{case.seconds:g}-{options.workers}-{seed}"
                if not (stored := folder / "record.json").exists():
                    say(f"Running {folder.name}.")
                    stored.write_text(json.dumps(measure(case, seed, folder, options)), "utf-8")
                records.append(json.loads(stored.read_text("utf-8")))
            rows.append(row_of(case, records))
        filled = [{key: cell for key, cell in row.items() if any(own[key] != "–" for own in rows)} for row in rows]
        print(f"### {suite}\n\n{table(filled)}\n", flush=True)


if __name__ == "__main__":
    main()
