"""Obey a plan: from its files to a draft of the market, with no guess on the way."""

from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np

from ..errors import InputError
from ..market.draft import Choices, Draft
from ..market.lists import DOCTORS, HOSPITALS, SIDES
from ..market.names import Names
from ..phrases import Words, folded, listing, suggestion
from ..tables import headers
from ..tables.table import BLANK
from .completing import complete
from .doubts import Alternative, Doubt, DoubtError
from .layouts.brackets import read_brackets
from .layouts.choices import read_choices
from .layouts.dense import dense_draft
from .layouts.json_markets import draft_from_document
from .layouts.matrices import read_matrix
from .layouts.pairs import read_pairs
from .layouts.preflib import alternative_numbers, read_preflib
from .layouts.three_counts import has_three_counts, read_three_counts
from .layouts.values import direction_of, values_in
from .opening import Files, Opened
from .options import BRACKET_FORMATS, Options
from .plan import SIDE_PARTS, Evidence, Plan
from .planned import Planned
from .resubmissions import one_row_each
from .side_files.capacities import Counts, apply_capacities, apply_places, fill_capacities
from .side_files.ruling import apply_rules
from .side_files.supervisors import attach_supervisors, ranking_by
from .statements import (
    ORDER,
    Statement,
    aliased,
    apply_options,
    draft_from_ranking,
    draft_from_statements,
    renamed,
    with_one_spelling,
)

Carried = dict[str, tuple[str, ...]]
NO_PREFERENCES = Alternative("hospitals with no preferences", {"indifferent": "hospitals"})


def draft_from_plan(plan: Plan, files: Files, doubts: list[Doubt]) -> tuple[Draft, Carried]:
    """The draft and the carried columns. What the rows leave open is added to `doubts`."""
    options, parts = files.options, plan.parts
    tables = {n: Planned.of(part, files, doubts) for n, part in parts.items() if part.is_table}
    for note in plan.notes:
        options.note(note)
    counts = {n: Counts.of(tables.get(n) or files.open(parts[n])) for n in SIDE_PARTS if n in parts}
    for name in tables.keys() & SIDES:
        is_array = isinstance(parts[name].source, np.ndarray)
        if parts[name].layout in ("choices", "matrix") and not is_array:
            tables[name] = one_row_each(tables[name])
    seats, limits = counts.get("capacities"), counts.get("supervisors")
    opened = files.open(parts["doctors"])
    if "doctors" in tables:
        draft = _from_tables(tables, seats.by_name if seats else (), limits)
    else:
        draft = _whole_market(opened, parts["doctors"].layout, limits, options)
    draft.words = _words(tables, options, draft.words)
    if seats:
        apply_capacities(draft, seats, options, doubts)
    apply_places(draft, counts.get("doctor-capacities"), options.places)
    fill_capacities(draft, options.capacity)
    if limits:
        numbers = alternative_numbers(opened.content) if opened.kind == "preflib" else ()
        attach_supervisors(draft, reversed(tables.values()), limits, numbers)
    complete(draft, options, any(planned.at("priority") for planned in tables.values()))
    apply_rules(draft, tables, options)
    return draft, dict(_carried(header, tables, draft.names[DOCTORS]) for header in options.carry)


def _words(tables: Mapping[str, Planned], options: Options, found: Words) -> Words:
    """What the user stated, or else what the layout `found`, or else what any header says."""
    nouns = [found.doctor, found.hospital]
    for side in (side for side in (DOCTORS, HOSPITALS) if nouns[side] == Words().one(side)):
        nouns[side] = next(filter(None, (p.noun(side) for p in tables.values())), nouns[side])
    nouns = list(options.words or nouns)
    return Words(*nouns) if nouns[DOCTORS] != nouns[HOSPITALS] else found


def _carried(
    header: str, tables: Mapping[str, Planned], doctors: Names
) -> tuple[str, tuple[str, ...]]:
    """A column's header, and its text for each doctor, as it was typed."""
    own = [p for name, p in tables.items() if name.startswith("doctor") or p.at("priority")]
    for planned in (each for each in own if each.part.rows != "hospitals"):
        if (at := planned.table.find(header)) is not None:
            (names, agent), texts = planned.names("doctor"), planned.table.texts(at)
            cells = [
                (names[a], text) for a, text in zip(agent, texts, strict=True) if text and a >= 0
            ]
            found = {(n if n in doctors.index else folded(n)): text for n, text in reversed(cells)}
            return planned.table.labels[at], tuple(
                found.get(n, found.get(folded(n), "") * (n not in names.index)) for n in doctors
            )
    hint = suggestion(header, (label for planned in own for label in planned.table.labels))
    raise InputError(f"--carry: no table of the doctors has a column {header!r}{hint}")


def _whole_market(
    opened: Opened, layout: str | None, limits: Counts | None, options: Options
) -> Draft:
    """A market from a source that is no table."""
    name, kind, content = opened
    options = replace(options, format=layout if layout in BRACKET_FORMATS else None)
    if options.unacceptable and kind != "preflib":
        raise InputError(f"{name} holds lists, so --unacceptable does not apply")
    if limits and kind != "preflib":
        raise InputError(
            f"--supervisors goes with tables or PrefLib's files, and {name} is neither"
        )
    if kind == "preflib":
        if options.indifferent != "hospitals" and not limits:
            text = f"{name} holds the preferences of one side"
            raise DoubtError([Doubt("one-side", "doctors", text, [NO_PREFERENCES])])
        draft = read_preflib(content, name, options)
    elif kind == "json":
        draft = draft_from_document(content, name, options)
    else:
        reader = read_three_counts if has_three_counts(content) else read_brackets
        draft = reader(content, name, options)
    options.notes.extend(draft.notes)
    draft.source, draft.notes = name, options.notes
    for choices in draft.choices:
        choices.value = choices.value + 1  # so that a cutoff counts choices from 1
    apply_options(draft, [ORDER, ORDER], options)
    if limits:
        ranking = ranking_by(limits, None, options.notes)
        draft.choices[HOSPITALS], draft.rankers = ranking.choices, ranking.names[HOSPITALS]
    return draft


def _statement(planned: Planned, side: int, partners: Collection[str]) -> Statement:
    """One side's preferences. The other files know these `partners`."""
    if planned.part.layout == "matrix":
        stated = read_matrix(planned, side)
    elif planned.part.layout == "choices":
        stated = read_choices(planned, side, set(map(folded, partners)) - {""})
    else:
        stated = read_pairs(planned, (side,))[0]
    if side == HOSPITALS:
        return stated
    return renamed(stated, aliased(stated.names[HOSPITALS], planned.options), planned.options.notes)


def _from_tables(
    tables: Mapping[str, Planned], hospitals: Collection[str], limits: Counts | None
) -> Draft:
    """`hospitals` has the names that the capacities give."""
    first, second = tables["doctors"], tables.get("hospitals")
    options, last = first.options, second or first
    if last.at("priority"):
        return draft_from_ranking(_alone(first, DOCTORS, hospitals), _priorities(last), options)
    if first.part.layout == "pairs":
        return draft_from_statements(read_pairs(first, (DOCTORS, HOSPITALS)), options)
    if limits and (second is None or second.part.ranked_by == "supervisors"):
        if options.indifferent == "doctors":
            raise InputError("--indifferent doctors cannot go with --supervisors and one table")
        stated, ranker, theirs = _alone(first, DOCTORS, hospitals), second, None
        if (own := tables.get("supervisors")) and own.part.layout != "capacities":
            ranker = replace(own, roles=own.roles | {"capacity": []})
        if ranker:
            theirs = _statement(ranker, HOSPITALS, stated.names[DOCTORS].all)
        return draft_from_ranking(stated, ranking_by(limits, theirs, options.notes), options)
    if second:
        return dense_draft([first, second]) or _from_both([first, second], hospitals)
    side = HOSPITALS if options.indifferent == "doctors" else DOCTORS
    stated = _alone(first, side, hospitals)
    if not options.indifferent and first.part.ranked_by == "both":
        options.note(f"Read {stated.source} as one matrix of values that both sides share.")
        return draft_from_statements([stated, stated.mirrored(stated.choices.value)], options)
    if not options.indifferent:
        _ask_about_the_other_side(first, _words(tables, options, Words()).many(HOSPITALS))
    return draft_from_statements([stated, stated.mirrored()][:: -1 if side else 1], options)


def _ask_about_the_other_side(first: Planned, many: str) -> None:
    """A column of figures that was left out may rank the doctors."""
    ways = [NO_PREFERENCES._replace(text=f"{many} with no preferences")]
    for label in (n for n, why in first.part.evidence.items() if why == Evidence.FIGURES):
        ways.append(Alternative(f"{many} that go by {label!r}", {"columns": {"priority": label}}))
    text = f"{first.table.source} does not say whom the {many} prefer. A second file may hold that"
    first.ask("one-side", text, ways)


def _alone(planned: Planned, side: int, hospitals: Collection[str]) -> Statement:
    """The statement of the only table of preferences."""
    stated = _statement(planned, side, () if side else hospitals)
    if side == DOCTORS:
        stated = with_one_spelling(stated, hospitals, planned.options)
    others = stated.names[1 - side]
    if planned.at("names") and (side == HOSPITALS or not hospitals):  # nothing shows up a stray
        which = listing(others, len(others), 20) or "none"
        planned.options.note(f"Took the {SIDES[1 - side]} from {stated.source} alone: {which}.")
    return stated


def _from_both(both: list[Planned], hospitals: Collection[str]) -> Draft:
    """Lists of names are read last, since the other table's names show where to part them."""
    layouts, statements = [planned.part.layout for planned in both], dict[int, Statement]()
    known: list[Collection[str]] = [(), hospitals]
    for side in sorted((DOCTORS, HOSPITALS), key=lambda side: layouts[side] == "choices"):
        partners = known[1 - side]
        if layouts[side] == "choices":
            seen = statements.get(1 - side)
            partners = {*partners, *(seen.names[1 - side] if seen else both[1 - side].names()[0])}
        statements[side] = stated = _statement(both[side], side, partners)
        if both[side].table.from_workbook and (named := headers.side_named(both[side].table.title)):
            nouns = [noun or named[1] * (at == named[0]) for at, noun in enumerate(stated.nouns)]
            stated.nouns = nouns[DOCTORS], nouns[HOSPITALS]
    return draft_from_statements([statements[DOCTORS], statements[HOSPITALS]], both[0].options)


def _priorities(planned: Planned) -> Statement:
    """One column that ranks the doctors everywhere."""
    table, (names, agent), place = planned.table, planned.names("doctor"), planned.table.place
    if planned.options.indifferent:
        raise InputError("--column priority=HEADER and --indifferent contradict each other")
    (value,) = values_in(planned, planned.at("priority"), planned.kind(-1))
    rows = np.flatnonzero((agent != BLANK) & ~np.isnan(value))
    _, first, inverse = np.unique(agent[rows], return_index=True, return_inverse=True)
    for at in np.flatnonzero(value[rows] != value[rows[first]][inverse])[:1]:
        raise InputError(
            f"{place(rows[at])}: {names[agent[rows[at]]]!r} has another priority at "
            f"{place(rows[first[inverse[at]]])}"
        )
    rows = rows[first]
    owner = np.zeros(len(rows), np.int32)
    choices = Choices(owner, agent[rows], value[rows], lambda at: place(rows[at]))
    both = names, Names.of(["the priority"])
    return Statement(table.source, both, choices, direction_of(planned.kind(-1)))
