"""Sizes beyond which input is refused. docs/inputs.md states them."""

from ..errors import InputError

MAX_PAIRS = 500_000_000
MAX_AGENTS = 200_000_000
MAX_CAPACITY = 1_000_000_000
MAX_FILE_BYTES = 16 * 2**30
MAX_WORKBOOK_BYTES = 4 * 2**30  # unpacked
MAX_NESTING = 16
MAX_COLUMNS = 100_000
MAX_SHEET_CELLS = 250_000_000


def require_within(place: str, amount: int, limit: int, things: str) -> None:
    if amount > limit:
        raise InputError(f"{place}: {amount:,} {things} is over the limit of {limit:,}")
