"""The constraints once more, from the result files alone. It shares no code with railplan."""

import csv
import json
import math
from collections import Counter, defaultdict
from itertools import pairwise


def broken_rules(folder, network, rules):
    """`network` has `links` as {frozenset of ids: (km, minutes)}, `dwell`, `line_cost` and `trains`."""
    lines = json.loads((folder / "plan.json").read_text())["lines"]
    paths = [line["stations"] for line in lines]
    hops = [[frozenset(ends) for ends in pairwise(path)] for path in paths]
    km = [sum(network["links"][hop][0] for hop in own) for own in hops]
    minutes = [sum(network["links"][hop][1] + network["dwell"] for hop in own) - network["dwell"] for own in hops]
    trains = [sum(line["trains"].values()) for line in lines]
    on_link = Counter(hop for own, count in zip(hops, trains, strict=True) for hop in own * count)
    cost = network["line_cost"] * len(lines) + sum(
        count * (network["trains"][kind][0] + network["trains"][kind][1] * length)
        for line, length in zip(lines, km, strict=True)
        for kind, count in line["trains"].items()
    )
    sets = (n * 2 * time / 1080 for line, time in zip(lines, minutes, strict=True) for n in line["trains"].values())
    fleet = sum(map(math.ceil, sets))
    calls = Counter(station for path, count in zip(paths, trains, strict=True) for station in path * count)
    routes = defaultdict(list)
    with (folder / "routes.csv").open(newline="") as file:
        for leg in csv.DictReader(file):
            routes[leg["route"]].append(leg)
    everyone = sum(float(legs[0]["passengers"]) for legs in routes.values())
    changing = [legs[0] for legs in routes.values() if len(legs) > 1]
    both_ways = paths + [path[::-1] for path in paths]
    reached = {paths[0][0]}
    for path in paths * len(paths):
        reached |= set(path) if reached & set(path) else set()

    def is_direct(pair):
        changes = any({leg["origin"], leg["destination"]} == set(pair) for leg in changing)
        return any(set(pair) <= set(path) for path in paths) and not changes

    holds = {
        "min_lines": lambda n: len(lines) >= n,
        "max_lines": lambda n: len(lines) <= n,
        "min_stations": lambda n: min(map(len, paths)) >= n,
        "max_stations": lambda n: max(map(len, paths)) <= n,
        "min_length_km": lambda n: min(km) >= n,
        "max_length_km": lambda n: max(km) <= n,
        "min_duration_min": lambda n: min(minutes) >= n,
        "max_duration_min": lambda n: max(minutes) <= n,
        "terminals": lambda allowed: all(path[0] in allowed for path in both_ways),
        "forbidden_turns": lambda turns: (
            not any(path[k : k + 3] in turns for path in both_ways for k in range(len(path)))
        ),
        "min_line_trains": lambda n: min(trains) >= n,
        "max_line_trains": lambda n: max(trains) <= n,
        "min_link_trains": lambda n: all(on_link[link] >= n for link in network["links"]),
        "max_link_trains": lambda n: max(on_link.values()) <= n,
        "budget": lambda most: cost <= most + 0.01,
        "fixed_lines": lambda fixed: all(path in both_ways for path in fixed),
        "direct_pairs": lambda pairs: all(map(is_direct, pairs)),
        "min_direct_share": lambda share: (
            1 - sum(float(leg["passengers"]) for leg in changing) / everyone >= share - 1e-9
        ),
        "max_fleet": lambda most: fleet <= most,
        "min_calls": lambda n: all(calls[station] >= n for station in set().union(*network["links"])),
        "connected": lambda _: reached == set().union(*network["links"]),
    }
    for name in ("min_link_trains", "max_link_trains", "min_calls"):
        holds[f"{name}_per_hour"] = lambda n, daily=holds[name]: daily(round(18 * n, 6))
    return {name for name, value in rules.items() if not holds[name](value)}
