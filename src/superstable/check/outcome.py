"""What `verify` returns."""

from dataclasses import dataclass
from typing import Any

from ..phrases import counted, printable
from ..results.document import FORMAT
from ..results.summary import ROWS_SHOWN
from .roll_call import IF_CHANGED, SAME_INPUT


@dataclass(frozen=True)
class Verification:
    """What `verify` found. It is true when there are no `problems`.

    `checked` lists what was confirmed, and `on_trust` the claims that only a solver reported.
    It also has `valid`, `blocking_pairs` and `to_dict()`.
    """

    problems: tuple[str, ...] = ()
    blocking_pairs: tuple[tuple[str, str], ...] = ()
    checked: tuple[str, ...] = ()
    on_trust: tuple[str, ...] = ()

    @property
    def valid(self) -> bool:
        return not self.problems

    def __bool__(self) -> bool:
        return self.valid

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "valid": self.valid,
            "problems": list(self.problems),
            "blocking_pairs": list(map(list, self.blocking_pairs)),
            "checked": list(self.checked),
            "on_trust": list(self.on_trust),
        }

    def __str__(self) -> str:
        if self.valid:
            trusted = f", but with {counted(len(self.on_trust), 'claim')} taken on trust"
            first = f"Verified{trusted if self.on_trust else ''}."
            return "\n".join(map(printable, [first, *self.checked, *self.on_trust]))
        lines = ["Not verified.", *self.problems]
        lines += [f"  {d} with {h}" for d, h in self.blocking_pairs[:ROWS_SHOWN]]
        if rest := len(self.blocking_pairs[ROWS_SHOWN:]):
            lines.append(f"  ... and {rest:,} more; --json lists them all.")
        if not any(SAME_INPUT in problem for problem in self.problems):
            lines.append(IF_CHANGED)
        return "\n".join(map(printable, lines))
