"""The bulk paths for a result's JSON agree with the plain ones."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

import superstable as ss
from superstable.output import result_json
from superstable.reading import large_results

TEXT = st.text(st.sampled_from(list('ab[]", :\\\né李')), min_size=1, max_size=5).filter(str.strip)
NAMES = st.lists(
    st.one_of(st.sampled_from(["a", "b c", "é", "1"]), TEXT), min_size=2, max_size=4, unique=True
)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(result_json, "BULK_FROM", 1)
        patch.setattr(result_json, "AT_ONCE", 2)
        patch.setattr(large_results, "LARGE_FROM", 0)
        yield tmp_path_factory.mktemp("bulk") / "result.json"


def tied_market(doctors, hospitals):
    return ss.Instance.from_dicts(
        dict.fromkeys(doctors, hospitals), {h: [doctors] for h in hospitals}
    )


@given(doctors=NAMES, hospitals=NAMES)
def test_the_text_is_the_same_and_reads_back(path, doctors, hospitals):
    instance = tied_market(doctors, hospitals)
    for result in (
        ss.repair(instance, "doctors"),
        ss.allocate(instance, "lottery", stability="weak"),
    ):
        ss.write(result, path)
        assert path.read_text("utf-8") == json.dumps(result.to_dict(), ensure_ascii=False) + "\n"
        assert "".join(result_json.json_pieces(result, ascii_only=True)) == json.dumps(
            result.to_dict()
        )
        assert ss.verify(instance, path) == ss.verify(instance, result)


@given(
    at=st.floats(0, 1),
    length=st.integers(0, 3),
    put=st.sampled_from([*'"[], ax', "", "]]", "\r", "\n"]),
)
def test_a_damaged_file_gets_the_same_verdict(path, at, length, put):
    instance = tied_market(["a", "b", "c"], ["x", "y"])
    text = json.dumps(ss.solve(instance, "weak").to_dict())
    first, last = text.index('"matching"'), text.index('"lost_on_a_tie"')
    path.write_text(text)
    assert large_results.large_document(instance, path)
    cut = first + int(at * (last - first))
    path.write_bytes((text[:cut] + put + text[cut + length :]).encode())

    def verdict():
        try:
            return ss.verify(instance, path)
        except ss.InputError as error:
            return str(error)

    bulk = verdict()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(large_results, "LARGE_FROM", 10**9)
        assert verdict() == bulk
