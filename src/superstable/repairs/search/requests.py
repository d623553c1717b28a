"""Between a question about agents and the search: its task's terms, and its result's status."""

import math

import numpy as np

from ...arrays.basics import Floats
from ...market.instance import Instance
from ...market.lists import DOCTORS, HOSPITALS, Market
from ...results.questions import AgentQuestion, tidy
from .task import TOLERANCE


def terms_of(
    instance: Instance, question: AgentQuestion
) -> tuple[Market, Floats, tuple[float, float]]:
    price = [
        np.where(question.changeable(instance, side), question.prices(instance, side), np.inf)
        for side in (DOCTORS, HOSPITALS)
    ]
    doctors, hospitals = (math.inf if most is None else most for most in question.budgets)
    return instance.market, np.concatenate(price), (doctors, hospitals)


def stated_bound(lower: float, cost: float) -> float:
    """The cost itself, if the bound is within the tolerance of it."""
    return cost if lower >= cost * (1 - TOLERANCE) else tidy(lower)
