"""A plugin's options: the parameters of its class."""

import inspect
import re
import sys
from collections.abc import Mapping
from contextlib import suppress
from types import SimpleNamespace
from typing import Any, NamedTuple, get_type_hints

import attrs

from railplan.core.engine.blame import blame
from railplan.plugins.config.keys import FIRST_OPTION
from railplan.plugins.config.nodes import Node
from railplan.plugins.config.values import as_toml, convert


class Option(NamedTuple):
    name: str
    annotation: Any
    required: bool
    default: Any  # as TOML; None if there is none, or if the plugin works it out


def _resolved(annotation: Any, cls: type) -> Any:
    """One annotation at a time, so that a name imported only for type checkers does not spoil the others."""
    for owner in cls.__mro__:
        with suppress(Exception):
            names = getattr(sys.modules.get(owner.__module__), "__dict__", {})
            return get_type_hints(SimpleNamespace(__annotations__={"value": annotation}), names)["value"]
    return Any


def options_of(cls: type) -> dict[str, Option]:
    """For attrs classes, dataclasses and plain classes alike."""
    try:
        parameters = list(inspect.signature(cls).parameters.values())
    except ValueError:  # a subclass of a built-in type
        return {}
    # attrs leaves out the annotation of a field whose converter has none.
    declared = {field.alias: field.type for field in attrs.fields(cls)} if attrs.has(cls) else {}
    options = {}
    for parameter in parameters:
        if parameter.kind not in (parameter.POSITIONAL_OR_KEYWORD, parameter.KEYWORD_ONLY):
            continue
        name, annotation, default = parameter.name, parameter.annotation, None
        if annotation is parameter.empty:
            annotation = declared.get(name) or _like(parameter.default)
        if parameter.default is not None and parameter.default is not attrs.NOTHING:
            with suppress(TypeError):
                default = as_toml(parameter.default)
        options[name] = Option(name, _resolved(annotation, cls), parameter.default is parameter.empty, default)
    return options


def _like(default: object) -> Any:
    """What an option without an annotation takes, going by its default."""
    return int | float if type(default) in (int, float) else type(default) if type(default) in (bool, str) else Any


def written(value: Any) -> Any:
    """For the record of a run, which must be writable whatever came through the API."""
    try:
        return as_toml(value)
    except TypeError:
        return repr(value)


def construct(
    kind: str, name: str, source: Any, given: Mapping[str, Node], place: Node, other_keys: tuple[str, ...] = ()
) -> tuple[Any, dict[str, Any]]:
    """A plugin from a class or a ready object, and all its options as TOML."""
    is_class = isinstance(source, type)
    options = options_of(source if is_class else type(source)) if is_class or attrs.has(type(source)) else {}
    if FIRST_OPTION in given and not options:
        raise given[FIRST_OPTION].error(f"The {kind} {name!r} takes no value. Write true.")
    given = {next(iter(options)) if key == FIRST_OPTION else key: node for key, node in given.items()}
    if unknown := {key: node for key, node in given.items() if key not in options}:
        place.holding(unknown).allow_only([*options, *other_keys], f"option of the {kind} {name!r}:")
    values = {}
    for key, node in given.items():
        with node.placing_errors():
            values[key] = convert(node.plain, options[key].annotation, node.source.folder)
    if is_class and (missing := [key for key, option in options.items() if option.required and key not in values]):
        raise place.error(f"The {kind} {name!r} needs a value for {', '.join(missing)}.")
    with blame(kind, name):
        try:
            plugin = source(**values) if is_class else attrs.evolve(source, **values) if values else source
        except (ValueError, TypeError) as error:
            message = str(error.args[0] if error.args else repr(error))  # attrs adds its Attribute as an argument
            named = (node for key, node in given.items() if re.search(rf"\b{key}\b", message))
            raise next(named, place).error(f"The {kind} {name!r}: {message}") from None
    if is_class:
        table = {key: option.default for key, option in options.items() if option.default is not None}
    else:
        fields = attrs.fields(type(plugin)) if options else ()
        table = {field.alias: written(getattr(plugin, field.name)) for field in fields if field.init}
    table |= {key: written(value) for key, value in values.items() if value is not None or key in table}
    return plugin, table
