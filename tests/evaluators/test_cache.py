"""The cache of compiled code, on a small function in a folder of its own."""

import runpy
import sys

import pytest

from railplan.evaluators.compiled import cache
from railplan.evaluators.compiled.jit import announcing

MAIN = """
from railplan.evaluators.compiled.jit import compiled
from cached_constants import FACTOR

@compiled
def scaled(number):
    return FACTOR * number
"""


@pytest.fixture
def call(tmp_path, monkeypatch):
    """Calls the function as a new process would, and gives its answer and whether it had to be compiled."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr("numba.config.CACHE_DIR", str(tmp_path / "cache"))
    (tmp_path / "cached_main.py").write_text(MAIN)
    (tmp_path / "cached_constants.py").write_text("FACTOR = 2")

    def call():
        cache._sources_digest.cache_clear()
        sys.modules.pop("cached_constants", None)
        compiles = []
        with announcing(lambda: compiles.append(True)):
            return runpy.run_path(str(tmp_path / "cached_main.py"))["scaled"](5), bool(compiles)

    assert call() == (10, True)
    return call


def test_an_edit_to_another_file_is_noticed(call, tmp_path):
    assert call() == (10, False)
    (tmp_path / "cached_constants.py").write_text("FACTOR = 3")
    assert call() == (15, True)


def flipped(data):
    place = data.index(b"scaled") + 1
    return data[:place] + bytes([data[place] ^ 1]) + data[place + 1 :]


@pytest.mark.parametrize(
    ("suffix", "damage"),
    [("nbi", lambda _: b""), ("nbi", lambda data: data[:-9]), ("nbc", lambda data: data[:99]), ("nbc", flipped)],
)
def test_a_damaged_cache_is_mended(call, tmp_path, suffix, damage):
    (file,) = tmp_path.rglob(f"*.{suffix}")
    file.write_bytes(damage(file.read_bytes()))
    assert [call(), call()] == [(10, True), (10, False)]


def test_a_cache_that_cannot_be_written_is_done_without(call, tmp_path):
    (file,) = tmp_path.rglob("*.nbc")
    file.unlink()
    file.mkdir()
    assert call() == (10, True)
