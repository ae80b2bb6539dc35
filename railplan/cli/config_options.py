"""The flags that choose a config."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from railplan.cli.instance_options import notify

if TYPE_CHECKING:
    from railplan.plugins.config import Config


def add_config_options(parser: argparse.ArgumentParser, preset: str = "anneal") -> None:
    group = parser.add_argument_group("config")
    group.add_argument("--preset", metavar="NAME", help=f"a preset that `railplan preset` lists (default: {preset})")
    group.add_argument(
        "--config",
        metavar="FILE",
        type=Path,
        help="a TOML file, laid over the preset; plugin files that it names are run",
    )
    group.add_argument(
        "--set",
        metavar="KEY=VALUE",
        action="append",
        default=[],
        help="change a config key or a model parameter, such as transfer_min=10; may be repeated",
    )


def read_config(arguments: argparse.Namespace) -> Config:
    """The config that the flags ask for. Its notices go to standard error."""
    from railplan.plugins.config import load_config
    from railplan.plugins.config.overrides import parse_assignments

    config = load_config(arguments.config, parse_assignments(arguments.set), preset=arguments.preset)
    for notice in config.notices:
        notify(notice)
    return config
