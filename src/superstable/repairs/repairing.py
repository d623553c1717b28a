"""`repair`: the smallest change that makes a super-stable matching exist."""

from collections.abc import Iterable

from ..errors import InputError
from ..market.instance import Instance, require_instance
from ..market.kinds import AgentName, Costs, Name, SeatChange, Sides
from ..market.lookup import side_option
from ..market.support import admit
from ..optimize.clock import DEFAULT_TIME_LIMIT, running
from ..results.questions import (
    DeleteQuestion,
    SeatQuestion,
    TiesQuestion,
    agent_names,
    agent_question,
)
from ..results.result import Result
from .deletion.answering import Deletion
from .seats import answer_seats


def repair(
    instance: Instance,
    delete: Sides | None = None,
    *,
    max_doctors: int | None = None,
    max_hospitals: int | None = None,
    costs: Costs | None = None,
    keep: Iterable[AgentName] | Name | None = (),
    seats: SeatChange | None = None,
    ties: bool = False,
    certify: bool = False,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
) -> Result:
    """Find the smallest change that makes a super-stable matching exist.

    `delete` is "hospitals" (the default), "doctors" or "both", and `max_doctors` and
    `max_hospitals` are budgets. `costs` prices agents (the rest cost 1) and `keep` protects
    them. An agent is a name, or `("doctor", name)` where both sides use the name. Instead of
    deleting anyone, `seats` may be "add" or "remove". With `ties`, nobody is deleted either: the
    fewest agents break a tie, and budgets, costs and `keep` apply to those.

    Where no theorem gives the answer in linear time, a search runs for up to `time_limit`
    seconds (None for no limit) or until Ctrl-C, and returns the best repair that it found.
    `certify` spends the time that is left on a proof that `verify` can check.

    >>> market = Instance.from_dicts({"a": ["x"], "b": ["x"]}, {"x": [["a", "b"]]})
    >>> repair(market).deleted
    {'doctors': [], 'hospitals': ['x']}
    >>> repair(market, "doctors", keep=["a"]).matching
    [('a', 'x')]
    >>> repair(market, seats="add").seats
    {'x': 1}
    >>> list(repair(market, ties=True).tie_breaks["hospitals"])
    ['x']

    Reference: N. Kamiyama, "Modifying an Instance of the Super-Stable Matching Problem".
    """
    require_instance(instance)
    budgets = (max_doctors, max_hospitals)
    with running(time_limit) as clock:
        if seats is not None:
            others: dict[str, object] = {
                "--delete": delete,
                "--ties": ties or None,
                "--costs": costs,
            }
            others |= {"--max-doctors": max_doctors, "--max-hospitals": max_hospitals}
            others |= {"--keep": agent_names(keep) or None, "--certify": certify or None}
            for option in (option for option, value in others.items() if value is not None):
                raise InputError(f"--seats changes only capacities, so it cannot go with {option}")
            return clock.stamped(
                answer_seats(admit(instance, "repair --seats"), SeatQuestion(seats), clock)
            )
        if ties:
            from .ties.answering import answer_ties

            if delete is not None:
                raise InputError("--ties deletes nobody, so it cannot go with --delete")
            asked = agent_question(TiesQuestion, instance, "both", budgets, costs, keep)
            return clock.stamped(
                answer_ties(admit(instance, "repair --ties"), asked, clock, certify)
            )
        sides = "hospitals" if delete is None else side_option(delete, instance.words)
        question = agent_question(DeleteQuestion, instance, sides, budgets, costs, keep)
        return clock.stamped(
            Deletion(admit(instance, "repair --delete"), question).answer(clock, certify)
        )
