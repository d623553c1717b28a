"""Which verb supports which feature of a market.

This table drives the refusals, the warnings and the table in docs/reference.md. A feature that a
verb neither follows nor ignores is refused, so a new kind of rule is never dropped in silence.
"""

from typing import Literal, NamedTuple

from ..errors import InputError, warn_of
from ..phrases import listing
from .instance import Instance
from .lists import DOCTORS, HOSPITALS
from .nested import under_quotas
from .rules import Quota, Rule

Verb = Literal[
    "allocate",
    "solve",
    "solve --largest",
    "solve --stability strong",
    "solve --optimal egalitarian",
    "solve --optimal regret",
    "matchings",
    "repair --delete",
    "repair --ties",
    "repair --seats",
    "frontier",
    "ask",
    "explain",
    "explain --trace",
    "report",
    "--answers",
]

# Each feature's key, which results record, and its words.
SHAPES = {
    "supervisors": "supervisors",
    "places": "several places for a doctor",
    "both": "both supervisors and several places for a doctor",
}
RULES = {
    "forbidden": "forbidden pairs",
    "upper_quotas": "upper quotas",
    "lower_quotas": "lower quotas",
    "minimums": "minimums",
    "must_run": "must-run rules",
    "fixed": "fixed places",
    "together": "groups kept together",
    "apart": "pairs kept apart",
    "most_open": "most-open limits",
    "even": "even sizes",
}


class Support(NamedTuple):
    follows: frozenset[str]
    ignores: frozenset[str]  # with a warning, and the result records them
    nests: bool = False  # whether it takes the upper quotas as limits in the market


def _following(*features: str) -> Support:
    follows = frozenset({"forbidden", *features})
    return Support(follows, frozenset(RULES) - follows)


def _nesting(*features: str) -> Support:
    return _following("upper_quotas", *features)._replace(nests=True)


# The choice that is left would mislead if some of the matchings broke a rule.
_ONLY_FORBIDDEN = Support(frozenset({"forbidden"}), frozenset())
SUPPORT: dict[Verb, Support] = {
    "allocate": _following(*SHAPES, *RULES),
    "report": _following(*SHAPES, *RULES),
    "solve": _nesting(*SHAPES),
    "repair --delete": _nesting(*SHAPES),
    "explain": _nesting(*SHAPES),
    "frontier": _nesting(),
    "solve --largest": _following(*SHAPES),
    "solve --stability strong": _following(),
    "solve --optimal egalitarian": _ONLY_FORBIDDEN,
    "solve --optimal regret": _ONLY_FORBIDDEN,
    "matchings": _ONLY_FORBIDDEN,
    "repair --ties": _following(),
    "repair --seats": _following(),
    "ask": _following(),
    "explain --trace": _following(),
    "--answers": _following(*RULES),
}


def _features_of(rule: Rule) -> list[str]:
    if not isinstance(rule, Quota):
        return [rule.key]
    return ["upper_quotas"] * (rule.most is not None) + ["lower_quotas"] * (rule.least > 0)


def features(instance: Instance) -> list[str]:
    """What the market has beyond lists and seats, in the table's order."""
    supervised = instance.market[HOSPITALS].supervisors is not None
    several = not instance.market[DOCTORS].is_unit()
    found = {"supervisors": supervised, "places": several, "both": supervised and several}
    found |= dict.fromkeys(RULES, False)
    found |= {feature: True for rule in instance.rulebook for feature in _features_of(rule)}
    return [feature for feature, has in found.items() if has]


def feature_words(keys: list[str]) -> str:
    return listing(((SHAPES | RULES).get(key, key) for key in keys), len(keys), len(keys))


def refused(instance: Instance, verb: Verb) -> list[str]:
    follows, ignores, _ = SUPPORT[verb]
    return [key for key in features(instance) if key not in follows and key not in ignores]


def supports(instance: Instance, verb: Verb) -> bool:
    return not refused(instance, verb)


def ignored(instance: Instance, verb: Verb) -> list[str]:
    """The kinds of rule that the market has and the verb does not follow."""
    if not instance.rulebook:
        return []
    return [key for key in features(instance) if key in SUPPORT[verb].ignores]


def require_support(instance: Instance, verb: Verb) -> None:
    for key in refused(instance, verb)[:1]:
        raise InputError(f"{verb} is not supported in a market with {feature_words([key])}")


def seen_by(instance: Instance, verb: Verb) -> Instance:
    """The instance for the verb to work on. It is equal to the one given."""
    return under_quotas(instance, SUPPORT[verb].nests)


def admit(instance: Instance, verb: Verb) -> Instance:
    """Refuse what the verb does not support, warn of what it ignores, and give `seen_by`."""
    require_support(instance, verb)
    if keys := ignored(instance, verb):
        note = f"{verb} ignores this market's {feature_words(keys)}. allocate follows every rule."
        warn_of([note], stacklevel=3)
    return seen_by(instance, verb)
