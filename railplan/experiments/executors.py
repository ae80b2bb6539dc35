"""Where the runs of an experiment take place. Both ways yield each trial with its answer as it ends."""

import logging
import subprocess
import threading
from collections.abc import Generator, Iterator, Sequence
from concurrent import futures
from contextlib import contextmanager, suppress
from typing import Any
from uuid import uuid4

from railplan.core.errors import InputError, RailplanError
from railplan.experiments.process import Answer, packed, run_apart
from railplan.experiments.trial import Trial
from railplan.running.setup import usable_cores

Answers = Generator[tuple[Trial, Answer], None, None]

CONNECT_SECONDS = 10
LOOK_SECONDS = 1.0


def run_locally(trials: Sequence[Trial], jobs: int | None) -> Answers:
    """By default, as many at a time as leave every worker of a run its own core."""
    jobs = jobs or max(usable_cores() // max(trial.config.workers or usable_cores() for trial in trials), 1)
    running: set[subprocess.Popen[bytes]] = set()
    pool = futures.ThreadPoolExecutor(jobs)
    pending: dict[futures.Future[Answer], Trial] = {}
    try:
        for trial in trials:
            pending[pool.submit(lambda trial: run_apart(packed(trial), running), trial)] = trial
        for future in futures.as_completed(pending):
            yield pending.pop(future), str(future.exception() or "") or future.result()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        while not all(future.done() for future in pending):
            for process in running.copy():
                process.kill()
            futures.wait(pending, timeout=0.1)


@contextmanager
def _watching_for_workers(client: Any, scheduler: str) -> Iterator[None]:
    """A cluster may yet get workers, so the runs wait for them. Say so each time that it is left without any."""
    ended = threading.Event()

    def watch() -> None:
        had_workers = True
        with suppress(Exception):  # the runs themselves report a scheduler that is lost
            while not ended.wait(LOOK_SECONDS):
                has_workers = bool(client.nthreads())
                if had_workers and not has_workers:
                    advice = f"The runs wait until one joins: dask worker {scheduler}"
                    logging.getLogger("railplan").warning(
                        "railplan: notice: The Dask cluster has no workers. %s", advice
                    )
                had_workers = has_workers

    threading.Thread(target=watch, daemon=True).start()
    try:
        yield
    finally:
        ended.set()


def run_on_dask(trials: Sequence[Trial], scheduler: str) -> Answers:
    """The scheduler gives the runs of a worker that dies to another."""
    try:
        import distributed
    except ImportError:
        raise InputError('A scheduler needs Dask. In the railplan folder, run: pip install ".[dask]"') from None
    try:
        client = distributed.Client(scheduler, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot reach a Dask scheduler at {scheduler}: {error}") from None
    with client, _watching_for_workers(client, scheduler):
        pending = {client.submit(run_apart, packed(trial), key=f"railplan-{uuid4().hex}"): trial for trial in trials}
        for future in distributed.as_completed(pending, loop=client.loop):
            try:
                answer = future.result()
            except Exception as error:
                if client.status != "running":
                    raise RailplanError(f"Lost the Dask scheduler at {scheduler}. Finished runs are kept.") from None
                answer = f"{type(error).__name__}: {error}"
            yield pending.pop(future), answer
