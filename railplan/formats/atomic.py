"""Writing that either completes, or leaves what was there."""

import os
import secrets
import shutil
import signal
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from railplan.core.stop_signals import catching_signals


@contextmanager
def _stage(folder: Path) -> Iterator[Path]:
    """A hidden folder on the same file system, from which a rename is atomic."""
    # Not one of tempfile's: on Windows, files made there would stay unreadable for other users.
    stage = folder / f".railplan-{secrets.token_hex(6)}"
    stage.mkdir(parents=True)
    try:
        yield stage
    finally:
        shutil.rmtree(stage, ignore_errors=True)


def _flush(path: Path) -> None:
    with path.open("rb+") as file:
        os.fsync(file.fileno())


@contextmanager
def _undisturbed() -> Iterator[None]:
    """Hold back the signals to stop until the block ends."""
    held: list[int] = []
    try:
        with catching_signals(held.append):
            yield
    finally:
        for caught in held:
            signal.raise_signal(caught)


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Gives a path to write to, which replaces `path` if the block ends without an error."""
    if Path(path).exists() and not Path(path).is_file():  # a pipe or a device is written to, never replaced
        with tempfile.TemporaryDirectory() as private:
            yield Path(private, Path(path).name)
            Path(path).write_bytes(Path(private, Path(path).name).read_bytes())
        return
    target = Path(path).resolve()
    with _stage(target.parent) as stage:
        yield stage / target.name
        _flush(stage / target.name)
        (stage / target.name).replace(target)


@contextmanager
def replacing_files(folder: Path, obsolete: Iterable[str] = ()) -> Iterator[Path]:
    """Gives a folder to write to, whose files all go into `folder`, or none of them. Other files there are kept.

    `obsolete` names files that must not outlive the ones they were written with.
    """
    folder = folder.resolve()
    with _stage(folder if folder.exists() else folder.parent) as stage:
        new = stage / "new"
        new.mkdir()
        yield new
        written = sorted(path.relative_to(new) for path in new.rglob("*") if path.is_file())
        for name in written:
            _flush(new / name)
        if folder.exists():
            with _undisturbed():
                _swap(list(dict.fromkeys([*map(Path, obsolete), *written])), new, folder, stage)
        else:
            new.rename(folder)


def _swap(names: list[Path], new: Path, folder: Path, spare: Path) -> None:
    backups = {name: spare / str(number) for number, name in enumerate(names) if (folder / name).exists()}
    for name, backup in backups.items():
        try:
            backup.hardlink_to(folder / name)
        except OSError:
            shutil.copy2(folder / name, backup)
    done = []
    try:
        for name in names:
            if (new / name).exists():
                (folder / name).parent.mkdir(parents=True, exist_ok=True)
                (new / name).replace(folder / name)
            else:
                (folder / name).unlink(missing_ok=True)
            done.append(name)
    except OSError:
        for name in done:
            with suppress(OSError):
                if name in backups:
                    backups[name].replace(folder / name)
                else:
                    (folder / name).unlink()
        raise
