"""From the user's files and options to a plan, and from a plan to its market."""

import warnings
from dataclasses import replace
from typing import Any, NamedTuple

from ..errors import InputError, InputWarning
from ..market.draft import Draft
from ..market.instance import Instance, instance_from
from ..market.kinds import FilePath, Source
from ..market.lists import DOCTORS, HOSPITALS, SIDES
from ..phrases import listing, printable
from ..spelling import spelled
from ..systems import command_line
from .doubts import Doubt, DoubtError
from .drafting import draft_from_plan
from .guess.planning import guess, inferred
from .opening import Files
from .options import Options, normalised
from .plan import ROLES, SIDE_PARTS, Part, Plan
from .plan_file import is_plan_file, load_plan
from .side_files.ordered_ties import with_answers
from .statements import MOST_COMPARED
from .views import example_list


class Attempt(NamedTuple):
    """How far reading got. With doubts, `instance` follows the likeliest alternatives."""

    plan: Plan
    doubts: list[Doubt]
    instance: Instance | None
    error: InputError | None = None

    def settled(self) -> Instance:
        """The market, with a warning for each of its notes."""
        if self.doubts:
            raise DoubtError(self.doubts)
        if self.instance is None:
            raise self.error or InputError("the input could not be read")
        for note in self.instance.notes:
            warnings.warn(printable(spelled(note)), InputWarning, stacklevel=3)
        return self.instance


def attempt(
    source: Source,
    hospitals: Source | None = None,
    within: FilePath | None = None,
    recaps: bool = True,
    **keywords: Any,
) -> Attempt:
    """Guess a plan, or load the one that `source` names, and read by it. The keywords win.

    With `recaps`, a note sums up what was guessed.
    """
    sources = {name: keywords.pop(name.replace("-", "_"), None) for name in SIDE_PARTS}
    given, saved = normalised(keywords), Plan({"doctors": Part("doctors", source)})
    if is_plan_file(source):
        saved = load_plan(source, within)  # type: ignore[arg-type]
    options = Options(**(saved.options.given() | given))
    if "aliases" in given:  # they answer doubts one by one, so they add to the plan's
        options = replace(options, aliases=[*saved.options.aliases, *options.aliases])
    for role in (role for role in options.columns if role not in ROLES):
        raise InputError(f"--column must be one of {', '.join(ROLES)}, not {role!r}")
    parts = dict(saved.parts)
    for name, each in {"hospitals": hospitals, **sources}.items():
        parts |= {} if each is None else {name: Part(name, each)}
    named = (str(value) for key, value in options.set.items() if str(key).endswith(".sheet"))
    files = Files(options, [*options.sheets, *named, *(p.sheet or "" for p in parts.values())])
    plan = Plan(parts, Options(**options.given(only_kept=True)))
    if not plan.is_complete or options.given() != plan.options.given():
        plan = guess(parts, files)
    return _obeyed(plan, files, recaps)


def read_plan(plan: Plan) -> Instance:
    """Obey a complete plan."""
    sheets = [part.sheet or "" for part in plan.parts.values()]
    return _obeyed(plan, Files(replace(plan.options, notes=[]), sheets), True).settled()


def _obeyed(plan: Plan, files: Files, recaps: bool) -> Attempt:
    doubts: list[Doubt] = []
    if not plan.is_complete:
        return Attempt(plan, list(plan.doubts), None)
    files.options = replace(plan.options, notes=files.options.notes)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", InputWarning)
            instance = _instance(plan, files, doubts, recaps)
    except DoubtError as error:
        return Attempt(plan, list(plan.doubts or error.doubts), None)
    except InputError as error:
        return Attempt(plan, list(plan.doubts), None, None if plan.doubts else error)
    return Attempt(plan, list(plan.doubts or doubts), instance)


def _instance(plan: Plan, files: Files, doubts: list[Doubt], recaps: bool) -> Instance:
    draft, carried = draft_from_plan(plan, files, doubts)
    tables = [part for part in plan.parts.values() if part.is_table]
    guessed = [line for part in tables if (line := inferred(part, files.sheet(part).source))]
    files.opened.clear()  # a large table's memory is needed now
    instance = instance_from(draft)
    notes = [f"{way.text}, give {command_line(way.options)}." for way in plan.proposals]
    if guessed and recaps:
        notes.append(f"{'. '.join(guessed)}. {example_list(instance)}See `inspect` for why.")
    notes += _oddities(instance, draft)
    first, roles = plan.parts["doctors"], {role for part in tables for role in part.columns}
    is_lone = "hospitals" not in plan.parts and (first.is_table or first.layout == "preflib")
    more: dict[str, Any] = {
        "notes": instance.notes + tuple(map(printable, notes)),
        "carried": carried,
        "takes_anyone": "priority" in roles
        or (is_lone and plan.options.indifferent == "hospitals"),
        "rules_out": bool(plan.options.unacceptable) or plan.options.cutoffs != (None, None),
    }
    instance = replace(
        instance, **more, unruled=instance.unruled and replace(instance.unruled, **more)
    )
    return with_answers(instance, plan.options.answers, Options(encoding=plan.options.encoding))


def _oddities(instance: Instance, draft: Draft) -> list[str]:
    """Signs that the input was not what the user meant, each with its likely cause."""
    words, (doctors, hospitals), found = instance.words, instance.names, []
    if not instance.pair_count:
        silent = [side for side, c in enumerate(draft.choices) if not len(c.owner)]
        cause = "no pair is acceptable to both sides. Do both use the same names?"
        if len(silent) == 2:
            cause = "it lists no pairs."
        elif silent:
            cause = (
                f"the {words.many(silent[0])} list nobody. If they have no preferences, give "
                f"--indifferent {SIDES[silent[0]]}."
            )
        found.append(f"{instance.source} has no acceptable pairs: {cause}")
    if max(len(doctors), len(hospitals)) <= MOST_COMPARED:
        both = [name for name in hospitals if name in doctors.index and not name.isdecimal()]
        if len(both) > 1 and 2 * len(both) > min(len(doctors), len(hospitals)):
            found.append(
                f"{listing(both, len(both), 3)} are among both the {words.many(DOCTORS)} and the "
                f"{words.many(HOSPITALS)}, and count as two agents each. Was a file given twice, "
                "or do people rank each other? Matching within one group is not supported."
            )
    return found
