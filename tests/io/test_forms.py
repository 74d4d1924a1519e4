import datetime
import io

import numpy as np
import openpyxl
import pytest

from changepoint.io import grid
from changepoint.io import read as reader

nan = np.nan


@pytest.mark.parametrize(
    ("text", "options", "values", "note"),
    [
        ("1\n2\n3", {}, [1, 2, 3], None),
        ('"x" "y"\n"1" 5 7\n"2" 6 9', {"column": "x"}, [5, 6], None),
        ("x\n10%\n0.1\n11%", {}, [10, 0.1, 11], "percent sign"),
        ("a,x\nu,1\nv,2\nTotal,3\nStd dev,0.7", {}, [1, 2], "2 lines at the end"),
        ("x\nNA\n1e3\n-.5\n#N/A", {}, [nan, 1000, -0.5, nan], None),
        ("x\n1\n\n3", {}, [1, 3], "1 blank line"),
        ("1,5\n2,25\n1,75", {}, [1.5, 2.25, 1.75], "two columns"),
        ("1,5\n2,25\n3,75", {}, [5, 25, 75], None),
        ("x\n1 234,5\n987\n2 000", {}, [1234.5, 987, 2000], None),
        ('d,x\na,"1,234"\nb,"2,500"', {}, [1234, 2500], "--decimal"),
        ("d;x\na;1,234\nb;2,500", {}, [1.234, 2.5], "--decimal"),
        ("d;x\na;1.234\nb;987", {"decimal": ","}, [1234, 987], None),
        ("d\tx\na\t1,234\nb\t0,500", {}, [1.234, 0.5], None),
        ("x\n(1.5)\n2.5-\n$-3\n１２", {}, [-1.5, -2.5, -3, 12], None),
        ("x\n1.5K\n2M\n30", {}, [1500, 2e6, 30], "thousand"),
        ("x\n12 ms\n13 ms\n9 ms", {}, [12, 13, 9], None),
        ("x\n1.5\n2.5 E\n3(p)", {}, [1.5, 2.5, 3], "flag after 2 values"),
        ("x\n5\n-999\n6\n7", {}, [5, -999, 6, 7], "-999 appears 1 time"),
        ("x\n5\n-999.0\n6\ngone", {"missing": [-999, "gone"]}, [5, nan, 6, nan], None),
        ("year,x\n2001,1\n2002,2\nTotal,3", {}, [1, 2], "'Total,3'"),
        ("year,x\n,-\n2001,1\n2002,", {}, [1, nan], "no time and no value"),
        ("Station,7\nyear,x\n2001,1\n2002,2\n2003,4", {}, [1, 2, 4], "'Station,7'"),
        ("year,x\n2001,1\nyear,x\n2002,2", {"column": "x"}, [1, 2], "repeated header"),
        ("year,x\n2002,1\n2001,2\n2003,3\n2004,4", {}, [2, 1, 3, 4], "out of order"),
        ("year,x\n2001,1\n2001,2\n2003,3", {}, [1, 2, 3], "a time, first at line 3"),
        ("year,x\n2002,1\n2001,2", {"time": [], "column": 1}, [1, 2], None),
        ("# t flow\n1 5.5\n2 6.5", {"column": "flow"}, [5.5, 6.5], None),
        (",0\n0,5.5\n1,6.5\n2,1.5", {}, [5.5, 6.5, 1.5], None),
        ('id,why,x\n1,"a,\nb",5\n2,c,6\n3,d,4', {}, [5, 6, 4], None),
        ("yyyy mm t\n     degC\n2001 1 5#\n2001 2 6 Provisional", {}, [5, 6], "flag"),
        (
            "#\ns\td\tx\n5s\t10d\t8s\nA\t2001-01-01\t7\nA\t2002-01-01\t8",
            {},
            [7, 8],
            "5s",
        ),
    ],
)
def test_values(text, options, values, note, read):
    series = read(text, **options)
    np.testing.assert_array_equal(series.values, values)
    assert note in " ".join(series.notes) if note else not series.notes


@pytest.mark.parametrize(
    ("times", "options", "labels"),
    [
        ("01/02/2020|13/02/2020", {}, "2020-02-01 2020-02-13"),
        ("01/02/2020|01/03/2020", {"dayfirst": False}, "2020-01-02 2020-01-03"),
        (
            "01/11/2020|01/12/2020|01/01/2021|01/02/2021",
            {},
            "2020-11-01 2020-12-01 2021-01-01 2021-02-01",
        ),
        ("Jan-20|Jan-60|Jan-99|Jan-20", {}, "1920-01 1960-01 1999-01 2020-01"),
        ("15/1/01|15/1/99", {}, "1999-01-15 2001-01-15"),
        ("2020Q4|Q1 2021", {}, "2020-10 2021-01"),
        ("3. März 2020|Tue, 5th May 2020", {}, "2020-03-03 2020-05-05"),
        (
            "2020-10-25 02:30+02:00|2020-10-25 02:10+01:00",
            {},
            "2020-10-25T00:30:00 2020-10-25T01:10:00",
        ),
        (
            "2020-01-01T00:00:00.25Z|2020-01-01 1:00 pm EST",
            {},
            "2020-01-01T00:00:00.250 2020-01-01T18:00:00.000",
        ),
        ("1600000000|1600000060", {}, "2020-09-13T12:26:40 2020-09-13T12:27:40"),
        ("45292|45293", {}, "2024-01-01 2024-01-02"),
        ("b7f3|a001", {}, "b7f3 a001"),
        ("1998/99|1999/00", {}, "1998/99 1999/00"),
        ("FY11|FY10|FY9|FY8", {}, "FY8 FY9 FY10 FY11"),
        (
            "27-Jan|28-Jan|29-Jan|30-Jan|31-Jan|01-Feb|02-Feb|03-Feb",
            {},
            "27-Jan 28-Jan 29-Jan 30-Jan 31-Jan 01-Feb 02-Feb 03-Feb",
        ),
    ],
)
def test_times(times, options, labels, read):
    text = "date\tx\n" + "".join(f"{time}\t1.5\n" for time in times.split("|"))
    assert " ".join(map(str, read(text, **options).labels)) == labels


def test_a_date_and_a_time_of_day_in_two_columns(read):
    series = read("day,at,x\n2020-01-01,09:00,1\n2020-01-01,10:00,2")
    assert str(series.labels[1]) == "2020-01-01T10:00:00"


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("", {}, "empty"),
        (
            "d,x\n2020-01-01,10,35\n2020-01-02,9,5",
            {"column": "x"},
            "header has 2 cells",
        ),
        (bytes(range(256)) * 4, {}, "binary"),
        (b"PK\x03\x04junk", {}, "not a readable .xlsx"),
        ("just\nwords", {}, "no numbers"),
        ("year,x\n2001,\n2002,", {}, "no column of numbers"),
        ("a,b\n1.5,2\n0.5,1\n3,3", {}, "'a', 'b'. Choose one with --column"),
        ("a,b\n1,2", {"column": "c"}, "no column 'c'. The columns are 'a', 'b'"),
        ("x\n1\n2\noops\n4\n5", {}, "Line 4: 'oops'"),
        ("x\ninf\n2\n4\n5", {}, "Line 2: 'inf' in 'x' is infinite"),
        ("x\n1\n2\n1_0x3\n4", {}, "Line 4"),
        ("x\n900 ms\n1.2 s\n800 ms", {}, "Line 3: .* another unit"),
        ("d;x\na;1.5\nb;2,5", {}, "Line 3: .* decimal mark"),
        ("d\tx\na\t1,234\nb\t987", {}, "ambiguous.*--decimal"),
        ("d,x\n01/02/2020,1\n01/03/2020,2", {}, "ambiguous.*--dayfirst"),
        ("d,x\n2020-02-28,1\n2020-02-30,2", {}, "Line 3: '2020-02-30'"),
        (
            "year,x\n2001,900\n2002,1,200\n2003,800\n2004,7",
            {},
            "Line 3: it has 3 cells",
        ),
        ("year a b\n2001 1 2\n2002 3\n2003 1 2\n2004 1 2", {"column": "a"}, "Line 3"),
        ("é\n1".encode("cp1252"), {"encoding": "utf-8"}, "not utf-8"),
    ],
)
def test_what_cannot_be_read_is_named(content, options, message, read):
    with pytest.raises(ValueError, match=message):
        read(content, **options)


def test_a_file_past_the_limit_is_refused(read, monkeypatch):
    monkeypatch.setattr(reader, "SIZE_LIMIT", 10)
    with pytest.raises(ValueError, match="larger than the limit"):
        read("1\n" * 6)


def test_line_numbers_survive_the_chunks(read):
    lines = ["t,x", *(f"{j},1.5" for j in range(50_000))]
    lines[30_000], lines[45_000] = "", "44999,oops"
    with pytest.raises(ValueError, match="Line 45001: 'oops'"):
        read("\n".join(lines))


def test_a_workbook(read):
    book = openpyxl.Workbook()
    book.active.append(["About these data"])
    for name in ("Flow", "Rain"):
        sheet = book.create_sheet(name)
        sheet.append(["Date", f"{name}\n(mm)"])
        for day, value in enumerate([1.234, None, 3], start=1):
            sheet.append([datetime.datetime(2020, 1, day), value])
    content = io.BytesIO()
    book.save(content)
    series = read(content.getvalue(), sheet="rain")
    np.testing.assert_array_equal(series.values, [1.234, nan, 3])
    assert (series.name, str(series.labels[2])) == ("Rain (mm)", "2020-01-03")
    with pytest.raises(ValueError, match="Several sheets.*--sheet"):
        read(content.getvalue())


@pytest.mark.parametrize("ending", ["\n", "\r\n"])
@pytest.mark.parametrize(
    "odd_line",
    [
        None,
        "",
        "#x,5",
        "t,x",
        ",",
        "2020-01-01 00:00:00,NA",
        "2020-1-2 3:04,7",
        "2020-01-01 00:00:00,1,2",
        "2020-01-01 00:00:00,1-2",
    ],
)
def test_cutting_at_once_equals_line_by_line(odd_line, ending, read, monkeypatch):
    rng = np.random.default_rng(0)
    forms = rng.choice(
        ["{!r}", "{:.3f}", "{:.0f}", "{:e}", "{:+.12f}", " {:.1f}", ""], 15_000
    )
    times = np.datetime64("2020-01-01T00:00:00") + 999 * np.arange(forms.size)
    values = rng.normal(0, 500, forms.size).tolist()
    lines = [
        f"{t},{form.format(v)}" for t, form, v in zip(times, forms, values, strict=True)
    ]
    lines[7000:7000] = [] if odd_line is None else [odd_line.replace(" ", "T")]
    text = ending.join(["t,x", *lines, ""])

    def outcome():
        try:
            series = read(text)
        except ValueError as error:
            return str(error)
        return series.values.tobytes(), series.labels.tolist(), series.notes

    if odd_line is None:
        monkeypatch.setattr(grid, "split", None)
        expected = [float(line.split(",")[1] or "nan") for line in lines]
        np.testing.assert_array_equal(read(text).values, expected)
    quick = outcome()
    monkeypatch.undo()
    monkeypatch.setattr(grid, "ODD_START", np.ones(256, bool))
    assert quick == outcome()
