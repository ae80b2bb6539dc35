"""A damaged file gives an error message or an instance, and never another exception."""

import json
import os
import re
import shutil
import zipfile
from pathlib import Path
from random import Random

import pytest

from railplan import InputError, export, load, load_plan, load_result
from railplan.plugins.registry import Registry
from tests.formats.samples import GTFS, LINTIM, NATIVE, TNDP, write

ROUNDS = int(os.environ.get("RAILPLAN_DAMAGE_ROUNDS", "100"))
STORED = Path(__file__).parent / "fixtures" / "format-1"
WORDS = [
    b"",
    b"0",
    b"-1",
    b"1e999",
    b"1e-320",
    b"nan",
    b"9" * 5000,
    b'"',
    b"\0",
    b"\xff",
    b"\n",
    b",",
    b";",
    b"[",
    b"1",
]
VALUES = [None, -1, 0, 1.5, 10**400, float("nan"), True, "", "x", "\ud800", [], [[]], {}, {"a": 1}]


def damaged(data, rng):
    start = rng.randrange(len(data))
    end = start + rng.randint(1, 20)
    word = rng.choice(list(re.finditer(rb"[\w.]+", data)))
    rows = data.splitlines(keepends=True)
    return rng.choice(
        [
            data[:start],
            data[:start] + data[end:],
            data[:start] + rng.randbytes(1) + data[start + 1 :],
            data[:start] + rng.choice(WORDS) + data[start:],
            *[data[: word.start()] + rng.choice(WORDS) + data[word.end() :]] * 3,
            b"".join(rng.choices(rows, k=len(rows))),
        ]
    )


def refusals(paths, read, damage=damaged):
    """How many of the damaged copies were refused."""
    rng, count = Random(0), 0
    for _ in range(ROUNDS):
        path = rng.choice(sorted(paths))
        whole = path.read_bytes()
        path.write_bytes(damage(whole, rng))
        try:
            read(path)
        except InputError as error:
            count += 1
            assert path.parent.name in str(error) or path.parent.parent.name in str(error)
        path.write_bytes(whole)
    return count


def files_in(folder):
    return [path for path in folder.rglob("*") if path.is_file()]


EXTRAS = {
    "parameters.toml": "dwell_min = 1.5\nmax_transfers = 1\n[trains.a]\nseats = 5\nfixed_cost = 1\ncost_per_km = 2\n",
    "lines.csv": "line,a,stations\nL1,2,007 - OL - NA\n",
    "demand.csv": "Trips\n;007;NA;OL;Total\n007;-;1.200;2,5;1.202,5\nNA;3;-;4;7\nTotal;3;1.200;6,5;1.209,5\n",
}


@pytest.mark.parametrize(
    "files", [NATIVE, NATIVE | EXTRAS, LINTIM, GTFS, TNDP], ids=["list", "matrix", "lintim", "gtfs", "tndp"]
)
def test_instances(tmp_path, files):
    registry = Registry()
    assert refusals(files_in(write(tmp_path, files)), lambda _: load(tmp_path, plugins=registry)) > ROUNDS / 10


def damaged_member(data, rng, scratch):
    if rng.random() < 0.4:
        return damaged(data, rng)
    scratch.write_bytes(data)
    with zipfile.ZipFile(scratch) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    victim = rng.choice(sorted(members))
    with zipfile.ZipFile(scratch, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, damaged(content, rng) if name == victim else content)
    return scratch.read_bytes()


@pytest.mark.parametrize("name", ["book.xlsx", "feed.zip"])
def test_archives(tmp_path, name):
    path, registry = export(STORED, tmp_path / name), Registry()
    count = refusals(
        [path], lambda _: load(path, plugins=registry), lambda *both: damaged_member(*both, tmp_path / "s")
    )
    assert count > ROUNDS / 10


def test_plans(tmp_path):
    instance = load(write(tmp_path / "net", LINTIM))
    plans = {
        "a.txt": "Plan\nIC: Alt - Brücke - Celle (2 vehicle)\n2, 4\n",
        "b.csv": "line;trains;stations\nIC;3;1;2;4\n",
        "c.txt": "Set\n2\n1-2-4\n2-4\n",
        "d.json": '{"format": 1, "lines": [{"id": 1, "stations": [1, 2], "trains": {"vehicle": 2}}]}',
        "e.lin": "1; 1; 1; 2\n1; 2; 2; 2\n",
    }
    assert refusals(files_in(write(tmp_path / "plans", plans)), lambda path: load_plan(path, instance)) > ROUNDS / 10


def with_other_value(data, rng):
    document = holder = json.loads(data)
    while True:
        key = rng.choice(list(holder) if isinstance(holder, dict) else range(len(holder)))
        if not (isinstance(holder[key], dict | list) and holder[key]) or rng.random() < 0.2:
            holder[key] = rng.choice(VALUES)
            return json.dumps(document).encode()
        holder = holder[key]


def test_results(tmp_path):
    folder = shutil.copytree(STORED, tmp_path / "result")
    assert refusals(files_in(folder), lambda _: load_result(folder).summary()) > ROUNDS / 10
    assert (
        refusals(list(folder.glob("*.json")), lambda _: load_result(folder).summary(), with_other_value) > ROUNDS / 10
    )
