"""The market's own name for a name that a side file has, in any case or spacing."""

from collections.abc import Iterable

from ...errors import InputError
from ...phrases import folded, suggestion


class Lookup:
    """`respelled` collects the names that were found under another spelling."""

    def __init__(self, names: Iterable[str], among: str) -> None:
        self.names, self.among, self.respelled = dict.fromkeys(names), among, dict[str, str]()
        self.spellings: dict[str, str | None] = {}
        for name in self.names:  # a spelling that two names share finds neither
            self.spellings[folded(name)] = None if folded(name) in self.spellings else name

    def get(self, name: str) -> str | None:
        if name not in self.names and (own := self.spellings.get(folded(name))):
            self.respelled[name] = own
        return name if name in self.names else self.respelled.get(name)

    def __call__(self, name: str, place: str) -> str:
        if (own := self.get(name)) is None:
            hint = suggestion(name, self.names)
            raise InputError(f"{place}: {name!r} is not among the {self.among}{hint}")
        return own

    def several(self, cell: str, place: str) -> list[str]:
        """Commas part a cell only into names that the market has."""
        is_list = not self.get(cell) and all(map(self.get, cell.split(",")))
        return [self(name, place) for name in (cell.split(",") if is_list else [cell])]
