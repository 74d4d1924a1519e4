"""The columns that tell series apart."""

import numpy as np
import pytest

from changepoint import read_many


def lines(header, keys, builds=range(1, 13)):
    rows = [f"{t},{key},{k}.{t:02}" for t in builds for k, key in enumerate(keys, 1)]
    return "\n".join([header, *rows]) + "\n"


def test_several_keys_name_a_series(saved):
    path = saved(lines("build,name,size,ms", ["b,10", "a,10", "b,200", "plain,"]))
    found = read_many(path, "ms", by=("name", "size"))
    assert list(found) == ["b, 10", "a, 10", "b, 200", "plain"]
    assert found["b, 200"].values[:2].tolist() == [3.01, 3.02]
    assert found["b, 200"].labels.tolist() == list(range(1, 13))


def test_keys_that_join_to_one_name_stay_apart(saved):
    path = saved(lines("build,name,case,ms", ['"a, b",c', 'a,"b, c"']))
    assert list(map(len, read_many(path, by=["name", "case"]).values())) == [12, 12]


@pytest.mark.parametrize("first", [1, 3, 10])
@pytest.mark.parametrize("rerun", ["", "12,a,10,1.5\n"])
def test_a_setting_that_comes_late_is_not_pooled(first, rerun, saved):
    early = lines("build,name,size,ms", ["a,10"], range(1, first))
    late = lines("", ["a,10", "a,200"], range(first, 13))
    with pytest.raises(ValueError, match="--by name --by size"):
        read_many(saved(early + late[1:] + rerun), "ms", by="name")


@pytest.mark.parametrize("values", [2, 5, 1000])
def test_a_second_measurement_is_no_setting(values, saved):
    counts = np.random.default_rng(0).integers(values, size=120)
    rows = [f"{t // 3},a,{count},{t}.5" for t, count in enumerate(counts)]
    path = saved("\n".join(["build,name,faults,ms", *rows]))
    assert len(read_many(path, "ms", by="name")["a"]) == 120


@pytest.mark.parametrize(
    ("keys", "by", "message"),
    [
        ([",1", ",2"], "name", "'name' is blank in every row"),
        (["a,1", " ,1"], "name", "'name' is blank in 12 rows, first at line 3"),
        (["a,1", ",1"], ("name", "size"), "'name' is blank in 12 rows"),
        (["a,1", "a,"], ("name", "size"), "'size' is blank in 12 rows"),
        (["a,1", ","], ("name", "size"), "'name' is blank in 12 rows"),
    ],
)
def test_a_row_that_has_lost_its_key_is_refused(keys, by, message, saved):
    with pytest.raises(ValueError, match=message):
        read_many(saved(lines("build,name,size,ms", keys)), "ms", by=by)


def test_where_counts_the_rows_with_no_name(read):
    series = read(lines("build,name,ms", ["a", ""]), where={"name": "a"})
    assert "'name' is blank in 12 rows, first at line 3" in series.notes[0]


def test_a_blank_column_is_an_error_unless_it_is_for_remarks(saved):
    with pytest.raises(ValueError, match="'parse' holds no numbers"):
        read_many(saved(lines("build,parse,render", [""])))
    for name in ("notes", ""):
        assert list(read_many(saved(lines(f"build,{name},render", [""])))) == ["render"]


@pytest.mark.parametrize("twin", ['"a "', "a ", '" a"'])
def test_spaces_are_part_of_a_key(twin, saved, read):
    text = lines("build,name,ms", [twin, "a", "b "])
    twin = twin.strip('"')
    found = read_many(saved(text), by="name")
    assert list(found) == [twin, "a", "b"]
    assert [note.code for note in found["a"].notes] == ["similar-names"]
    for name, first in (twin, 1.01), ("a", 2.01), ("b", 3.01):
        series = read(text, where={"name": name})
        assert (len(series), series.values[0]) == (12, first)


def test_spaces_that_line_a_table_up_are_not(saved):
    rows = [f"{t}, {'a'.ljust(1 + t // 6)}, {t}.5" for t in range(12)]
    path = saved("\n".join(["build, name, ms", *rows]))
    assert list(read_many(path, by="name")) == ["a"]
