"""How passengers travel."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import chain
from typing import NamedTuple

import numpy as np
from attrs import frozen

from railplan.core.model.arrays import Floats, Ints, runs


class Leg(NamedTuple):
    """A ride: the index of a line in the plan, and the indices of two stations."""

    line: int
    board: int
    alight: int


class Route(NamedTuple):
    origin: int
    destination: int
    passengers: float
    legs: tuple[Leg, ...]


@frozen(eq=False, slots=False)
class Routes:
    """All routes of a plan, in columns, since a national network has a million legs."""

    passengers: Floats  # per route
    leg_count: Ints  # per route
    line: Ints  # per leg; the legs of a route are adjacent and in order
    board: Ints
    alight: Ints

    @classmethod
    def of(cls, routes: Iterable[tuple[float, Sequence[tuple[int, int, int]]]]) -> "Routes":
        """From pairs of passengers and legs."""
        listed = list(routes)
        legs = np.fromiter(chain.from_iterable(chain.from_iterable(legs for _, legs in listed)), np.int64)
        passengers = np.array([passengers for passengers, _ in listed], float)
        return cls(passengers, np.array([len(legs) for _, legs in listed], np.int64), *legs.reshape(-1, 3).T)

    @cached_property
    def first_leg(self) -> Ints:
        return np.cumsum(self.leg_count) - self.leg_count

    @cached_property
    def route_of_leg(self) -> Ints:
        return runs(self.leg_count)[0]

    @cached_property
    def origin(self) -> Ints:
        return self.board[self.first_leg]

    @cached_property
    def destination(self) -> Ints:
        return self.alight[self.first_leg + self.leg_count - 1]

    def __len__(self) -> int:
        return len(self.passengers)

    def __getitem__(self, index: int) -> Route:
        span = slice(self.first_leg[index], self.first_leg[index] + self.leg_count[index])
        legs = tuple(map(Leg, self.line[span].tolist(), self.board[span].tolist(), self.alight[span].tolist()))
        return Route(legs[0].board, legs[-1].alight, float(self.passengers[index]), legs)

    def __iter__(self) -> Iterator[Route]:
        return (self[index] for index in range(len(self)))

    def between(self, origin: int, destination: int) -> list[Route]:
        return [
            self[int(index)] for index in np.flatnonzero((self.origin == origin) & (self.destination == destination))
        ]

    def take(self, indices: Ints) -> "Routes":
        """These routes, in this order."""
        route, place = runs(self.leg_count[indices])
        legs = self.first_leg[indices][route] + place
        return Routes(
            self.passengers[indices], self.leg_count[indices], self.line[legs], self.board[legs], self.alight[legs]
        )

    def with_returns(self, passengers_back: Floats) -> "Routes":
        """These routes and their reverses, without the empty ones, ordered by origin and destination."""
        route, place = runs(self.leg_count)
        back = (self.first_leg + self.leg_count - 1)[route] - place
        both = Routes(
            np.concatenate([self.passengers, passengers_back]),
            np.tile(self.leg_count, 2),
            np.concatenate([self.line, self.line[back]]),
            np.concatenate([self.board, self.alight[back]]),
            np.concatenate([self.alight, self.board[back]]),
        )
        order = np.lexsort((both.destination, both.origin))
        return both.take(order[both.passengers[order] > 0])
