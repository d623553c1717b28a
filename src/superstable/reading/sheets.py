"""Tell a workbook's sheets apart."""

from ..errors import InputError
from ..market.lists import DOCTORS, HOSPITALS, SIDES
from ..phrases import listing
from ..tables import headers
from ..tables.options import Options
from ..tables.table import Table
from ..tables.workbook import sheet_named
from .pair_columns import headed_values
from .statements import leading_side


def choose_sheets(
    sheets: list[Table], options: Options, most: int
) -> tuple[list[Table], Table | None]:
    """Up to `most` sheets of preferences, the doctors' first, and the sheet of capacities."""
    seats = [sheet for sheet in sheets if _holds_capacities(sheet)]
    rest = [sheet for sheet in sheets if not any(sheet is other for other in seats)]
    if options.sheets:
        chosen = [sheet_named(sheets, name) for name in options.sheets]
    else:
        chosen = [sheet for sheet in rest if len(sheet.header) > 1] or rest
        sided = [(found[0], s) for s in chosen if (found := headers.side_named(s.title))]
        leading = list(map(leading_side, chosen))
        if leading in ([DOCTORS, HOSPITALS], [HOSPITALS, DOCTORS]):  # headers outrank names
            sided = [(side or 0, sheet) for side, sheet in zip(leading, chosen, strict=True)]
        if most == 2 and sorted(side for side, _ in sided) == [DOCTORS, HOSPITALS]:
            chosen = [sheet for _, sheet in sorted(sided, key=lambda found: found[0])]
        elif len(chosen) == 2 and len(sided) == 1 and chosen[sided[0][0]] is not sided[0][1]:
            chosen.reverse()
    if not 1 <= len(chosen) <= most or len(seats) > 1:
        titles = listing((repr(sheet.title) for sheet in sheets), len(sheets))
        raise InputError(
            f"{sheets[0].source.rpartition(', sheet')[0]}: cannot tell which of the sheets "
            f"{titles} to read. Name them with --sheet, the {SIDES[DOCTORS]}' first"
        )
    for sheet in rest:
        if not any(sheet is other for other in chosen):
            options.notes.append(f"Ignored {sheet.source}.")
    return chosen, seats[0] if seats else None


def _holds_capacities(sheet: Table) -> bool:
    if len(sheet.header) == 2 and (
        headers.is_capacity(sheet.title)
        or headers.noun(sheet.header[1]) in ("max", "limit", "size")
    ):
        return True
    if (
        not any(map(headers.is_capacity, sheet.header))
        or headed_values(sheet)
        or any(map(_holds_ranking, sheet.header))
    ):
        return False
    rest = [at for at, header in enumerate(sheet.header) if not headers.is_capacity(header)]
    if any(headers.choice_number(sheet.header[at]) for at in rest):
        return False
    is_wordy = all(sheet.profile(at).kind == "text" for at in rest[1:])
    is_wordy = is_wordy and any(map(headers.is_supervisor, sheet.header[1:]))
    return headers.is_capacity(sheet.title) or len(sheet.header) <= 3 or is_wordy


def _holds_ranking(header: str) -> bool:
    return headers.direction(header) == "ranks"


def supervisors_sheet(sheets: list[Table]) -> Table:
    """The sheet with a row for each supervisor."""
    for fitting in (
        sheets if len(sheets) == 1 else [],
        [sheet for sheet in sheets if headers.is_supervisor(sheet.title)],
        [sheet for sheet in sheets if headers.is_supervisor(sheet.header[0])],
    ):
        if len(fitting) == 1:
            return fitting[0]
    raise InputError(
        f"{sheets[0].source.rpartition(', sheet')[0]}: cannot tell which sheet has the "
        "supervisors. Call it Supervisors"
    )
