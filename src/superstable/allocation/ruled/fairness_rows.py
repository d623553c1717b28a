"""Objections, and free seats that may not stay free, as rows. docs/theory.md states the model."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...arrays.basics import Array, Ints, Mask, indices, run_starts
from ...market.lists import DOCTORS, HOSPITALS
from ...market.nested import PairLimits
from ...optimize.program import Term
from .model import INF, Model


class Ties(NamedTuple):
    """The ties of several lists, numbered in a row, each list's best first."""

    pairs: Ints  # the pairs that are on the lists
    tie: Array  # for each of those pairs
    owner: Array  # for each tie
    later: Ints  # the ties that are not the first of their list

    @classmethod
    def of(cls, owner: Array, rank: Array) -> "Ties":
        pairs = indices(owner >= 0)
        pairs = pairs[np.lexsort((rank[pairs], owner[pairs]))]
        first = run_starts(owner[pairs], rank[pairs])
        owners = owner[pairs][first]
        return cls(pairs, np.cumsum(first) - 1, owners, indices(~run_starts(owners)))


def _terms(pairs: Array, columns: Array, weight: float = 1) -> Term:
    """For a block with a row for each of `pairs`: its entry of `columns`, unless that is -1."""
    rows = indices(columns[pairs] >= 0)
    return rows, columns[pairs][rows], weight


class Fairness:
    """Adds a column in `objects` for each doctor, and in `unfair` for an objector not held."""

    def __init__(self, model: Model) -> None:
        self.model, self.program = model, model.program
        doctors, hospitals = model.instance.market
        self.rank, self.places = hospitals.rank[doctors.mirror], doctors.capacity[model.doctor]
        self.objects, self.unfair = model.shares(doctors.agents), model.shares(doctors.agents)
        self.full = [np.append(model.full(level), -1)[level.of] for level in model.levels]
        self.content = self._content()
        for at, level in enumerate(model.levels):
            ties, passed = self._add_objections(level, self.full[:at])
            if level.kind == "seats":
                self.ties, self.passed = ties, passed
        self._add_holding()

    def _running_sums(self, ties: Ties, upper: Array, columns: Array) -> Ints:
        """A column for each tie, that sums `columns` over its list down to that tie."""
        sums, each = self.program.add_columns(upper, integer=False), np.arange(len(upper))
        own, above = (ties.tie, columns[ties.pairs], -1), (ties.later, sums[ties.later - 1], -1)
        self.program.add_rows(len(each), 0, 0, (each, sums, 1), own, above)
        return sums

    def _content(self) -> Ints:
        """For each pair, a column that is 1 just if the doctor would not gain by the pair."""
        model, doctors = self.model, self.model.instance.market[DOCTORS]
        ties = Ties.of(model.doctor, doctors.rank)
        places = doctors.capacity[ties.owner]
        content = self._running_sums(ties, places, model.chosen)[ties.tie]
        several = indices(self.places != 1)
        count, chosen = content[several], model.chosen[several]
        content[several] = flag = model.binaries(len(several))
        places = np.minimum(self.places[several], doctors.pairs + 1)
        self.program.add_sums(0, INF, (count, 1), (chosen, places), (flag, -places))
        self.program.add_sums(-INF, places - 1, (count, 1), (flag, -1))
        self.program.add_sums(-INF, 0, (chosen, 1), (flag, -1))
        return content

    @cached_property
    def at_minimum(self) -> Ints:
        """For each hospital that cannot simply shrink, a column that can be 1 only at its minimum
        or below. The others have -1."""
        model, each = self.model, np.arange(len(self.model.seats))
        flag, spare = model.binaries(len(each)), (model.seats - model.minimum).clip(0)
        limit = model.minimum + spare
        self.program.add_rows(len(each), -INF, limit, model.sizes(), (each, flag, spare))
        return np.where(model.must_run | (model.minimum > 1), flag, -1).astype(np.int32)

    def _add_objections(self, level: PairLimits, inner: list[Array]) -> tuple[Ties, Ints]:
        """A tie is passed if its list holds someone from below. Whoever in it would gain then
        objects, unless an inner limit is full, which leaves the matter to that limit's list."""
        model, program = self.model, self.program
        ties = Ties.of(np.where(model.fixed[model.doctor], -1, level.of), self.rank)
        passed = np.full(len(ties.owner) + 1, -1, np.int32)
        passed[ties.later - 1] = model.binaries(len(ties.later))
        inside = ties.later[passed[ties.later] >= 0]
        program.add_sums(0, INF, (passed[inside - 1], 1), (passed[inside], -1))
        own, above = np.full((2, len(self.rank)), -1, np.int32)
        own[ties.pairs], above[ties.pairs] = passed[ties.tie], passed[ties.tie - 1]
        below, asked = indices(above >= 0), indices(own >= 0)
        holds = [_terms(below, above), _terms(below, model.chosen, -1)]
        answers = [_terms(asked, columns) for columns in (self.content, *inner)]
        answers += [_terms(asked, self.objects[model.doctor]), _terms(asked, own, -1)]
        low = np.zeros(len(asked))
        if level.kind == "supervisors":  # one hospital would grow, and another shrink
            holds.append(_terms(below, self.at_minimum[model.hospital]))
            each, has_room = np.arange(len(level.capacity)), model.binaries(len(level.capacity))
            program.add_rows(
                len(each), -INF, level.capacity, model.load(level), (each, has_room, 1)
            )
            answers += [_terms(asked, has_room[level.of]), _terms(asked, self._needs_to_run, -1)]
            low -= self._needs_to_run[asked] >= 0
        program.add_rows(len(below), 0, INF, *holds)
        program.add_rows(len(asked), low, INF, *answers)
        return ties, passed[:-1]

    @cached_property
    def _needs_to_run(self) -> Array:
        """For each pair, `runs` if its doctor may be unable to open the hospital, or else -1."""
        model = self.model
        columns: Array = np.where(model.opens_freely, -1, model.runs)[model.hospital]
        return columns

    def _add_holding(self) -> None:
        model, each = self.model, np.arange(len(self.objects))
        pairs = indices(model.must_run[model.hospital])
        held = model.shares(len(pairs))
        for needed in (model.chosen[pairs], self.at_minimum[model.hospital[pairs]]):
            self.program.add_sums(-INF, 0, (held, 1), (needed, -1))
        terms = (each, self.unfair, 1), (model.doctor[pairs], held, 1), (each, self.objects, -1)
        self.program.add_rows(len(each), 0, INF, *terms)

    def add_free_seats(self) -> None:
        """A doctor who would gain by a hospital is kept out by something that could bar the move.

        Every stable allocation obeys these rows, but not only those do.
        """
        model, program, ranks = self.model, self.program, bool(self.rank.any())
        hard = model.bars_moves.copy()
        for level in model.levels:  # a move there can give grounds to object elsewhere
            hard[model.hospital[level.of >= 0]] |= ranks and level.kind != "seats"
        asked = indices((self.places == 1) & ~model.tied_to_others[model.doctor])
        asked = asked[~hard[model.hospital[asked]]]
        stuck, each = model.shares(len(self.objects)), np.arange(len(self.objects))
        needed = indices(~hard[model.hospital] & (self.at_minimum[model.hospital] >= 0))
        kept, other = model.shares(len(needed)), indices(hard[model.hospital])
        for columns in (model.chosen[needed], self.at_minimum[model.hospital[needed]]):
            program.add_sums(-INF, 0, (kept, 1), (columns, -1))
        reasons = (model.doctor[needed], kept, 1), (model.doctor[other], model.chosen[other], 1)
        program.add_rows(len(each), 0, INF, (each, stuck, -1), *reasons)
        excuses = [self.content, stuck[model.doctor], *self.full]
        excuses += self._others_would_object() if ranks else []
        terms = [_terms(asked, columns) for columns in excuses]
        low = self._needs_to_run[asked] < 0
        program.add_rows(len(asked), low, INF, *terms, _terms(asked, self._needs_to_run, -1))

    def _others_would_object(self) -> list[Array]:
        """For each pair: someone ranked higher wants the hospital, or it may hold an objector."""
        model, ties = self.model, self.ties
        envied, count = model.shares(len(ties.owner)), np.bincount(ties.tie)
        terms = (ties.tie, self.content[ties.pairs], 1), (ties.later, envied[ties.later - 1], -1)
        self.program.add_rows(len(count), -INF, count, (np.arange(len(count)), envied, 1), *terms)
        above, by_pair = np.full(len(count), -1), np.full(len(self.rank), -1)
        above[ties.later] = envied[ties.later - 1]
        by_pair[ties.pairs] = above[ties.tie]
        (anyone,) = model.shares(1)
        model.row(-INF, 0, ([anyone], 1), (self.objects, -1))
        return [by_pair, np.where(model.must_run, anyone, -1)[model.hospital]]

    def near(self, matching: Array, wanted: Mask, free: Mask) -> tuple[Array, Array]:
        """Columns and values that keep each hospital but the `free` ones to its cutoff."""
        model, ties = self.model, self.ties
        hospitals = model.instance.market[HOSPITALS].agents
        is_held = np.isin(ties.pairs, matching)
        last, first = np.full(hospitals, -1), np.full(hospitals, len(ties.owner))
        np.maximum.at(last, ties.owner[ties.tie[is_held]], ties.tie[is_held])
        wanting = ties.tie[wanted[ties.pairs]]
        np.minimum.at(first, ties.owner[wanting], wanting)
        number, kept = np.arange(len(ties.owner)), ~free[ties.owner] & (self.passed >= 0)
        within, beyond = number < last[ties.owner], number >= np.maximum(first, last)[ties.owner]
        settled = kept & (within | beyond)
        return self.passed[settled], within[settled]
