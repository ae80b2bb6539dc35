"""A config laid over a preset."""

import pytest

from railplan import InputError, load_config
from railplan.cli import build_parser
from railplan.cli.config_options import read_config


@pytest.mark.parametrize("extends", ["", "extends = false", 'extends = "anneal"', 'extends = "rules.toml"'])
def test_the_preset_gives_what_the_config_leaves_open(extends, tmp_path):
    (tmp_path / "rules.toml").write_text("seed = 3")
    (tmp_path / "mine.toml").write_text(f"{extends}\niterations = 7\nconstraints.max_lines = 9")
    flags = ["--preset", "paper-random", "--config", str(tmp_path / "mine.toml"), "--set", "workers=4"]
    config = read_config(build_parser().parse_args(["solve", *flags]))
    changes = {"iterations": 7, "constraints.max_lines": 9, "workers": 4, "seed": 3 if "rules" in extends else 0}
    assert config.table == load_config("paper-random", changes).table
    assert config.name == "paper-random+mine"
    assert ["takes the place of 'anneal'" in notice for notice in config.notices] == [True] * extends.count("anneal")


def test_an_unknown_preset_is_named():
    with pytest.raises(InputError, match="Did you mean 'descent'"):
        load_config({"seed": 1}, preset="decent")


def test_a_preset_that_powershell_saved_is_read(tmp_path):
    (tmp_path / "mine.toml").write_bytes("seed = 3\r\niterations = 7\r\n".encode("utf-16"))
    assert load_config(tmp_path / "mine.toml").iterations == 7
