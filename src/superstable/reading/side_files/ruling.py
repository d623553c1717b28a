"""Put a scheme's rules on its draft: from options, columns, a sheet, and the market's own."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from ...arrays.basics import Array
from ...errors import InputError
from ...market.draft import Choices, Draft
from ...market.lists import DOCTORS, HOSPITALS
from ...market.names import Names
from ...market.rule_dicts import rules_from_dict, rules_to_dict
from ...market.rules import Rule, Rulebook, Together
from ...phrases import counted, folded, listing
from ...tables.cells import clean_name
from ...tables.table import BLANK
from ...tables.vocabulary import MISSING
from ..layouts.counts import UNLIMITED, counts_in
from ..options import Options
from ..planned import Planned
from ..statements import aliased, note_respellings
from .lookup import Lookup
from .rule_sheets import KINDS, RuleRow, count_in, names_in_cell, read_rule_rows

Teams = dict[str, list[str]]  # each topic's teams


def apply_rules(draft: Draft, tables: Mapping[str, Planned], options: Options) -> None:
    """The later of two figures wins: an option, the market's own, a column, then the sheet."""
    seats, teams = tables.get("capacities"), Teams()
    if seats and seats.part.repeats == "teams":
        tables = {**tables, "capacities": _with_teams(draft, seats, teams)}
    general = [RuleRow("minimum", least=options.minimum)] * (options.minimum is not None)
    rows = [row for name, planned in tables.items() for row in _column_rows(name, planned)]
    rows += [RuleRow("must run")] * bool(options.must_run)
    rows += [RuleRow("even", most=options.even)] * (options.even is not None)
    if options.rules is not None and not isinstance(options.rules, Mapping):
        rows += read_rule_rows(options.rules, options)
    if not general and not rows and options.rules is None:
        return
    supervisors = draft.supervision.names if draft.supervision else None
    stated = [draft.rules, options.rules if isinstance(options.rules, Mapping) else None]
    books = [rules_from_dict(each, draft.names, supervisors, draft.words) for each in stated]
    doctor = _doctors(draft, tables)
    rows = list(_resolved(general + rows, draft, doctor, teams, options))
    others = {n: own for n, own in doctor.respelled.items() if folded(n) != folded(own)}
    note_respellings(others, "the rules", draft.notes)
    made = [list(KINDS[row.rule].make(row)) for row in rows]
    made.insert(len(general), [rule for book in books for rule in book])
    categories = {**books[0].categories, **books[1].categories}
    categories |= {d: row.category for row in rows if row.rule == "category" for d in row.who}
    for row in (row for row in rows if row.rule == "seats"):
        assert isinstance(draft.capacities, dict)
        draft.capacities |= {draft.names[HOSPITALS].index[h]: row.figure for h in row.where}
    gone = dict.fromkeys(name for row in rows if row.rule == "withdrawn" for name in row.who)
    rules = _withdraw(draft, list(gone), [rule for each in made for rule in each])
    kept = {name: category for name, category in categories.items() if name not in gone}
    draft.rules = rules_to_dict(Rulebook(tuple(rules), kept))


def _column_rows(part: str, planned: Planned) -> Iterator[RuleRow]:
    """The rules in a table's columns, as the rows of a sheet would state them."""
    table, is_doctors = planned.table, part in ("doctors", "doctor-capacities")
    is_doctors = is_doctors or planned.part.layout == "priorities"
    groups: dict[str, list[RuleRow]] = {}
    for role in filter(planned.at, ("minimum", "most-open", "fixed", "category", "group")):
        side = "hospital" if role in ("minimum", "most-open") or not is_doctors else "doctor"
        names, agent = planned.names(side)
        for row, cell in enumerate(map(clean_name, table.texts(planned.at(role)[0]))):
            if agent[row] == BLANK or cell.casefold() in MISSING:
                continue
            own, place = (names[agent[row]],), table.place(row)
            if role == "minimum":
                yield RuleRow(role, (), own, least=count_in(cell, place), place=place)
            elif role == "most-open":
                yield RuleRow("most open", own, most=count_in(cell, place), place=place)
            elif role == "fixed":
                who, where = (own, (cell,)) if is_doctors else (names_in_cell(cell), own)
                yield RuleRow(role, who, where, place=place)
            elif role == "category":
                yield RuleRow(role, own, category=cell, place=place)
            else:
                groups.setdefault(folded(cell), []).append(RuleRow(role, own, place=place))
    for members in groups.values():
        if len(who := tuple(dict.fromkeys(row.who[0] for row in members))) > 1:
            yield RuleRow("together", who, place=members[0].place)


def _doctors(draft: Draft, tables: Mapping[str, Planned]) -> Lookup:
    """The doctors by their names, and by their cells in the columns of identity."""
    doctor = Lookup(draft.names[DOCTORS].all, draft.words.many(DOCTORS))
    for planned in (p for name, p in tables.items() if name == "doctors" and p.side == DOCTORS):
        table, (names, agent) = planned.table, planned.names()
        if planned.at("identity", "ignore"):
            doctor.hint = f", who go by {' and '.join(map(table.shown, planned.at('names')))}"
        for at in planned.at("identity"):
            for own, cell in zip(agent.tolist(), map(clean_name, table.texts(at)), strict=True):
                if own != BLANK and names[own] in doctor.names and cell.casefold() not in MISSING:
                    doctor.add(cell, names[own])
    return doctor


def _resolved(
    rows: list[RuleRow], draft: Draft, doctor: Lookup, teams: Teams, options: Options
) -> Iterator[RuleRow]:
    """The rows with the market's own names. A topic stands for all its teams."""
    words, hospitals = draft.words, draft.names[HOSPITALS].all
    hospital = Lookup([*hospitals, *teams], words.many(HOSPITALS))
    supervisor = Lookup(draft.supervision.names.all if draft.supervision else (), "supervisors")
    own = (
        book.get("categories") for book in (draft.rules, options.rules) if isinstance(book, Mapping)
    )
    stated = [row.category for row in rows if row.rule == "category"]
    stated += [str(name) for each in own if each for name in each.values()]
    category = Lookup({folded(name): name for name in stated[::-1]}.values(), "categories")
    for row in rows:
        agent = (supervisor if row.rule == "most open" else doctor).several
        meant = aliased(row.where, options)
        who = tuple(dict.fromkeys(name for cell in row.who for name in agent(cell, row.place)))
        topics = [
            h for cell in row.where for h in hospital.several(meant.get(cell, cell), row.place)
        ]
        where = tuple(team for name in topics for team in teams.get(name, [name]))
        if row.rule == "fixed" and len(where) > 1:
            which = listing(map(repr, where), len(where))
            raise InputError(f"{row.place}: a fixed place must be just one of {which}")
        if row.rule in ("together", "apart") and len(who) < 2:
            raise InputError(f"{row.place}: the rule {row.rule!r} needs two names, parted by ;")
        kind = category(row.category, row.place) if row.category else ""
        yield row._replace(who=who, where=where or hospitals, category=kind)


def _renumber(draft: Draft, side: int, names: Names, old: Array) -> None:
    """Give a side these agents, each with the choices of the `old` one, which come in order."""
    copies = np.bincount(old, minlength=len(draft.names[side]))
    for own, choices in enumerate(draft.choices):
        ends = [choices.owner, choices.partner]
        each = copies[ends[own != side]]
        rows = np.repeat(np.arange(len(each)), each)
        ends = [end[rows] for end in ends]
        within = np.arange(len(rows)) - np.searchsorted(rows, rows)
        ends[own != side] = (np.searchsorted(old, ends[own != side]) + within).astype(np.int32)
        draft.choices[own] = Choices(
            ends[0],
            ends[1],
            choices.value[rows],
            lambda at, c=choices, r=rows: c.place(r[at]),  # type: ignore[misc]
        )
    draft.names = (draft.names[DOCTORS], names) if side else (names, draft.names[HOSPITALS])


def _with_teams(draft: Draft, seats: Planned, teams: Teams) -> Planned:
    """Make a hospital of each row of a topic that has several. Gives the table with their names."""
    table, (names, agent), known = seats.table, seats.names(), draft.names[HOSPITALS]
    topic, meant = Lookup(known.all, "hospitals"), aliased(names, seats.options)
    topics = ["" if at == BLANK else topic(meant.get(names[at], names[at]), "") for at in agent]
    tags = table.texts(seats.at("team")[0]) if seats.at("team") else [""] * len(topics)
    cells, counts = list(topics), np.bincount(agent + 1)[agent + 1]
    for row in np.flatnonzero((counts > 1) & (agent != BLANK)).tolist():
        own = teams.setdefault(topics[row], [])
        cells[row] = f"{topics[row]} ({clean_name(tags[row]) or len(own) + 1})"
        if cells[row] in own or cells[row] in known.index:
            raise InputError(f"{table.place(row)}: there is another {cells[row]!r}")
        own.append(cells[row])
    table = replace(table, header=[*table.header, ""], columns=[*table.columns, cells])
    seats = replace(seats, table=table, roles=seats.roles | {"names": [len(table.header) - 1]})
    new = {team: at for at, name in enumerate(known) for team in teams.get(name, [name])}
    old, stated = np.array(list(new.values()), np.int32), counts_in(seats, *seats.names())
    _renumber(draft, HOSPITALS, Names.of(new), old)
    assert isinstance(draft.capacities, dict)
    figures = [stated.get(team, draft.capacities.get(at, 1)) for team, at in new.items()]
    most = len(draft.names[DOCTORS])
    draft.capacities = {at: most if n == UNLIMITED else n for at, n in enumerate(figures)}
    if draft.supervision:
        draft.supervision = draft.supervision._replace(of=draft.supervision.of[old])
    each = (f"{name} has {len(own)}" for name, own in teams.items())
    table.note(
        f"Read each row of {table.source} as a team: {listing(each, len(teams), 5) or 'one each'}."
    )
    return seats


def _withdraw(draft: Draft, gone: list[str], rules: list[Rule]) -> list[Rule]:
    """Take these doctors out of the draft. Gives the rules that are left."""
    if not gone:
        return rules
    names, leaving = draft.names[DOCTORS], set(gone)
    old = np.delete(np.arange(len(names)), [names.index[name] for name in gone])
    _renumber(draft, DOCTORS, Names.of(names.take(old)), old)
    draft.places, draft.listed = (
        None if a is None else a[old] for a in (draft.places, draft.listed)
    )
    lost = [rule for rule in rules if leaving.intersection(rule.doctor_names())]
    rest = (
        tuple(d for d in r.doctors if d not in leaving) for r in lost if isinstance(r, Together)
    )
    count = draft.words.count(DOCTORS, len(gone))
    draft.withdrawn = frozenset(gone)
    draft.notes.append(f"Left out {count} who withdrew: {listing(gone, len(gone))}.")
    if dropped := "; ".join(rule.words(draft.words) for rule in lost):
        draft.notes.append(f"That ends or shortens {counted(len(lost), 'rule')}: {dropped}.")
    kept = [rule for rule in rules if leaving.isdisjoint(rule.doctor_names())]
    return kept + [Together(group) for group in rest if len(group) > 1]
