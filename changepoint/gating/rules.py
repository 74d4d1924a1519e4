"""What a team counts as worse, for all its series or for each."""

import datetime
import fnmatch
import math
import tomllib
from pathlib import Path
from typing import Any, NamedTuple


class MinimumChange(NamedTuple):
    """An amount in the data's units, or a percentage of the mean before."""

    amount: float
    is_percentage: bool

    @classmethod
    def parse(cls, text: str) -> "MinimumChange":
        """Read ``2.5`` or ``5%``."""
        text = text.strip()
        amount = float(text.removesuffix("%"))
        if not 0 <= amount < math.inf:
            raise ValueError(text)
        return cls(amount, text.endswith("%"))

    def __str__(self) -> str:
        """Write it as `parse` reads it."""
        unit = "%" if self.is_percentage else ""
        return f"{self.amount:g}{unit}"

    def beside(self, before: float) -> float:
        """Return the least shift that counts from a level, less any rounding."""
        unit = abs(before) / 100 if self.is_percentage else 1
        return self.amount * unit * (1 - 1e-9)


class Rule(NamedTuple):
    """The flags that steer a gate. One that is None rules nothing out."""

    min_change: MinimumChange | None = None
    direction: str | None = None
    last: int | None = None
    accept: tuple[str, ...] = ()
    ignore: bool = False


class Rules(NamedTuple):
    """The rule of the flags, and those of a file, each with its pattern."""

    default: Rule
    patterns: tuple[tuple[str, Rule], ...] = ()

    def of(self, name: str) -> Rule:
        """Return the first rule that matches a name."""
        matching = (rule for match, rule in self.patterns if matches(name, match))
        return next(matching, self.default)

    @property
    def accepted(self) -> list[str]:
        """Every label that is accepted anywhere."""
        rules = [self.default, *(rule for _, rule in self.patterns)]
        return list(dict.fromkeys(label for rule in rules for label in rule.accept))


def matches(name: str, pattern: str) -> bool:
    """Match a shell pattern, or the very name, which may well hold brackets."""
    return name == pattern or fnmatch.fnmatchcase(name, pattern)


def _direction(value: Any) -> str:
    if value not in ("up", "down"):
        raise ValueError
    return str(value)


def _labels(value: Any) -> tuple[str, ...]:
    labels = value if isinstance(value, list) else [value]
    if not all(isinstance(each, str | int | float | datetime.date) for each in labels):
        raise ValueError
    return tuple(map(str, labels))


def _flag(value: Any) -> bool:
    if not isinstance(value, bool):
        raise ValueError
    return value


KEYS: dict[str, tuple[Any, str]] = {  # how each is read, and what it must be
    "direction": (_direction, '"up" or "down"'),
    "min_change": (lambda value: MinimumChange.parse(str(value)), 'like 2.5 or "5%"'),
    "accept": (_labels, 'a list of labels, like ["a1b2c3d"]'),
    "ignore": (_flag, "true or false"),
}


def _rule(table: dict[str, Any], default: Rule) -> tuple[str, Rule]:
    pattern = table.get("match")
    if not isinstance(pattern, str):
        raise ValueError('it needs a pattern of names, as in match = "parse*"')
    given = {}
    for key in table.keys() - {"match"}:
        if key not in KEYS:
            raise ValueError(f"{key!r} is not one of match, {', '.join(KEYS)}")
        read, expected = KEYS[key]
        try:
            given[key] = read(table[key])
        except ValueError:
            raise ValueError(f"{key} must be {expected}, not {table[key]!r}") from None
    # The flag that a failure prints must work, whatever the rule accepts besides.
    given["accept"] = default.accept + given.get("accept", ())
    return pattern, default._replace(**given)


def read_rules(path: str | None, default: Rule) -> Rules:
    """Read a TOML file of rules. What one leaves out comes from the `default`."""
    if path is None:
        return Rules(default)
    try:
        document = tomllib.loads(Path(path).read_text("utf-8-sig"))
    except ValueError as error:
        raise ValueError(f"{path} is not TOML in UTF-8: {error}.") from None
    tables = document.pop("rule", [])
    is_listed = isinstance(tables, list) and all(isinstance(t, dict) for t in tables)
    if document or not is_listed:
        raise ValueError(f"In {path}, put each rule under a line [[rule]].")
    patterns = []
    for number, table in enumerate(tables, 1):
        try:
            patterns.append(_rule(table, default))
        except ValueError as error:
            raise ValueError(f"In rule {number} of {path}, {error}.") from None
    return Rules(default, tuple(patterns))
