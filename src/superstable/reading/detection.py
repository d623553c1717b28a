"""Tell which layout a table has, and the roles of its columns."""

from itertools import pairwise

from ..market.lists import DOCTORS, HOSPITALS
from ..phrases import folded
from ..tables import headers
from ..tables.profiles import kind_of
from ..tables.table import Table
from .choice_columns import (
    ENOUGH_ROWS,
    KNOWN,
    MOST_COLUMNS,
    SERIES,
    TICKS,
    Listed,
    by_cells,
    by_headers,
    in_order,
    repeats_in_rows,
    told_columns,
)
from .grades import scale_of
from .grid_columns import (
    grades_of,
    matrix_roles,
    require_no_numbered_choices,
    value_columns,
)
from .grid_headers import grid_items
from .pair_columns import headed_values, looks_long
from .roles import TOLD, Found, Known, Reading, Roles, as_choices, doubt, spoken_for
from .row_names import find_names


def roles_of(table: Table, side: int, known: Known) -> Roles | None:
    """The roles in a table with a row for each agent. None if it has a row for each pair."""
    forced = table.options.format
    if forced in ("pairs", "long"):
        return None
    if told := told_columns(table):
        if forced == "matrix" or (not forced and _holds_values(table, told, known)):
            return matrix_roles(table, side, known, Found(told, TOLD))
        return _choices(table, side, known, in_order(table, told, TOLD))
    if forced == "matrix":
        return matrix_roles(table, side, known)
    if listed := by_headers(table, known):
        return _choices(table, side, known, listed)
    if forced:
        return _choices(table, side, known, by_cells(table, known) or _all_the_rest(table, side))
    valued = headed_values(table)
    is_grid = bool(grid_items(table, known.own | known.others))
    nouns = {headers.SIDE_OF.get(headers.noun(header)) for header in table.header}
    has_both = {DOCTORS, HOSPITALS} <= nouns
    is_told = all(table.columns_for(role) for role in ("doctor", "hospital"))
    if is_told or (has_both and valued and not is_grid):
        return None
    listed = _choices_by_cells(table, known, valued)
    if listed:
        return _choices(table, side, known, listed)
    if not is_grid and (has_both or _has_long_headers(table, valued) or looks_long(table, known)):
        return None
    if not table.headed and not table.options.has_direction:
        return _choices(table, side, known, _all_the_rest(table, side))
    roles = matrix_roles(table, side, known)
    is_familiar = any(folded(label) in known.own | known.others for label in roles.labels[:50])
    if not table.options.has_direction and not is_familiar:
        require_no_numbered_choices(table, roles)
    return roles


def _has_long_headers(table: Table, valued: list[int]) -> bool:
    # In a matrix an agent may be called Mark or Grade; then the other columns are numbers too.
    plain = not any(headers.direction(table.header[at]) for at in valued)
    return bool(valued) and not (plain and (not table.header[0] or len(table.header) > 4))


def _holds_values(table: Table, columns: list[int], known: Known) -> bool:
    """Whether these columns are a grid of values, rather than of names."""
    if any(table.profile(at).share_in(known.others) >= 0.5 for at in columns[:9]):
        return any(folded(table.header[at]) in known.others for at in columns)
    scales = {scale_of(table, at) for at in columns}
    items = grid_items(table, known.others)
    is_grid = all(at in items and not headers.place_in_series(items[at][1]) for at in columns)
    numbers = "numbers" in scales and table.options.has_direction
    numbers = numbers and "priority" not in table.options.columns
    return is_grid or numbers or bool(scales & {"grades", "places", "ticks"})


def _choices_by_cells(table: Table, known: Known, valued: list[int]) -> Listed | None:
    """Columns of names count as choices unless columns of values have the better claim."""
    options = table.options
    values = value_columns(table, known, 0).columns
    values = [at for at in values if scale_of(table, at) not in ("empty", "words")]
    numbers = [at for at in values if scale_of(table, at) == "numbers"]
    items = grid_items(table, known.others)
    is_claimed = (
        any(folded(table.header[at]) in known.own | known.others for at in values)
        or any(at in items or scale_of(table, at) in ("grades", "places") for at in values)
        or (options.has_direction and "priority" not in options.columns and bool(numbers or valued))
    )
    profiles = map(table.profile, range(min(len(table.header), MOST_COLUMNS)))
    if is_claimed and not any(profile.share_in(known.others) >= 0.5 for profile in profiles):
        return None
    listed = by_cells(table, known)
    if listed is None or (is_claimed and not listed.found.why.startswith(KNOWN)):
        return None
    columns = list(listed.found.columns)
    is_single = len(columns) == 1 and bool(listed.places)
    if listed.found.why.endswith(TICKS):
        is_single = not listed.found.why.startswith(KNOWN) and _on_one_scale(table, numbers)
    if is_single and listed.found.why != SERIES and set(numbers + valued) - set(columns):
        return None  # the partner of a long table, or a question beside a grid
    if listed.found.why.startswith(KNOWN) or len(columns) == 1:
        return listed
    if _holds_values(table, columns, known) or (valued and looks_long(table, known)):
        return None
    is_telling = table.headed and len(table.lines) >= ENOUGH_ROWS
    repeats = repeats_in_rows(table, columns) and (listed.found.why != SERIES or is_telling)
    if repeats or (is_telling and _has_gaps(table, listed)):
        grades = grades_of(table, columns)
        readings = [Reading("grades, once you have put the best first", {"grades": grades[:12]})]
        readings.append(as_choices(table, columns)._replace(meaning="names"))
        raise doubt(table, f"cells such as {grades[0]!r:.60} could be grades or names", readings)
    return listed


def _on_one_scale(table: Table, columns: list[int]) -> bool:
    """Whether two neighbours among these columns of numbers use much the same ones."""
    values = (table.profile(at).values for at in columns)
    return any(2 * len(a & b) > max(len(a), len(b)) for a, b in pairwise(values))


def _has_gaps(table: Table, listed: Listed) -> bool:
    """Whether many rows skip a place, as those of a grid do. Choices fill up from the first."""
    rows = zip(*(table.profile(at).cells for at in listed.found.columns), strict=True)
    used = [{at for at, cell in zip(listed.places, row, strict=True) if cell} for row in rows]
    return 3 * sum(max(own) - min(own) >= len(own) for own in used if own) > len(used)


def _all_the_rest(table: Table, side: int) -> Listed:
    label = find_names(table, side, (), (), None if table.headed else 0).columns[-1]
    columns = [at for at in range(label + 1, len(table.header)) if at not in spoken_for(table)]
    if not columns:
        raise table.error("no column holds choices. Name them with --choices A,B,C")
    return in_order(table, columns, "the columns follow the names")


def _choices(table: Table, side: int, known: Known, listed: Listed) -> Roles:
    first = not table.headed and 0 not in listed.found.columns and table.profile(0).kind == "text"
    names = find_names(table, side, known.own, listed.found.columns, 0 if first else None)
    names = names._replace(why="it comes first") if first and not names.is_inferred else names
    is_inferred = names.is_inferred or listed.found.is_inferred
    return Roles("choices", names, listed.found, listed.places, is_inferred=is_inferred)


def with_first_row_settled(table: Table, known: Known) -> Table:
    """Take the header for data if it has the other file's names, above more of them."""
    if table.options.header is not None or not table.header[0] or table.header_line == 0:
        return table
    columns = range(min(len(table.header), 30))
    named = [at for at in columns if table.profile(at).kind == "text"]
    named = [at for at in named if table.profile(at).share_in(known.others) >= 0.5]
    hits = sum(folded(table.header[at]) in known.others for at in named)
    alike = all(
        kind_of(table.header[at]) in ("empty", *table.profile(at).kinds)
        for at in columns
        if table.profile(at).filled
    )
    ticks = all(scale_of(table, at) == "ticks" for at in named)
    ticks = ticks and folded(table.header[0]) not in known.own
    return table.with_header_as_row() if alike and 2 * hits > len(named) and not ticks else table
