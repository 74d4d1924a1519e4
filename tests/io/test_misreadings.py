"""Plain files that invite a wrong reading."""

import gzip
import io
import lzma
import zipfile

import numpy as np
import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

nan = np.nan


@pytest.mark.parametrize(
    ("text", "column", "values", "note"),
    [
        ("run,ms\n1,251.7\n2,253.0\n3,249.5", None, [251.7, 253, 249.5], None),
        ("a,b\n57,114.0\n31,120.5\n44,109.5", "b", [114, 120.5, 109.5], None),
        ("a b\n57 114\n31 120\n44 109", "b", [114, 120, 109], None),
        ("# a,b\n57,114.0\n31,120.5\n44,109.5", "a", [57, 31, 44], None),
        ("cost\n1,251.7\n2,253.0\n3,249.5", None, [1251.7, 2253, 3249.5], None),
        ("x\ty\n1.291\t1,2\n1.199\t1,7", "x", [1291, 1199], "--decimal"),
        ("x\ty\n1.291\t1,2\n0.199\t1,7", "x", [1.291, 0.199], None),
        ('x,y\n141.264,"8,19M"\n141.510,"7,48M"', "x", [141264, 141510], "--decimal"),
        ("x;y\n141.264;2,04%\n141.510;1,5%", "x", [141264, 141510], "--decimal"),
        ("x;y\n141,264;2.04\n141,510;1.5", "x", [141264, 141510], "--decimal"),
        ('x,y\n"1,264","2,04"\n"1,510","1,5"', "x", [1.264, 1.51], "--decimal"),
        ("x;y\n1.5;2,5\n2.5;3,25", "y", [2.5, 3.25], None),
        ("x;y\n1.234;0,5\n987;0,7", "x", [1234, 987], "--decimal"),
        (
            "run,time\n1,1m20.5s\n2,59s\n3,1h 2m\n4,2m",
            None,
            [80.5, 59, 3720, 120],
            "seconds",
        ),
        ("x\n960M\n1.25G\n2T", None, [96e7, 125e7, 2e12], "millions"),
        ("x\n960 M\n1.25 G", None, [96e7, 125e7], "millions"),
        ("x\n512Ki\n2Mi", None, [2**19, 2**21], "millions"),
        ("x\n290 K\n291 K", None, [290, 291], None),
        ("x\n3.5\n<1\n> 9\n2", None, [3.5, 1, 9, 2], "2 values are censored"),
        ("year a b\n2001 -1*****\n2002 -2 3\n2003 4 5", "a", [-1, -2, 4], None),
        ("year a b\n2001 -1 2\n2002 -2*****\n2003 4 5", "b", [2, nan, 5], None),
        ("% year flow\n%\n1991 8.5\n1992 7.5", "flow", [8.5, 7.5], None),
        (
            '[{"t": 1, "x": null}, {"x": 2.5, "t": 2}, {"t": 3}]',
            "x",
            [nan, 2.5, nan],
            None,
        ),
    ],
)
def test_values(text, column, values, note, read):
    series = read(text, column)
    np.testing.assert_array_equal(series.values, values)
    assert note in " ".join(series.notes) if note else not series.notes


@pytest.mark.parametrize(
    ("text", "last"),
    [
        ("id;DATUM;v\n7;2024030122;1.5\n7;2024030123;2.5", "2024-03-01T23:00:00"),
        ("at,x\n202403012250,1.5\n202403012310,2.5", "2024-03-01T23:10:00"),
        ("t,x\n1709251200000,1.5\n1709251260013,2.5", "2024-03-01T00:01:00.013"),
        ("t,x\n1709251200.5,1.5\n1709251260.25,2.5", "2024-03-01T00:01:00.250000"),
        ("Year day x\n2023 364 1.5\n2023 365 2\n2024 1 1\n2024 366 2", "2024-12-31"),
        ("year,doy,hour,x\n2024,60,1,1.5\n2024,60,2,2.5", "2024-02-29T02:00:00"),
        ("year,doy\n2021,95\n2022,101\n2023,88", "2023"),
    ],
)
def test_times(text, last, read):
    assert str(read(text).labels[-1]) == last


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("run,time\n1,0:01:20\n2,0:01:21\n3,0:01:19", "'time' cannot be read"),
        ("k,speed\n1,fast\n2,slow\n3,fast\n4,slow", "'speed' cannot be read"),
        ("build,took\n101,n1\n104,n2\n109,n3", "'took' cannot be read"),
        ("d,x\n2020-01-01,1,234.5\n2020-01-02,1,250.5", "header has 2 cells"),
        ("x\n900 kW\n1.2 MW", "another unit"),
        ("x\n900 MiB\n1.2 GiB", "another unit"),
        ('{"data": [1, 2, 3]}', "is JSON"),
        ("[1.5, 2, 3]", "is JSON"),
        ('[{"x": 1}, {"x": 2', "JSON, but is damaged"),
        ('[{"x": 1}, {"x": "oops"}, {"x": 2}]', "Record 2: 'oops'"),
        (gzip.compress(b"1\n2\n3\n", mtime=0)[:-9], "cut short"),
    ],
)
def test_refusals(content, message, read):
    with pytest.raises(ValueError, match=message):
        read(content)


def test_long_numbers_are_rounded_as_python_rounds_them(read):
    rng = np.random.default_rng(0)
    x = (rng.normal(size=30_000) * 10.0 ** rng.integers(-6, 19, 30_000)).tolist()
    cells = [*map(repr, x), *(f"{v:.17f}" for v in x), "9007199254740993"]
    assert read("\n".join(["x", *cells])).values.tolist() == list(map(float, cells))


def zipped(files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return content.getvalue()


@pytest.mark.parametrize(
    "pack", [gzip.compress, lzma.compress, lambda d: zipped({"a": d})]
)
def test_the_limit_applies_to_what_is_unpacked(pack, read, monkeypatch):
    monkeypatch.setattr("changepoint.io.read.SIZE_LIMIT", 1000)
    assert len(read(pack(b"1\n" * 500))) == 500
    with pytest.raises(ValueError, match="Unpacked.*limit"):
        read(pack(b"1\n" * 501))


def test_an_archive_must_hold_one_file(read):
    assert len(read(zipped({"a/": "", "a/x.csv": "1\n2", "__MACOSX/._x": "?"}))) == 2
    with pytest.raises(ValueError, match="'a.csv', 'b.csv'"):
        read(zipped({"a.csv": "1\n2", "b.csv": "3\n4"}))


def workbook(old=b"", new=b""):
    book = openpyxl.Workbook()
    book.epoch = CALENDAR_MAC_1904
    for row in ["date", "x"], [43830, 1.5], [43831, 2.5], [43832, 2]:
        book.active.append(row)
    content = io.BytesIO()
    book.save(content)
    parts = zipfile.ZipFile(content)
    return zipped({n: parts.read(n).replace(old, new) for n in parts.namelist()})


def test_day_counts_follow_the_workbook_s_date_system(read):
    assert str(read(workbook()).labels[0]) == "2024-01-01"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (b'<row r="4"', b'<row r="2000000000"', "stray cell"),
        (b"<v>2.5</v>", b"<v>two</v>", "not a readable"),
        (b"</sheetData>", b"", "not a readable"),
    ],
)
def test_a_damaged_workbook_is_refused(old, new, message, read):
    with pytest.raises(ValueError, match=message):
        read(workbook(old, new))
