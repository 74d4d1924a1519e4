"""Put a description back on the positions and in the units of the series as given."""

from dataclasses import replace

import numpy as np

from changepoint.assumptions.gaps import between, follow_gaps, gap_notes, numbered_notes
from changepoint.note import Note
from changepoint.seasonality.adjust import Adjusted
from changepoint.segmentation import notes
from changepoint.segmentation.findings import Course, Details, Knots
from changepoint.segmentation.level import Level
from changepoint.segmentation.pace import pace_of
from changepoint.segmentation.pipeline import Data, Description
from changepoint.segmentation.preprocess import Observed, SegmentOptions
from changepoint.segmentation.result import Segmentation
from changepoint.segmentation.spread import Spread
from changepoint.segmentation.story import story_of
from changepoint.segmentation.uncertainty import Uncertainty
from changepoint.series import Floats, Integers, Series

SMOOTH = -0.5  # a phi2 below this makes even the differences run on


def _carried(values: Floats, seen: Observed) -> Floats:
    """Carry each value over the positions that were left out after it."""
    length = len(seen.series)
    if values.size == length:
        return values
    return values.repeat(np.diff(seen.positions[1:], prepend=0, append=length))


def _everywhere(level: Level, seen: Observed) -> Floats:
    """Return the mean at every position. A gap before a jump keeps the old mean."""
    length = len(seen.series)
    if seen.positions.size == length or not level.drifts:
        return _carried(level.fitted, seen)
    stairs = level.means.repeat(np.diff(level.edges))
    times = seen.clock.times
    if not np.array_equal(times[seen.positions], seen.times):
        times = np.arange(length, dtype=np.float64)
    smooth = np.interp(times, times[seen.positions], level.fitted - stairs)
    return np.asarray(smooth + _carried(stairs, seen))


def _possible(relative: Floats, seen: Observed, options: SegmentOptions) -> Floats:
    """Keep a line from crossing zero, or a probability's 1, if the data never do."""
    lowest = seen.values.min()
    if relative.min() + seen.origin < 0 <= lowest + seen.origin:
        relative = np.maximum(relative, lowest)
    if options.family is not None:
        relative = np.minimum(relative, options.family.highest_mean)
    return relative


def _on_positions(rows: Integers, seen: Observed, early: int) -> Integers:
    """Move rows of an index and its interval, which starts `early` in a gap."""
    moved = seen.positions[rows]
    moved[:, 1] = seen.positions[rows[:, 1] - early] + early
    if seen.occasions is not None:
        moved[:, 1] = seen.occasions.first_rows(moved[:, 1])
    return moved


def _gaps(level: Level, seen: Observed) -> dict[int, str]:
    """Name the gap in which each jump or bend falls, by the index of those that do."""
    if not seen.clock.from_labels and seen.positions.size == len(seen.series):
        return {}
    jumps = level.jumps[:, 0]
    bends = level.trend.bends[:, 0]
    # A bend in a gap is placed at the value on either side of it.
    knots = np.concatenate([jumps, bends, bends])
    splits = np.concatenate([jumps, bends, bends + 1]).clip(1, seen.times.size - 1)
    in_gap = follow_gaps(seen.times, splits)
    return {
        int(seen.positions[knot]): between(seen.series, seen.positions, split)
        for knot, split in zip(knots[in_gap], splits[in_gap].tolist(), strict=True)
    }


def _spread(seen: Observed, data: Data, found: Description) -> Spread:
    edges, sizes = found.spread
    if data.family is not None:
        own = 1 / np.sqrt(data.family_weights(found.level.fitted))
        edges = np.arange(own.size + 1)
        sizes = own * max(sizes[0], 1)
    inner = seen.positions[edges[1:-1]]
    edges = np.concatenate([[0], inner, [len(seen.series)]])
    return Spread(edges, data.units.scale * sizes)


def _course(found: Description, options: SegmentOptions) -> Course:
    if found.level.wanders:
        return "curve" if found.fit.noise.phi2 < SMOOTH else "walk"
    if found.level.drifts:
        return "lines"
    if options.n_changes == 0:
        return "unasked"
    return "swings" if notes.swings(found) else "steps"


def _adjusted(seen: Observed, season: Adjusted, scale: float) -> Series:
    """Return the series less its seasons and covariates."""
    if not season.removed:
        return seen.series
    values = seen.series.values.copy()
    if season.seasonal is not None:
        values -= scale * season.seasonal
    if season.explained is not None:
        values -= scale * _carried(season.explained, seen)
    return replace(seen.series, values=values, _rest=None)


def build_result(
    seen: Observed,
    data: Data,
    found: Description,
    season: Adjusted,
    season_scale: float,
    diagnostics: tuple[Note, ...],
    options: SegmentOptions,
) -> Segmentation:
    """Return the result for a description of the observed values."""
    level = found.level
    fit = found.fit
    positions = seen.positions
    origin, scale = data.units
    relative = _possible(origin + scale * _everywhere(level, seen), seen, options)
    story = story_of(level, found.fit.sample.winsorized, data.times)
    jumps = _on_positions(level.jumps, seen, 1)
    bends = _on_positions(level.trend.bends, seen, 0)
    outliers = positions[level.outliers]
    asked = options.n_changes is not None  # then every change is wanted
    gaps = _gaps(level, seen)
    details = Details(
        course=_course(found, options),
        series=seen.series,
        adjusted=_adjusted(seen, season, season_scale),
        relative=relative,
        jumps=Knots(jumps, story.minor_jumps & (not asked)),
        bends=Knots(bends, story.minor_bends),
        slopes=scale * level.trend.slopes,
        pace=pace_of(seen.series, seen.clock),
        gaps=gaps,
        runs=np.diff(data.times[[0, *level.trend.bends[:, 0], -1]]),
        episodes=story.episodes,
        episode_shifts=scale * story.episode_shifts,
        plain_episodes=story.plain_episodes & (not asked),
        spread=_spread(seen, data, found),
        uncertainty=Uncertainty(
            replace(fit.sample),  # without what the search cached on it
            level,
            fit.rules,
            fit.noise,
            fit.variance,
            scale,
            season.dof,
            not asked,
        ),
        is_normal=data.family is None,
        seasonal=None if season.seasonal is None else season_scale * season.seasonal,
        removed=season.removed,
        season_follows_level=season.follows_level,
    )
    about_outliers = notes.about_outliers(seen.series, outliers, positions)
    if seen.occasions is not None:
        outliers = seen.occasions.all_rows(outliers)
    diagnostics += gap_notes([*dict.fromkeys(gaps.values())])
    if level.trend.slopes.any() or season.periods:
        diagnostics += numbered_notes(seen.series, seen.clock)
    return Segmentation(
        indices=jumps[:, 0].copy(),
        fitted=relative + seen.origin if seen.origin else relative,
        outliers=outliers,
        drifts=level.drifts,
        notes=seen.notes + about_outliers + diagnostics,
        periods=season.periods,
        _details=details,
    )
