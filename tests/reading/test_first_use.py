"""What a coordinator meets on a first try: proposals, the sides' words, names and advice."""

from pathlib import Path

import pytest
from typer.testing import CliRunner

import superstable as ss
from superstable.cli import app
from superstable.phrases import Words
from superstable.reading.doubts import DoubtError
from superstable.reading.views import in_words

FORM = """Email,Student ID,Full name,Choice 1,Choice 2
a@x.org,70011,Amy Novak,Bees,Maps
b@x.org,70025,Ben Khan,Maps,Bees
c@x.org,70032,Ben Khan,Foxes,Maps
d@x.org,70047,Di Wong,,
"""
SEATS = "Project title,Seats\nBees,2\nMaps,2\nFoxes,2\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write(name, text):
    Path(name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return name


def look(form=FORM, seats=SEATS, **options):
    files = write("form.csv", form), write("seats.csv", seats)
    return ss.inspect(files[0], capacities=files[1], indifferent="hospitals", **options)


def run(command, *more):
    start = [command, "form.csv", "--capacities", "seats.csv", "--indifferent", "hospitals"]
    return CliRunner().invoke(app, [*start, *more])


def proposed(found):
    return [way.arguments.get("columns") for way in found.plan.proposals]


@pytest.mark.parametrize(
    ("low", "high"), [("Floor size", "Ceiling size"), ("Od", "Do"), ("Few places", "Most places")]
)
def test_the_larger_column_goes_first_and_the_smaller_is_proposed(low, high):
    seats = f"Project,{low},{high},Room\nBees,2,10,1\nMaps,3,3,40\nFoxes,1,4,2\n"
    with pytest.raises(DoubtError) as error:
        look(seats=seats)
    order = [way.text for way in error.value.doubts[0].alternatives]
    assert order[0] == repr(high)
    assert repr(low) in order
    found = look(seats=seats, columns={"capacity": high})
    assert proposed(found) == [{"minimum": low}]
    assert not list(found.instance.rulebook)


@pytest.mark.parametrize(
    ("header", "cells", "is_category"),
    [("Year 1 mark", "112211", False), ("Year 1", "456789", False), ("Year", "123123", True)],
)
def test_marks_are_no_category(header, cells, is_category):
    rows = "".join(f"{name},Bees,Maps,{cell}\n" for name, cell in zip("ABCDEF", cells, strict=True))
    found = look(f"Name,Choice 1,Choice 2,{header}\n{rows}")
    assert proposed(found) == [{"category": header}] * is_category


@pytest.mark.parametrize(
    ("header", "rows", "word"),
    [
        ("Project title,Seats", "Bees,2 Maps,2 Foxes,2", "project"),
        ("Title,Seats,Course code", "Bees,2,B1 Maps,2,M1 Foxes,2,F1", "course"),
        ("Title,Seats,Supervisor", "Bees,2,Ng Maps,2,Li Foxes,2,Oz", "hospital"),
        ("Title,Seats,Department", "Bees,2,Bio Maps,2,Art Foxes,2,Bio", "hospital"),
    ],
)
def test_any_header_may_have_the_word_for_a_side(header, rows, word):
    found = look(seats="\n".join([header, *rows.split()]), columns={"names": "Email"})
    assert found.instance.words == Words("student", word)


def test_a_plan_keeps_the_stated_words():
    look(words="Kind,Kurs").save("plan.toml")
    assert ss.inspect("plan.toml").instance.words == Words("Kind", "Kurs")
    assert ss.inspect("plan.toml", words=("a", "b")).instance.words == Words("a", "b")
    assert "4 pupils, 3 clubs" in run("inspect", "--words", "pupil,club").output


@pytest.mark.parametrize("words", ["pupil", "a,A", "a,b,c", ["a", " "], 3])
def test_words_must_be_two(words):
    with pytest.raises(ss.InputError, match="two different words"):
        look(words=words)


def fixing(who):
    return look(rules=write("rules.csv", f"rule,who,where\nfixed,{who},Maps\n")).instance


@pytest.mark.parametrize("who", ["Amy Novak", "A@x.org"])
def test_a_rule_may_name_a_student_by_identity(who):
    market = fixing(who)
    assert list(market.rulebook) == list(fixing("70011").rulebook)
    assert f"Read {who!r} as '70011' in the rules." in market.notes


@pytest.mark.parametrize(
    ("who", "message"),
    [("Ben Khan", "fits '70025' and '70032'"), ("Zed", "students, who go by 'Student ID'")],
)
def test_a_rule_for_namesakes_or_a_stranger(who, message):
    with pytest.raises(ss.InputError, match=message):
        fixing(who)


@pytest.mark.parametrize("most", ["Greatest size", "Greatest", "Up to"])
def test_a_least_size_is_never_the_seats(most):
    found = look(seats=f"Project,Least size,{most}\nBees,1,2\nMaps,1,3\nFoxes,2,2\n")
    assert found.instance.capacities == {"Bees": 2, "Maps": 3, "Foxes": 2}
    assert {"minimum": "Least size"} in proposed(found)


def test_a_role_given_twice_warns_with_the_way_to_join():
    look()
    twice = run("inspect", "--column", "names=Student ID", "--column", "names=Email")
    assert twice.exit_code == 0
    assert "70011" not in twice.stdout
    assert "names=Student ID+Email" in twice.output
    assert "70011 a@x.org" in run("inspect", "--column", "names=Student ID+Email").output


def test_inspect_says_each_thing_once():
    text = str(look())
    assert text.count("Full name") == 1
    assert text.partition("Left out")[2].partition("Warnings")[0].count("70047") == 1


def test_a_misspelling_is_placed():
    with pytest.raises(DoubtError) as error:
        look(FORM.replace("Maps,Bees", "Maps,Foxs"))
    (doubt,) = error.value.doubts
    assert doubt.text.startswith("form.csv, line 3: 'Foxs' is not in seats.csv")
    assert doubt.alternatives[-1].text == "a different project"


def test_quotes_only_where_a_name_could_be_two():
    assert in_words(["A and B", "C, D", ["E and F", "G"]]) == 'A and B, "C, D", ("E and F" and G)'


def test_the_advice_on_an_encoding_works():
    look()
    text = "student,project,note\n70011,Bees,šťastný\n"
    write("old.csv", text.encode("cp1250"))
    assert "save it as UTF-8" in run("allocate", "--previous", "old.csv").output
    write("old.csv", text)
    assert run("allocate", "--previous", "old.csv").exit_code == 0
    write("rules.csv", "rule,who,where,note\nfixed,70011,Bees,šťastný\n".encode("cp1250"))
    assert "set --encoding" in run("inspect", "--rules", "rules.csv").output
    assert run("inspect", "--rules", "rules.csv", "--encoding", "cp1250").exit_code == 0
