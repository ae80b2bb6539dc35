from pathlib import Path

import pytest

import railplan
from railplan import InputError, load_config
from railplan.core import hookspecs
from railplan.plugins.kinds import KINDS, hook_name
from railplan.plugins.registry import Registry
from tests.plugins.packages import SOURCE, install


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_each_hook_is_a_kind_with_built_in_plugins():
    assert {name for name in vars(hookspecs) if name.startswith("railplan_")} == set(map(hook_name, KINDS))
    assert {entry.kind for entry in Registry().entries} == set(KINDS)


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("import no_such_library", "ModuleNotFoundError: No module named 'no_such_library'"),
        ("def broken(:", "SyntaxError"),
        ("raise SystemExit(3)", "SystemExit: 3"),
        ("", "It offers no plugin"),
        (SOURCE.replace("railplan_moves", "railplan_move"), "Did you mean 'railplan_moves'?"),
        (SOURCE.replace(": Trim}", ": Trim()}"), "must return a dict from names to classes"),
    ],
)
@pytest.mark.parametrize("origin", ["faulty", "faulty.py"])
def test_a_plugin_that_fails_to_load_breaks_only_configs_that_use_it(tmp_path, monkeypatch, origin, source, cause):
    if origin == "faulty":
        install(origin, source, tmp_path, monkeypatch)
        config = {}
    else:
        Path(origin).write_text(source)
        config = {"plugins": [origin]}
    (notice,) = load_config(config).notices
    assert notice.startswith(f"The plugins of {origin} failed to load") and cause in notice
    with pytest.raises(InputError, match="Unknown move 'trim'") as caught:
        load_config(config, {"moves.trim": 1})
    assert notice in str(caught.value)


def test_a_duplicate_name_is_reported_and_settled_by_its_origin(tmp_path, monkeypatch):
    install("theirs", SOURCE, tmp_path, monkeypatch)
    Path("mine.py").write_text(SOURCE)
    config = {"plugins": ["mine.py"]}
    (notice,) = load_config(config).notices
    assert notice.startswith("Duplicate move name 'trim', from theirs and mine.py.")
    with pytest.raises(InputError, match=r"Duplicate .* write 'theirs:trim' or 'mine.py:trim'"):
        load_config(config, {"moves.trim": 1})
    moves = load_config(config | {"moves": {"trim": {"use": "theirs:trim"}}}).phases[0].moves
    assert type(moves[0].plugin).__module__ == "theirs"


def test_a_package_that_is_both_installed_and_passed_is_no_duplicate(tmp_path, monkeypatch):
    install("theirs", SOURCE, tmp_path, monkeypatch)
    assert load_config(overrides={"moves.trim": 1}, plugins=[__import__("theirs")]).notices == ()


def test_a_plugin_file_lies_beside_its_config_hides_no_module_and_is_read_again_when_edited():
    Path("study").mkdir()
    Path("study/my.toml").write_text('plugins = ["random.py"]\nmoves.trim = 1')
    for text in ("Drop", "Cut"):
        Path("study/random.py").write_text(SOURCE.replace("Drop", text))
        assert load_config("study/my.toml").phases[0].moves[0].plugin.__doc__.startswith(text)
    assert hasattr(__import__("random"), "Random")


def test_a_plugin_can_offer_a_preset():
    class Presets:
        @railplan.hookimpl
        def railplan_presets(self):
            return {"house-style": Path("house.toml")}

    Path("house.toml").write_text("seed = 42")
    config = load_config("house-style", plugins=[Presets()])
    assert (config.name, config.seed) == ("house-style", 42)


@pytest.mark.parametrize(("plugin", "message"), [(object(), "offers no plugin"), ("mine.py", "takes modules")])
def test_something_else_passed_as_a_plugin_is_refused(plugin, message):
    with pytest.raises(InputError, match=message):
        load_config(plugins=[plugin])
