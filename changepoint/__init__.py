"""Did the mean of this series shift? Exact answers, with nothing to tune."""

from changepoint import datasets
from changepoint.detection.laws import null_distribution
from changepoint.detection.testing import shift_test
from changepoint.location.locating import locate
from changepoint.plotting import plot

__all__ = ["datasets", "locate", "null_distribution", "plot", "shift_test"]
