"""Pick a table's layout: gather the sets of columns that may hold preferences, and weigh them."""

import re
from collections.abc import Sequence

from ...market.lists import DOCTORS, SIDES
from ...phrases import folded
from ...tables import headers
from ...tables.cells import clean_name, is_number
from ..doubts import Alternative
from ..layouts.choices import is_bracketed
from ..layouts.matrices import WITH_SEATS
from ..layouts.pairs import ROLE
from ..plan import LISTING_ROLES, ROW_NUMBERS, Evidence
from . import grids
from . import thresholds as t
from .case import Block, Case, Strength, labels, phrase
from .choice_lists import choice_blocks, is_ordered, kin_of, odd_one_out, repeating_rows
from .names import NOUNS, pick_names
from .pair_keys import has_both_nouns, headed_values, pair_blocks
from .profiles import Column, count_up, in_order, pieces

ROLES_OF = {"choices": ("choices", "ranking"), "matrix": ("grid",), "pairs": ("pairs",)}


def pick_layout(case: Case) -> None:
    """Settle the layout, and for a table with a row an agent its names and its preferences."""
    if block := _told(case) or _weighed(case):
        case.state(layout=next(name for name, own in ROLES_OF.items() if block.role in own))
    if block and block.role == "pairs":
        return
    is_grid = block is not None and block.role == "grid"
    own = case.at("names", ROLE[case.side], *(ROLE if is_grid else ()))
    case.roles = {r: c for r, c in case.roles.items() if r not in (*ROLE, *LISTING_ROLES)} | {
        "names": own
    }
    usual = grids.usual_label(case) if is_grid else None
    if block:
        (_take_grid if is_grid else _take_choices)(case, block)
    if not is_grid and not case.table.headed and case.columns[0].kind != "time":
        usual = case.columns[0] if case.columns[0].kind in ("text", "number") else None
    known = case.known.both if is_grid else case.known.own
    pick_names(case, known, NOUNS[case.side], usual if usual in case.free else None)
    first = case.at("names")[0]
    if not block:
        _last_resort(case)
    elif not is_grid and not own and headers.side_of(first.header) == 1 - case.side:
        text = (
            f"its rows are headed {first.shown}, but it is read as the {SIDES[case.side]}' "
            "choices. Give the doctors' file first, or confirm the order"
        )
        case.ask("order", text, [case.way("this order", names=[first.label])])


def _holds_values(case: Case, columns: Sequence[Column]) -> bool:
    """Whether these columns are a grid of values, rather than of names."""
    if any(column.is_among(case.known.others) for column in columns[: t.KEY_COLUMNS]):
        return any(folded(column.header) in case.known.others for column in columns)
    scales, items = {column.scale for column in columns}, grids.grid_items(case, columns)
    is_grid = all(c in items and not headers.place_in_series(items[c][1]) for c in columns)
    is_asked = (
        "numbers" in scales and case.options.direction and "priority" not in case.options.columns
    )
    is_named = all(grids.is_known(case, column.header) for column in columns)
    return bool(is_grid or is_asked or is_named or scales & {"grades", "places", "ticks"})


def _told(case: Case) -> Block | None:
    role = next((role for role in LISTING_ROLES if case.at(role)), "")
    columns, layout = case.at(role), case.part.layout
    is_paired = all(map(case.at, ROLE)) or (case.at("doctor-value", "hospital-value") and not role)
    if layout in ("pairs", "long") or (is_paired and not role and not layout):
        return Block("pairs", [], Evidence.TOLD, Strength.WORDED)
    if role == "choices" and (layout == "matrix" or (not layout and _holds_values(case, columns))):
        role = "grid"
    elif role == "choices" and len(columns) == 1 and any(map(is_bracketed, columns[0].values)):
        role = "ranking"
    return Block(role, columns, Evidence.TOLD, Strength.WORDED) if role else None


def _candidates(case: Case) -> list[Block]:
    aside = grids.remarks(case)
    free = [column for column in case.free if column not in aside]
    items = grids.grid_items(case, free)
    pairs = list(pair_blocks(case, free)) if not case.part.layout else []
    is_plain = has_both_nouns(free) and headed_values(free) and not items
    if pairs and is_plain and not any(column.number for column in free):
        return pairs
    blocks = [*choice_blocks(case, free, items), *grids.question_blocks(case, items)]
    if any(block.evidence == Evidence.HEADED and block.columns[1:] for block in blocks):
        pairs = []
    listed = {
        c
        for b in blocks
        if b.role == "choices" and (b.is_known or b.strength > Strength.SHAPED)
        for c in b.columns
    }
    bare = list(grids.bare_blocks(case, [c for c in free if c not in items and c not in listed]))
    if pairs and not case.table.headed and len(free) > 2 and count_up(free):
        pairs = []  # each row is a ranking
    for pair in pairs:
        is_matrix = pair.strength == Strength.WEAK and case.options.direction
        bare = [
            b
            for b in bare
            if b.is_known
            or is_matrix
            or (
                len(b.columns) > 2 > len(headed_values(b.columns)) + 1
                and pair.strength < Strength.PARTIAL
            )
        ]
        is_valued = bool(headed_values(free)) and pair.strength == Strength.ASKED
        blocks = [
            b
            for b in blocks
            if set(b.columns).isdisjoint(pair.columns)
            or (len(b.columns) > 1 and not (is_valued and b.evidence == Evidence.POOL))
        ]
    words = {column for block in blocks if block.role == "grid" for column in block.columns}
    # Words around a grid's ticks or places, such as Maybe beside Yes, belong to it.
    worded = [c for c in free if c.scale == "words" and c not in items] if bare else []
    for at, block in enumerate(bare):
        pool = {name for column in block.columns for name in column.pool} if worded else set()
        more = [c for c in worded if c.pool & pool and not c.is_prose]
        if block.evidence in (Evidence.TICKS, Evidence.PLACES) and more and not block.is_known:
            columns = in_order({*block.columns, *more})
            bare[at] = block._replace(
                columns=columns, strength=max(block.strength, Strength.PARTIAL)
            )
            blocks = [b for b in blocks if not set(b.columns) <= set(columns)]
    bare = [block for block in bare if block.is_known or not words.issuperset(block.columns)]
    allowed = ROLES_OF.get(case.part.layout or "", (*LISTING_ROLES, "pairs"))
    return [block for block in [*blocks, *pairs, *bare] if block.role in allowed]


def _speaks_of_preferring(block: Block) -> bool:
    return any(headers.speaks_of_preferring(column.header) for column in block.columns[:2])


def _weighed(case: Case) -> Block | None:
    """The block with the best claim. Any that comes close makes a doubt."""
    blocks = _candidates(case)
    if not case.table.headed or (case.part.layout == "choices" and not blocks):
        blocks = _by_position(case, blocks)
    blocks.sort(key=lambda b: (b.is_known, b.strength, _speaks_of_preferring(b)), reverse=True)
    is_vague = all(
        b.role == "grid" or (b.role, b.strength) == ("pairs", Strength.PARTIAL) for b in blocks
    )
    if not len(case.table.lines) and not case.options.direction and is_vague:
        raise case.table.error("there are no rows below this header")
    if not blocks:
        return None
    best = blocks[0]

    def is_rival(block: Block) -> bool:
        if best.is_known and not block.is_known:  # one known column may be a present placement
            is_lone = best.role == "choices" and best.strength <= Strength.WEAK
            return is_lone and block.strength >= Strength.SHAPED
        is_hinted = _speaks_of_preferring(block) and not _speaks_of_preferring(best)
        is_hinted = (
            is_hinted and block.strength > Strength.STRAY and "pairs" not in (best.role, block.role)
        )
        return block.strength == best.strength or (
            is_hinted and (len(block.columns) > 1 or block.role == "ranking")
        )

    if len(rivals := [best, *filter(is_rival, blocks[1:])]) > 1:
        rivals.sort(key=_speaks_of_preferring, reverse=True)
        ways = [way_to(case, block) for block in rivals[: t.ALTERNATIVES]]
        case.ask("columns", "several sets of columns could hold the preferences", ways)
    return rivals[0]


def _by_position(case: Case, blocks: list[Block]) -> list[Block]:
    """With no header to go by, the choices are the columns that follow the names."""
    rest = [c for c in case.free if c.at and c.kind not in ("time", "email") and not c.is_prose]
    found = [
        block for block in blocks if block.role == "choices" and block.strength > Strength.STRAY
    ]
    is_valued = case.options.direction and any(block.role == "grid" for block in blocks)
    if (
        not found
        and rest
        and not is_valued
        and all(
            b.strength <= Strength.WEAK and not b.is_known and b.evidence != Evidence.GRADES
            for b in blocks
        )
    ):
        return [Block("choices", rest, Evidence.FOLLOWS, Strength.PARTIAL)]
    if len(found) != 1:
        return blocks
    # The ends of long lists count though they share no name.
    (block,) = found
    rest = [
        c
        for c in rest
        if c not in block.columns and c.at > block.columns[0].at and c.scale in ("words", "empty")
    ]
    ends = [c for c in rest if c.at > block.columns[-1].at and not all(c.cells)]
    ends = [column for column in ends if not block.is_known or not column.filled]
    others = [each for each in blocks if each is not block]
    if not block.is_known and len(ends) < len(rest):
        others.append(block._replace(columns=in_order(block.columns + rest)))
    return [block._replace(columns=block.columns + ends), *others]


def way_to(case: Case, block: Block, text: str = "") -> Alternative:
    """The alternative that picks this block."""
    names, text = labels(block.columns), text or phrase(block.columns)
    if block.role == "pairs":
        return case.way(f"a row a pair, in {text}", layout="long")
    if block.role == "ranking":
        if is_ordered(block.columns[0]) is not False:
            return case.way(text, ranking=names)
        block = block._replace(role="choices")
    layout = "matrix" if block.role == "grid" else "choices"
    is_clear = _holds_values(case, block.columns) == (layout == "matrix")
    stated = {} if is_clear and case.is_alone else {"layout": layout}
    return case.way(text, **{block.role: names}, **stated)


def _ask_about(case: Case, block: Block, odd: list[Column], text: str) -> list[Column]:
    """The block's columns without the `odd` ones, which are in doubt."""
    rest = [column for column in block.columns if column not in odd]
    if odd:
        ways = [
            way_to(case, block._replace(columns=rest), "leaving out"),
            way_to(case, block, "counting"),
        ]
        case.ask("odd-column", text.format(phrase(odd)), ways)
    return rest


def _take_choices(case: Case, block: Block) -> None:
    role, columns, evidence, *_ = block
    is_told, first = evidence == Evidence.TOLD, columns[0]
    if role == "ranking" and not is_told and (ordered := is_ordered(first)) is not True:
        ties = block._replace(role="choices", evidence=Evidence.TICK_LISTS)
        if ordered is None:
            text = f"the names in a cell of {first.shown} could be in order, or be ticked boxes"
            ways = [way_to(case, block, "lists, best first"), way_to(case, ties, "ties")]
            case.ask("ties", text, ways)
        else:
            role, evidence = ties.role, ties.evidence
    elif role == "choices" and not is_told and case.table.headed:
        odd = [] if evidence == Evidence.HEADED else odd_one_out(case, columns)
        if not odd and evidence not in (Evidence.HEADED, Evidence.KNOWN):
            odd = kin_of(case, columns)
            block = block._replace(columns=in_order(columns + odd))
        columns = _ask_about(case, block, odd, "{} may or may not be one of the choices")
        if all(column.number is not None for column in columns):
            columns = sorted(columns, key=lambda column: column.number or 0)
            numbers = sorted({column.number or 0 for column in columns})
            if len(numbers) < len(columns):
                case.state(places=tuple(numbers.index(c.number or 0) + 1 for c in columns))
        elif len({headers.worded_place(c.header) for c in columns} - {None}) == len(columns):
            columns = sorted(columns, key=lambda column: headers.worded_place(column.header) or 0)
    case.give(role, columns, evidence)
    cells = {cell for column in columns for cell in column.values}
    is_numeric = bool(cells) and all(map(is_number, cells))
    is_asked = case.options.direction and case.options.indifferent and not case.options.format
    if is_numeric and is_asked and evidence == Evidence.HEADED:
        ways = [case.way("values", layout="matrix"), case.way("names", layout="choices")]
        case.ask("layout", "the cells could be values, or the names of choices", ways)
    if case.part.split is None and not case.is_saved:
        # With one column and no names to go by, commas are all that can part its names.
        is_listed = len(columns) == 1 and evidence != Evidence.HEADED and not case.known.others
        text = "".join(cells)
        marks = [
            mark
            for mark in ",|"
            if is_listed and mark in text and ";" not in text and "\n" not in text
        ]
        marks = [" > "] if role == "ranking" and " > " in text else marks
        is_counted = all(re.findall(r"(\d+)\. ", cell)[:1] == ["1"] for cell in cells)
        is_varied = len({pieces(cell)[0] for cell in cells if is_counted}) > 1
        marks = [", #. ", "#. "] if role == "ranking" and is_varied else marks
        case.state(split=tuple(marks) or None)
    pool = {name for column in columns[: t.COLUMNS_COMPARED] for name in column.pool}
    later = (c for c in case.free[: t.COLUMNS_COMPARED] if c.at > first.at and c.kind == "text")
    if not is_told and (more := [c for c in later if c.is_among(pool) and not c.is_prose]):
        if len(columns) == 1 and role == "choices" and not repeating_rows([first, more[0]]):
            runs = ([first, *more[:n]] for n in range(min(len(more) + 1, t.ALTERNATIVES)))
            ways = [way_to(case, block._replace(columns=run)) for run in runs]
            case.ask("odd-column", f"{phrase(more)} may or may not hold further choices", ways)
        case.notes.append(  # it may be a reserve choice, or just as well the present placement
            f"Left {phrase(more)} out of the choices in {case.table.source}, though the same "
            "names are there. To count a column, give all the choices with --choices A,B,C."
        )


def _take_grid(case: Case, block: Block) -> None:
    columns, aside = block.columns, grids.remarks(case) - set(block.columns)
    beside = [column for column in case.columns if column not in aside]
    items = grids.grid_items(case, beside if case.is_form else columns)
    if block.evidence != Evidence.TOLD and not any(column in items for column in columns):
        odd = grids.intruders(case, columns) if block.evidence != Evidence.GRADES else []
        columns = _ask_about(case, block, odd, "the values under {} may or may not be preferences")
    case.give("grid", columns, block.evidence)
    names = [items[c][1] if c in items else clean_name(c.header) for c in columns]
    if not case.table.headed:
        names = [str(number) for number in range(1, len(columns) + 1)]
    if case.part.items is None and names != [clean_name(column.header) for column in columns]:
        case.state(items=tuple(names))
    seated = [found for name in names if (found := WITH_SEATS.fullmatch(name))]
    is_whole = any(folded(name) in case.known.both for name in names)
    is_open = not (is_whole or case.part.brackets or case.is_saved)
    if is_open and len(seated) > t.MOST * len(names):
        if not any(folded(found[1]) in case.known.both for found in seated):
            ways = [
                case.way("its seats", brackets="seats"),
                case.way("part of the name", brackets="name"),
            ]
            case.ask("brackets", f"the number in {seated[0][0]!r} may be the seats", ways)
        case.state(brackets="seats")


def _last_resort(case: Case) -> None:
    """No columns show themselves, so offer each reading that the table could have."""
    first = case.at("names")[0]
    if not (free := [column for column in case.free if column.kind != "time"]):
        if first.label == ROW_NUMBERS:
            raise case.table.error("no column could hold choices, ranks or scores")
        way = case.way("lists with no names", ranking=[first.label], names=[ROW_NUMBERS])
        case.ask("layout", f"no column but {first.shown} could hold preferences", [way])
        return
    later = [column for column in free if column.at > first.at] or free
    blocks = [Block(role, later, Evidence.FOLLOWS, Strength.STRAY) for role in ("choices", "grid")]
    ways = [
        way_to(case, b, f"{noun} in {phrase(later)}")
        for b, noun in zip(blocks, ("choices", "values"), strict=True)
    ]
    free.sort(key=lambda column: -max(map(len, map(pieces, column.values)), default=0))
    for column in free[: t.ALTERNATIVES]:
        ways.append(case.way(f"whole lists in {column.shown}", ranking=[column.label]))
    case.ask("layout", "no columns clearly hold choices, ranks or scores", ways)


def require_no_seats(case: Case) -> None:
    """Only the hospitals have capacities, so such a column shows that the files are swapped."""
    if case.side == DOCTORS and case.part.layout == "choices":
        for column in case.roles.pop("capacity", []):
            text = "a table with capacities is the hospitals', and must come second"
            flags = {"ignore": [column.label]}
            way = Alternative(f"leaving out {column.shown}, if it is something else", flags)
            case.ask("order", text, [way])
