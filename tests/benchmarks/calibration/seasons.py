"""Measure the stage that finds cycles, on seeded simulated series.

Its thresholds come from null laws. This shows how closely they hold, and what the
stage costs: ``python tests/benchmarks/calibration/seasons.py [RUNS] [PART ...]``.
"""

import sys
import time
from unittest import mock

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from changepoint import segment
from changepoint.datasets.synthetic import NOISES, SIGNALS, ar1, signal
from changepoint.inputs.time_axis import time_axis_of
from changepoint.seasonality import background, candidates
from changepoint.seasonality.adjust import adjust


def wave(n, period, phase=0.0):
    return np.sin(2 * np.pi * np.arange(n) / period + phase)


def ramp(n):
    return np.arange(n) / n


def steps(rng, n):
    return np.cumsum(rng.normal(0, 4, n) * (rng.random(n) < 6 / n))


def loose(rng, n):
    return lfilter([1], [1, -1.38, 0.75], rng.standard_normal(n + 200))[200:]


def plus(level):
    return lambda rng, n: rng.standard_normal(n) + level(rng, n)


ACYCLIC = NOISES | {
    "AR(1), -0.5": lambda rng, n: ar1(rng, n, -0.5),
    "a loose cycle": loose,
    "a walk": lambda rng, n: rng.standard_normal(n).cumsum(),
    "a buried walk": plus(lambda rng, n: rng.normal(0, 0.3, n).cumsum()),
    "steps": plus(steps),
    "a bend": plus(lambda rng, n: 40 * np.abs(ramp(n) - rng.random())),
    "spikes": plus(lambda rng, n: 30 * (rng.random(n) < 0.02)),
    "uneven noise": lambda rng, n: rng.normal(0, 1 + 4 * (ramp(n) > 0.7)),
    "rare flags": lambda rng, n: 1.0 * (rng.random(n) < 0.03),
    "held readings": lambda rng, n: rng.standard_normal(n).repeat(5)[:n],
}
SEASONS = {
    "7, weekends": (28, lambda n, at: np.arange(n) % 7 < 5),
    "12": (48, lambda n, at: wave(n, 12, at)),
    "12, long": (240, lambda n, at: wave(n, 12, at)),
    "24, working hours": (96, lambda n, at: np.arange(n) % 24 < 8),
    "52.18": (209, lambda n, at: wave(n, 52.18, at)),
    "365.25": (1461, lambda n, at: wave(n, 365.25, at)),
    "24 and 168": (672, lambda n, at: wave(n, 24, at) + wave(n, 168, at)),
}


def periods(x, spacing=None):
    labels = spacing and pd.date_range("2020", periods=x.size, freq=spacing)
    clock = time_axis_of(labels, x.size)
    return adjust(x, clock, np.arange(x.size), None, None, flat).periods


def flat(x):
    return np.full(x.size, x.mean())


def false_cycles(runs):
    print("Given a cycle, at n = 48, 200 and 1,000; without dates, then with days")
    for name, draw in ACYCLIC.items():
        rng = np.random.default_rng(0)
        rates = [
            np.mean([bool(periods(draw(rng, n), spacing)) for _ in range(runs)])
            for spacing in (None, "D")
            for n in (48, 200, 1000)
        ]
        print(f"  {name:20}", *(f"{rate:6.1%}" for rate in rates))
    for name in SIGNALS:
        found = [bool(periods(signal(name, rng))) for _ in range(runs // 4)]
        print(f"  {name:20} {np.mean(found):6.1%}")


def power(runs):
    print("Steps found without the season; then, for seasons of 1.5 and 8 sigmas,")
    print("steps found with it, and pure seasons that are said to change or drift")
    for name, (n, season) in SEASONS.items():
        rng, hits = np.random.default_rng(1), []
        for _ in range(runs):
            noise, at = rng.standard_normal(n), int(rng.uniform(0.3, 0.7) * n)
            x, cycle = (
                noise + 9 / n**0.5 * (np.arange(n) >= at),
                season(n, 7 * rng.random()),
            )

            def found(x, at=at, n=n):
                return np.any(np.abs(segment(x).indices - at) <= n / 8)

            hits.append([found(x)])
            for size in 1.5, 8:
                pure = segment(noise + size * cycle)
                hits[-1] += [found(x + size * cycle), bool(pure.changes or pure.drifts)]
        print(f"  {name:20}", *(f"{rate:6.1%}" for rate in np.mean(hits, axis=0)))


def hours(rng, n):
    weekends = np.arange(n) // 24 % 7 > 4
    return ar1(rng, n, 0.8) / 0.6 + 10 * wave(n, 24) - 3 * weekends


def outbreak(rng, n):
    since = np.arange(n) - 0.8 * n
    return 0.7 * wave(n, 365.25 / 7) + 60 * (since >= 0) * np.exp(-np.abs(since) / 4)


def uneven_stairs(rng, n):
    edges = np.arange(20, n, 20) + rng.integers(-2, 3, n // 20 - 1)
    return 4 * np.searchsorted(edges, np.arange(n))


def rain(rng, n):
    return (rng.random(n) < 0.35 + 0.3 * wave(n, 365.25)) * rng.gamma(0.7, 8, n)


# Each case has a series, its length, the spacing of its dates, and its periods.
CASES = {
    "a loose cycle": (loose, 114, None, ()),
    "held readings": (ACYCLIC["held readings"], 1000, None, ()),
    "a passing rhythm": (
        plus(lambda rng, n: 3 * wave(n, 17) * (ramp(n) < 0.6)),
        600,
        None,
        (),
    ),
    "a faint week": (plus(lambda rng, n: wave(n, 7)), 200, "D", (7,)),
    "a short series": (plus(lambda rng, n: 2 * wave(n, 9)), 60, None, (9,)),
    "a week and a day": (hours, 672, "h", (24, 168)),
    "an outbreak": (plus(outbreak), 600, "W", (365.25 / 7,)),
    "uneven stairs": (plus(uneven_stairs), 400, None, ()),
    "rain": (rain, 1826, "D", (365.25,)),
    "uneven teeth": (plus(lambda rng, n: uneven_stairs(rng, n) % 8), 400, None, ()),
    "two harmonics": (
        plus(lambda rng, n: 50 * wave(n, 17.3) + 20 * wave(n, 8.65)),
        200,
        None,
        (17.3,),
    ),
    "a faint wave": (plus(lambda rng, n: 0.8 * wave(n, 13)), 300, None, (13,)),
}
# Each constant is given a value that turns its rule off, in a case that needs it.
CONSTANTS = [
    ("background.DAMPINGS", (), "a loose cycle"),
    ("candidates.FALSE_ODD_CYCLES", 0.01, "held readings"),
    ("candidates.SHOWN", 1e-9, "a short series"),
    ("candidates.FEW_TURNS", 0, "a week and a day"),
    ("evidence.HELD", -np.inf, "a passing rhythm"),
    ("evidence.STEP_LIKE", np.inf, "rain"),
    ("evidence.SWELLING", np.inf, "a faint week"),
    ("evidence.ROUNDING", 0, "a faint wave"),
    ("surest_cycle.MOSTLY", 1, "two harmonics"),
    ("regular_steps.JITTER", -1, "uneven stairs"),
    ("regular_steps.UNEXPLAINED", 0, "uneven teeth"),
    ("winsorize.BURST", 1, "an outbreak"),
]


def share_right(case, runs):
    draw, n, spacing, true = CASES[case]
    rng = np.random.default_rng(3)
    background.family.cache_clear()
    candidates._plan.cache_clear()
    found = [periods(draw(rng, n), spacing) for _ in range(runs)]
    return np.mean([len(p) == len(true) and np.allclose(p, true, 1e-3) for p in found])


def constants(runs):
    print("Periods right, with each constant as it is and with its rule turned off")
    for name, off, case in CONSTANTS:
        usual = share_right(case, runs)
        with mock.patch(f"changepoint.seasonality.{name}", off):
            changed = share_right(case, runs)
        print(f"  {name:30} {case:18} {usual:6.1%} {changed:6.1%}")


def speed(runs):
    rng = np.random.default_rng(2)

    def each(work, rows):
        work(rows[0])
        start = time.process_time()
        for row in rows:
            work(row)
        return 1e6 * (time.process_time() - start) / len(rows)

    short, long = rng.standard_normal((1000, 200)), rng.standard_normal((5, 10**6))
    for name, rows in ("200", short), ("a million", long):
        acyclic = [row for row in rows if not periods(row)]
        print(f"Microseconds on {name} values: {each(periods, acyclic):,.0f}")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (false_cycles, power, constants, speed)}
    for name in sys.argv[2:] or parts:
        parts[name](int(sys.argv[1]) if sys.argv[1:] else 1000)
