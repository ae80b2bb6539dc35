import json
import re
import tomllib
from pathlib import Path

import pytest

from railplan import load_config
from railplan.cli import main
from railplan.plugins.kinds import KINDS, plural
from railplan.plugins.registry import Registry
from tests.plugins.packages import SOURCE, install


@pytest.fixture
def say(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def say(*arguments, status=0):
        assert main(arguments) == status
        return capsys.readouterr()

    return say


def test_every_plugin_is_listed_under_its_kind_with_its_origin(say, tmp_path, monkeypatch):
    install("theirs", SOURCE, tmp_path, monkeypatch)
    install("broken", "1 / 0", tmp_path, monkeypatch)
    Path("mine.py").write_text(SOURCE)
    Path("my.toml").write_text('plugins = ["mine.py"]')
    out, err = say("plugins", "--config", "my.toml")
    sections = dict(section.partition("\n")[::2] for section in out.split("\n\n")[:-1])
    assert list(sections) == list(map(plural, KINDS))
    for entry in Registry().entries:
        assert re.search(rf"^  {entry.name} +{entry.origin} +\S", sections[plural(entry.kind)], re.MULTILINE)
    assert re.search(r"trim +mine.py +Drop the first station", sections["moves"])
    assert "broken failed to load: ZeroDivisionError" in err and "Duplicate move name 'trim'" in err


@pytest.mark.parametrize(
    ("name", "row"),
    [
        ("improving", "ties +false +true or false"),
        ("kernel", 'ties +"random" +"random" or "balanced"'),
        ("tabu", "tenure +unset +a whole number"),
        ("target", "value +required +a number"),
        ("always", "It has no options"),
        ("anneal", "`railplan preset anneal` prints it"),
    ],
)
def test_one_plugin_shows_its_options_and_defaults(say, name, row):
    assert re.search(row, say("plugins", name).out)


def test_one_kind_as_json(say):
    found = json.loads(say("plugins", "selections", "--json").out)
    assert [plugin["name"] for plugin in found["plugins"]] == ["in-turn", "weighted", "adaptive"]


@pytest.mark.parametrize(("command", "word", "nearest"), [("plugins", "taboo", "tabu"), ("preset", "aneal", "anneal")])
def test_an_unknown_name_gets_the_nearest(say, command, word, nearest):
    assert f"Did you mean '{nearest}'?" in say(command, word, status=2).err


@pytest.mark.parametrize("name", Registry().plugins("preset"))
def test_a_printed_preset_is_a_config_for_the_same_search(say, name):
    assert re.search(rf"^  {name} +railplan +\S", say("preset").out, re.MULTILINE)
    Path("my.toml").write_text(say("preset", name).out, encoding="utf-8")
    assert load_config("my.toml").table == load_config(name).table
    assert tomllib.loads(say("preset", "my.toml", "--resolved").out) == load_config(name).table
