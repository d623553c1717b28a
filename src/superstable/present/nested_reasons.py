"""Why no super-stable matching exists in a market with nested limits."""

import numpy as np

from ..arrays.basics import indices
from ..market.instance import Instance
from ..market.levels import inward, levels_of, limits_over
from ..market.lists import DOCTORS, HOSPITALS, ends
from ..market.lookup import spoken_names, spoken_supervisors
from ..matching.procedure import Outcome
from ..phrases import counted
from .facts import Fact, fact_about

MOST_SHOWN = 5  # of each kind of tie


def nested_reasons(instance: Instance, outcome: Outcome) -> list[Fact]:
    """The ties that leave seats empty when the doctors have proposed, and then the count."""
    words, due = instance.words, int(outcome.due()[-1].sum())
    left = due - outcome.deficit
    if outcome.market[DOCTORS].is_unit() or not left:
        can = f"{f'only {words.count(DOCTORS, left)}' if left else 'nobody'} can still be placed"
    else:
        can = f"the {words.many(DOCTORS)} can still fill only {left:,}"
    who = "supervisors" if instance.supervisor_names else words.many(HOSPITALS)
    count = Fact(
        "count",
        f"Once every pair that would be blocked is ruled out, the {who} must fill "
        f"{counted(due, 'seat')}, or someone could claim an empty seat. But {can}.",
    )
    return [*_rankers_ties(instance, outcome), *_doctors_ties(instance, outcome), count]


def _rankers_ties(instance: Instance, outcome: Outcome) -> list[Fact]:
    """Where an outermost limit is left short, the best offer that it turned down fell to a tie."""
    market, names, facts = outcome.market, spoken_names(instance), []
    levels, refused = levels_of(market[HOSPITALS]), outcome.certificate().pairs
    lacking = [
        np.bincount(limit, minlength=len(due)) < due
        for limit, due in zip(
            limits_over(market, HOSPITALS, outcome.held()), outcome.due(), strict=True
        )
    ]
    short, limits = inward(levels, lacking, np.logical_and), limits_over(market, HOSPITALS, refused)
    doctor, hospital = ends(market, refused)
    rank = market[HOSPITALS].rank[market[DOCTORS].mirror[refused]]
    supervised = levels[-1].kind == "supervisors"
    kind, rankers = (
        ("supervisor's tie", spoken_supervisors(instance))
        if supervised
        else ("hospital's tie", names[HOSPITALS])
    )
    for ranker in indices(short[-1])[:MOST_SHOWN].tolist():
        lost, name = limits[-1] == ranker, rankers[ranker]
        tied = lost & (rank == rank[lost & short[0][limits[0]]].min())
        doctors, hospitals = np.unique(doctor[tied]), np.unique(hospital[tied])
        who, where = names[DOCTORS].phrase(doctors, 4), names[HOSPITALS].phrase(hospitals, 4)
        room = "no room for all" + " within the quotas" * (levels[0].kind == "quotas")
        if len(doctors) > 1:
            text = (
                f"The best choices left to {who} include {where}. {name} ranks them equally and "
                f"has {room}. Whoever is passed over could object, which rules them all out."
            )
        elif market[DOCTORS].is_unit():
            text = f"{who} cannot choose between {where}, and {name} has room for only one."
        else:
            text = f"{who} would take each of {where}, and {name} has {room}."
        facts.append(fact_about(instance, kind, text, HOSPITALS, hospitals, doctors))
    return facts


def _doctors_ties(instance: Instance, outcome: Outcome) -> list[Fact]:
    names, doctors, facts = spoken_names(instance), outcome.market[DOCTORS], []
    doctor, hospital = ends(outcome.market, held := outcome.held())
    for torn in indices(outcome.held_counts() > doctors.capacity)[:MOST_SHOWN].tolist():
        rank = doctors.rank[held[doctor == torn]]
        tied = hospital[doctor == torn][rank == rank.max()]
        text = (
            f"{names[DOCTORS][torn]} cannot choose between {names[HOSPITALS].phrase(tied, 4)}, "
            "which each have room. Whichever is passed over is left with an empty seat."
        )
        facts.append(fact_about(instance, "doctor's tie", text, DOCTORS, torn, tied))
    return facts
