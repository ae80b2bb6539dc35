"""Prove an upper bound on the profit of any plan.

The bound holds under any constraints. Limits on the trains of links, terminals and forbidden turns make it tighter.
Ctrl-C prints the best one so far.
"""

import argparse
import json
import sys
import threading
from contextlib import redirect_stdout

from railplan.cli.config_options import add_config_options, read_config
from railplan.cli.heartbeat import heartbeat
from railplan.cli.instance_options import add_instance_options, read_instance


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("instance", metavar="INSTANCE", help="a path, or the name of a bundled instance")
    parser.add_argument("--time-limit", metavar="SECONDS", type=float, default=60.0, help="default: 60")
    parser.add_argument("--json", action="store_true", help="print one JSON object, with the key upper_bound")
    add_config_options(parser)
    add_instance_options(parser)


def run(arguments: argparse.Namespace) -> int:
    from attrs import asdict

    from railplan.api.bound import upper_bound
    from railplan.core.stop_signals import catching_signals

    config, stop = read_config(arguments), threading.Event()
    instance = read_instance(arguments, config.parameters, config.registry())
    with catching_signals(lambda _: stop.set()), redirect_stdout(sys.stderr), heartbeat(lambda: "bounding"):
        bound = upper_bound(instance, arguments.time_limit, config=config, interrupted=stop.is_set)
    if arguments.json:
        print(json.dumps(asdict(bound) | {"ideal_income": instance.ideal_income}))
    else:
        # Small sums, as when money is given in millions, need their decimals.
        amount = format(bound.upper_bound, ",.0f" if abs(bound.upper_bound) >= 1e5 else ",.6g")
        verb = "has a net benefit above" if instance.parameters.uses_service_model else "earns more than"
        print(f"No plan {verb} {amount} ({bound.method} relaxation, {bound.seconds:.1f} s).")
    return 0
