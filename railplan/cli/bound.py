"""Prove an upper bound on the profit of any plan.

The bound holds under any constraints. Ctrl-C prints the best one so far.
"""

import argparse
import json
import signal
import threading

from railplan.cli.instance_options import add_instance_options, read_instance


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("instance", metavar="INSTANCE", help="a path, or the name of a bundled instance")
    parser.add_argument("--time-limit", metavar="SECONDS", type=float, default=60.0, help="default: 60")
    parser.add_argument(
        "--set",
        metavar="KEY=VALUE",
        action="append",
        default=[],
        help="change a model parameter, such as transfer_min=10; may be repeated",
    )
    parser.add_argument("--json", action="store_true", help="print one JSON object, with the key upper_bound")
    add_instance_options(parser)


def run(arguments: argparse.Namespace) -> int:
    from attrs import asdict

    from railplan.bound import upper_bound
    from railplan.plugins.config.overrides import parse_assignments

    changes = {key.removeprefix("parameters."): value for key, value in parse_assignments(arguments.set).items()}
    instance, stop = read_instance(arguments, changes), threading.Event()
    handlers = {number: signal.signal(number, lambda *_: stop.set()) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        bound = upper_bound(instance, arguments.time_limit, interrupted=stop.is_set)
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
    if arguments.json:
        print(json.dumps(asdict(bound) | {"ideal_income": instance.ideal_income}))
    else:
        print(f"No plan earns more than {bound.upper_bound:,.0f} ({bound.method} relaxation, {bound.seconds:.1f} s).")
    return 0
