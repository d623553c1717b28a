"""The columns of a table with a row a pair: two of names, and one or two of values."""

from collections.abc import Iterator, Sequence
from itertools import combinations

from ...market.lists import DOCTORS, HOSPITALS, SIDES
from ...phrases import folded
from ...tables import headers
from ...tables import vocabulary as v
from ..doubts import Alternative
from ..layouts.pairs import ROLE
from ..plan import Evidence
from . import thresholds as t
from .case import Block, Case, Strength, phrase
from .profiles import Column, in_order, narrowed, share


def headed_values(columns: Sequence[Column]) -> list[Column]:
    """The columns that hold values by their header."""
    found = (c for c in columns if headers.direction(c.header) is not None)
    return [c for c in found if c.scale != "words" and not headers.choice_number(c.header)]


def has_both_nouns(columns: Sequence[Column]) -> bool:
    return {DOCTORS, HOSPITALS} <= {headers.side_of(column.header) for column in columns}


def _values(free: Sequence[Column]) -> list[Column]:
    """Those that headers point to, or else every column of numbers, or a lone one of words."""
    numbers = [column for column in free if column.scale in ("numbers", "places", "grades")]
    words = [c for c in free if len(free) == 1 and 1 < len(c.values) <= t.GRADE_WORDS]
    graded = [column for column in free if column.is_graded]
    numbers = [column for column in numbers if not (graded and "#" in column.header)]
    return headed_values(free) or numbers or graded or words


def _keys(columns: Sequence[Column]) -> list[list[Column]]:
    """The twos of columns that could name a pair, as together they tell the rows apart."""
    texts = [c for c in columns if c.kind == "text" and c.is_full and c.scale == "words"]
    texts = [column for column in texts if not (column.is_prose and column.is_distinct)]
    texts = [column for column in texts if not column.has_lists]
    if any(column.is_graded for column in texts[1:2]):  # then ids name the other side
        texts = [c for c in columns if (c in texts or c.is_whole) and not c.is_graded]
    if len(texts) < 2 and not any(column.is_distinct for column in texts):
        # Ids in digits stand before the values.
        leading = [column for column in columns if column.kind not in ("time", "email")][:2]
        texts = [c for c in leading if (c in texts or c.is_whole) and all(c.cells)]
    counts = {
        (one, other): len(set(zip(one.cells, other.cells, strict=True)))
        for one, other in combinations(texts[: t.KEY_COLUMNS], 2)
    }
    most = max(counts.values(), default=0)
    return [[*key] for key, n in counts.items() if n == most >= t.KEY_SHARE * len(key[0].cells) - 1]


def pair_blocks(case: Case, free: list[Column]) -> Iterator[Block]:
    valued, names = headed_values(free) + case.at("doctor-value", "hospital-value"), case.known.both
    nouns = [column for column in case.columns if headers.side_of(column.header) is not None]
    # In a matrix an agent may be called Mark or Grade. Then the other columns are numbers too.
    is_wide = not case.table.header[0] or len(case.columns) > t.PLAIN_COLUMNS
    is_headed = bool(valued) and (any(headers.direction(c.header) for c in valued) or not is_wide)
    rest = [column for column in [*case.at(*ROLE), *free] if column not in valued]
    key, is_shaped = [], False
    if len(free) <= t.PAIR_COLUMNS and (case.table.header[0] or not case.table.headed):
        key = next(iter(_keys(in_order(rest))), [])
    if key and (values := valued or _values([column for column in rest if column not in key])):
        pairs = set(zip(key[0].cells, key[1].cells, strict=True))
        repeats = len(pairs) > len(key[0].values) and not case.is_form
        are_known = all(column.kind == "text" and column.is_among(names) for column in key)
        is_matrix = any(folded(column.header) in names for column in values)
        is_split = headers.name_part(key[0].header) is not None
        is_matrix = is_matrix or (not valued and values[-1].at < key[0].at)  # the rows' ids
        is_shaped = len(values) <= 2 and (repeats or are_known) and not is_matrix and not is_split
    if has_both_nouns(nouns):
        key = nouns
    elif not is_headed and not is_shaped:
        return
    strength = Strength.PARTIAL if is_shaped or valued else Strength.WEAK
    if (is_shaped and (valued or case.options.direction)) or (valued and key is nouns):
        strength = Strength.ASKED
    is_known = strength == Strength.ASKED or is_shaped
    is_known = is_known and any(column.is_among(case.known.others) for column in key)
    yield Block("pairs", key or rest[:2] or valued, Evidence.KEY, strength, is_known)


def _way(case: Case, text: str, roles: dict[str, Column]) -> Alternative:
    return case.way(text, **{role: [column.label] for role, column in roles.items()})


def pick_pair_names(case: Case, like: Sequence[str] = ()) -> None:
    """Failing any sign, the owner's column comes first. `like` has another table's nouns."""
    values = headed_values(case.free)
    free = [c for c in case.free if (c.header or not case.table.headed) and c not in values]
    noun = {column: headers.noun(column.header) for column in free}
    # Words that the value columns repeat, as in cat, dog, cat_rank, dog_rank, come first.
    valued = [f" {' '.join(headers.tokens(column.header))} " for column in values]
    echoed = [column for column in free if any(f" {noun[column]} " in h for h in valued)]
    free = echoed if len({noun[column] for column in echoed}) == 2 else free
    for side, usual in enumerate((v.DOCTOR_NOUNS, v.HOSPITAL_NOUNS)):
        for wanted in (like[side : side + 1], [ROLE[side]], usual - set(like)):
            fitting = [column for column in free if noun[column] in wanted and column in case.free]
            if fitting and not case.at(ROLE[side]):
                best = min(fitting, key=lambda column: "name" in headers.tokens(column.header))
                case.give(ROLE[side], [best], Evidence.HEADED)
    given = [case.at(role)[0] for role in ROLE if case.at(role)]
    missing = [ROLE[side] for side in (case.side, 1 - case.side) if not case.at(ROLE[side])]
    taken = {noun.get(column) for column in given} - {""}
    rest = [c for c in free if c in case.free and noun[c] not in taken]
    rest = [column for column in rest if not headers.has(column.header, v.BOOKKEEPING)]
    ways = [rest]
    if missing and len(missing) < len(rest):
        keys = [k for k in _keys(in_order(given + rest)) if set(given) <= set(k)]
        keys = [k for k in keys if all(c.is_among(case.known.both) for c in k)] or keys
        ways = [[column for column in key if column not in given] for key in keys]
        if len(ways) != 1:
            ways = ways or list(map(list, combinations(rest[: t.KEY_COLUMNS], len(missing))))
            each = (dict(zip(missing, way, strict=True)) for way in ways[: t.ALTERNATIVES])
            alternatives = [_way(case, phrase([*roles.values()]), roles) for roles in each]
            case.ask("pair-names", "several columns could hold the names", alternatives)
    if len(rest := ways[0]) < len(missing):
        raise case.table.error(
            f"cannot tell which columns hold the names among {case.table.header!r:.200}. "
            "Say so with --column doctor=HEADER --column hospital=HEADER"
        )

    def fit(order: list[Column]) -> float:
        return share(c.is_among(names) for c, names in zip(order, case.known[:2], strict=True))

    if len(missing) == 2 and fit(rest[::-1]) > fit(rest):
        rest.reverse()
    for role, column in zip(missing, rest, strict=False):
        case.give(role, [column], Evidence.KEY)


def owner_of(case: Case, column: Column) -> int | None:
    """The side whose values a column holds, by its header."""
    doctor, hospital = (headers.noun(case.at(role)[0].header) for role in ROLE)
    valued = [headers.noun(each.header) for each in headed_values(case.columns)]
    if sorted(valued) == sorted(v.SCHOOL_CHOICE) and headers.noun(column.header) in valued:
        return v.SCHOOL_CHOICE.index(headers.noun(column.header))
    return headers.value_owner(column.header, (doctor, hospital))


def pick_pair_values(case: Case, is_all: bool) -> None:
    """With `is_all`, no other table or option gives the other side's values."""
    options, side, source = case.options, case.side, case.table.source
    values = _values(case.free)
    told = [column for role in ROLE for column in case.at(f"{role}-value")]
    owned = [
        case.at(f"{ROLE[s]}-value") or [c for c in values if owner_of(case, c) == s] for s in (0, 1)
    ]
    is_both = is_all or (case.is_alone and bool(owned[1 - side]) and len(values + told) > 1)
    if not is_both:
        owned[side] = owned[side] or values
    elif not any(owned) and len(values) == 2:
        orders = ({"doctor-value": a, "hospital-value": b} for a, b in (values, values[::-1]))
        ways = [_way(case, f"the doctors' in {own['doctor-value'].shown}", own) for own in orders]
        case.ask("sides", "cannot tell which side's values each column holds", ways)
        owned = [values[:1], values[1:]]
    elif not any(owned) and len(values) == 1:
        said = headers.direction(values[0].header)
        if said != "ranks" and (said is not None or options.scores):
            case.notes.append(f"Read {values[0].shown} in {source} as shared by both sides.")
            owned = [values, values]
    if is_both and not owned[HOSPITALS] and len(values + told) == 1:  # reading asks for the rest
        is_both, owned[side] = False, owned[side] or values
    for own in (DOCTORS, HOSPITALS) if is_both else (side,):
        role = f"{ROLE[own]}-value"
        fitting = narrowed(owned[own], lambda column: headers.direction(column.header))
        if len(fitting) != 1:
            fitting = fitting or [
                c for c in values or case.free if c not in owned[1 - own] and c in case.free
            ]
            if not fitting:
                raise case.table.error(
                    f"no column holds the {SIDES[own]}' ranks or scores. Give their file too, or "
                    f"--column {role}=HEADER, or --indifferent {SIDES[own]}"
                )
            ways = [
                _way(case, column.shown, {role: column}) for column in fitting[: t.ALTERNATIVES]
            ]
            case.ask("values", f"cannot tell which column has the {SIDES[own]}' values", ways)
        column = fitting[0]
        is_given_to = own == DOCTORS and is_both and headers.has(column.header, v.GIVEN_TO)
        if not case.at(role) and (is_given_to or owner_of(case, column) == 1 - own):
            case.notes.append(f"Read {column.shown} in {source} as the {SIDES[own]}' values.")
        case.give(role, [column], Evidence.HEADED if headed_values([column]) else Evidence.NUMBERS)
    case.state(layout="pairs" if is_both else "long")
