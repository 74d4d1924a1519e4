"""The command's flags."""

import argparse
import sys
from typing import NoReturn

from changepoint import __version__
from changepoint.cli.errors import BAD_INPUT, complain
from changepoint.gating.rules import MinimumChange
from changepoint.inputs import arguments


class CommandParser(argparse.ArgumentParser):
    """A parser whose errors are one line, like the command's others."""

    def error(self, message: str) -> NoReturn:
        """Report a wrong flag."""
        complain(f"{message}. See --help.")
        self.exit(BAD_INPUT)


def parser() -> CommandParser:
    """Describe the command line."""
    flags = CommandParser(
        prog="changepoint",
        description="Say whether the level of a series shifted, when, and by how much.",
        epilog="Exit status: 0; 1 if a gate fails; 2 for bad input.",
        allow_abbrev=False,  # or a new flag could make a working prefix ambiguous
    )
    _add_main_flags(flags)
    _add_table_flags(flags)
    _add_gate_flags(flags)
    _add_reading_flags(flags)
    return flags


def _add_main_flags(flags: CommandParser) -> None:
    flags.add_argument(
        "file",
        metavar="PATH",
        nargs="+",
        help="text, JSON, .xlsx or Parquet, to 256 MiB unpacked; or a benchmark tool's "
        "files or folder; - is standard input",
    )
    flags.add_argument(
        "--column", metavar="NAME|NUMBER", help="the values; numbers count from 1"
    )
    flags.add_argument(
        "--time",
        metavar="NAME|NUMBER",
        nargs="+",
        action="extend",
        help="the time column, or year, month, ...",
    )
    flags.add_argument(
        "--alpha",
        metavar="A",
        type=float,
        default=0.05,
        help="the probability of any false alarm in the file (default 0.05)",
    )
    flags.add_argument(
        "--noise",
        choices=arguments.NOISES,
        default="ar1",
        help="ar1 (the default) allows for autocorrelation",
    )
    flags.add_argument(
        "--period",
        metavar="N",
        type=_period,
        nargs="+",
        action="extend",
        help="observations in each cycle to take out, or none (default auto)",
    )
    flags.add_argument(
        "--covariate",
        metavar="NAME|NUMBER",
        nargs="+",
        action="extend",
        default=[],
        help="columns of numbers or names whose effect is taken out, such as a runner",
    )
    flags.add_argument(
        "--family",
        choices=arguments.FAMILIES,
        default="normal",
        help="the distribution: poisson for counts, bernoulli for successes",
    )
    flags.add_argument(
        "--exposure",
        metavar="NAME|NUMBER",
        help="the column that each count is out of; levels are then rates",
    )
    flags.add_argument(
        "--at",
        metavar="LABEL",
        help="test for a change at this date, which you knew before seeing the data",
    )
    form = flags.add_mutually_exclusive_group()
    form.add_argument("--json", action="store_true", help="print the answer as JSON")
    form.add_argument(
        "--markdown", action="store_true", help="print a table for a pull request"
    )
    flags.add_argument(
        "--plot", metavar="OUT.png", help="save a picture; .svg and .pdf also work"
    )
    flags.add_argument("--version", action="version", version=f"%(prog)s {__version__}")


def _add_table_flags(flags: CommandParser) -> None:
    group = flags.add_argument_group("for a table of many series")
    group.add_argument(
        "--where",
        metavar="NAME=VALUE",
        type=_condition,
        nargs="+",
        action="extend",
        default=[],
        help="keep only these rows",
    )
    by_or_each = group.add_mutually_exclusive_group()
    by_or_each.add_argument(
        "--by",
        metavar="NAME",
        action="append",
        help="the column that tells the series apart; repeat it for several",
    )
    by_or_each.add_argument(
        "--each", action="store_true", help="take each column of numbers as a series"
    )
    group.add_argument(
        "--joint", action="store_true", help="look for changes that the series share"
    )


def _add_gate_flags(flags: CommandParser) -> None:
    group = flags.add_argument_group("to gate a CI job")
    group.add_argument(
        "--fail-on-regression",
        action="store_true",
        help="exit with 1 if a series is now worse than its best lasting level",
    )
    group.add_argument(
        "--fail-on-change",
        action="store_true",
        help="exit with 1 if anything ever changed or drifted",
    )
    group.add_argument(
        "--accept",
        metavar="LABEL",
        action="append",
        default=[],
        help="the first build of a level that you agree to; may be repeated",
    )
    group.add_argument(
        "--rules", metavar="FILE", help="a TOML file of these settings, by series"
    )
    group.add_argument(
        "--min-change",
        metavar="SIZE",
        type=_min_change,
        help="count only a change of at least this, such as 2.5 or 5%%",
    )
    group.add_argument(
        "--direction", choices=("up", "down"), help="count only a rise, or a fall"
    )
    group.add_argument(
        "--last", metavar="N", type=_count, help="count only the last N values"
    )


def _add_reading_flags(flags: CommandParser) -> None:
    group = flags.add_argument_group("for a file that is ambiguous")
    group.add_argument(
        "--decimal", metavar="CHAR", choices=(".", ","), help="the decimal mark: . or ,"
    )
    date_order = group.add_mutually_exclusive_group()
    date_order.add_argument(
        "--dayfirst", action="store_const", const=True, help="01/02 is 1 February"
    )
    date_order.add_argument(
        "--monthfirst",
        dest="dayfirst",
        action="store_const",
        const=False,
        help="01/02 is 2 January",
    )
    group.add_argument(
        "--encoding", metavar="NAME", help="the text encoding, such as cp1251"
    )
    group.add_argument("--sheet", metavar="NAME", help="the sheet of a workbook")
    group.add_argument(
        "--missing",
        metavar="TEXT",
        nargs="+",
        action="extend",
        default=[],
        help="more marks for a missing value, such as -999",
    )


def _period(word: str) -> float | str:
    if word.lower() in ("auto", "none"):
        return word.lower()
    try:
        return float(word)
    except ValueError:
        raise argparse.ArgumentTypeError(
            f"give a number of observations, such as 12, or none; not {word!r}"
        ) from None


def _condition(word: str) -> tuple[str, str]:
    name, equals, value = word.partition("=")
    if not name or not equals:
        raise argparse.ArgumentTypeError(
            f"give a column and a value, such as site=east; not {word!r}"
        )
    return name, value


def _min_change(word: str) -> MinimumChange:
    try:
        return MinimumChange.parse(word)
    except ValueError:
        raise argparse.ArgumentTypeError(
            f"give a size of 0 or more, such as 2.5 or 5%; not {word!r}"
        ) from None


def _count(word: str) -> int:
    if not word.isdecimal() or int(word) == 0:
        raise argparse.ArgumentTypeError(f"give a count of 1 or more, not {word!r}")
    return min(int(word), sys.maxsize)
