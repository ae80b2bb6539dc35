"""Reads an experiment, and checks all of it before anything runs."""

import os
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from attrs import evolve, fields_dict, frozen

from railplan.core.errors import InputError, suggest
from railplan.core.kernel.assignment import Figures
from railplan.core.model.instance import Instance
from railplan.experiments.documents import DocumentSource, items_of, read_document, value_of
from railplan.experiments.scenarios.reading import scenarios_in
from railplan.experiments.scenarios.rules import on_changed_links
from railplan.experiments.scenarios.scenario import BASE, Scenario
from railplan.experiments.trial import SCENARIO, Label, Setting, Trial, instance_digest, run_key
from railplan.formats.loading import load
from railplan.formats.options import ReadOptions
from railplan.plugins.config import Config, load_config
from railplan.plugins.config.nodes import Node
from railplan.running.setup import with_own_rules

BUDGET = ("time_limit", "iterations")
KEYS = ("instances", "variants", "seeds", *BUDGET, "workers", "baseline", "figures", "set", "sweep", "scenarios")
FIGURES = tuple(name for name in fields_dict(Figures) if name != "transfer_shares")
READ_OPTIONS = ("format", *fields_dict(ReadOptions))
TRADE_OFF = ("cost", "mean_travel_time")
DEFAULT_SEEDS = 10
MOST_RUNS = 100_000


@frozen
class Experiment:
    name: str
    trials: tuple[Trial, ...]
    baseline: str
    figures: tuple[str, ...]
    notices: tuple[str, ...]


class _Entrant(NamedTuple):
    """A variant under one setting."""

    setting: Setting
    variant: str
    config: Config
    fingerprint: str

    @classmethod
    def of(cls, setting: Setting, variant: str, config: Config) -> "_Entrant":
        config = evolve(config, name=variant)
        return cls(setting, variant, config, config.fingerprint())

    def under(self, scenario: Scenario, base: Instance, changed: Instance) -> "_Entrant":
        """The scenario's parameters go into the config too, so that they lie over the variant's."""
        setting = tuple((key, scenario.name if key == SCENARIO else value) for key, value in self.setting)
        changes = scenario.parameters_over(self.config.parameters.get("demand_scale", base.parameters.demand_scale))
        _, config = with_own_rules(base, load_config(self.config, changes))
        config = on_changed_links(config, base.with_parameters(self.config.parameters), changed)
        return self.of(setting, self.variant, config)


def _trials(instance: Instance, seeds: Sequence[int], entrants: Sequence[_Entrant], place: Node) -> Iterator[Trial]:
    digest = instance_digest(instance)
    for setting, variant, config, fingerprint in entrants:
        try:
            instance.parameters.updated(config.parameters)
        except InputError as error:
            raise place.error(f"{variant} on {instance.name}: {error}") from None
        for seed in seeds:
            label = Label(instance.name, setting, variant, seed)
            yield Trial(label, instance, evolve(config, seed=seed), run_key(digest, fingerprint, seed))


def read_experiment(source: DocumentSource, plugins: Iterable[object] = ()) -> Experiment:
    name = "experiment" if isinstance(source, Mapping) else Path(source).stem
    root = read_document(source, name)
    root.allow_only(KEYS)
    for key in ("instances", "variants"):
        if key not in root.table:
            raise root.error(f"An experiment needs `{key}`.")
    top, plugins = root.table, list(plugins)
    seeds = _seeds(top["seeds"]) if "seeds" in top else range(1, DEFAULT_SEEDS + 1)
    instances = _named(top["instances"], [_instance(node, seeds, plugins) for node in items_of(top["instances"])])
    variants = {name: _configured(node, top, plugins) for name, node in _variants(top["variants"]).items()}
    settings = list(_settings(top["sweep"], len(variants))) if "sweep" in top else [()]
    scenarios = scenarios_in(top["scenarios"]) if "scenarios" in top else []
    runs = (1 + len(scenarios)) * len(settings) * len(variants) * sum(len(own) for _, own in instances.values())
    if runs > MOST_RUNS:
        raise root.error(f"It has {runs:,} runs, and the limit is {MOST_RUNS:,}.")

    as_it_is: Setting = ((SCENARIO, BASE),) if scenarios else ()
    with top.get("sweep", root).placing_errors():
        entrants = [
            _Entrant.of((*as_it_is, *setting), variant, load_config(config, dict(setting)))
            for setting in settings
            for variant, config in variants.items()
        ]
    trials = [trial for instance, own in instances.values() for trial in _trials(instance, own, entrants, root)]
    notices = _notices([instance for instance, _ in instances.values()], [entrant.config for entrant in entrants])
    for scenario, place in scenarios:
        for instance, own in instances.values():
            with place.placing_errors():
                changed = scenario.applied_to(instance)
                under_it = [entrant.under(scenario, instance, changed.instance) for entrant in entrants]
            trials += _trials(changed.instance, own, under_it, place)
            notices += tuple(f"{changed.instance.name}, {scenario.name}: {notice}" for notice in changed.notices)
    figures = TRADE_OFF if "sweep" in top or scenarios else ()
    return Experiment(
        name,
        tuple(trials),
        _choice(top["baseline"], list(variants)) if "baseline" in top else next(iter(variants)),
        tuple(_choice(node, FIGURES) for node in items_of(top["figures"], may_be_empty=True))
        if "figures" in top
        else figures,
        notices,
    )


def _notices(instances: Sequence[Instance], configs: Sequence[Config]) -> tuple[str, ...]:
    """Each once, with the instances that it concerns."""
    concerned: dict[str, list[str]] = {}
    for instance in instances:
        for notice in instance.notices:
            concerned.setdefault(notice, []).append(instance.name)
    on_configs = dict.fromkeys(notice for config in configs for notice in config.notices)
    return (*(f"{', '.join(names)}: {notice}" for notice, names in concerned.items()), *on_configs)


def _choice(node: Node, valid: Sequence[str]) -> str:
    name: str = value_of(node, str)
    if name not in valid:
        listing = f" Choose from: {', '.join(valid)}."
        raise node.error(f"Unknown name {name!r}.{suggest(name, valid) or listing}")
    return name


def _named(place: Node, entries: Sequence[tuple[str, Any]]) -> dict[str, Any]:
    for name, count in Counter(name for name, _ in entries).items():
        if count > 1:
            raise place.error(f"Two of them are called {name!r}. Give each a name of its own.")
    return dict(entries)


def _seeds(node: Node) -> Sequence[int]:
    given = value_of(node, int | list[int])
    seeds = range(1, min(given, MOST_RUNS + 1) + 1) if isinstance(given, int) else given
    if not seeds or min(seeds) < 0 or len(set(seeds)) < len(seeds):
        raise node.error(f"Expected a number of seeds, or a list of different seeds from 0, not {node.plain!r}.")
    return seeds


def _instance(
    node: Node, seeds: Sequence[int], plugins: Sequence[object]
) -> tuple[str, tuple[Instance, Sequence[int]]]:
    table = node.table if node.is_table else {"source": node}
    node.holding(table).allow_only(("source", "name", "seeds", *READ_OPTIONS))
    if "source" not in table:
        raise node.error("It needs a `source`: a path, or the name of a bundled instance.")
    source = table["source"].value
    if not isinstance(source, Instance):
        path = value_of(table["source"], Path)
        source = path if path.exists() or Path(source).name != source else source
    options = {key: option.plain for key, option in table.items() if key in READ_OPTIONS}
    if "demand" in options:
        options["demand"] = value_of(table["demand"], Path)
    with node.placing_errors():
        instance = load(source, plugins=plugins, **options)
    if "name" in table:
        instance = evolve(instance, name=value_of(table["name"], str))
    return instance.name, (instance, _seeds(table["seeds"]) if "seeds" in table else seeds)


def _variants(node: Node) -> dict[str, Node]:
    if node.is_table and node.table:
        return node.table
    entries = []
    for item in items_of(node):
        if not isinstance(item.value, str | os.PathLike | Config):
            raise item.error("Expected a preset or a file. A config in place needs a name: [variants.NAME].")
        entries.append((item.value.name if isinstance(item.value, Config) else Path(item.value).stem, item))
    return _named(node, entries)


def _configured(variant: Node, top: Mapping[str, Node], plugins: Sequence[object]) -> Config:
    """A variant under the experiment's settings, which give way only to those in the variant's own table."""
    own = variant.table if variant.is_table else {}
    source = variant if variant.is_table else variant.holding({"extends": variant})
    config = load_config(variant.value if isinstance(variant.value, Config) else source, None, plugins)
    changes: dict[str, Any] = {"workers": config.workers or 1, "bound": "bound" in own and config.bound}
    if "workers" in top and "workers" not in own:
        changes["workers"] = top["workers"].plain
    if top.keys() & BUDGET and not own.keys() & BUDGET:
        changes |= {key: top[key].plain if key in top else None for key in BUDGET}
    for key, value in changes.items():
        with top.get(key, variant).placing_errors():
            config = load_config(config, {key: value})
    for key, node in top["set"].table.items() if "set" in top else ():
        _refuse_seed(key, node)
        with node.placing_errors():
            config = load_config(config, {key: node.plain})
    return config


def _refuse_seed(key: str, node: Node) -> None:
    if key == "seed":
        raise node.error("Give the seeds under the experiment's own `seeds`.")


def _axes(table: Node, prefix: str = "") -> Iterator[list[tuple[str, Any]]]:
    for key, node in table.table.items():
        if node.is_table:  # a dotted key without quotes
            yield from _axes(node, f"{prefix}{key}.")
            continue
        _refuse_seed(prefix + key, node)
        values = [item.plain for item in items_of(node)]
        if any(value in values[:index] for index, value in enumerate(values)):
            raise node.error("A value is listed twice.")
        yield [(prefix + key, value) for value in values]


def _settings(sweep: Node, variants: int) -> Iterator[Setting]:
    for count, setting in enumerate(product(*_axes(sweep)), 1):
        if count * variants > MOST_RUNS:
            raise sweep.error(f"It makes more than {MOST_RUNS:,} runs.")
        yield setting
