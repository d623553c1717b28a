"""`matchings`: count and list the super-stable matchings."""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import islice
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np

from ..arrays.basics import NOTHING, Ints
from ..arrays.closed_sets import count_closed_sets, covers
from ..arrays.graphs import Graph
from ..errors import require_count
from ..market.instance import Instance, require_instance
from ..market.lists import DOCTORS, SIDES, position_of
from ..market.lookup import named_pairs
from ..market.support import admit
from ..optimize.clock import DEFAULT_TIME_LIMIT, running, seconds
from ..results.display import as_html, as_text
from ..results.document import FORMAT
from ..results.summary import ROWS_SHOWN
from .lattice_summary import Parts, choice_parts, count_phrase, listing_parts, opening, placements
from .poset import Poset, rotation_poset
from .procedure import propose

T = TypeVar("T")
COUNTING_SHARE = 0.9  # of the time, if a list is wanted too
_NO_ROTATIONS = Poset(NOTHING, np.zeros(1, np.int32), NOTHING, NOTHING, Graph(0, NOTHING, NOTHING))


class Move(NamedTuple):
    """In a rotation, `doctor` goes from the hospital `leaves` to the hospital `joins`."""

    doctor: str
    leaves: str
    joins: str


class _Tally(NamedTuple):
    number: int
    exact: bool
    seconds_left: float


@dataclass
class Listing(Generic[T]):
    """Matchings for an output, until the time is up. Afterwards `complete` says if it sufficed."""

    matchings: Iterator[list[T]]
    seconds: float
    complete: bool

    def __iter__(self) -> Iterator[list[T]]:
        with running(self.seconds) as clock:
            yield from islice(self.matchings, 1)
            for matching in self.matchings:
                if clock.expired:
                    self.complete = False
                    return
                yield matching


@dataclass(frozen=True, eq=False, repr=False)
class Lattice:
    """What `matchings` returns. Iterating gives each matching's (doctor, hospital) pairs.

    The doctors' best comes first. Each of the others is that matching after a set of `rotations`
    that respects their `order`. A lattice is false if the market has no super-stable matching.

    A rotation is a list of moves, each with `doctor`, `leaves` and `joins`. A lattice also has its
    `count`, whether the count is `complete`, everyone's possible `partners`, its `instance`, and
    `to_dict()`.
    """

    instance: Instance
    found: bool
    poset: Poset
    listed: bool
    limit: int | None
    time_limit: float

    @cached_property
    def _tally(self) -> _Tally:
        if not self.found:
            return _Tally(0, True, self.time_limit)
        began = time.monotonic()
        with running(self.time_limit * (COUNTING_SHARE if self.listed else 1)) as clock:
            clock.say("counting")
            count, exact = count_closed_sets(self.poset.order, lambda: clock.expired)
        return _Tally(count, exact, max(0, self.time_limit - (time.monotonic() - began)))

    @property
    def count(self) -> int:
        """How many there are, worked out on first use. Unless `complete`, it is a lower bound."""
        return self._tally.number

    @property
    def complete(self) -> bool:
        """Whether the count was finished within the time limit."""
        return self._tally.exact

    @property
    def rotations(self) -> list[list[Move]]:
        """The smallest steps from one super-stable matching to another. Their doctors lose."""
        left, entered = (
            named_pairs(self.instance, pairs) for pairs in (self.poset.left, self.poset.entered)
        )
        moves = [Move(*old, new[1]) for old, new in zip(left, entered, strict=True)]
        return self.poset.by_rotation(moves)

    @property
    def order(self) -> list[tuple[int, int]]:
        """Each (a, b) such that `rotations[a]` must come before `rotations[b]`, none between."""
        return covers(self.poset.order)

    @property
    def partners(self) -> dict[str, dict[str, list[str]]]:
        """Under "doctors" and "hospitals": whom each agent has in some matching, best first."""
        market, names = self.instance.market, self.instance.names
        possible: dict[str, dict[str, list[str]]] = {}
        for side, label in enumerate(SIDES):
            own = np.sort(position_of(market, side, self.poset.possible_pairs()))
            partners = names[1 - side].take(market[side].partner[own])
            bounds = np.searchsorted(own, market[side].start).tolist()
            spans = zip(names[side], bounds, bounds[1:], strict=False)
            possible[label] = {name: partners[low:high] for name, low, high in spans}
        return possible

    def _walk(self, labels: Callable[[Ints], list[T]], *limits: int | None) -> Iterator[list[T]]:
        most = min((n for n in (self.limit, *limits) if n is not None), default=None)
        matchings = self.poset.matchings(labels) if self.found else iter(())
        if most is None:
            return matchings
        return (matching for _, matching in zip(range(most), matchings, strict=False))

    def listing(self, labels: Callable[[Ints], list[T]], most: int | None = None) -> Listing[T]:
        """No more than `count` matchings, as `Poset.matchings` gives them, in the time left."""
        count, exact, seconds_left = self._tally
        return Listing(self._walk(labels, count, most), seconds_left, exact)

    def __iter__(self) -> Iterator[list[tuple[str, str]]]:
        return map(list, self._walk(partial(named_pairs, self.instance)))

    def __bool__(self) -> bool:
        return self.found

    def to_dict(self) -> dict[str, Any]:
        """The JSON document of docs/results.md. It holds the whole list in memory."""
        document = {"format": FORMAT, "count": self.count, "complete": self.complete}
        if not self.listed:
            return document
        listing = self.listing(lambda pairs: list(map(list, named_pairs(self.instance, pairs))))
        return document | {"matchings": list(map(list, listing)), "complete": listing.complete}

    def summary(self) -> list[str]:
        return opening(self.instance, self.poset, self.count, self.complete)

    def _parts(self) -> list[Parts]:
        parts = [(self.summary(), *choice_parts(self.instance, self.poset))]
        if self.listed and self.count > 1 and self.limit != 0:
            most = ROWS_SHOWN if self.limit is None else None
            listing = self.listing(partial(placements, self.instance), most)
            table = listing_parts(self.instance, self.poset, listing, self.count, self.complete)
            cut = [] if listing.complete == self.complete else ["The time ran out in listing."]
            parts.append(([], table[0], cut + table[1]))
        return parts

    def __str__(self) -> str:
        return "\n".join(as_text(*part) for part in self._parts())

    def __repr__(self) -> str:
        return f"<Lattice: {count_phrase(self.count, self.complete)}>"

    def _repr_html_(self) -> str:
        return "".join(as_html(*part) for part in self._parts())


def matchings(
    instance: Instance,
    *,
    count: bool = False,
    limit: int | None = None,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
) -> Lattice:
    """Give all the super-stable matchings, as a `Lattice` that yields them one at a time.

    It yields at most `limit`. With `count`, its text and its files leave the list out. Counting
    and writing the list stop after `time_limit` seconds in all, but iterating is never cut short.

    >>> market = Instance.from_dicts(
    ...     {"a": ["x", "y"], "b": ["y", "x"]}, {"x": ["b", "a"], "y": ["a", "b"]}
    ... )
    >>> lattice = matchings(market)
    >>> lattice.count, lattice.partners["doctors"]["a"]
    (2, ['x', 'y'])
    >>> list(lattice)
    [[('a', 'x'), ('b', 'y')], [('a', 'y'), ('b', 'x')]]
    """
    require_instance(instance)
    instance = admit(instance, "matchings")
    limit, allowed = None if limit is None else require_count("--limit", limit), seconds(time_limit)
    outcome = propose(instance.market, DOCTORS)
    found = outcome.deficit == 0
    poset = rotation_poset(instance.market, outcome.held()) if found else _NO_ROTATIONS
    return Lattice(instance, found, poset, not count, limit, allowed)
