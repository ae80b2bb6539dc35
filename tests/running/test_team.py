import threading
import time
from collections import Counter

import cloudpickle
import pytest

from railplan import Search, solve
from railplan.core.engine.clock import WATCH_SECONDS
from railplan.running.channel import Channel
from railplan.running.monitor import Monitor
from tests.networks import network


@pytest.mark.parametrize("kind", ["job", "solutions"])
def test_the_main_process_rests_while_its_objects_are_pickled(monkeypatch, kind):
    """Searching and watching fill cached properties, and a dictionary that grows cannot be pickled."""
    calls, calls_meanwhile, dump = Counter(), [], cloudpickle.Pickler.dump

    def count(owner, name):
        method = getattr(owner, name)
        monkeypatch.setattr(owner, name, lambda *given, **named: calls.update([name]) or method(*given, **named))

    def slow_dump(pickler, message):
        if isinstance(message, tuple) and message[0] == kind and len(calls_meanwhile) < 2:
            before = calls.copy()
            time.sleep(2 * WATCH_SECONDS)
            calls_meanwhile.append(calls - before)
        dump(pickler, message)

    count(Search, "running")
    count(Monitor, "searching")
    monkeypatch.setattr(cloudpickle.Pickler, "dump", slow_dump)
    solve(network({"AB": 20, "BC": 20, "CD": 20}, {"AC": 400, "BD": 900}), workers=2, iterations=2000, seed=1)
    assert calls.keys() == {"running", "searching"}
    assert calls_meanwhile and not any(calls_meanwhile)


def test_watching_goes_on_while_a_worker_is_slow_to_read(monkeypatch):
    watched, watched_meanwhile, searching, write = threading.Event(), [], Monitor.searching, Channel.write

    def slow_write(channel, message):
        if b"solutions" in message[:40] and not watched_meanwhile:
            watched.clear()
            watched_meanwhile.append(watched.wait(10))
        write(channel, message)

    monkeypatch.setattr(Monitor, "searching", lambda *given, **named: watched.set() or searching(*given, **named))
    monkeypatch.setattr(Channel, "write", slow_write)
    solve(network({"AB": 20, "BC": 20, "CD": 20}, {"AC": 400, "BD": 900}), workers=2, iterations=2000, seed=1)
    assert watched_meanwhile == [True]
