"""What plots and the command need from a `Segmentation`, beyond its public fields."""

from dataclasses import dataclass

from changepoint.segmentation import summary
from changepoint.segmentation.result import Segmentation
from changepoint.series import Floats, Series


@dataclass(frozen=True, eq=False)
class SegmentationView:
    """The data behind a segmentation. Its text is written only when asked for.

    Attributes
    ----------
    result : Segmentation
        What this is a view of.
    series : Series
        The observations; with an exposure, the rates.
    adjusted : Series
        The same without any season and covariates, which is what `fitted` fits.
    relative_fit : ndarray
        `fitted` less any large origin, so that its differences keep their digits.
    is_normal : bool
        Whether the family is the normal, whose variance is free of its mean.
    is_random_walk : bool
        Whether the mean was fitted as a random walk.
    """

    result: Segmentation
    series: Series
    adjusted: Series
    relative_fit: Floats
    is_normal: bool
    is_random_walk: bool

    def typical_sigma(self) -> float:
        """Average the noise's standard deviation over its segments."""
        return float(self.result._details.spread.sizes.mean())

    def sentences(self) -> list[str]:
        """Return what the result prints, without its notes."""
        return summary.of(self.result)

    def slope_text(self) -> str:
        """Write the last slope with its unit of time, as in "2.5 a year"."""
        return self.result._details.pace.of(self.result.slope)

    def adjustment_text(self) -> str:
        """Name the cycles and covariates that were taken out, or return ""."""
        return self.result._details.removed


def view_of(result: Segmentation) -> SegmentationView:
    """Return the view of a segmentation."""
    details = result._details
    return SegmentationView(
        result=result,
        series=details.series,
        adjusted=details.adjusted,
        relative_fit=details.relative,
        is_normal=details.is_normal,
        is_random_walk=details.course in ("walk", "curve"),
    )
