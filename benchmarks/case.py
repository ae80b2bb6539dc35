"""One measured run, and where its instance comes from."""

import json
from hashlib import sha256
from pathlib import Path
from typing import Any

from attrs import asdict, field, frozen

GENERATED = "generated-"


@frozen
class Case:
    instance: str  # a folder under the data folder, a bundled name, or generated-SIZE
    method: str  # a key of `methods.METHODS`
    seed: int
    seconds: float | None
    workers: int = 1
    overrides: dict[str, Any] = field(factory=dict, hash=False)

    @property
    def folder_name(self) -> str:
        digest = sha256(json.dumps(asdict(self), sort_keys=True).encode()).hexdigest()[:8]
        return f"{Path(self.instance).name}-{self.method}-{self.seed}-{digest}"


def source_of(name: str, data: Path, out: Path) -> Path | str | None:
    """What `railplan.load` takes for this instance, or None if it is outside data that is absent."""
    import railplan
    from benchmarks.networks import generate

    if name.startswith(GENERATED):
        folder = out / "instances" / name
        if not folder.exists():
            railplan.convert(generate(int(name.removeprefix(GENERATED))), folder)
        return folder
    return data / name if (data / name).exists() else name if name.startswith("china-") else None
