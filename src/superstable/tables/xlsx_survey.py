"""What an .xlsx sheet holds besides values: errors, unsaved formulas, and how far it reaches."""

import io
import posixpath
import zipfile
from dataclasses import dataclass, field
from typing import IO
from xml.etree import ElementTree
from xml.parsers import expat

from ..market import limits

UNSAVED = "a formula with no saved value"


def cell_name(row: int, column: int) -> str:
    """Rows count from 1, and columns from 0."""
    letters = ""
    while column >= 0:
        column, last = divmod(column, 26)
        letters, column = chr(65 + last) + letters, column - 1
    return f"{letters}{row}"


@dataclass
class Survey:
    filled: int = 0
    left: int = 2**20
    right: tuple[int, int] = (0, 0)  # the column and row of the cell furthest right
    bottom: tuple[int, int] = (0, 0)  # the row and column of the lowest
    faults: list[tuple[int, int, str]] = field(default_factory=list)

    @property
    def area(self) -> int:
        return (self.right[0] + 1) * self.bottom[0]


class _Scanner:
    """Follows the XML parser's events from cell to cell. A cell need not say where it is."""

    def __init__(self) -> None:
        self.survey = Survey()
        self.row, self.column = 0, -1
        self.kind, self.text, self.inside = "", "", ""
        self.has_formula = False

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self.inside = name = tag.rpartition(":")[2]
        if name == "row":
            self.row, self.column = int(attributes.get("r", self.row + 1)), -1
        elif name == "c":
            self.column += 1
            if reference := attributes.get("r"):
                letters = reference.rstrip("0123456789")
                self.row, self.column = int(reference[len(letters) :]), -1
                for letter in letters[:4].upper():
                    self.column = (self.column + 1) * 26 + ord(letter) - 65
            self.kind, self.text, self.has_formula = attributes.get("t", "n"), "", False
        elif name == "f":
            self.has_formula = True

    def characters(self, text: str) -> None:
        if self.inside in ("v", "t"):
            self.text = (self.text + text)[:40]

    def end(self, tag: str) -> None:
        self.inside = ""
        if tag.rpartition(":")[2] != "c":
            return
        survey = self.survey
        if self.kind == "e" or (self.has_formula and not self.text and self.kind != "str"):
            survey.faults.append((self.row, self.column, self.text or UNSAVED))
        if self.text or self.kind in ("str", "inlineStr"):
            survey.filled += 1
            survey.left = min(survey.left, self.column)
            survey.right = max(survey.right, (self.column, self.row))
            survey.bottom = max(survey.bottom, (self.row, self.column))


def _refuse_declarations(*_: object) -> None:
    raise ValueError("a sheet declares a document type")


def _scan(xml: IO[bytes]) -> Survey:
    scanner, parser = _Scanner(), expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler = scanner.start, scanner.end
    parser.CharacterDataHandler = scanner.characters
    parser.StartDoctypeDeclHandler = _refuse_declarations
    parser.ParseFile(xml)
    return scanner.survey


def survey_sheets(data: bytes, source: str, wanted: set[str]) -> dict[str, Survey | None]:
    """A survey of each sheet, or None if it is hidden and not `wanted`. Empty if not .xlsx."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    size = sum(member.file_size for member in archive.infolist())
    limits.require_within(source, size, limits.MAX_WORKBOOK_BYTES, "unpacked bytes")
    members = {name.casefold().replace("\\", "/"): name for name in archive.namelist()}
    if "xl/workbook.xml" not in members:
        return {}
    book, links = (
        ElementTree.fromstring(archive.read(members[name]))
        for name in ("xl/workbook.xml", "xl/_rels/workbook.xml.rels")
    )
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    surveys: dict[str, Survey | None] = {}
    for sheet in book.iterfind("{*}sheets/{*}sheet"):
        name = sheet.get("name", "")
        if sheet.get("state", "visible") != "visible" and name.strip().casefold() not in wanted:
            surveys[name] = None
            continue
        link = next((value for key, value in sheet.items() if key.endswith("}id")), None)
        path = posixpath.normpath(posixpath.join("/xl", targets[link])).casefold()[1:]
        with archive.open(members[path if path in members else path.removeprefix("xl/")]) as xml:
            surveys[name] = _scan(xml)
    return surveys
