"""A form's preferences are told from its other questions, in any language."""

import csv
from itertools import islice, permutations

import pytest

import superstable as ss
from superstable.reading.doubts import DoubtError

PEOPLE = ["Ana", "Bo", "Cy", "Di", "Ed", "Flo", "Gus", "Hal"]
CLUBS = ["Chess", "Drama", "Film", "Choir"]
TITLES = [f"A study of the {club.lower()} club" for club in CLUBS]
MENU = [f"{at}. {club}" for at, club in enumerate(CLUBS, 1)]
IDS = [str(20_230_000 + 37 * at) for at in range(8)]
LANGUAGES = ["Urdu;Thai", "Urdu", "Urdu;Thai;Zulu", "Thai;Zulu", "Urdu;Thai", "Zulu"] + ["Urdu"] * 2
ESSAYS = ["I like it, and it is near my home", "", "no", "it is all the same to me"] * 2


def orders(names):
    return [list(order) for order in islice(permutations(names), 0, None, 3)]


def choices(names, *headers):
    return {header: [order[at] for order in orders(names)] for at, header in enumerate(headers)}


def grid(cell):
    return {club: [cell(order.index(club) + 1) for order in orders(CLUBS)] for club in CLUBS}


@pytest.fixture
def form(tmp_path):
    def read_form(columns, above=(), below=(), **options):
        columns = {"Zeit": [f"3/2/2026 9:1{at}:00" for at in range(8)], **columns}
        with (tmp_path / "form.csv").open("w", newline="") as file:
            rows = zip(*columns.values(), strict=True)
            csv.writer(file).writerows([*above, list(columns), *below, *rows])
        market = ss.read(tmp_path / "form.csv", indifferent="hospitals", **options)
        return market.to_dicts()[0]

    return read_form


def meant(names, most=4, people=PEOPLE):
    return {name: order[:most] for name, order in zip(people, orders(names), strict=True)}


def test_three_header_rows_with_numbered_choices(form):
    columns = {"Name": PEOPLE, **choices(CLUBS, "1st choice", "2nd choice")}
    codes, machine = [["Q1", "Q2", "Q3", "Q4"]], [['{"ImportId":"QID"}'] * 4]
    assert form(columns, codes, machine) == meant(CLUBS, 2)


@pytest.mark.parametrize("names", [CLUBS, TITLES, MENU, ["101", "102", "103", "104"]])
def test_a_ranking_in_one_cell(form, names):
    ranking = [";".join(order) + ";" for order in orders(names)]
    assert form({"Wer": PEOPLE, "Bitte ordnen": ranking, "Warum": ESSAYS}) == meant(names)


def test_a_numbered_menu_is_no_scale(form):
    assert form({"Wer": PEOPLE, **choices(MENU, "Wahl 1", "Wahl 2")}) == meant(MENU, 2)


def test_ids_that_the_capacities_have_are_choices(form):
    names = ["101", "102", "103", "104"]
    columns = {"Wer": PEOPLE, **choices(names, "Erstwunsch", "Zweitwunsch")}
    assert form(columns, capacities=dict.fromkeys(names, 2)) == meant(names, 2)


@pytest.mark.parametrize(
    "other",
    [
        [f"192.0.2.{at}" for at in range(8)],
        [f"07700 90012{at}" for at in range(8)],
        [f"R_3kTq9aZ0pLm4xy{at}" for at in range(8)],
        ["Law", "Art", "Physics", "Music"] * 2,
        LANGUAGES,
    ],
)
def test_an_id_names_the_rows_sooner_than_these(form, other):
    columns = {"Etwas": other, "Matrikel": IDS, **choices(CLUBS, "Wahl 1", "Wahl 2")}
    assert form(columns) == meant(CLUBS, 2, IDS)


def test_tick_boxes_beside_numbers(form):
    ticks = [";".join(sorted(order[: 1 + at % 3])) for at, order in enumerate(orders(TITLES))]
    columns = {"Dauer": range(200, 208), "Wer": PEOPLE, "Was geht": ticks}
    found = form(columns, capacities=dict.fromkeys(TITLES, 2))
    assert sorted(found["Cy"][0]) == ticks[2].split(";")


def test_tick_boxes_beside_a_grid(form):
    columns = {"Wer": PEOPLE, "Sprachen": LANGUAGES, **grid(str)}
    for options in ({}, {"capacities": dict.fromkeys(CLUBS, 2)}):
        assert form(columns, ranks=True, **options) == meant(CLUBS)


@pytest.mark.parametrize("numbers", [[f"3.{at}1" for at in range(8)], [1, 2, 3, 4] * 2])
def test_other_numbers_beside_a_grid_are_a_doubt(form, numbers):
    columns = {"Wer": PEOPLE, "Etwas": numbers, **grid(str)}
    with pytest.raises(DoubtError, match="under 'Etwas' may or may not be") as caught:
        form(columns, ranks=True)
    assert form(columns, ranks=True, **caught.value.doubts[0].alternatives[0].arguments) == meant(
        CLUBS
    )


def test_a_grid_of_words_with_gaps_is_no_list_of_choices(form):
    words = {1: "Erstwunsch", 4: "Notfalls"}
    with pytest.raises(DoubtError, match="could be grades or names"):
        form({"Wer": PEOPLE, **grid(lambda place: words.get(place, ""))})


def test_a_grid_of_words_under_numbered_names_is_no_list_of_choices(form):
    columns = grid(lambda place: "Gerne" if place < 3 else "Ungern").values()
    with pytest.raises(DoubtError, match="could be grades or names"):
        form({"Wer": PEOPLE, **{f"Thema {at}": cells for at, cells in enumerate(columns, 1)}})


def test_an_item_that_nobody_wants_is_no_choice(form):
    rooms = {f"Preference [Room {at}]": cells for at, cells in enumerate(grid(str).values(), 1)}
    found = form({"Name": PEOPLE, **rooms, "Preference [Room 5]": [""] * 8}, ranks=True)
    assert found == meant([f"Room {at}" for at in range(1, 5)])


def test_typed_choices_take_the_spelling_of_the_capacities(form):
    columns = {"Name": PEOPLE, **choices(CLUBS, "Choice 1", "Choice 2")}
    columns["Choice 1"][:2] = ["CHESS", "chess."]
    assert form(columns, capacities=dict.fromkeys(CLUBS, 2)) == meant(CLUBS, 2)


def test_three_header_rows_with_a_column_added_by_hand(form):
    columns = {"Name": PEOPLE, **choices(CLUBS, "Choice 1", "Choice 2"), "": ["seen"] * 8}
    codes, machine = [["Q1", "Q2", "Q3", "Q4", "Remarks"]], [['{"ImportId":"QID"}'] * 4]
    assert form(columns, codes, machine) == meant(CLUBS, 2)


def test_the_name_may_come_last(form):
    columns = {**choices(CLUBS, "Erstwunsch", "Zweitwunsch", "Drittwunsch"), "Wer": PEOPLE}
    assert form(columns) == meant(CLUBS, 3)


def test_anonymous_responses_go_by_their_numbers(read):
    rows = [f"{at},3/2/2026 9:1{at},{'No' if at % 2 else 'Yes'},A,B" for at in range(1, 5)]
    text = " / ".join(["ID,Start time,Car?,Choice 1,Choice 2", *rows])
    assert read(text, indifferent="hospitals").doctors == ("1", "2", "3", "4")


def test_a_form_without_responses(read):
    with pytest.raises(ss.InputError, match="no rows below this header"):
        read("Timestamp,Name,Rank [A],Rank [B]", indifferent="hospitals")


def test_a_doubt_in_one_headerless_table_does_not_spoil_the_other(read):
    doctors = "Avi,Quill,we row on most days,Rook,Remarks / Bea,Rook,she likes my books,Quill,seen"
    hospitals = "Quill,Avi,a very good listener,Bea / Rook,Bea,we often cook together,Avi"
    assert read(doctors, hospitals).doctors == ("Avi", "Bea")
