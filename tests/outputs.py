"""Read back the pages and workbooks that we write, and a small scheme to write them from."""

import html
import json
import re
from pathlib import Path

import openpyxl

import superstable as ss

LISTS = {
    "Ana": ["Kiln", "Loom"],
    "Bo": ["Kiln", "Loom"],
    "Cy": ["Kiln", "Loom"],
    "Di": ["Forge", "Loom"],
    "Ed": ["Loom", "Kiln"],
}
SEATS = {"Kiln": 2, "Loom": 3, "Forge": 3}
# Only Di lists Forge, so it closes. Cy is fixed, and Ana outranks Bo for Kiln's other seat.
RULES = {"minimums": {"Forge": 2}, "fixed": [["Cy", "Kiln"]]}


def workshops(rules=None, without=()):
    lists = {name: own for name, own in LISTS.items() if name not in without}
    ranks = {place: [name for name in lists if place in lists[name]] for place in SEATS}
    return ss.Instance.from_dicts(lists, ranks, SEATS, rules=rules)


def sheets(path):
    book = openpyxl.load_workbook(path)
    return {sheet.title: list(sheet.iter_rows(values_only=True)) for sheet in book}


def plain(markup):
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", markup)).split())


class Page:
    def __init__(self, path):
        self.markup = Path(path).read_text("utf-8")
        self.text = plain(re.sub("<(script|style).*?</\\1>", "", self.markup, flags=re.S))

    def rows(self, section):
        """The cells of every table in a section."""
        part = re.search(f'<section id="{section}">.*?</section>', self.markup, re.S)[0]
        return [
            tuple(map(plain, re.findall("<t[hd][ >].*?</t[hd]>", row, re.S)))
            for row in re.findall("<tr>.*?</tr>", part, re.S)
        ]

    @property
    def data(self):
        return json.loads(re.search('type="application/json">(.*?)</script>', self.markup)[1])

    def matching(self, option=0):
        data = self.data
        pairs = zip(*(data["options"][option][key] for key in ("doctor", "place")), strict=True)
        return {(data["doctors"][d], data["hospitals"][h]) for d, h in pairs if h >= 0}
