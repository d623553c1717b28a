"""What the values mean, and which way each matrix faces."""

from collections.abc import Collection, Sequence
from itertools import permutations

from ...errors import InputError
from ...market.lists import DOCTORS, HOSPITALS, SIDES
from ...phrases import folded, listing
from ...tables import headers
from ...tables import vocabulary as v
from ...tables.cells import as_number, clean_name, is_number, typeable
from ..doubts import Alternative
from ..layouts.matrices import corner_nouns
from ..layouts.values import LABELLED
from ..plan import LISTING_ROLES, Evidence
from . import thresholds as t
from .case import Block, Case, Strength
from .grids import grid_items, scale_of
from .layout import way_to
from .profiles import Column, count_up, narrowed, rows_of

BySide = tuple[Collection[str], Collection[str]]


def pick_values(cases: Sequence[Case]) -> None:
    """--scores or --ranks fills in where a header is silent, and overrules where none is."""
    slots = []  # for each set of values: its table, the side that gives them, and their kind
    for case in cases:
        roles = {"grid": case.side, "doctor-value": 0, "hospital-value": 1, "priority": 1}
        held = [role for role in roles if case.at(role)]
        stated = case.part.values or ()
        for at, role in enumerate(held):
            kind = stated[at] if len(stated) == len(held) else _kind(case, role, roles[role])
            slots.append((case, roles[role], kind))
    options, kinds = cases[0].options, [kind for *_, kind in slots]
    numeric = {"ranks", "scores", ""}
    if options.scores and not slots:
        raise InputError(
            f"{cases[0].table.source} holds lists, best first, so --scores does not apply"
        )
    is_overruled = options.values or "" not in kinds
    for at, (case, side, kind) in enumerate(slots):
        asked, is_set = (
            options.direction.split(",")[-side],
            f"{case.part.name}.values" in options.set,
        )
        if asked and kind in numeric and (is_overruled or not kind) and not is_set:
            if kind not in ("", asked) and not options.values and not case.is_saved:
                case.notes.append(f"Read all values as {asked}, although a header says otherwise.")
            elif not kind and headers.direction(case.table.title) not in (None, "", asked):
                case.notes.append(
                    f"The name of {case.table.source} speaks of "
                    f"{headers.direction(case.table.title)}. If the sides differ, use --values."
                )
            kinds[at] = asked
        if not kinds[at]:
            _ask_direction(case, kinds.count("") > 1)
            kinds = [kind or "ranks" for kind in kinds]
    for case in cases:
        own = tuple(kind for kind, slot in zip(kinds, slots, strict=True) if slot[0] is case)
        case.state(values=own or None)
        if not case.is_saved and case.is_file:
            _pick_blanks(case)


def _ask_direction(case: Case, may_differ: bool) -> None:
    grid = case.at("grid")
    ways = [
        Alternative("lower is better", {"ranks": True}),
        Alternative("higher is better", {"scores": True}),
    ]
    if grid and not count_up(grid[: t.COLUMNS_COMPARED]):
        ways.reverse()
    for both in ("ranks,scores", "scores,ranks") if may_differ else ():
        text = "the doctors' {} and the hospitals' {}".format(*both.split(","))
        ways.append(Alternative(text, {"values": both}))
    text = "nothing says whether higher or lower values are better"
    is_series = [column.number for column in grid] == list(range(1, len(grid) + 1))
    if grid and is_series and not case.part.items and all(c.is_whole or not c.filled for c in grid):
        block = Block("choices", grid, Evidence.SERIES, Strength.WEAK)
        ways.insert(len(ways) * count_up(grid), way_to(case, block, "the ids of choices"))
        text += ", and the numbers could be the ids of choices"
    elif grid and {c.header for c in grid} <= {"", *(cell for c in grid for cell in c.values)}:
        ways.append(case.way("ids of choices, with no header", header=[], layout="choices"))
    case.ask("direction", text, ways)


def _kind(case: Case, role: str, side: int) -> str:
    """The kind of values that the cells or the headers show, or "" for bare numbers."""
    columns, options = case.at(role), case.options
    scale = scale_of(columns)
    if scale == "words" or (role != "grid" and scale == "ticks" and not options.indifferent):
        if not options.grades or role == "grid":
            _ask_grades(case, columns)
        return "grades"
    if scale in ("grades", "places", "ticks") or options.indifferent == SIDES[side]:
        return scale if scale in ("grades", "ticks") else "places"
    if role != "grid":
        return headers.direction(columns[0].header) or ""
    if not case.is_file:
        return ""
    cells = {cell for column in columns[: t.COLUMNS_COMPARED] for cell in column.values}
    is_plain = not options.ranks and options.cutoffs[side] is None
    if cells == {"0", "1"} and options.indifferent and is_plain:
        case.notes.append(f"Read the 1s in {case.table.source} as ticks, and 0 as unacceptable.")
        return "ticks"
    items = grid_items(case, columns)
    if options.direction or len(items) < len(columns):
        return ""
    questions = {question for question, _ in items.values()}
    labelled = sorted(
        (int(found[1]), found[2]) for found in map(LABELLED.fullmatch, cells) if found
    )
    remarks = [f"{number} = {label}" for number, label in labelled[:1] + labelled[-1:]]
    said = set(map(headers.best_end, [*questions, *remarks])) - {""}
    # People call any scale a ranking, so each row must also count 1, 2, 3 and so on.
    if not said and not labelled and set(map(headers.direction, questions)) == {"ranks"}:
        said = {"ranks"} if count_up(columns) else set()
    if len(said) != 1:
        return ""
    better = "lower" if "ranks" in said else "higher"
    case.notes.append(
        f"Read {better} values as better in {case.table.source}, as its wording says."
    )
    return said.pop()


def _ask_grades(case: Case, columns: list[Column]) -> None:
    barred = set(map(folded, case.options.unacceptable))
    cells = (cell for column in columns for cell in column.filled if folded(cell) not in barred)
    words = list({folded(cell): typeable(cell) for cell in cells}.values())

    def level(word: str) -> int | None:
        """A word such as "very" or "not" outweighs a plain "interested"."""
        found = [at for at, own in enumerate(v.GRADES) if headers.has(word, own)]
        return max(narrowed(found, lambda at: at != 1), default=None)

    is_understood = None not in map(level, words)
    is_numbered = None not in map(headers.place_in_series, words)
    place = headers.place_in_series if is_numbered else level
    words.sort(key=lambda word: len(v.GRADES) // 2 if (own := place(word)) is None else own)
    refusals = [word for word in words if level(word) == len(v.GRADES) - 1]
    orders = [words, words[::-1]][: len(words)]
    if len(words) <= t.ORDERED_GRADES and not is_understood and not is_numbered:
        orders = list(map(list, permutations(words)))
    stated: list[tuple[list[str], list[str]]] = [(order, []) for order in orders]
    if 0 < len(refusals) < len(words):
        stated.insert(0, ([word for word in words if word not in refusals], refusals))
    block = Block("grid", columns, Evidence.GRADES, Strength.WEAK)
    is_open = case.at("grid") and case.evidence[columns[0].at] != Evidence.TOLD
    earlier, ways = [grade for grade in case.options.grades or () if grade not in words], []
    for order, out in stated:
        text = " > ".join(order) + (f", with {listing(out, len(out))} ruled out" if out else "")
        flags = {"grades": earlier + order} | ({"unacceptable": out} if out else {})
        ways.append(
            Alternative(text, {**(way_to(case, block).arguments if is_open else {}), **flags})
        )
    if is_open:
        ways.append(way_to(case, block._replace(role="choices"), "names"))
    text = (
        f"the values are words, and cells such as {words[0]!r:.60} could be grades or names. Any "
        "order can be given with --grades BEST,...,WORST, and --unacceptable VALUE rules a pair out"
    )
    case.ask("grades", text, ways)


def _pick_blanks(case: Case) -> None:
    """Cells such as -99, or 0 among names, stand for no answer."""
    columns, options = case.at(*LISTING_ROLES)[: t.COLUMNS_COMPARED], case.options
    cells = {cell for column in columns for cell in column.cells} - {""}
    blanks = cells.intersection(v.UNANSWERED)
    numbers = {cell: as_number(cell) for cell in cells - blanks if is_number(cell)}
    if case.at("grid") and min(numbers.values(), default=0) < 0:
        is_ranked = case.part.values == ("ranks",) and not any(-1 < n < 1 for n in numbers.values())
        blanks = {*blanks, *(c for c in numbers if numbers[c] < 0)} if is_ranked else set()
    elif not case.at("grid") and numbers.keys() == {"0"} != cells and "0" not in case.known.others:
        blanks.add("0")
    if case.part.header_style == "codes" and min(numbers.values(), default=0) >= 0:
        blanks.add(v.UNANSWERED[0])  # next year's export may have some
    if case.part.blanks is None and case.is_alone and not blanks:
        _ask_about_filler(case)
    if case.part.blanks is None:
        case.state(blanks=tuple(sorted(blanks - set(options.unacceptable))) or None)
    is_unsaid = not options.unacceptable and options.cutoffs[case.side] is None
    is_scored = case.at("grid") and case.part.values == ("scores",)
    if is_scored and is_unsaid and min(numbers.values(), default=1) == 0:
        text = f"A score of 0 in {case.table.source} counts as acceptable. If it rules the pair out"
        case.propose(text, unacceptable=["0"])


def _ask_about_filler(case: Case) -> None:
    """The one name that the capacities lack may mean "no more", if it only ever ends lists."""
    rows = rows_of(case.at("choices")[: t.COLUMNS_COMPARED]) if case.known.others else []
    strays = [cell for row in rows for cell in row if folded(cell) not in case.known.others]
    if len(strays) > len(set(strays)) == 1:
        word = strays[0]
        if all(row[0] != word == row[-1] for row in rows if word in row):
            ways = [case.way("no choice", blanks=[word]), case.way("a name", blanks=[])]
            case.ask("filler", f"the capacities lack {word!r:.60}, which only ends lists", ways)


def axes(case: Case) -> tuple[Sequence[str], Sequence[str]]:
    return case.names("names"), case.part.items or [clean_name(c.header) for c in case.at("grid")]


def _nouns(case: Case) -> list[int | None]:
    return list(map(headers.SIDE_OF.get, corner_nouns(case.at("names")[0].header)))


def _corner_says(case: Case) -> int | None:
    """The side of the rows, by capacities or the corner's words."""
    if case.at("capacity"):
        return HOSPITALS
    if case.part.brackets == "seats" or any(map(headers.is_capacity, axes(case)[0])):
        return DOCTORS
    rows, columns = _nouns(case)
    return rows if rows is not None else None if columns is None else 1 - columns


def _shown_rows(case: Case, known: BySide) -> int | None:
    """The side of the rows, where anything shows it. `known` has names from other tables."""
    if case.part.rows:
        return SIDES.index(case.part.rows)
    own, theirs = ([set(map(folded, names)) for names in both] for both in (axes(case), known))
    upright, turned = (
        sum(len(a & b) / max(1, len(a | b)) for a, b in zip(order, theirs, strict=True))
        for order in (own, own[::-1])
    )
    if upright != turned:
        return DOCTORS if upright > turned else HOSPITALS
    said = _corner_says(case)
    if said is None and own[0] == own[1] and case.table.headed:
        _ask_rows(case, "rows and columns have the same labels")
    return said


def _ask_rows(case: Case, text: str) -> None:
    both = ["doctors,hospitals", "hospitals,doctors"] * (not case.is_alone)
    ways = [
        Alternative(f"rows of {each.replace(',', ', then of ')}", {"rows": each})
        for each in (*SIDES, *both)
    ]
    case.ask("facing", f"{text}, so the rows could be either side", ways)


def _assume(case: Case, side: int) -> int:
    if not case.is_form:  # a form's rows are those who filled it in
        example = "".join(f" (such as {name})" for name in axes(case)[0][:1])
        case.notes.append(
            f"Took the rows of {case.table.source}{example} for the {SIDES[side]}. "
            f"If they are not, give --rows {SIDES[1 - side]}."
        )
    return side


def face(case: Case, known: BySide, rows: int | None = None) -> None:
    """Settle the side of a matrix's rows."""
    if not case.at("grid"):
        return
    rows = _shown_rows(case, known) if rows is None else rows
    is_lone_word = _nouns(case).count(None) == 1 and not case.part.rows
    if rows is None or (is_lone_word and (case.side, rows) == (DOCTORS, HOSPITALS)):
        rows = _assume(case, case.side if rows is None else rows)  # the word may label the header
    case.state(rows=SIDES[rows])


def face_both(first: Case, second: Case, hospitals: Collection[str]) -> None:
    """The second matrix is turned to fit the first, which may in turn settle the first."""
    rows, own = _shown_rows(first, ((), hospitals)), axes(first)
    other = _shown_rows(second, (own[1], own[0]) if rows else own)
    if other is None:
        _ask_rows(second, f"its labels do not show which way it faces {first.table.source}")
    if rows is None:
        said = _corner_says(second)
        rows = DOCTORS if said in (None, other) else HOSPITALS
        if said is None and other == DOCTORS:
            _assume(first, DOCTORS)
        other = other if said is None else said
    if (rows, other) == (HOSPITALS, DOCTORS) and not first.part.rows:
        first.notes.append(
            f"Read {first.table.source} as the doctors' values, since it came first, but its rows "
            f"are hospitals and those of {second.table.source} are doctors. Are the two swapped?"
        )
    face(first, own, rows)
    face(second, own, other or DOCTORS)
