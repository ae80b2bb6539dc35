"""Runs cases, watches their memory, has their plans checked, and keeps what is finished."""

import json
import shutil
import subprocess
import sys
import threading
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil
from attrs import asdict, field, frozen

import railplan
from benchmarks.case import Case, source_of
from benchmarks.measure import FIGURES, RULES
from benchmarks.networks import generate
from railplan.experiments.trial import source_digest
from railplan.formats.atomic import replacing

Record = dict[str, Any]

RECORD = "record.json"
POLL_SECONDS = 0.2


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def watch(arguments: Sequence[str], stopping: threading.Event, **options: Any) -> tuple[int, int]:
    """The exit status, and the highest sampled sum of resident bytes over the process and all below it."""
    peak = 0
    # In a session of its own, Ctrl-C cannot cut a run short and have it stored as whole.
    with subprocess.Popen(arguments, cwd=Path(__file__).parents[1], start_new_session=True, **options) as process:
        top = psutil.Process(process.pid)
        while process.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, sum(member.memory_info().rss for member in [top, *top.children(recursive=True)]))
            if stopping.wait(POLL_SECONDS):
                process.kill()
    return process.returncode, peak


@frozen
class Runner:
    data: Path
    out: Path
    cores: int
    checker: Path | None = None
    failures: list[Case] = field(factory=list, init=False)
    _stopping: threading.Event = field(factory=threading.Event, init=False)

    def _folder(self, case: Case) -> Path:
        return self.out.absolute() / "runs" / case.folder_name

    def stored(self, case: Case) -> Record | None:
        path = self._folder(case) / RECORD
        return json.loads(path.read_text("utf-8")) if path.exists() else None

    def at_a_time(self, cases: Sequence[Case]) -> int:
        return max(self.cores // max((case.workers for case in cases), default=1), 1)

    def run(self, cases: Sequence[Case]) -> None:
        sources = {
            name: source_of(name, self.data.absolute(), self.out.absolute()) for name in {c.instance for c in cases}
        }
        for name in sorted(name for name, source in sources.items() if source is None):
            say(f"Skipped {name}: it is not in {self.data}.")
        if cases:
            for preset in ("anneal", "travel-time"):  # so that no run has to compile
                railplan.solve(generate(5), preset, iterations=1, workers=1)
        with ThreadPoolExecutor(self.at_a_time(cases)) as pool:
            try:
                runs = [pool.submit(self._run, case, source) for case in cases if (source := sources[case.instance])]
                for run in runs:
                    run.result()
            except BaseException:
                self._stopping.set()
                pool.shutdown(cancel_futures=True)
                raise

    def _run(self, case: Case, source: Path | str) -> None:
        folder = self._folder(case)
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir(parents=True)
        arguments = [sys.executable, "-m", "benchmarks.measure", json.dumps(asdict(case)), str(source), str(folder)]
        status, memory = watch(arguments, self._stopping)
        if status:
            self.failures.append(case)
            say(f"{case.folder_name}: failed with status {status}")
            return
        record = json.loads((folder / FIGURES).read_text("utf-8")) | {"memory": memory, "code": source_digest()}
        if self.checker and (folder / "result").exists():
            instance = folder / "instance" if (folder / "instance").exists() else source
            check = [sys.executable, str(self.checker), str(instance), str(folder / "result")]
            if (folder / RULES).exists():
                check.append(str(folder / RULES))
            record["checked"] = subprocess.run(check, stdout=subprocess.DEVNULL, check=False).returncode == 0
        if not self._stopping.is_set():
            with replacing(folder / RECORD) as path:
                path.write_text(json.dumps(record | {"case": asdict(case)}), "utf-8")
            say(f"{case.folder_name}: {record.get('value', record['upper_bound']):,.2f} in {record['seconds']:.1f} s")
