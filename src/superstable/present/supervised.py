"""Why no super-stable matching exists in a market with supervisors."""

import numpy as np

from ..arrays.basics import indices
from ..market.instance import Instance
from ..market.lists import DOCTORS, HOSPITALS, Supervisors, ends
from ..market.lookup import spoken_names, spoken_supervisors
from ..matching.procedure import Outcome
from ..phrases import counted
from .facts import Fact, fact_about

MOST_SHOWN = 5  # of each kind of tie


def supervised_reasons(instance: Instance, outcome: Outcome, merged: Supervisors) -> list[Fact]:
    """The ties that leave seats empty at the procedure's end, and then the count."""
    words = instance.words
    due = int(np.minimum(merged.total(outcome.seats_due()), merged.capacity).sum())
    left = due - outcome.deficit
    count = Fact(
        "count",
        "Once every pair that would be blocked is ruled out, the supervisors must fill "
        f"{counted(due, 'seat')}, or someone could claim an empty one. But "
        f"{f'only {words.count(DOCTORS, left)}' if left else 'nobody'} can still be placed.",
    )
    return [*_supervisors_ties(instance, outcome, merged), *_doctors_ties(instance, outcome), count]


def _supervisors_ties(instance: Instance, outcome: Outcome, merged: Supervisors) -> list[Fact]:
    """Where a supervisor is left short, the best offer that it turned down fell to a tie."""
    market, names, facts = outcome.market, spoken_names(instance), []
    due, offers = outcome.seats_due(), outcome.offers()
    held = np.bincount(market[DOCTORS].partner[outcome.held()], minlength=len(due))
    short = np.minimum(merged.total(due), merged.capacity) > merged.total(held)
    doctor, hospital = ends(market, offers)
    rank = market[HOSPITALS].rank[market[DOCTORS].mirror[offers]]
    refused = np.isin(offers, outcome.certificate().pairs)
    for supervisor in indices(short)[:MOST_SHOWN].tolist():
        lost = refused & (merged.of[hospital] == supervisor)
        tied = lost & (rank == rank[lost & (held < due)[hospital]].min())
        doctors, hospitals = np.unique(doctor[tied]), np.unique(hospital[tied])
        who, name = names[DOCTORS].phrase(doctors, 4), spoken_supervisors(instance)[supervisor]
        where = names[HOSPITALS].phrase(hospitals, 4)
        text = (
            f"The best choices left to {who} include {where}. {name} ranks them equally and has no "
            "room for all, so one who is passed over could object. That rules them all out."
            if len(doctors) > 1
            else f"{who} cannot choose between {where}, and {name} has room for only one."
        )
        facts.append(fact_about(instance, "supervisor's tie", text, HOSPITALS, hospitals, doctors))
    return facts


def _doctors_ties(instance: Instance, outcome: Outcome) -> list[Fact]:
    names, facts = spoken_names(instance), []
    doctor, hospital = ends(outcome.market, outcome.held())
    for torn in indices(outcome.held_counts() > 1)[:MOST_SHOWN].tolist():
        both = hospital[doctor == torn]
        text = (
            f"{names[DOCTORS][torn]} cannot choose between {names[HOSPITALS].phrase(both, 4)}, "
            "which each have room. One that is passed over is left with an empty seat."
        )
        facts.append(fact_about(instance, "doctor's tie", text, DOCTORS, torn, both))
    return facts
