"""The weakly stable result that is best for an aim, with its bounds and their certificate."""

from dataclasses import replace

import numpy as np

from ..arrays.basics import Array, Ints, inverse
from ..check.allocations import best_implies_efficient
from ..check.blocking import fragile_and_blocking
from ..errors import InternalError
from ..market.arranging import arrange, supervised
from ..market.instance import Instance
from ..market.kinds import Stability
from ..market.lists import DOCTORS, HOSPITALS, Market, ends, find_pairs, is_plain
from ..market.tickets import draw, lottery_tickets
from ..matching.lottery import large_matching, lottery_matching
from ..optimize.clock import Clock
from ..phrases import listing
from ..results.certificates import Prices, Search
from ..results.document import priced_groups
from ..results.goals import PLACED, Goal, choice_numbers, goal_names
from ..results.questions import AllocateQuestion, Question
from ..results.result import Result
from .aims import Aim, Optimum, Routes
from .dominance import best_improvement
from .improvement import improved
from .search import AllocationSearch


def checked_result(
    instance: Instance, question: Question, stability: Stability, chosen: Ints
) -> Result:
    """The result for a matching that nothing was changed for, once it is checked."""
    fragile, blocking = fragile_and_blocking(instance.market, chosen, stability)
    if len(blocking):
        raise InternalError(f"the matching that was found fails the {stability} stability check")
    return Result(
        instance, question, "solved", stability, chosen, cost=0, lower_bound=0, fragile=fragile
    )


class Shuffled:
    """The market with its agents in the order of a seed's draw, so no name or row is favoured."""

    def __init__(self, instance: Instance, seed: int) -> None:
        doctors, hospitals = instance.market
        groups = priced_groups(instance).items()
        self.order = [np.argsort(draw(names, label, seed)) for label, names in groups]
        self.place = place = list(map(inverse, self.order))
        market = arrange(
            (place[DOCTORS][doctors.owner()], place[HOSPITALS][doctors.partner]),
            (doctors.rank, hospitals.rank[doctors.mirror]),
            (doctors.capacity[self.order[DOCTORS]], hospitals.capacity[self.order[HOSPITALS]]),
            renumber=False,
        )
        if len(place) > 2 and (merged := hospitals.supervisors):
            of = place[2][merged.of[self.order[HOSPITALS]]]
            market = supervised(market, of, merged.capacity[self.order[2]])
        self.market: Market = market
        doctor, hospital = ends(market, np.arange(doctors.pairs))
        self.original = find_pairs(instance.market, self.order[0][doctor], self.order[1][hospital])
        self.own = inverse(self.original)

    def restored(self, matching: Array) -> Ints:
        return np.sort(self.original[matching])

    def prices(self, goal: str, optimum: Optimum) -> Prices:
        """A flow's potentials, by the instance's numbering and with the source at 0."""
        potential = optimum.potential - optimum.potential[-1:]
        starts = np.cumsum([0, *map(len, self.place)])
        nodes = [start + place for start, place in zip(starts, self.place, strict=False)]
        return Prices(
            goal, potential[np.concatenate([*nodes, starts[-1:]])] if len(potential) else potential
        )


def best_weak(
    instance: Instance, question: Question, start: Ints, seed: int, clock: Clock
) -> Result:
    """Improve on the weakly stable `start`. Any question but `allocate`'s is to place the most."""
    shuffled = Shuffled(instance, seed)
    market, start_here = shuffled.market, np.sort(shuffled.own[start])
    name = question.aim if isinstance(question, AllocateQuestion) else "placed"
    goals, prices, methods = [], [], []
    if name == "lottery":
        chosen = improved(Routes(market), start_here, clock)
    else:
        aim, wanted = Aim.placing(market), 1
        if isinstance(question, AllocateQuestion):
            choice = choice_numbers(instance)[shuffled.original]
            aim = Aim(goal_names(instance, question), choice, question.points)
            wanted = aim.count
        search = AllocationSearch(market, aim, wanted, start_here, clock)
        if aim.names[0] == PLACED and is_plain(market) and search.bounds[0] < search.values[0]:
            tickets = lottery_tickets(instance, seed, "single")
            search.offer(large_matching(market, lambda s, at: tickets(s, shuffled.original[at])))
        search.run()
        chosen, methods = search.best, search.methods
        for at, (value, bound) in enumerate(zip(search.values, search.bounds, strict=True)):
            goals.append(Goal(aim.names[at], abs(value), abs(bound)))
        for goal, optimum in zip(goals, search.relaxed, strict=False):
            if abs(optimum.value) == goal.bound:
                prices.append(shuffled.prices(goal.name, optimum))
            if abs(optimum.value) != goal.value:
                break
    solved, efficient = all(goal.value == goal.bound for goal in goals), is_plain(market)
    if solved and not efficient:
        efficient = best_implies_efficient(question)
    if solved and not efficient:  # the goals are met already, so an improvement changes none
        better, efficient = best_improvement(market, chosen, clock)
        chosen = (
            better if efficient or better is chosen else improved(Routes(market), better, clock)
        )
        methods += ["HiGHS"] if efficient and "HiGHS" not in methods else []
    places_first = bool(goals) and goals[0].name == PLACED
    most = goals[0].bound if places_first else _most_placed(shuffled, chosen, prices)
    places = int(market[DOCTORS].capacity.sum())
    solver = listing(["flows", *methods], 1 + len(methods))
    return replace(
        checked_result(instance, question, "weak", shuffled.restored(chosen)),
        status="solved" if solved else "feasible",
        cost=places - len(chosen),
        lower_bound=places - most,
        certificate=Search(solver, tuple(prices), start if name == "lottery" else None),
        seed=seed,
        goals=tuple(goals),
        efficient=efficient,
        no_safe_exchange=not efficient,
    )


def _most_placed(shuffled: Shuffled, matching: Ints, prices: list[Prices]) -> int:
    """The size of a largest matching, whose certificate joins `prices`."""
    routes = Routes(shuffled.market)
    optimum = next(routes.optima(routes.network, Aim.placing(routes.market).goals(), matching))
    prices.append(shuffled.prices(PLACED, optimum))
    return -optimum.value


def drawn_matching(
    instance: Instance, seed: int, lottery: str = "single", side: int = DOCTORS
) -> Ints:
    return lottery_matching(instance.market, lottery_tickets(instance, seed, lottery), side)
