"""The API page leaves out no flag, key or attribute."""

import dataclasses
import json
import re

import pytest
from chapters import BOOK
from support import ROOT

import changepoint as cp
from changepoint.cli.command import main
from changepoint.cli.options import parser

PAGE = (BOOK / "reference" / "api.md").read_text("utf-8")
FLAGS, _, KEYS = PAGE.partition("(command)=")[2].partition("(command-json)=")


def first_cells(text):
    return " ".join(re.findall(r"^\| (`.*?) \|", text, re.M))


def test_each_flag_has_one_row():
    flags = {*re.findall(r"--[a-z-]+", parser().format_usage()), "--help"}
    assert sorted(re.findall(r"--[a-z-]+", first_cells(FLAGS))) == sorted(flags)


def test_each_key_of_the_json_has_a_row(capsys):
    main([str(ROOT / "changepoint/datasets/nile.csv"), "--json", "--at", "1899"])
    keys = json.loads(capsys.readouterr().out)
    assert set(keys) <= set(re.findall(r"`(\w+)`", first_cells(KEYS)))


@pytest.mark.parametrize(
    "name", "ShiftTest Location Segmentation Change Track Run Alarm Series".split()
)
def test_each_attribute_is_in_the_docstring_or_among_the_members(name):
    result = getattr(cp, name)
    names = {*dir(result), *(field.name for field in dataclasses.fields(result))}
    directive = re.search(rf"autoclass:: changepoint\.{name}\(\)\n(   .*\n)*", PAGE)[0]
    entries = re.findall(r"^ *([\w, ]+) : ", result.__doc__, re.M)
    shown = set(re.findall(r"\w+", " ".join([directive, *entries])))
    assert {each for each in names if not each.startswith("_")} <= shown
