"""What can be done, at linear cost to work out, when a market has no stable matching."""

from ..answers.result import Result
from ..answers.summary import large_share
from ..answers.verdicts import ADJECTIVE, change_phrase
from ..market.lists import DOCTORS, HOSPITALS, SIDES
from ..matching.solving import solve
from ..repairs.repairing import repair


def ways_forward(failed: Result) -> list[tuple[str, str, str]]:
    """Each is a sentence, a command and its options."""
    instance, ways = failed.instance, []
    doctors, hospitals = instance.market
    for side in (HOSPITALS, DOCTORS) if hospitals.is_unit() else (DOCTORS,):
        result = repair(instance, SIDES[side])
        share = large_share(result, side)
        caution = (
            f" That is {share:.0%} of them, so it may be no practical remedy." if share else ""
        )
        text = f"{change_phrase(result).capitalize()} makes a super-stable matching exist.{caution}"
        ways.append((text, "repair", f"--delete {SIDES[side]}"))
    for seats in ("add", "remove") if doctors.is_strict() else ():
        text = f"So does {change_phrase(repair(instance, seats=seats))}."
        ways.append((text, "repair", f"--seats {seats}"))
    ways.append(("Deleting from both sides may take fewer.", "repair", "--delete both"))
    best = solve(instance, "best")
    text = (
        f"With nobody deleted, a {ADJECTIVE[best.stability]} matching places {len(best.chosen):,} "
        f"of {instance.words.count(DOCTORS, doctors.agents)}."
    )
    if best.stability == "weak" and failed.stability != "strong":
        text += " No strongly stable one exists."
    ways.append((text, "solve", f"--stability {best.stability}"))
    return [*ways, ("To see which ties are to blame:", "explain", "")]
