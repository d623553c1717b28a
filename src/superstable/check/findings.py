"""What the checks of one result have confirmed, and what they must take on trust."""

from dataclasses import dataclass, field

from ..arrays.basics import Ints
from ..market.lists import Market
from ..results.certificates import Certificate, Crowding, Search


class Witnesses:
    """Offers what a result should have come with, or what refutes it. Nothing of it is believed."""

    def strong(self, market: Market) -> tuple[Ints | None, Crowding | None]:
        """A strongly stable matching, or steps to show that none exists."""
        return None, None

    def improvement(self, market: Market, matching: Ints) -> Ints:
        """A weakly stable matching that is as good for every doctor, and better if it can be."""
        return matching


class FlawError(Exception):
    """Why a claim is false, or why its certificate proves nothing."""


@dataclass
class Findings:
    checked: list[str] = field(default_factory=list)
    on_trust: list[str] = field(default_factory=list)
    witnesses: Witnesses = field(default_factory=Witnesses)

    def proven(self, claim: str) -> None:
        self.checked.append(f"The certificate proves that {claim}.")

    def trust(self, claim: str, proof: Certificate | None = None) -> None:
        solver = f" ({proof.solver})" if isinstance(proof, Search) else ""
        self.on_trust.append(reported(claim, solver))


def reported(claim: str, solver: str = "") -> str:
    return f"Reported by the solver{solver}, and verify cannot check it: {claim}."
