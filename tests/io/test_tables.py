"""Tables that hold several series."""

import calendar

import numpy as np
import pytest

from changepoint import read_many
from changepoint.io.options import ReadOptions
from changepoint.io.read import read, read_each

HASHES = ["9fceb02", "e83c516", "1a410ef", "ca82a6d", "085bb3b", "a11bef0"]


def table(header, row, keys=("north", "east"), blocks=False):
    pairs = [(t, k) for t in range(6) for k in range(len(keys))]
    pairs.sort(key=lambda pair: pair[blocks])
    fields = (
        {
            "t": t + 1,
            "s": 10 + 3 * t + k,
            "k": keys[k],
            "h": HASHES[t],
            "x": 9.5 * k + t % 4,
        }
        for t, k in pairs
    )
    return "\n".join([header, *(row.format(**f) for f in fields)])


@pytest.mark.parametrize("blocks", [False, True])
@pytest.mark.parametrize(
    ("header", "row", "key", "keys", "label"),
    [
        (
            "date,site,x",
            "2024-01-0{t},{k},{x}",
            "site",
            ("north", "east"),
            "2024-01-01",
        ),
        ("who,year,x", "{k},200{t},{x}", "who", ("Ann", "Bo", "Cy"), "2001"),
        ("date,gauge,x", "2024-01-0{t},{k},{x}", "gauge", ("17", "4"), "2024-01-01"),
        ("date,job,x", "2024-01-{s},{k},{x}", "job", ("a", "b"), "2024-01-10"),
        ("benchmark,ms", "{k},{x}", "benchmark", ("sort", "sum"), None),
        ("benchmark,run,ms", "{k},{t},{x}", "benchmark", ("sort", "max"), "1"),
        ("commit,what,ms", "{h},{k},{x}", "what", ("sort", "parse"), HASHES[0]),
        ("what,at,ms", "{k},{h},{x}", "what", ("sort", "parse"), HASHES[0]),
    ],
)
def test_series_are_never_blended(header, row, key, keys, label, blocks, saved):
    path = saved(table(header, row, keys, blocks))
    for reader in read, read_each:
        with pytest.raises(
            ValueError, match=f"'{keys[1]}'.*--where {key}=.*--by {key}"
        ):
            reader(path, ReadOptions())
    found = read_many(path, by=key)
    assert tuple(found) == keys
    first, second = (
        found[keys[0]],
        read(path, ReadOptions(where=((key, keys[1]),))).series,
    )
    assert second.values.tolist() == [9.5, 10.5, 11.5, 12.5, 9.5, 10.5]
    assert first.labels is None if label is None else str(first.labels[0]) == label
    both = read(path, ReadOptions(where=tuple((key, k) for k in keys[:2])))
    assert len(both.series) == 12


@pytest.mark.parametrize(
    ("header", "row", "keys"),
    [
        ("date,x", "2024-01-0{t},{x}", "ab"),
        ("date,replicate,x", "2024-01-0{t},{k},{x}", "12"),
        ("commit,ms", "{h},{x}", "ab"),
        ("date,flag,x", "2024-01-{s},{k},{x}", "AP"),
        ("date,site,x", "2024-01-0{t},{k},{x}", ("east", "east")),
    ],
)
def test_repeated_measurements_are_one_series(header, row, keys, saved):
    assert len(read(saved(table(header, row, keys)), ReadOptions()).series) == 12


def test_a_second_key_is_not_blended_either(saved):
    rows = [f"200{t},{a},{b},{t}.5" for t in range(4) for a in "uv" for b in "pq"]
    path = saved("\n".join(["year,land,what,x", *rows]))
    with pytest.raises(ValueError, match="series 'u'.*--where what=p"):
        read_many(path, by="land")
    assert list(map(len, read_many(path, by=1, where={"what": "Q"}).values())) == [4, 4]
    with pytest.raises(ValueError, match="No row has 'r'.*'p', 'q'"):
        read_many(path, by="land", where={"what": ["p", "r"]})


@pytest.mark.parametrize("row", ["2024-01-06,east,oops", "2024-13-06,east,1"])
@pytest.mark.parametrize("order", [(0, 1, 2), (1, 0, 2)])
def test_a_bad_group_does_not_stop_the_rest(row, order, saved):
    lines = [*table("date,site,x", "2024-01-0{t},{k},{x}").split("\n")[:-1], row]
    text = "\n".join(",".join(line.split(",")[j] for j in order) for line in lines)
    found = read_each(saved(text), ReadOptions(by="site"))
    assert len(found["north"].series) == 6 and "Line 13" in str(found["east"])


@pytest.mark.parametrize(
    ("header", "row", "key", "keys"),
    [
        ("commit,n,x", "{h},{k},{x}", "n", ("10", "100")),
        ("commit,size,x", "{h},{k},{x}\n{h},{k},{x}", "size", ("10", "100")),
        ("commit,size,x", "{h},{k},{x}", "size", ("1KB", "1MB")),
        ("size,x", "{k},{x}", "size", ("10", "100")),
        ("commit,version,x", "{h},{k},{x}", "version", ("3.11", "3.12")),
        ("date,depth,x", "2024-01-0{t},{k},{x}", "depth", ("0.5", "2.5")),
        ("date,what,x", "2024-01-0{t},{k},{x}", "what", ("decode", "marshal")),
        ("date,unit,x", "2024-01-{s},{k},{x}", "unit", ("us", "ms")),
        ("site,date,x", "{k},2024-01-0{t},{x}", "site", ("20010101", "20020202")),
    ],
)
def test_a_setting_tells_series_apart(header, row, key, keys, saved):
    path = saved(table(header, row, keys))
    with pytest.raises(ValueError, match=f"--by {key}"):
        read(path, ReadOptions("x"))
    assert tuple(read_many(path, "x", by=key)) == keys


@pytest.mark.parametrize(
    ("header", "row"), [("date,load,x", "2024-01-0{t},{x},{x}"), ("k,x", "{k},{x}")]
)
def test_other_numbers_do_not_tell_series_apart(header, row, saved):
    assert len(read(saved(table(header, row, "12")), ReadOptions("x")).series) == 12


def test_the_flags_to_add_can_be_pasted_into_a_shell(read):
    with pytest.raises(ValueError, match="--where 'my site=north'.*--by 'my site'"):
        read(table("my site,x", "{k},{x}"))


@pytest.mark.parametrize("at", [1, 5, 13])
@pytest.mark.parametrize("commit", ["", "abcdef1,"])
def test_a_failed_run_is_an_error_wherever_it_stands(at, commit, saved):
    header, row = ("commit,", "{h},") if commit else ("", "")
    lines = table(header + "benchmark,ms", row + "{k},{x}").split("\n")
    lines.insert(at, f"{commit}new,timeout")
    found = read_each(saved("\n".join(lines)), ReadOptions(by="benchmark"))
    assert f"Line {at + 1}: 'timeout' in 'ms'" in str(found["new"])
    assert len(found["north"].series) == len(found["east"].series) == 6


@pytest.mark.parametrize(
    "remark", ["Source,lab", "Made by hand, twice", "Updated: May,", "Total,n/a"]
)
def test_a_remark_at_the_end_is_not_a_series(remark, saved):
    path = saved(table("benchmark,ms", "{k},{x}") + "\n" + remark)
    assert list(read_many(path, by="benchmark")) == ["north", "east"]


def test_a_column_that_has_mostly_failed_is_an_error(saved):
    rows = [f"{2000 + t},1.5,{2.5 if t < 3 else 'timeout'}" for t in range(9)]
    found = read_each(saved("\n".join(["year,a,b", *rows])), ReadOptions())
    assert "Line 5: 'timeout' in 'b'" in str(found["b"])


def test_a_series_a_column(saved):
    rows = [f"{t},2024-01-0{t},{t % 3},{x},NA,1.5,ok" for t, x in enumerate("41x3", 1)]
    path = saved("\n".join(["run,date,a,b,c,a,note", *rows]))
    found = read_each(path, ReadOptions())
    assert list(found) == ["a", "b", "c", "a (2)"]
    assert "Line 4: 'x' in 'b'" in str(found["b"]) and "no numbers" in str(found["c"])
    assert found["a"].series.values.tolist() == [1, 2, 0, 1]
    assert found["a"].series.notes == ("Not read as series: 'run', 'note'.",)
    with pytest.raises(ValueError, match="series 'b'"):
        read_many(path)


def test_a_bad_cell_does_not_make_the_first_row_a_header(saved):
    found = read_each(saved("commit,a,b\nu,oops,3\nv,1,5\nw,4,2\nz,2,2"), ReadOptions())
    assert "'oops'" in str(found["a"]) and len(found["b"].series) == 4


def test_a_series_a_row(read, saved):
    text = "land,lat,2001,2002,2003,\nu,5,,2,3,\nv,6,4,5,6,\nu,7,7,8,9,\nw,8,,1,1,"
    assert list(read_many(saved(text))) == ["u", "v", "u (2)", "w"]
    units = text.replace("\n", "\n,,(mm),(mm),(mm),\n", 1)
    series = read(units, where={"land": "v"})
    assert (series.name, series.values.tolist()) == ("v", [4, 5, 6])
    assert series.labels.tolist() == [2001, 2002, 2003]
    with pytest.raises(ValueError, match="--where land=u.*--each"):
        read(text)


def test_a_column_a_month(read):
    rows = [
        f"{2000 + y},{','.join(str(12 * y + m) for m in range(12))},0" for y in (1, 0)
    ]
    text = "\n".join([",".join(["Year", *calendar.month_abbr[1:], "Annual"]), *rows])
    series = read(text)
    assert series.values.tolist() == list(range(24))
    assert np.array_equal(series.labels, np.datetime64("2000-01") + np.arange(24))
    mirrored = "\n".join(",".join(line.split(",")[::-1]) for line in text.split("\n"))
    assert read(mirrored).values.tolist() == list(range(24))
    assert read(text, "Mar").values.tolist() == [2, 14]


def test_columns_beside_follow_the_rows(saved):
    path = saved("year,site,n,x\n2002,a,30,3\n2002,b,9,9\n2001,a,,1\n2001,b,8,8")
    series, (n,), *_ = read_each(
        path, ReadOptions(by="2", other_columns=("3",), first_number=1)
    )["a"]
    assert (series.name, series.values.tolist(), n.name) == ("x", [1, 3], "n")
    np.testing.assert_array_equal(n.values, [np.nan, 30])
    with pytest.raises(ValueError, match="both the value and"):
        read(path, ReadOptions("x", other_columns=("x",)))
