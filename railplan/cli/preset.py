"""Print a preset to start a config from, or list the presets."""

import argparse
from pathlib import Path


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", nargs="?", metavar="NAME", help="a preset, or with --resolved also a config file")
    parser.add_argument("--resolved", action="store_true", help="spell out all that it extends, and every default")


def run(arguments: argparse.Namespace) -> int:
    import tomli_w

    from railplan.cli.plugins import listing
    from railplan.plugins.catalogue import details, select
    from railplan.plugins.config import load_config
    from railplan.plugins.config.layers import locate
    from railplan.plugins.registry import Registry

    if arguments.resolved:
        print(tomli_w.dumps(load_config(arguments.name).table), end="")
    elif arguments.name:
        print(locate(arguments.name, Path(), Registry()).read_text("utf-8-sig", errors="replace"), end="")
    else:
        presets = [details(entry) for entry in select(Registry(), "presets")]
        print(listing(presets, presets))
    return 0
