"""The flags that choose a config."""

from __future__ import annotations

import argparse
import sys
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from railplan.plugins.config import Config


def add_config_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("config")
    choice = group.add_mutually_exclusive_group()
    choice.add_argument("--preset", metavar="NAME", help="a preset that `railplan preset` lists (default: anneal)")
    choice.add_argument("--config", metavar="FILE", type=Path, help="a TOML file; plugin files that it names are run")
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

    config = load_config(arguments.config or arguments.preset, parse_assignments(arguments.set))
    for notice in config.notices:
        print(f"railplan: notice: {notice}", file=sys.stderr)
    return config
