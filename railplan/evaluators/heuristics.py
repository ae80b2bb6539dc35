"""Cheap guesses at which edits are worth scoring."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from attrs import frozen

from railplan.core.engine.search import Search
from railplan.core.model.instance import Instance
from railplan.core.model.plan import Edit, Line
from railplan.moves.tools import directly_served


def _paths(edit: Edit) -> list[Sequence[int]]:
    return [added.stops if isinstance(added, Line) else added for added in edit.add]


@frozen
class LoadFactor:
    """Try first the edit that gives up the links with the fewest passengers per train: the paper's Reduction order."""

    def promise(self, edits: Sequence[Edit], search: Search) -> list[float]:
        scorer: Any = search.phase.scorer.plugin
        assignment = scorer.assign(search.current)
        instance = search.problem.instance
        per_train = {
            instance.pattern_of(line): load.max(axis=0) / trains
            for line, load, trains in zip(
                assignment.plan.lines, assignment.loads, assignment.train_counts.sum(axis=1), strict=True
            )
        }

        def busiest_link_given_up(edit: Edit) -> float:
            kept = {frozenset(ends) for path in _paths(edit) for ends in pairwise(path)}
            given_up = (
                load
                for line in edit.remove
                for ends, load in zip(pairwise(line.stops), per_train[instance.pattern_of(line)], strict=True)
                if frozenset(ends) not in kept
            )
            return float(max(given_up, default=0.0))

        return [-busiest_link_given_up(edit) for edit in edits]


@frozen
class DirectGain:
    """Try first the edit that newly gives the most passengers a direct train: the paper's Extension order."""

    def promise(self, edits: Sequence[Edit], search: Search) -> list[float]:
        instance: Instance = search.problem.instance
        changing = instance.demand * ~directly_served(search.current.state, instance)
        return [
            sum(float(changing[np.ix_(path, path)].sum()) for path in _paths(edit) if len(path) > 1) for edit in edits
        ]


@frozen
class RandomOrder:
    """Try the edits in random order, each once."""

    def promise(self, edits: Sequence[Any], search: Search) -> list[float]:
        return [search.rng.random() for _ in edits]
