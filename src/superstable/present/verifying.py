"""`verify`: check a result, in whatever form it comes."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ..arrays.basics import Ints
from ..check.findings import Witnesses
from ..check.frontiers import verify_frontier
from ..check.outcome import Verification
from ..check.results import completed, verify_result
from ..check.roll_call import IF_CHANGED, SAME_INPUT, roll_call
from ..errors import InputError, MismatchError, require_one_of
from ..market.instance import Instance, require_instance
from ..market.kinds import STABILITIES, Pairs, Source, Stability
from ..market.lists import DOCTORS, Market
from ..matching.strong import strong_matching
from ..optimize.clock import Clock
from ..reading.saved_results import as_document
from ..results.certificates import Crowding
from ..results.parsing import resolved_result
from ..results.result import Frontier, Result

Checkable = Result | Frontier | Source | Pairs
SEEK_SECONDS = 10


class _Solvers(Witnesses):
    def strong(self, market: Market) -> tuple[Ints | None, Crowding | None]:
        return strong_matching(market, DOCTORS, Clock().within(SEEK_SECONDS))

    def improvement(self, market: Market, matching: Ints) -> Ints:
        from ..allocation.dominance import best_improvement

        return best_improvement(market, matching, Clock().within(SEEK_SECONDS))[0]


def verify(
    instance: Instance, result: Checkable, *, stability: Stability | None = None
) -> Verification:
    """Check a result against the definitions, and replay its certificate. No solver is believed.

    `result` is a `Result` or `Frontier`, its `to_dict()`, the path of a saved one, or a matching
    from anywhere: (doctor, hospital) pairs in a list, a dict or a table. With `stability`, the
    matching alone is checked, against that notion.

    >>> market = Instance.from_dicts({"a": ["x"], "b": ["x"]}, {"x": [["a", "b"]]})
    >>> verify(market, [("a", "x")]).blocking_pairs
    (('b', 'x'),)
    >>> verify(market, [("a", "x")], stability="weak").valid
    True
    """
    require_instance(instance)
    if isinstance(result, Result) and result.instance is instance and stability is None:
        return verify_result(result, None, _Solvers())
    name, document = as_document(instance, result)
    found = _verify_document(instance, document, name, stability)
    if found or not (misfit := _misfit(instance, document, "The result")):
        return found
    return replace(found, problems=(misfit, *found.problems))


def _verify_document(
    instance: Instance, document: Mapping[str, Any], name: str, stability: Stability | None
) -> Verification:
    try:
        if stability is not None:
            require_one_of("stability", stability, STABILITIES)
        if "count" in document and "status" not in document:
            raise InputError(
                f"{name}: verify checks one matching, not the count or the list from matchings"
            )
        if "points" in document:
            return verify_frontier(instance, document, name)
        if stability not in (None, document.get("stability", "super")):
            kept = {
                key: document.get(key) for key in ("matching", "deleted", "seats", "tie_breaks")
            }
            document = kept | {"status": "feasible", "stability": stability}
        elif stability is not None:  # under rules, one that does not say would be taken as weak
            document = {**document, "stability": stability}
        return verify_result(resolved_result(instance, document, name), document, _Solvers())
    except MismatchError as error:
        return Verification((f"The result does not fit this market: {error}",))


def _misfit(instance: Instance, document: Mapping[str, Any], name: str) -> str:
    who = roll_call(instance, document)
    return who and f"{name} does not fit this market: {who}. {SAME_INPUT}"


def load_result(instance: Instance, result: Any) -> Result:
    """A result in any form that `verify` takes, refused unless it verifies."""
    if not (isinstance(result, Result) and result.instance is instance):
        name, document = as_document(instance, result)
        try:
            result = resolved_result(instance, document, name)
        except MismatchError as error:
            misfit = _misfit(instance, document, name)
            raise MismatchError(misfit or f"{str(error).rstrip('.')}. {IF_CHANGED}") from None
        if problems := verify_result(result, document, _Solvers()).problems:
            if misfit := _misfit(instance, document, name):
                raise InputError(f"{misfit} With these files, it does not verify: {problems[0]}")
            raise InputError(f"{name} does not verify: {problems[0]} {IF_CHANGED}")
        result = completed(result)
    loaded: Result = result
    return loaded
