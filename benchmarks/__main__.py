"""Measure railplan and its peers, and print Markdown tables.

Each finished run is stored under --out, so the same command resumes, and a suite can be run in pieces.
"""

import argparse
import signal
import sys
from collections.abc import Sequence
from pathlib import Path

from attrs import evolve

import railplan
from benchmarks import paper
from benchmarks.case import Case
from benchmarks.methods import METHODS
from benchmarks.references import TRANSIT
from benchmarks.runner import Record, Runner, say
from benchmarks.suites import SUITES, Suite, constraints_suite
from benchmarks.tables import Group
from railplan.experiments.tables import name_of
from railplan.experiments.trial import source_digest
from railplan.plugins.config.overrides import parse_assignments
from railplan.running.setup import usable_cores


def parse(argv: Sequence[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    add, suites = parser.add_argument, [*SUITES, "paper"]
    add("suites", nargs="+", choices=suites, metavar="SUITE", help=f"any of: {', '.join(suites)}")
    add("--instances", nargs="+", metavar="NAME", help="folders under --data, bundled names, or generated-SIZE")
    add("--methods", nargs="+", choices=METHODS, metavar="NAME", help="only these of a suite's methods")
    add("--rules", nargs="+", metavar="KEY=VALUE", help="for the constraints suite, such as max_lines=16")
    add("--seeds", nargs="+", type=int, metavar="N", help="default: 1 2 3, or 1 for bound, scale and growth")
    add("--time-limit", type=float, metavar="SECONDS", help="for each run, in place of the suite's own")
    add(
        "--workers", type=int, default=2, metavar="N", help="for each run, unless the suite is on one core (default: 2)"
    )
    add("--cores", type=int, default=usable_cores(), metavar="N", help="runs share this many (default: all)")
    add("--data", type=Path, default=Path("data"), metavar="DIR", help="the folder of outside instances")
    add(
        "--checker",
        type=Path,
        metavar="SCRIPT",
        help="run as `python SCRIPT INSTANCE RESULT [RULES]`; status 0 accepts",
    )
    add("--out", type=Path, default=Path("results/benchmarks"), metavar="DIR", help="default: results/benchmarks")
    mode = parser.add_mutually_exclusive_group()
    mode.add_argument("--again", action="store_true", help="repeat stored runs that other code has made")
    mode.add_argument("--stored", action="store_true", help="run nothing: print what is stored and what is left")
    options = parser.parse_args(argv)
    if options.checker and not options.checker.is_file():
        parser.error(f"there is no file {options.checker}")
    if "travel-time" in options.suites and any(Path(name).name not in TRANSIT for name in options.instances or ()):
        parser.error(f"travel-time has rules only for {', '.join(f'tndp/{name}' for name in TRANSIT)}")
    return options


def cases_of(suite: Suite, options: argparse.Namespace) -> list[Case]:
    usual = next(iter(suite.seconds.values()))
    cases = (
        case
        for instance in options.instances or suite.seconds
        for seed in options.seeds or suite.seeds
        for case in suite.cases(
            instance, seed, options.time_limit or suite.seconds.get(instance, usual), options.workers
        )
    )
    return [case for case in cases if not options.methods or case.method in options.methods]


def run_suite(suite: Suite, runner: Runner, options: argparse.Namespace) -> str:
    def is_done(case: Case) -> bool:
        record = runner.stored(case)
        return record is not None and (not options.again or record["code"] == source_digest())

    cases = cases_of(suite, options)
    to_do = [case for case in cases if not is_done(case)]
    minutes = sum(case.seconds or 0 for case in to_do) / 60 / runner.at_a_time(to_do)
    say(f"{suite.title}: {len(to_do)} of {len(cases)} runs to do, with time limits of {minutes:.1f} minutes.")
    if not options.stored:
        runner.run(to_do)
    groups: dict[Case, list[Record]] = {}
    for case in cases:
        if record := runner.stored(case):
            groups.setdefault(evolve(case, seed=0), []).append(record)
    if stale := sum(record["code"] != source_digest() for records in groups.values() for record in records):
        say(f"{stale} of these runs were made by other code than today's. --again repeats them.")
    return f"### {suite.title}\n\n{suite.table([Group(*group) for group in groups.items()])}"


def main(argv: Sequence[str] | None = None) -> int:
    options, failed = parse(argv), False
    runner = Runner(options.data, options.out, options.cores, options.checker)
    rules = [parse_assignments([f"constraints.{rule}"]) for rule in options.rules or ()]
    suites = SUITES | ({"constraints": constraints_suite(rules)} if rules else {})
    for name in options.suites:
        if name != "paper":
            print(run_suite(suites[name], runner, options), end="\n\n", flush=True)
        elif not options.stored:
            comparison = railplan.compare(
                paper.EXPERIMENT,
                options.out / "paper",
                jobs=options.cores,
                progress=lambda run, done, total: say(f"[{done}/{total}] {name_of(run)}: {run.error or run.status}"),
            )
            failed |= bool(comparison.failures)
            print(paper.beside_the_paper(comparison), end="\n\n", flush=True)
    return int(failed or bool(runner.failures))


if __name__ == "__main__":
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        sys.exit(main())
    except railplan.RailplanError as error:
        sys.exit(str(error))
    except KeyboardInterrupt:
        sys.exit("Interrupted. Finished runs are kept.")
