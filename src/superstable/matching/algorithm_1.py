"""Algorithm 1 as the paper prints it: to read and to test against, not for speed."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..market.instance import Instance, require_instance
from ..market.kinds import Name
from ..market.lists import DOCTORS, HOSPITALS
from ..market.lookup import find_agent, named_pairs
from ..results.questions import agent_names

Edge = tuple[str, str]  # (doctor, hospital)
Edges = frozenset[Edge]


class Round(NamedTuple):
    """Round t: the offers P, those of them that are kept Q, and all rejections so far R."""

    P: Edges
    Q: Edges
    R: Edges


@dataclass(frozen=True)
class Trace:
    """A run of Algorithm 1. `rounds[t - 1]` is round t, and `B` is the output B_X."""

    rounds: tuple[Round, ...]
    B: Edges


def algorithm_1(instance: Instance, X: Iterable[Name] | Name | None = ()) -> Trace:
    """Run Algorithm 1 of Kamiyama's paper with the hospitals in X deleted.

    The paper's hospitals have capacity 1, so larger ones are refused; a closed hospital counts
    as a member of X. The last round changes nothing, and there are at most |E| + 1.
    The answer has `B`, and `rounds`, each with `P`, `Q` and `R`.

    >>> market = Instance.from_dicts({"a": ["x"], "b": ["x"]}, {"x": [["a", "b"]]})
    >>> trace = algorithm_1(market)
    >>> len(trace.rounds), sorted(trace.B)
    (2, [('a', 'x'), ('b', 'x')])
    """
    require_instance(instance)
    doctors, hospitals = instance.market
    if not hospitals.is_unit():
        raise InputError("Algorithm 1 is for capacities of 1, and this market has larger ones")
    given = agent_names(X)
    deleted = {instance.hospitals[find_agent(instance, ("hospital", h), "X")[1]] for h in given}
    deleted |= {h for h, capacity in instance.capacities.items() if capacity == 0}
    edges = named_pairs(instance, np.arange(instance.pair_count))
    rank = (
        dict(zip(edges, doctors.rank.tolist(), strict=True)),
        dict(zip(edges, hospitals.rank[doctors.mirror].tolist(), strict=True)),
    )

    def top_ties(F: Edges, side: int) -> list[list[Edge]]:
        """For each vertex v of a side, the edges of F(v) that it likes best."""
        best: dict[str, list[Edge]] = {}
        for e in sorted(F, key=rank[side].__getitem__):
            tie = best.setdefault(e[side], [])
            if not tie or rank[side][tie[0]] == rank[side][e]:
                tie.append(e)
        return list(best.values())

    def Ch_D(F: Edges) -> Edges:
        """Each doctor's edges in F that are at least as good as every other."""
        return frozenset(e for tie in top_ties(F, DOCTORS) for e in tie)

    def Ch_H(F: Edges) -> Edges:
        """Each hospital's edge in F that is better than every other, if it has one."""
        return frozenset(tie[0] for tie in top_ties(F, HOSPITALS) if len(tie) == 1)

    E = frozenset(edges)
    R = frozenset((d, h) for d, h in E if h in deleted)  # step 1
    rounds = []  # step 2
    while True:  # steps 3 and 4
        P = Ch_D(E - R)  # step 5
        Q = Ch_H(P | R) & P  # step 6
        previous, R = R, R | (P - Q)  # step 7
        rounds.append(Round(P, Q, R))
        if previous == R:  # step 8
            return Trace(tuple(rounds), B=R)  # steps 9 and 10
