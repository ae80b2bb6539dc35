"""Writing a result in another program's format."""

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

from railplan.api.result import Result, load_result
from railplan.core import result as plain
from railplan.core.engine.blame import blame
from railplan.core.errors import InputError
from railplan.core.line_protocols import HasSuffixes, TellsLosses
from railplan.formats.loading import Location, registry_of, require_free
from railplan.plugins.config.nodes import Node, Source
from railplan.plugins.config.options import construct
from railplan.plugins.registry import Entry, Registry


def _writer(target: Path, registry: Registry) -> Entry:
    writers = registry.plugins("writer")
    for name, writer in writers.items():
        if isinstance(writer, HasSuffixes) and target.suffix.lower() in writer.suffixes:
            return registry.find("writer", name)
    raise InputError(f"The name {target.name!r} does not tell the format. Give one with --to: {', '.join(writers)}.")


def export(
    result: plain.Result | Location,
    target: Location,
    format: str | None = None,
    *,
    options: Mapping[str, Any] | None = None,
    force: bool = False,
    plugins: Iterable[object] | Registry = (),
    notify: Callable[[str], object] | None = None,
) -> Path:
    """Write a result, or a stored one, as "csv", "xlsx", "geojson", "lintim", "gtfs" or "netzgrafik".

    Without a format, the target's suffix decides. `options` are the writer's. `notify` is called with each
    thing that the format cannot hold.
    """

    target, registry = Path(target), registry_of(plugins)
    entry = registry.find("writer", format) if format else _writer(target, registry)
    given = Node.of(options or {}, Source("The export's options"))
    writer, _ = construct("writer", entry.name, entry.item, given.table, given)
    require_free(target, force)
    result = Result.of(result) if isinstance(result, plain.Result) else load_result(result)
    with blame("writer", entry.name):
        try:
            writer.write(result, target)
        except OSError as error:
            raise InputError(f"Cannot write {target}: {error.strerror}.") from None
        losses = writer.losses(result) if isinstance(writer, TellsLosses) else ()
    if notify is not None:
        for loss in losses:
            notify(loss)
    return target
