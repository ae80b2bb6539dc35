"""Experiments and scenarios as they are written: TOML files or mappings, whose values know their place."""

import os
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from railplan.core.errors import InputError
from railplan.plugins.config.nodes import Node, Source
from railplan.plugins.config.values import convert

DocumentSource = str | os.PathLike[str] | Mapping[str, Any]


def read_document(source: DocumentSource, label: str) -> Node:
    """`label` stands for a mapping in messages."""
    if isinstance(source, Mapping):
        return Node.of(source, Source(label))
    path = Path(source)
    try:
        text = path.read_text("utf-8-sig")
        return Node.of(tomllib.loads(text), Source(str(path), path.absolute().parent, text))
    except UnicodeDecodeError:
        raise InputError(f"{path} is not valid TOML: it is not in UTF-8. Save it in that encoding.") from None
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{path} is not valid TOML: {error}") from None
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None


def items_of(node: Node, *, may_be_empty: bool = False) -> list[Node]:
    if not isinstance(node.value, list | tuple | range) or not (node.value or may_be_empty):
        kind = "a list" if may_be_empty else "a list that is not empty"
        raise node.error(f"Expected {kind}, not {node.plain!r}.")
    return [Node.of(item, node.source, (*node.keys, index)) for index, item in enumerate(node.value)]


def value_of(node: Node, annotation: Any) -> Any:
    with node.placing_errors():
        return convert(node.plain, annotation, node.source.folder)
