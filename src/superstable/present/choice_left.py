"""Explain a fairest matching by the other super-stable matchings that it was chosen from."""

import numpy as np

from ..check.fairness import unfairness
from ..market.instance import Instance
from ..market.lists import DOCTORS, ends, position_of
from ..market.lookup import spoken_names
from ..matching.poset import rotation_poset
from ..matching.procedure import propose
from ..phrases import listing, ordinal
from ..results.goals import OFF_LIST, choice_numbers
from ..results.result import Result
from ..results.verdicts import verdict
from .facts import Fact, Section, fact_about

PARTNERS_SHOWN = 8


def fairness_section(result: Result) -> Section:
    """The result's figure beside that of each side's best matching."""
    instance, measure = result.instance, str(result.optimal)
    noun = "sum" if measure == "egalitarian" else "regret"
    facts = [Fact("remark", " ".join(verdict(result)))]
    for side in (0, 1):
        outcome = propose(instance.market, side)
        value = unfairness(instance.market, outcome.matching(outcome.held()), measure)
        many = instance.words.many(side)
        facts.append(Fact("remark", f"The best for the {many} has a {noun} of {value:,}."))
    return Section("Why this matching was chosen", tuple(facts))


def agent_choice(instance: Instance, side: int, agent: int) -> Section:
    """Whom the agent has in some super-stable matching, best first."""
    market, names = instance.market, spoken_names(instance)
    poset = rotation_poset(market, propose(market, DOCTORS).held())
    pairs = poset.possible_pairs()
    own = np.sort(position_of(market, side, pairs[ends(market, pairs)[side] == agent]))
    partners, name = market[side].partner[own], names[side][agent]
    if agent in ends(market, poset.left)[side]:
        choices = choice_numbers(instance)[own] if side == DOCTORS else market[side].rank[own] + 1
        options = (
            f"{partner} ({f'{ordinal(choice)} choice' if choice > 0 else OFF_LIST})"
            for partner, choice in zip(names[1 - side].take(partners), choices, strict=True)
        )
        text = f"The possible partners of {name} are {listing(options, len(own), PARTNERS_SHOWN)}."
    else:
        text = f"{name} gets the same in every super-stable matching, so fairness played no part."
    fact = fact_about(instance, "possible partners", text, side, agent, partners)
    return Section("In the other super-stable matchings", (fact,))
