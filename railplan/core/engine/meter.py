"""Counts the calls of each plugin, and samples the time that they take."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from random import Random
from time import perf_counter
from typing import TypeVar

from attrs import define

from railplan.core.engine.blame import blame, blamed
from railplan.core.errors import RailplanError

SAMPLE_EVERY_SECONDS = 0.001

Answer = TypeVar("Answer")


@define
class PluginTime:
    """How often a plugin was called, and its time without that of the plugins that it called in turn."""

    kind: str
    name: str
    calls: int = 0
    seconds: float = 0.0


class Meter:
    """Reading the clock at every call would slow a quick search, so it times only a random sample of iterations."""

    def __init__(self) -> None:
        self.accounts: dict[tuple[str, str], PluginTime] = {}
        self.active = PluginTime("", "")  # the plugin that runs now, or nobody's account
        self._weight = 0.0  # how many iterations this one stands for; 0 if it is not timed
        self._since = 0.0
        self._draw = Random("meter").random  # apart from the search's draws, and never in step with them

    def account(self, kind: str, name: str) -> PluginTime:
        return self.accounts.setdefault((kind, name), PluginTime(kind, name))

    def enter(self, account: PluginTime, calls: int = 1) -> None:
        """The time from now on is this plugin's. With 0 calls, it goes on after another has returned."""
        if self._weight:
            self._book(self._weight)
        account.calls += calls
        self.active = account

    def _book(self, next_weight: float) -> None:
        now = perf_counter()
        self.active.seconds += (now - self._since) * self._weight
        self._since, self._weight = now, next_weight

    def sample(self, iteration_seconds: float) -> None:
        """Decide whether to time the next iteration, given how long one usually takes."""
        chance = iteration_seconds / SAMPLE_EVERY_SECONDS
        if self._draw() < chance:
            self._book(max(1 / chance, 1.0))
        elif self._weight:
            self._book(0.0)

    def run(self, calls: Callable[[], Answer]) -> Answer:
        """Run a function that enters plugins. An error names the plugin that was running."""
        caller = self.active
        try:
            return calls()
        except RailplanError:
            raise
        except Exception as error:
            raise blamed(self.active.kind, self.active.name, error) from error
        finally:
            self.enter(caller, 0)

    @contextmanager
    def calling(self, kind: str, name: str, calls: int = 1) -> Iterator[None]:
        """For calls outside the hot loop, which are timed in full. An error names the plugin."""
        caller, weight = self.active, self._weight
        self._book(1.0)
        self.enter(self.account(kind, name), calls)
        try:
            with blame(kind, name):
                yield
        finally:
            self._book(weight)
            self.active = caller
