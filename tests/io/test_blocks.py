"""What surrounds the rows: comments, blocks of headers, trailers and quotes."""

import numpy as np
import pytest

from changepoint import read_many

nan = np.nan
VALUES = [5.5, 7.25, 6.5, 4.75, 8.5, 6.25]


def rows(form):
    return "".join(form.format(t=t, x=x) + "\n" for t, x in enumerate(VALUES, 1))


DAYS = rows("2024-03-0{t},{x}")
HEADERS = {
    "Campbell": (
        '"TOA5","Hill","CR1000","1234"\n"TIMESTAMP","RECORD","Batt","Air_Avg"\n'
        '"TS","RN","Volts","Deg C"\n"","","Min","Avg"\n',
        '"2024-03-01 0{t}:00:00",{t},12.6,{x}',
        "Air_Avg",
    ),
    "Campbell, without units": (
        "TOA5,Hill,CR1000,1234,Std.32\nTIMESTAMP,RECORD,Batt,Air_Avg,\n"
        "TS,RN,,,\n,,Smp,Smp,\n",
        "2024-03-01 0{t}:00:00,{t},12.6,{x},",
        "Air_Avg",
    ),
    "HOBO": (
        '"Plot Title: Pond"\n"#","Date Time, GMT-05:00","Temp, °C (S/N: 7)"\n',
        "{t},03/21/24 0{t}:00:00 AM,{x}",
        "Temp, °C (S/N: 7)",
    ),
    "HOBO, saved again": (
        "Plot Title: Pond,,\n#,Date Time,Temp\n",
        "{t},03/21/24 0{t}:00:00 AM,{x}",
        "Temp",
    ),
    "ERDDAP": ("time,salt\nUTC,1e-3\n", "2024-03-0{t}T00:00:00Z,{x}", "salt"),
    "ERDDAP, a station first": (
        "station,time,wind\n,UTC,furlongs\n",
        "A1,2024-03-0{t}T00:00:00Z,{x}",
        "wind",
    ),
    "unknown units": ("Date,Sap\nlocal,drops\n", "2024-03-0{t},{x}", "Sap"),
    "USGS": (
        "# US\nagency\tsite_no\tdatetime\t14_00060\tcd\n5s\t15s\t20d\t14n\t10s\n",
        "USGS\t0159\t2024-03-0{t}\t{x}\tA",
        "14_00060",
    ),
    "NDBC": (
        "#YY  MM DD hh mm WSPD\n#yr  mo dy hr mn m/s\n",
        "2024 03 01 0{t} 00 {x}",
        "WSPD",
    ),
    "GML": (
        "# number_of_header_lines: 2\n# data_fields: site year month value\n",
        "MLO 2024 {t} {x}",
        "value",
    ),
    "a title, then a comment": ("Gauge\n# year flow\n", "200{t} {x}", "flow"),
    "a comment, then units": ("# date,flow\nUTC,m3/s\n", "2024-03-0{t},{x}", "flow"),
    "Met Office": (
        "Oxford\nLocation 4509E 2072N,\n63 metres amsl\n yyyy  mm  tmax\n   degC\n",
        " 1853 {t} {x}",
        "tmax",
    ),
    "ONS": (
        '"Title","Output"\n"CDID","ABMI"\n"Source dataset ID","QNA"\n"PreUnit",""\n'
        '"Unit","m"\n"Release date","12-02-2021"\n"Next release","31 March 2021"\n'
        '"Important notes",\n',
        '"200{t}","{x}"',
        "Output",
    ),
    "BoM": (
        '"Daily observations for Sydney"\n"Prepared on 2 May 2024"\n\n,"Date","Rain"\n',
        ",2024-03-{t},{x}",
        "Rain",
    ),
    "pandas, two levels": (
        "Price,Close,Open\nTicker,ABC,ABC\nDate,,\n",
        "2024-03-0{t},{x},3.5",
        "Close",
    ),
    "keys and values": ("Date,2024-03-01\nHost,west\nk,ms\n", "{t},{x}", "ms"),
    "names like units": ("# by hand, twice\nhours,kWh\n", "{t},{x}", "kWh"),
    "a gap": ("Run,nightly\n\nk,speed\n", "{t},{x}", "speed"),
    "a comment in quotes": ('"# by hand, twice",\nk,speed\n', "{t},{x}", "speed"),
}


@pytest.mark.parametrize("kind", HEADERS)
def test_the_names_are_found_in_a_block(kind, read):
    header, form, name = HEADERS[kind]
    series = read(header + rows(form), name)
    assert (series.name, series.values.tolist()) == (name, VALUES)


def test_dashes_under_the_names_are_units(saved):
    path = saved("target,build,ms\n,-,-\n" + rows("sort,{t},{x}"))
    assert read_many(path, by="target")["sort"].values.tolist() == VALUES


def test_a_name_is_found_without_its_unit(read):
    header, form, name = HEADERS["HOBO"]
    assert read(header + rows(form), "temp").name == name


@pytest.mark.parametrize("delimiter", ",\t ")
@pytest.mark.parametrize(
    "names",
    [
        ["//lib:parse", "@ext//io:read"],
        ["sort", "//lib:parse"],
        ["//lib:parse", "//lib:sort"],
        ["#general", "mail"],
    ],
)
def test_rows_may_begin_like_comments(names, delimiter, saved):
    body = rows("\n".join(name + ",{t},{x}" for name in names))
    text = "# target,0,1.5\ntarget,build,ms\n" + body
    found = read_many(saved(text.replace(",", delimiter)), by="target")
    assert {k: s.values.tolist() for k, s in found.items()} == dict.fromkeys(
        names, VALUES
    )


def test_marked_rows_under_titles_with_numbers(saved):
    text = "Run 5\nHost 7\nCores 8\ntarget,build,ms\n" + rows("//a,{t},{x}")
    assert read_many(saved(text), by="target")["//a"].values.tolist() == VALUES


@pytest.mark.parametrize("name", ["% of GDP", "# of calls", '"#"', '"//a"', '"# b"'])
def test_a_name_may_begin_like_prose(name, saved):
    text = "what,build,x\n" + rows("sort,{t},1.5\n" + name + ",{t},{x}")
    assert read_many(saved(text), by="what")[name.strip('"')].values.tolist() == VALUES


@pytest.mark.parametrize("label", ["HEAD", "#7 change parser", "#7 fix: typo"])
def test_the_last_build_is_no_trailer(label, read):
    with pytest.raises(ValueError, match="Line 8: "):
        read("build,ms\n" + rows("{t},{x}") + label + ",9.5")


@pytest.mark.parametrize("delimiter", ", ")
def test_footnotes_are_not_years(delimiter, read):
    text = "year,x\n" + rows("200{t},{x}") + "\n1,Provisional\n2,Revised"
    assert read(text.replace(",", delimiter)).values.tolist() == VALUES


def test_numbers_of_fixed_width_may_touch(read):
    text = "year a b\n" + rows("200{t} 1.5 {x}") + "2007 1.5-120.50\n2008-999.00-999.00"
    series = read(text + "\n-999", "b")
    np.testing.assert_array_equal(series.values, [*VALUES, -120.5, nan])


@pytest.mark.parametrize("name", ["//a", "//new"])
def test_a_marked_row_that_failed_is_an_error(name, saved):
    text = "target,ms\n" + rows("sort,{x}\n//a,{x}") + name + ",timeout"
    with pytest.raises(ValueError, match="Line 14: 'timeout'"):
        read_many(saved(text), by="target")


@pytest.mark.parametrize("label", ["#7 main", "7b2", '"#7"'])
@pytest.mark.parametrize("at", [1, 4, 7])
def test_a_row_with_an_odd_label_is_never_dropped(label, at, read):
    lines = ("build,ms\n" + rows("{t},{x}")).splitlines()
    lines.insert(at, label + ",9.5")
    with pytest.raises(ValueError, match=f"Line {at + 1}: "):
        read("\n".join(lines))


@pytest.mark.parametrize("comment", ["#2024-03-09,9.5", "# 2024-03-09,9.5", "//x,2"])
@pytest.mark.parametrize("at", [1, 4, 7])
def test_a_row_that_is_commented_out_is_noted(comment, at, read):
    lines = ("date,x\n" + DAYS).splitlines()
    lines.insert(at, comment)
    series = read("\n".join(lines))
    assert (series.name, series.values.tolist()) == ("x", VALUES)
    assert [note.code for note in series.notes] == ["unused-lines"]


@pytest.mark.parametrize("years", [2, 9])
@pytest.mark.parametrize(
    ("code", "cell"), [("-99.99", "-99.99"), ("-9.9", "-9.90"), ("9999", "9999.0")]
)
@pytest.mark.parametrize(
    "trailer", ["", "Index 3.4\nhttps://example.org/a\n1981 2010\n2 m above 5N 170W\n"]
)
def test_a_grid_with_its_years_above_and_its_code_below(
    years, code, cell, trailer, read
):
    values = np.arange(12 * years) % 7 + 0.25
    cells = np.reshape([*map(str, values[:-2]), cell, cell], (years, 12))
    grid = [f" {2001 + j}  " + "  ".join(row) for j, row in enumerate(cells)]
    series = read("\n".join([f"  2001  {2000 + years}", *grid, f"  {code}", trailer]))
    np.testing.assert_array_equal(series.values, [*values[:-2], nan, nan])
    assert str(series.labels[13]) == "2002-02"
    assert f"{code} marks a gap, so 2 cells" in " ".join(series.notes)


@pytest.mark.parametrize(
    "text",
    [
        "# -999.9 denotes a missing value\nyear,x\n{}",
        "# value:_FillValue : -999.90\nyear,x\n{}",
        "year,x\n{}Missing data: -999.9.",
        "year,x\n{}-999.9\nMade by hand",
    ],
)
def test_a_declared_code_is_a_gap(text, read):
    series = read(text.format("2001,1.5\n2002,-999.9\n2003,-999.95\n2004,2.5\n"))
    np.testing.assert_array_equal(series.values, [1.5, nan, -999.95, 2.5])


@pytest.mark.parametrize(
    "trailer",
    ["1991-2020,6.1", "Mean of 6,6.5", "Site closed", "(c) 2024 The Office", "6 rows"],
)
def test_a_trailer_is_noted(trailer, read):
    series = read("date,x\n" + DAYS + trailer)
    assert series.values.tolist() == VALUES and trailer in series.notes[0]


@pytest.mark.parametrize(
    ("code", "scale", "noted"),
    [
        (-200, 1, True),
        (-200, 300, True),
        (6553.5, 1, True),
        (0, 1, False),
        (4, 1, False),
    ],
)
def test_a_recurring_number_apart_from_the_rest_is_noted(code, scale, noted, read):
    values = [*(scale * np.linspace(4.1, 9, 80) - 4 * (scale - 1)), code, code]
    notes = read("\n".join(map(str, ["x", *values]))).notes
    assert (f"--missing {code}" in " ".join(notes)) == noted


@pytest.mark.parametrize("size", [30, 20_000])
def test_a_quoted_cell_may_be_long(size, read):
    log = '# a, ""b"", 3\n\n' * size
    text = "build,log,ms\n" + rows("{t},ok,{x}").replace("3,ok", f'3,"{log}"')
    assert read(text).values.tolist() == VALUES


def test_stray_quotes_do_not_swallow_rows(read):
    text = rows("{t},ok,{x}").replace("2,ok", '2,"').replace("5,ok", '5,"')
    with pytest.raises(ValueError, match="Line 3: .* line 6"):
        read("build,remark,ms\n" + text)
