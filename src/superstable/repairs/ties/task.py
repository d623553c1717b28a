"""Breaking ties as a task for the search. docs/theory.md states the model."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ...arrays.basics import Array, Ints, Mask, indices, run_starts
from ...check.blocking import is_stable
from ...market.arranging import with_pairs
from ...market.lists import DOCTORS, HOSPITALS, is_plain, pair_at, positions_of_agents
from ...matching.pruning import possible_pairs
from ...optimize.clock import Clock
from ...optimize.program import Term
from ...optimize.stability import StabilityModel
from ..search.rows import Layout, Rows, Stretch
from ..search.task import Standing, Task
from .cover import cheapest_cover
from .cutoff_bound import cutoff_bound
from .local_search import TieWalk
from .reordering import reordered

CUTOFF_PAIRS = range(2_000, 100_000)  # HiGHS is quick on fewer
WIDE = 1.5  # the best repair, against the bound


@dataclass(frozen=True, eq=False)
class TiesTask(Task):
    stuck: Mask | None = None  # for each side and pair, whether its tie there must stay

    @property
    def size(self) -> int:
        return len(self.price) + self.market[DOCTORS].pairs

    def pairs_among(self, agents: Array) -> Ints:
        doctors = self.market[DOCTORS]
        pairs = positions_of_agents(doctors, agents[agents < doctors.agents])
        among: Ints = pairs[np.isin(doctors.partner[pairs] + doctors.agents, agents)]
        return among

    def among(self, agents: Array) -> Self:
        stuck = None if self.stuck is None else self.stuck[:, self.pairs_among(agents)]
        return replace(super().among(agents), stuck=stuck)

    def _breakable(self, side: int) -> tuple[Ints, Ints, Array]:
        """The positions in ties that may be broken, their pairs, and their ties' numbers."""
        lists = self.market[side]
        first, end = lists.tie_bounds()
        able = (end - first > 1) & self.sides(self.changeable)[side][lists.owner()]
        if self.stuck is not None:
            able &= ~self.stuck[side, pair_at(self.market, side, np.arange(lists.pairs))]
        tied = indices(able)
        return tied, pair_at(self.market, side, tied), np.cumsum(run_starts(first[tied])) - 1

    def build_rows(self) -> Rows:
        """A pair in a tie has a column for being chosen and put ahead, which excuses its equals."""
        layout = Layout(self.market, self.changeable, deleting=False)
        rows, everyone = layout.rows, np.arange(len(self.price))
        excuses: list[Stretch] = []
        spent: list[Stretch] = []
        for side in (DOCTORS, HOSPITALS):
            tied, pairs, tie = self._breakable(side)
            agent = self.market[side].owner()[tied] + side * self.market[DOCTORS].agents
            start, each = len(rows.column), np.arange(len(tied))
            entry, own = rows.add_entries(rows.add_columns(agent)), layout.chains[side].entry[pairs]
            links = (each, own, own + 1, 1), (each, entry, entry + 1, -1)
            rows.add_rows("", agent, 0 * each, 1 + 0 * each, *links)
            first, end = (start + np.searchsorted(tie, tie, how) for how in ("left", "right"))
            share = layout.share(side)[pairs]
            excuses += [(pairs, first, entry, share), (pairs, entry + 1, end, share)]
            first, end = (
                start + np.searchsorted(agent, everyone, how) for how in ("left", "right")
            )
            spent.append((everyone, first, end, -1))
        entry = rows.add_entries(everyone)
        paid = everyone, entry, entry + 1, layout.seats
        rows.add_rows("breaks", everyone, 0 * everyone, layout.seats, paid, *spent)
        return layout.finish(self.budgets, *excuses)

    def model(self) -> tuple[StabilityModel, Ints]:
        model = StabilityModel(self.market)
        program, excuses = model.program, list[Term]()
        program.upper[model.chosen] = possible_pairs(self.market)
        breaks = program.add_columns(np.ones(len(self.price)), integer=True)
        for side, levels in enumerate(model.levels):
            tied, pairs, tie = self._breakable(side)
            level = levels.at[tied][run_starts(tie)]
            # A tie's column is 1 if it holds its agent's worst partner, and is broken.
            broken = program.add_columns(np.ones(len(level)), integer=False)
            program.add_sums(
                0, np.inf, (levels.shut[level + 1], 1), (levels.shut[level], -1), (broken, -1)
            )
            own = self.sides(breaks)[side]
            program.add_rows(
                len(own),
                0,
                np.inf,
                (np.arange(len(own)), own, 1),
                (levels.owner[level], broken, -1),
            )
            # With one seat, a pair's own share of that is no excuse for it.
            single = levels.seats[levels.owner[level]] == 1
            pairs_there, number = pairs[single[tie]], (np.cumsum(single) - 1)[tie[single[tie]]]
            ahead = program.add_columns(np.ones(len(pairs_there)), integer=False)
            program.add_sums(0, np.inf, (model.chosen[pairs_there], 1), (ahead, -1))
            count = int(single.sum())
            program.add_rows(
                count, 0, 0, (np.arange(count), broken[single], 1), (number, ahead, -1)
            )
            excuses += [(pairs, broken[tie], 1), (pairs_there, ahead, -1)]
        model.forbid_blocking(*excuses)
        return model, breaks

    def walk(self, standing: Standing, clock: Clock) -> TieWalk:
        return TieWalk(self, self.stuck, standing, clock)

    def shortcut(self, standing: Standing, clock: Clock) -> str | None:
        """Narrow the wide gap that large hospitals leave, from both ends."""
        doctors, hospitals = self.market
        suits = is_plain(self.market) and not hospitals.is_unit() and doctors.pairs in CUTOFF_PAIRS
        if not (suits and WIDE * standing.lower[0] < standing.upper[0] < np.inf):
            return None
        kept, before = possible_pairs(self.market), standing.lower[0]
        market = with_pairs(self.market, kept)
        clock.say("bounding by the hospitals' cutoffs")
        standing.raise_bounds(cutoff_bound(market, self.price, self.typical, clock.share(0.4)))
        if self.stuck is None and self.changeable.all() and not standing.settled:
            clock.say("trying other orders within the ties")
            matching = indices(kept)[reordered(market, self.price, self.typical, clock.share(0.8))]
            change = self.nobody()
            change[: len(self.price)] = cheapest_cover(self.market, matching, self.price).breakers
            change[len(self.price) + matching] = True
            standing.offer(change)
        return "a bound from cutoffs" if standing.lower[0] > before else None

    def is_repair(self, change: Mask) -> bool:
        matching, price = (
            indices(change[len(self.price) :]),
            np.where(change[: len(self.price)], 1, np.inf),
        )
        if not is_stable(self.market, matching, "weak"):
            return False
        return not len(cheapest_cover(self.market, matching, price, self.stuck).failed)
