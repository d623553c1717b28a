"""What the checks of one result have confirmed, and what they must take on trust."""

from collections.abc import Callable
from dataclasses import dataclass, field

from ..arrays.basics import Ints
from ..market.lists import Market
from ..results.certificates import Certificate, Crowding, Search

# Offers a strongly stable matching, or steps to show that none exists. Neither is believed.
StrongSeeker = Callable[[Market], tuple[Ints | None, Crowding | None]]


def seek_nothing(market: Market) -> tuple[None, None]:
    return None, None


class FlawError(Exception):
    """Why a claim is false, or why its certificate proves nothing."""


@dataclass
class Findings:
    checked: list[str] = field(default_factory=list)
    on_trust: list[str] = field(default_factory=list)
    seek_strong: StrongSeeker = seek_nothing

    def proven(self, claim: str) -> None:
        self.checked.append(f"The certificate proves that {claim}.")

    def trust(self, claim: str, proof: Certificate | None = None) -> None:
        solver = f" ({proof.solver})" if isinstance(proof, Search) else ""
        self.on_trust.append(
            f"That {claim} rests on the solver's word{solver}; it was not checked here."
        )
