"""A folder of files that answer a question, which can be written again without harm to a user's files."""

import json
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from hashlib import sha256
from pathlib import Path
from typing import Any, NamedTuple

from railplan import __version__
from railplan.core.errors import InputError
from railplan.formats.atomic import replacing_files
from railplan.formats.findings import some
from railplan.formats.result_folder import check_writable
from railplan.formats.storage.documents import write_json


def _digest(path: Path) -> str:
    return sha256(path.read_bytes()).hexdigest()


class AnswerFolder(NamedTuple):
    """The `record` is a JSON file with the answer, and a hash of each other file. `patterns` match their names."""

    record: str
    patterns: tuple[str, ...]

    def _present(self, folder: Path) -> list[str]:
        paths = [path for pattern in (self.record, *self.patterns) for path in sorted(folder.glob(pattern))]
        return [path.relative_to(folder).as_posix() for path in paths]

    def _own(self, folder: Path) -> list[str]:
        """The files that an earlier answer wrote, and that no one has changed since."""
        try:
            document = json.loads((folder / self.record).read_bytes())
            hashes = dict(document["files"]) if "railplan" in document else None
        except (OSError, ValueError, LookupError, TypeError, RecursionError):
            return []
        if hashes is None:
            return []
        files = [name for name in self._present(folder) if (folder / name).is_file()]
        return [self.record, *(name for name in files if hashes.get(name) == _digest(folder / name))]

    def check(self, folder: Path, *, force: bool) -> None:
        """Raise `InputError` now if the answer could not be written here later."""
        check_writable(folder)
        foreign = sorted(set(self._present(folder)) - set(self._own(folder)))
        parents = {pattern.partition("/")[0] for pattern in self.patterns if "/" in pattern}
        in_the_way = [name for name in foreign if (folder / name).is_dir()]
        in_the_way += [name for name in parents if (folder / name).is_file()]
        if in_the_way:
            raise InputError(f"Cannot write to {folder}: {in_the_way[0]} is in the way. Choose another folder.")
        if foreign and not force:
            raise InputError(
                f"Cannot write to {folder}: it has {some(foreign)}, which this command did not write or which "
                "changed since. Choose another folder, or give --force."
            )

    @contextmanager
    def writing(
        self, folder: Path, answer: Mapping[str, Any], *, force: bool, obsolete: Iterable[str] = ()
    ) -> Iterator[Path]:
        """Gives a folder to write to. Its files replace those of an earlier answer together, or not at all."""
        self.check(folder, force=force)
        with replacing_files(folder, [*self._own(folder), *obsolete]) as stage:
            yield stage
            hashes = {name: _digest(stage / name) for name in self._present(stage)}
            write_json(stage / self.record, {"railplan": __version__, **answer, "files": hashes})
