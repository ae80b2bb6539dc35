import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from railplan import load_config, load_result
from railplan.cli import main


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def python(*arguments):
    done = subprocess.run([sys.executable, "-m", *arguments], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_the_package_installs_passes_its_tests_and_improves_a_plan(tmp_path, monkeypatch):
    assert main(["new-plugin", "lead-on"]) == 0
    python("pip", "install", "--no-index", "--no-deps", "--no-build-isolation", "--target", "site", "./lead-on")
    shutil.rmtree("lead-on/src")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "site"), prepend=os.pathsep)
    assert "2 passed" in python("pytest", "lead-on")
    # A longer line saves transfers, but seldom earns more.
    quick = ["--iterations", "2000", "--workers", "1", "--set", "polish=false", "--set", "objective=travel-time"]
    python("railplan", "solve", "china-26-1", "--config", "lead-on/config.toml", "--out", "out", *quick)
    assert json.loads(Path("out/plan.json").read_text())["run"]["moves"]["lead-on"]["improved"] > 0


def test_a_package_for_timetables_passes_its_tests_and_its_move_is_tried(monkeypatch, capsys):
    assert main(["new-plugin", "nudge-hub", "--timetable"]) == 0
    commands = [line.split()[1:] for line in capsys.readouterr().out.splitlines() if line.startswith("  railplan ")]
    monkeypatch.chdir("nudge-hub")
    assert "2 passed" in python("pytest")
    Path("config.toml").write_text(Path("config.toml").read_text().replace("# plugins", "plugins"))
    assert main(commands[0]) == 0
    assert main([*commands[1], "--iterations", "2000", "--workers", "1"]) == 0
    assert load_result("timed").timetable.run.moves["nudge-hub"].tried > 0


@pytest.mark.parametrize("name", ["numpy", "plan", "class", "my_move2", "railplan-x"])
def test_awkward_names_give_working_code(name):
    assert main(["new-plugin", name, "--out", "here"]) == 0
    config = Path("here/config.toml")
    config.write_text(config.read_text().replace("# plugins", "plugins"))
    assert load_config(config).phases[0].moves[-1].name == name


@pytest.mark.parametrize(
    ("name", "message"),
    [("My Move", "cannot name a plugin"), ("reduce", "already a move 'reduce'"), ("work", "already exists")],
)
def test_nothing_is_written_for_a_name_that_will_not_do(capsys, name, message):
    Path("work").mkdir()
    Path("work/README.md").write_text("mine")
    assert main(["new-plugin", name]) == 2
    assert message in capsys.readouterr().err
    assert sorted(Path().rglob("*")) == [Path("work"), Path("work/README.md")]
    assert Path("work/README.md").read_text() == "mine"
