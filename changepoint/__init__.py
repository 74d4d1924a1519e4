"""Did the mean of this series shift? Exact answers, with nothing to tune."""

from changepoint import _old_paths, datasets
from changepoint.assumptions import AssumptionWarning
from changepoint.detection.null_distribution import null_distribution
from changepoint.detection.power import power
from changepoint.detection.result import ShiftTest
from changepoint.detection.shift_test import shift_test
from changepoint.distributions.base import NullDistribution
from changepoint.io.read import read_many, read_series
from changepoint.location.locate import locate
from changepoint.location.result import Location
from changepoint.monitoring.barzily import ZacksBarzily
from changepoint.monitoring.cusum import Cusum
from changepoint.monitoring.result import Alarm, Run
from changepoint.monitoring.shiryaev import Shiryaev, ShiryaevRoberts
from changepoint.note import Note
from changepoint.plotting import plot
from changepoint.segmentation.result import Change, Segmentation
from changepoint.segmentation.segment import segment
from changepoint.series import Series
from changepoint.tracking.current_mean import current_mean
from changepoint.tracking.track import Track, track

__version__ = "0.3.0"

__all__ = [
    "Alarm",
    "AssumptionWarning",
    "Change",
    "Cusum",
    "Location",
    "Note",
    "NullDistribution",
    "Run",
    "Segmentation",
    "Series",
    "ShiftTest",
    "Shiryaev",
    "ShiryaevRoberts",
    "Track",
    "ZacksBarzily",
    "current_mean",
    "datasets",
    "locate",
    "null_distribution",
    "plot",
    "power",
    "read_many",
    "read_series",
    "segment",
    "shift_test",
    "track",
]

_old_paths.install()
