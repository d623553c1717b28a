"""`ask`: the ties that people should break next, when it is they who decide which way."""

from dataclasses import replace

import numpy as np

from ...allocation.best_weak import Shuffled, drawn_matching
from ...arrays.basics import Array, Ints, Mask, indices
from ...errors import require_count
from ...market.arranging import with_pairs
from ...market.instance import Instance, require_instance
from ...market.lists import DOCTORS, HOSPITALS, Market, ends, pair_at, position_of
from ...market.support import admit
from ...matching.lottery import lottery_matching
from ...matching.procedure import propose
from ...matching.pruning import possible_pairs
from ...optimize.clock import DEFAULT_TIME_LIMIT, Clock, running
from ...results.ties_to_ask import Questions
from ..components import troubled_parts
from ..search.anytime import RELAX_FROM_PAIRS, Search
from ..search.task import Standing
from .answering import whole_change
from .cover import cheapest_cover, last_ties
from .task import TiesTask

MOST_SEARCHED_PAIRS = 30_000  # beyond this, a lottery's matching stands in for the search's
ASKED_PRICE = 0.25  # a second question to one agent troubles fewer people than a first to another
TAIL = 5  # rounds are worth saving once they are this many times smaller than those before
TRIALS, LIKELY = 8, 3  # then a tie is asked early if it comes up in this many of so many trials


def ask(
    instance: Instance, *, seed: int = 0, time_limit: float | None = DEFAULT_TIME_LIMIT
) -> Questions:
    """Choose a few agents, and for each the part of a tie that it should put in order.

    `write` the questions as a sheet, have the ranks filled in, `read` the market with all the
    sheets so far as `answers`, and ask again. However the ties are ordered, this ends in a
    super-stable matching that is stable for the true preferences. A tie that is left blank or
    equal is not asked again, and then there may be no way left.

    >>> market = Instance.from_dicts({"a": ["x"], "b": ["x"]}, {"x": [["a", "b"]]})
    >>> ask(market).questions
    [Tie(side='hospital', name='x', tie=['a', 'b'])]
    """
    require_instance(instance)
    instance = admit(instance, "ask")
    with running(time_limit) as clock:
        return next_questions(instance, require_count("seed", seed), clock)


def next_questions(instance: Instance, seed: int, clock: Clock) -> Questions:
    if propose(instance.market, DOCTORS).deficit == 0:
        return Questions(instance, "solved")
    # Only the pairs that some weakly stable matching might have are worth a question.
    possible = possible_pairs(instance.market)
    if instance.asked is None and np.count_nonzero(possible) > MOST_SEARCHED_PAIRS:
        market, original = with_pairs(instance.market, possible), indices(possible)
        matching: Array = np.searchsorted(original, drawn_matching(instance, seed))
        price = np.ones(sum(map(len, instance.names)))
        breakers = cheapest_cover(market, matching, price).breakers
        return _questions(instance, original, _tied_pairs(market, matching, breakers))
    shuffled = Shuffled(instance, seed)
    market = with_pairs(shuffled.market, possible[shuffled.original])
    original = shuffled.original[possible[shuffled.original]]
    asked = (
        np.zeros((2, len(original)), np.bool_)
        if instance.asked is None
        else instance.asked[:, original]
    )
    heard = _agents_of(market, asked)
    task, outcome = (
        TiesTask(market, np.where(heard, 1, 1 / ASKED_PRICE), stuck=asked),
        propose(market, DOCTORS),
    )
    agents, part, _ = troubled_parts(outcome)
    standing = _searched(Standing(task.among(agents), part), clock)
    if standing.impossible or np.isinf(standing.upper).any():
        return Questions(instance, "infeasible" if standing.impossible else "unknown")
    matching, breakers = whole_change(task, outcome, agents, standing.change)
    wanted = _tied_pairs(market, matching, breakers)
    if TAIL * np.count_nonzero(breakers) < np.count_nonzero(heard):
        wanted |= _likely_next(
            replace(task, price=np.where(breakers, 0, task.price)), matching, wanted
        )
    return _questions(instance, original, wanted)


def _searched(standing: Standing, clock: Clock) -> Standing:
    """Nobody needs the very fewest, so an exact method runs only if quick, or the last hope."""
    search, pairs = Search(standing, clock), standing.task.market[DOCTORS].pairs
    if pairs > MOST_SEARCHED_PAIRS:
        search.walk.start()
    if pairs <= MOST_SEARCHED_PAIRS or np.isinf(standing.upper).any():
        search.approach()
    if pairs < RELAX_FROM_PAIRS:
        search.close()
    elif np.isinf(standing.upper).any():
        search.close(any_will_do=True)
    return standing


def _agents_of(market: Market, pairs: Mask) -> Mask:
    """Who has any of these pairs, which have a row for each side."""
    own = [
        np.bincount(ends(market, indices(pairs[side]))[side], minlength=lists.agents) > 0
        for side, lists in enumerate(market)
    ]
    return np.concatenate(own)


def _tied_pairs(market: Market, matching: Array, breakers: Mask) -> Mask:
    """For each side, the pairs in the ties that these agents must break."""
    tied = np.zeros((2, market[DOCTORS].pairs), np.bool_)
    for side, agents in enumerate(np.split(breakers, [market[DOCTORS].agents])):
        tied[side, pair_at(market, side, last_ties(market, matching, side, agents))] = True
    return tied


def _likely_next(task: TiesTask, matching: Ints, wanted: Mask) -> Mask:
    """The ties that random answers to the `wanted` ones would often bring up."""
    random, count = np.random.default_rng(0), np.zeros(wanted.shape, np.int8)
    draw = np.zeros(wanted.shape, np.uint64)
    for _ in range(TRIALS):
        draw[:] = random.integers(2**32, size=wanted.shape)
        draw[:, matching] *= wanted[:, matching]  # elsewhere the matching goes on winning its ties
        after = lottery_matching(task.market, lambda side, pairs: draw[side, pairs], DOCTORS)
        cover = cheapest_cover(task.market, after, task.price, task.stuck)
        count += _tied_pairs(task.market, after, cover.breakers)
    return count >= LIKELY


def _questions(instance: Instance, original: Ints, wanted: Mask) -> Questions:
    doctors, hospitals = (
        np.sort(position_of(instance.market, side, original[wanted[side]]))
        for side in (DOCTORS, HOSPITALS)
    )
    return Questions(instance, "feasible", (doctors, hospitals))
