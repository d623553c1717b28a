"""The market's own name for a name that a side file has, in any case or spacing."""

from collections.abc import Iterable

from ...errors import InputError
from ...phrases import folded, listing, suggestion


class Lookup:
    """`respelled` collects the names that were found under another spelling."""

    def __init__(self, names: Iterable[str], among: str) -> None:
        self.names, self.among, self.respelled = dict.fromkeys(names), among, dict[str, str]()
        self.spellings: dict[str, str | None] = {}
        self.hint = ""  # for a stranger whose name is close to none
        self.bearers: dict[str, list[str]] = {}  # who has each address, full name or the like
        for name in self.names:  # a spelling that two names share finds neither
            self.spellings[folded(name)] = None if folded(name) in self.spellings else name

    def add(self, other: str, name: str) -> None:
        """Let an agent go by `other` too, unless someone else does."""
        if (key := folded(other)) and name not in self.bearers.setdefault(key, []):
            self.bearers[key].append(name)

    def get(self, name: str) -> str | None:
        if name not in self.names:
            bearers = self.bearers.get(key := folded(name), [])
            if own := self.spellings.get(key, bearers[0] if len(bearers) == 1 else None):
                self.respelled[name] = own
        return name if name in self.names else self.respelled.get(name)

    def __call__(self, name: str, place: str) -> str:
        if (own := self.get(name)) is None:
            if len(bearers := self.bearers.get(folded(name), [])) > 1:
                which = listing(map(repr, bearers), len(bearers), 5)
                raise InputError(f"{place}: {name!r} fits {which}. Write the one that you mean")
            hint = suggestion(name, self.names) or self.hint
            raise InputError(f"{place}: {name!r} is not among the {self.among}{hint}")
        return own

    def several(self, cell: str, place: str) -> list[str]:
        """Commas part a cell only into names that the market has."""
        is_list = not self.get(cell) and all(map(self.get, cell.split(",")))
        return [self(name, place) for name in (cell.split(",") if is_list else [cell])]
