"""The share of a published front that `railplan front` matches or beats, on Mumford's networks.

Run it as `python -m benchmarks.front DATA`, where DATA/tndp holds each network and its `front-NAME.csv`.
"""

import argparse
import csv
from pathlib import Path

import railplan
from benchmarks.references import TRANSIT

NETWORKS = ("mumford0", "mumford1", "mumford2", "mumford3")
ROUNDING = 5e-5  # the published times have four decimals


def read_points(path: Path) -> list[tuple[float, float]]:
    with path.open(encoding="utf-8") as file:
        return [(float(row["total_line_time"]), float(row["mean_travel_time"])) for row in csv.DictReader(file)]


def unmatched(published: list[tuple[float, float]], found: list[tuple[float, float]]) -> list[tuple[float, float]]:
    """The published points for which no plan has both as little line time and as little travel time."""
    return [
        (line_time, minutes)
        for line_time, minutes in published
        if not any(own[0] <= line_time and own[1] <= minutes + ROUNDING for own in found)
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--networks", nargs="+", choices=NETWORKS, default=NETWORKS)
    parser.add_argument("--time-limit", type=float, default=300)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    print(
        "| Network | Published points | Matched or beaten | Our plans | Our line times | Line times missed | Seconds |"
    )
    print("|---|---|---|---|---|---|---|")
    for name in arguments.networks:
        rules = TRANSIT[name]
        limits = {"min_lines": rules.lines, "max_lines": rules.lines}
        limits |= {"min_stations": rules.least, "max_stations": rules.most}
        traced = railplan.front(
            arguments.data / "tndp" / name,
            {"extends": "travel-time", "constraints": limits},
            against="total_line_time",
            time_limit=arguments.time_limit,
            workers=arguments.workers,
            seed=arguments.seed,
        )
        found = [(figures.total_line_time, figures.mean_travel_time) for _, figures in traced.plans]
        published = read_points(arguments.data / "tndp" / f"front-{name}.csv")
        missed = unmatched(published, found)
        ours, theirs = (f"{points[0][0]:g}–{points[-1][0]:g}" if points else "none" for points in (found, missed))
        share = 1 - len(missed) / len(published)
        cells = [name, len(published), f"{share:.1%}", len(found), ours, theirs, f"{traced.seconds:.0f}"]
        print("|", " | ".join(map(str, cells)), "|", flush=True)


if __name__ == "__main__":
    main()
