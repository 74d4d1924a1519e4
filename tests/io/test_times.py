"""Times as git, ISO 8601, spreadsheets and agencies write them."""

import datetime

import numpy as np
import pytest

from changepoint import read_many
from changepoint.io.date_parts import periods_across

SEASONS = "DJF JFM FMA MAM AMJ MJJ JJA JAS ASO SON OND NDJ".split()


def labels(series):
    return " ".join(map(str, series.labels))


def codes(series):
    return [note.code for note in series.notes]


def column(times, name="date"):
    return f"{name}\tx\n" + "".join(f"{time}\t1.5\n" for time in times.split("|"))


def table(header, rows):
    lines = [f"{row},{j % 3}.5" for j, row in enumerate(rows.split())]
    return "\n".join([f"{header},x", *lines])


@pytest.mark.parametrize("delimiter", [",", "\t"])
@pytest.mark.parametrize(
    "form",
    [
        "%a %b %d %H:%M:%S %Y %z",
        "%Y-%m-%d %H:%M:%S %z",
        "%Y-%m-%dT%H:%M:%S%z",
        '"%a, %d %b %Y %H:%M:%S %z"',
        "{unix} %z",
        "{unix}",
        "%Y%m%dT%H%M%S%z",
        "%Y-%jT%H:%M:%S%z",
        "%Y%jT%H%M%S%z",
        "%G-W%V-%uT%H:%M:%S%z",
        "%GW%V%uT%H%M%S%z",
    ],
)
def test_moments_in_any_order_and_zone(form, delimiter, read):
    start = datetime.datetime(2020, 12, 25, 9, 22, 1, tzinfo=datetime.UTC)
    moments = [start + datetime.timedelta(hours=19 * j) for j in range(20)]
    lines = [f"date{delimiter}ms"]
    for j in np.random.default_rng(0).permutation(20).tolist():
        zone = datetime.timezone(datetime.timedelta(minutes=90 * (j - 9)))
        text = moments[j].astimezone(zone).strftime(form)
        lines.append(f"{text.format(unix=int(moments[j].timestamp()))}{delimiter}{j}.5")
    series = read("\n".join(lines))
    assert series.labels.tolist() == [m.replace(tzinfo=None) for m in moments]
    assert series.values.tolist() == [j + 0.5 for j in range(20)]


@pytest.mark.parametrize("form", ["%G-W%V-%u", "%GW%V%u", "%Y-%j", "%Y%j"])
def test_days_agree_with_the_standard_library(form, read):
    days = np.arange("1997-12-20", "2027-01-10", 3, "M8[D]").tolist()
    assert (
        read(column("|".join(d.strftime(form) for d in days))).labels.tolist() == days
    )


@pytest.mark.parametrize(
    ("name", "times", "expected"),
    [
        ("week", "2021-W01|2020W53", "2020-12-28 2021-01-04"),
        ("week", "2014-W53|2015-W01", "2014-12-28 2015-01-04"),
        ("MMWR week", "2021-W01|2021-W02", "2021-01-03 2021-01-10"),
        ("year_week", "2021-01|2021-02", "2021-01-04 2021-01-11"),
        ("epiweek", "201501|201453", "2014-12-28 2015-01-04"),
        (
            "t",
            "2024-03-04T10|2024-03-04T11+02",
            "2024-03-04T09:00:00 2024-03-04T10:00:00",
        ),
        (
            "t",
            "2024-03-04T10.5|2024-03-04T10:40,5",
            "2024-03-04T10:30:00 2024-03-04T10:40:30",
        ),
        (
            "t",
            "2024-03-04T23:00|2024-03-04T24:00",
            "2024-03-04T23:00:00 2024-03-05T00:00:00",
        ),
        (
            "t",
            "Mon Mar 4 09:00:00 2024|Mon Mar  4 11:00:00 CET 2024",
            "2024-03-04T09:00:00 2024-03-04T10:00:00",
        ),
        ("date", "18264|18265", "1950-01-01 1950-01-02"),
        ("date", "19999|20001", "1954-10-02 1954-10-04"),
        ("date", "1|32|61|92", "1900-01-01 1900-02-01 1900-03-01 1900-04-01"),
        ("date", "1871|1872|1873", "1871 1872 1873"),
        ("date", "1|2|3", "1 2 3"),
        ("ticket", "2021-512|2021-513", "2021-512 2021-513"),
        ("build", "2021045|2021046", "2021045 2021046"),
    ],
)
def test_one_column(name, times, expected, read):
    assert labels(read(column(times, name))) == expected


@pytest.mark.parametrize(
    ("times", "message"),
    [
        ("2024-03-04T23:30|2024-03-04T24:30", "Line 3: .* not a time of day"),
        ("2024-03-04T23:30|2024-03-04T24:00:00.5", "Line 3: .* not a time of day"),
        ("2024-03-04T23:30|2024-03-04T23:40+25:00", "Line 3: .* not a time of day"),
        ("2021-W52|2021-W53", "Line 3: .* not a week"),
        ("2021-W52-7|2021-W52-8", "Line 3"),
        ("2021-365|2021-366", "Line 3"),
        ("5 hours ago|Wed Mar 27 09:22|Tue Mar 26 10:00", "no year.*--date=iso"),
    ],
)
def test_times_that_do_not_exist_are_refused(times, message, read):
    with pytest.raises(ValueError, match=message):
        read(column(times))


def test_ages_put_the_rows_in_order(read):
    ages = ["5 hours ago", "3 days ago", "3 days ago", "1 year, 2 months ago"]
    series = read("date\tx\n" + "".join(f"{a}\t{j}.5\n" for j, a in enumerate(ages)))
    assert series.values.tolist() == [3.5, 2.5, 1.5, 0.5]


@pytest.mark.parametrize(
    ("header", "rows", "first", "last"),
    [
        ("year,week", "2020,52 2020,53 2021,1 2021,2", "2020-12-21", "2021-01-11"),
        ("WEEK,YEAR", "52,2014 53,2014 1,2015 2,2015", "2014-12-21", "2015-01-11"),
        ("MMWR Year,MMWR Week", "2021,1 2021,2", "2021-01-03", "2021-01-10"),
        ("year,week", "2021,52 2021,53 2022,1 2022,2", "2021-12-24", "2022-01-08"),
        ("year,week,day", "2020,53,6 2020,53,7", "2021-01-02", "2021-01-03"),
        ("Year,#day", "2020,365 2020,366", "2020-12-30", "2020-12-31"),
        ("day,month,year", "30,1,2020 31,1,2020", "2020-01-30", "2020-01-31"),
        ("year_nu,month_nu", "2020,1 2020,2", "2020-01", "2020-02"),
        ("SEAS,YR", "DJF,2020 NDJ,2020", "2020-01", "2020-12"),
        ("Quarter,Year", "Q1,2020 Q4,2020", "2020-01", "2020-10"),
        ("year,q", "2020,1 2020,2", "2020-01", "2020-04"),
        ("year,period", "2020,M11 2020,M12 2020,M13", "2020-11", "2020-12"),
        ("year,season", "2020,winter 2020,spring 2020,fall", "2020-01", "2020-10"),
        ("year,season", "2020,spring 2020,fall 2020,winter", "2020-04", "2021-01"),
        ("water year,month", "2020,10 2020,12 2020,9", "2019-10", "2020-09"),
        (
            "YY,MM,DD,hh,mm",
            "2020,1,2,3,40 2020,1,2,3,50",
            "2020-01-02T03:40:00",
            "2020-01-02T03:50:00",
        ),
        (
            "Year,DOY,hhmm",
            "2020,60,930 2020,60,2400",
            "2020-02-29T09:30:00",
            "2020-03-01T00:00:00",
        ),
        (
            "Year,DoY,Hour",
            "2020,1,0.5 2020,1,1",
            "2020-01-01T00:30:00",
            "2020-01-01T01:00:00",
        ),
        ("year,jday,month,day", "2020,32,2,1 2020,33,2,2", "2020-02-01", "2020-02-02"),
        (
            "Year,Month,Day,Time",
            "2020,1,2,09:00 2020,1,2,10:00",
            "2020-01-02T09:00:00",
            "2020-01-02T10:00:00",
        ),
        (
            "Date,Hour",
            "2020-01-02,1 2020-01-02,24",
            "2020-01-02T01:00:00",
            "2020-01-03T00:00:00",
        ),
    ],
)
def test_a_time_in_several_columns(header, rows, first, last, read):
    names = header.split(",")
    named = [] if len(set(map(str.lower, names))) < len(names) else [names, names[::-1]]
    for time in [None, *named]:
        series = read(table(header, rows), time=time)
        assert (str(series.labels[0]), str(series.labels[-1])) == (first, last)
        assert series.name == "x"


def test_parts_with_no_telling_name(read):
    series = read(table("m,y", "Feb,2020 Jan,2020"), time=["m", "y"])
    assert labels(series) == "2020-01 2020-02"


def test_a_duration_is_not_a_time_of_day(saved):
    rows = "2020-01-01,120 2020-01-01,131 2020-01-02,125 2020-01-02,122"
    assert list(read_many(saved(table("date,time", rows)))) == ["time", "x"]


def test_parts_that_skip_a_step_are_refused(read):
    with pytest.raises(ValueError, match="part above 'hour'"):
        read(table("year,hour", "2020,1 2020,2"), time=["year", "hour"])


def test_stacked_frequencies_keep_the_shortest(read):
    months = [f"2020 {m}" for m in ("JAN", "FEB", "MAR", "APR")]
    series = read(column("|".join(["2020 Q1", "2020 Q2", "2020", *months, "2020 MAY"])))
    assert labels(series) == "2020-01 2020-02 2020-03 2020-04 2020-05"
    assert codes(series) == ["mixed-frequencies"]
    assert "Set aside: 1 year and 2 quarters" in series.notes[0]


def test_frequencies_that_follow_each_other_are_all_kept(read):
    series = read(column("2019 Q3|2019 Q4|2020 JAN|2020 FEB"))
    assert (len(series), codes(series)) == (4, ["mixed-frequencies"])


def test_each_series_has_its_own_frequency(saved):
    rows = "a,2020Q1 a,2020Q2 b,2020M01 b,2020M02 b,2020M03"
    found = read_many(saved(table("name,date", rows)), by="name")
    assert [(len(s), codes(s)) for s in found.values()] == [(2, []), (3, [])]


def test_columns_that_divide_a_year():
    months = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split()
    assert list(periods_across(["Year", *SEASONS]).values()) == SEASONS
    assert list(periods_across(["Year", *months, *SEASONS[::3]]).values()) == months
    assert not periods_across(["Year", *SEASONS[:5]])


@pytest.mark.parametrize(
    ("names", "last"),
    [
        (SEASONS, "2003-12"),
        ([str(month) for month in range(1, 13)], "2003-12"),
        (["Q1", "Q2", "Q3", "Q4"], "2003-10"),
        (["Winter", "Spring", "Summer", "Autumn"], "2003-10"),
        ([""] * 12, "2003-12"),
    ],
)
def test_a_grid_of_years_is_one_series(names, last, read):
    grid = np.random.default_rng(0).normal(size=(4, len(names))).round(2)
    lines = [",".join(map(str, [2000 + j, *row])) for j, row in enumerate(grid)]
    header = [",".join(["Year", *names])] if any(names) else []
    series = read("\n".join(header + lines))
    assert series.values.tolist() == grid.ravel().tolist()
    assert (str(series.labels[0]), str(series.labels[-1])) == ("2000-01", last)


@pytest.mark.parametrize("date", ["Mon Mar 4 10:22:01 2024 +0100", "1709544121 +0100"])
def test_git_dates_among_spaces(date, read):
    series = read(f"date ms\n{date} 1.5\n{date} 2.5")
    assert (str(series.labels[0]), series.name) == ("2024-03-04T09:22:01", "ms")
