"""Random exports of forms, each with the lists that it means."""

import csv
import random
from itertools import product
from typing import NamedTuple

GIVEN = ["Ana", "Bo", "Cy", "Dina", "Émile", "Flo", "Gus", "Hana", "Ivo", "Jun"]
FAMILY = ["Hill", "Okoye", "Süd", "van Dam", "Li", "O'Neil", "Rossi"]
POOLS = [
    ["Kiln", "Loom", "Forge", "Press", "Mill", "Dairy"],
    [f"A study of the {word} trade" for word in ("salt", "wool", "tea", "tin", "silk", "fur")],
    [f"P{number:02}" for number in range(1, 7)],
    ["Töpfern", "Chor und Band", "Schach", "Erste Hilfe", "Zirkus", "Garten"],
]
# A timestamp, a name, its two parts, an id, a numbered choice, three worded ones, and a question.
WORDS = [
    "Timestamp|Name|First name|Last name|Student ID|Choice {}|First choice|Second choice|"
    "Third choice|Rank the projects",
    "Zeitstempel|Wer bist du?|Vorname|Nachname|Matrikel|{}. Wunsch|Erstwunsch|Zweitwunsch|"
    "Drittwunsch|Bitte ordnen",
    "Horodateur|Nom complet|Prénom|Nom|Numéro|Vœu {}|Premier vœu|Deuxième vœu|Troisième vœu|"
    "Classez les sujets",
    "Aikaleima|Kuka olet|Etunimi|Sukunimi|Tunnus|Toive {}|Paras toive|Toinen toive|Kolmas toive|"
    "Järjestä aiheet",
]
ESSAYS = ["I like it, and it is near my home", "", "no", "it is all the same to me really"]
OTHERS = {
    "Email": lambda rng, at: f"u{at}x@uni.example",
    "I agree": lambda rng, at: "Yes",
    "Do you drive?": lambda rng, at: rng.choice(["Yes", "No"]),
    "Why?": lambda rng, at: rng.choice(ESSAYS),
    "Skills": lambda rng, at: ";".join(sorted(rng.sample(["C", "Go", "SQL"], rng.randint(1, 3)))),
    "Class": lambda rng, at: rng.choice(["7a", "7b", "8a"]),
    "Age": lambda rng, at: rng.randint(18, 30),
    "GPA": lambda rng, at: f"{rng.uniform(2, 4):.2f}",
    "Phone": lambda rng, at: f"07700 900{at:03}",
    "Campus": lambda rng, at: rng.choice(["North", "South", "Online"]),
}
LAYOUTS = ("numbered", "worded", "cell", "brackets", "dashes", "bare", "places", "long")


class Form(NamedTuple):
    files: list
    options: dict
    lists: list  # of each person, in the words of `answering.lists`
    names: list  # those that would do for the first person


def _preferences(layout, words, pool, orders):
    def ranks(item, word=str):
        return [word(own.index(item) + 1) if item in own else "" for own in orders]

    def choices(headers):
        return {h: ["".join(own[at : at + 1]) for own in orders] for at, h in enumerate(headers)}

    return {
        "numbered": choices([words[5].format(number) for number in (1, 2, 3)]),
        "worded": choices(words[6:9]),
        "cell": {words[9]: [";".join(own) for own in orders]},
        "brackets": {f"{words[9]} [{item}]": ranks(item) for item in pool},
        "dashes": {f"{words[9]} - {item}": ranks(item) for item in pool},
        "bare": {item: ranks(item) for item in pool},
        "places": {f"{words[9]} [{item}]": ranks(item, "Choice {}".format) for item in pool},
    }[layout]


def made_form(seed, folder, oddity=""):
    """Write a form and perhaps its seats. `oddity` goes into the headers of the choices."""
    rng = random.Random(seed)
    layout, words = rng.choice(LAYOUTS), rng.choice(WORDS).split("|")
    words[5:] = [word.replace(" ", f" {oddity}", 1) for word in words[5:]]
    pool = rng.choice(POOLS)[: rng.randint(3, 6)]
    people = rng.sample(list(product(GIVEN, FAMILY)), rng.choice([4, 8, 25]))
    orders = [rng.sample(pool, rng.choice([3, 3, 3, 2])) for _ in people]
    full, ids = list(map(" ".join, people)), [str(230_411 + 37 * n) for n in range(len(people))]
    columns = {words[0]: [f"2026-03-02 9:{at + 10}:00" for at in range(len(people))]}
    columns = columns if rng.random() < 0.75 else {}
    split = dict(zip(words[2:4], zip(*people, strict=True), strict=True))
    both = {words[1]: full, words[4]: ids}
    columns |= rng.choice([{words[1]: full}, split, {words[4]: ids}, both])
    others = [
        (header, [OTHERS[header](rng, at) for at in range(len(people))])
        for header in rng.sample(list(OTHERS), rng.randint(0, 3))
    ]
    if layout == "long":
        rows = [["student", "project", "rank"]]
        rows += [[n, h, own.index(h) + 1] for n, own in zip(full, orders, strict=True) for h in own]
    else:
        columns |= dict(others[:1]) | _preferences(layout, words, pool, orders) | dict(others[1:])
        rows = [list(columns), *zip(*columns.values(), strict=True)]
    if rng.random() < 0.15:
        rows.insert(0, ["Spring term"])
    with (folder / "form.csv").open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, delimiter=rng.choice(",,;\t")).writerows(rows)
    options = {"indifferent": "hospitals"}
    if layout in ("brackets", "dashes", "bare") and rng.random() < 0.7:
        options["ranks"] = True
    if rng.random() < 0.5:
        options["capacities"] = folder / "seats.csv"
        header = rng.choice(["Project,Seats", "Thema,Plätze", "Aihe,Koko"])
        (folder / "seats.csv").write_text("\n".join([header, *(f"{h},2" for h in pool)]), "utf-8")
    names = [full[0], ids[0], "u0x@uni.example"]
    return Form([folder / "form.csv"], options, list(map(" > ".join, orders)), names)
