from pathlib import Path
from textwrap import dedent

import pytest

from railplan import load_config

BASE = """\
extends = false
start = "greedy-cover"
scorer = "kernel"
selection = "weighted"
acceptance = { name = "threshold", first = 2, last = 1 }

[moves]
reduce = { weight = 2, evaluator = "load-factor" }
extend = 3

[stop]
iterations = 100
"""


@pytest.fixture(autouse=True)
def base(tmp_path, monkeypatch):
    """These tests run beside `base.toml`, so that they do not depend on how the presets are tuned."""
    monkeypatch.chdir(tmp_path)
    Path("base.toml").write_text(BASE)


@pytest.fixture
def load():
    """Loads `my.toml`, whose first line extends the base and whose further lines are given."""

    def load(text="", overrides=None, plugins=()):
        Path("my.toml").write_text('extends = "base.toml"\n' + dedent(text).lstrip("\n"), encoding="utf-8")
        return load_config("my.toml", overrides, plugins)

    return load
